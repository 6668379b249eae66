package counting

import (
	"math"
	"slices"

	"github.com/quasistat/quasistat/qsd/internal/infer"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"gonum.org/v1/gonum/floats"
)

const (
	// largestBias is that of the logarithm of the rate up to which the jackknife's first-order correction is trusted.
	largestBias = 0.2

	// largestCut is the share of the rate that may be lost at the frontier.
	largestCut = 0.02

	// largestRare is the share of the rate that may rest on moves seen once or twice.
	// About as much again may rest on moves that were never seen (Good and Turing).
	largestRare = 0.15

	// largestDistance is the share of the probability that one replica may put elsewhere than the pool does.
	largestDistance = 0.25
)

// bounded looks for a chain in discrete time whose QSD is sure to be absorbed at the next step.
func (e *evidence) bounded() infer.Warning {
	if e.pool.Design.Continuous || e.whole.rate < 1-10*e.tolerance {
		return infer.Warning{}
	}
	return infer.Warn(infer.NoQSD, "The chain seems sure to die within a bounded number of steps, in which case it has no QSD "+
		"and the distribution only shows its last states. Check the model.")
}

// cut looks for a frontier that the chain passes too often, or for good.
func (e *evidence) cut() infer.Warning {
	const (
		outerShare, crowded = 0.75, 0.5 // a chain that presses on the frontier has this probability in that share of the states
		often               = 10        // the times that a plain run would have passed it
	)
	p, s := e.pool, e.whole
	if (s.cut <= largestCut*s.loss() || s.rate == 0 && s.cut*e.time() < 1) && !e.runsAway() {
		return infer.Warning{}
	}
	advice := "Try " + p.Longer(infer.FarLonger) + "."
	if e.counts.full {
		advice = "They are too many to count, so use the blocks method or splitting."
	}
	_, outer := e.counts.peeled(s, outerShare, func(int32) bool { return true })
	mass := 0.0
	for _, i := range outer {
		mass += s.law[i]
	}
	plainTime := float64(p.Steps) / floats.Dot(s.law, e.counts.rate)
	if mass > crowded && p.Design.Bins == 0 && s.cut*plainTime > often && !e.counts.full {
		return infer.Warn(infer.NoQSD, "The chain keeps to the edge of the %d states that were explored. It seems to drift off to "+
			"infinity, in which case it has no QSD and these numbers mean nothing. Check that it is drawn back from large states; "+
			"if it is, try %s.", e.counts.len(), p.Longer(infer.FarLonger))
	}
	return infer.Warn(infer.UnvisitedStates, "The chain leaves the %d states that were explored at a rate of %.2g. "+
		"If it lives long beyond them, the answer is wrong. %s%s", e.counts.len(), s.cut, advice, p.OrExact())
}

// runsAway reports whether the chain passes a narrow frontier nearly as often as it passes one
// further in. Then little out there sends it back, however seldom it goes, and a well may lie beyond.
func (e *evidence) runsAway() bool {
	const inward, undamped = 0.1, 0.5
	s := e.whole
	if len(s.frontier()) > narrow || s.cut < smallestRate {
		return false
	}
	count, outer := e.counts.peeled(s, inward, func(i int32) bool { return i != e.counts.anchor })
	nearer := e.counts.solve(count, guideTolerance)
	return len(outer) > 0 && nearer != nil && s.cut > undamped*nearer.cut
}

// unseen looks for a rate of zero.
func (e *evidence) unseen() infer.Warning {
	p := e.pool
	switch {
	case e.whole.rate >= smallestRate:
		return infer.Warning{}
	case e.whole.cut < smallestRate && !math.IsInf(e.whole.mode.Log10Rate, -1):
		return infer.Warn(infer.Underflow, "Every way out that was found has a rate below %g, too small to be held, and the lifetime is only a lower bound. "+
			"Estimate smaller systems and extrapolate.%s", smallestRate, p.OrExact())
	}
	return infer.Warn(infer.FewAbsorptions, "No way to absorption was found from where the chain lives. The lifetime is only a lower "+
		"bound. Try %s.%s", p.Longer(infer.FarLonger), p.OrExact())
}

// thin looks for too many states with too few steps each.
func (e *evidence) thin(bias float64) infer.Warning {
	if math.Abs(bias) <= largestBias {
		return infer.Warning{}
	}
	return infer.Warn(infer.RareTransitions, "The %d states had too few steps each. That may bias the rate by a factor of %.2g or more. "+
		"Try %s.%s", e.counts.len(), math.Exp(math.Abs(bias)), e.pool.Longer(2*math.Abs(bias)/largestBias), e.pool.OrExact())
}

// seldom looks for a rate that rests on a few rare moves.
func (e *evidence) seldom() infer.Warning {
	if e.whole.rate < smallestRate {
		return infer.Warning{}
	}
	if missed := e.missed(); math.Abs(missed) > largestRare {
		return infer.Warn(infer.RareTransitions, "The chain lists moves too rare to have been seen, which may change the rate by %.2g times "+
			"its size. Use the exact solver.", math.Abs(missed))
	}
	share, _ := e.rare()
	if share <= largestRare {
		return infer.Warning{}
	}
	return infer.Warn(infer.RareTransitions, "A share of %.2g of the rate comes through steps that were seen only once or twice. Others like "+
		"them were never seen, so the rate may be far too low. Try %s.%s", min(share, 1), e.pool.Longer(infer.FarLonger*infer.FarLonger), e.pool.OrExact())
}

// stiff looks for a common state that steps so fast that a move as slow as the chain's
// others would not have been seen from it, and would matter. Listed moves need no such guess.
func (e *evidence) stiff(rate infer.Value) infer.Warning {
	const (
		common = 0.01 // the probability of such a state
		blind  = 5    // how many times the slowest move's rate one of its steps must stand for
	)
	p, s, c := e.pool, e.whole, e.counts
	slowest, worst := math.Inf(1), 0.0
	for i, unit := range s.unit {
		for _, count := range s.count[c.first[i]:c.first[i+1]] {
			if count > 0 && unit > 0 && s.law[i] > common*common {
				slowest = min(slowest, unit*float64(count))
			}
		}
	}
	for i, unit := range s.unit {
		if s.law[i] > common && infer.UnseenEvents*s.law[i]*unit > rate.Hi-rate.Mean {
			worst = max(worst, unit/slowest)
		}
	}
	if p.Design.Listed || worst <= blind {
		return infer.Warning{}
	}
	return infer.Warn(infer.RareTransitions, "The chain has moves as slow as %.2g, and states that step too fast for such a move to have "+
		"been seen. One could change the rate by more than its error. Try %s.", slowest, p.Longer(worst))
}

// torn looks for parts of the chain that live so nearly as long that chance decides which holds
// the QSD. The pool then picks one firmly, and only the replicas' own answers show the doubt.
func (e *evidence) torn(own []record.Summary) infer.Warning {
	p := e.pool
	whole := e.counts.summary(&p.Design, e.whole, -1).Occupation
	distance := func(s *record.Summary) float64 {
		shared := 0.0
		for bin, time := range s.Occupation.All() {
			shared += min(time/s.Mass, whole.At(bin))
		}
		return 1 - shared
	}
	// The stand-ins show how far a replica would be off if its errors were only small ones, scaled up.
	const unexplained = 3
	expected := p.Mean(distance)
	torn := 0
	for i := range own {
		if distance(&own[i]) > max(largestDistance, min(unexplained*expected, 1-largestDistance)) {
			torn++
		}
	}
	if torn*mostGroups < len(own) {
		return infer.Warning{}
	}
	return infer.Warn(infer.ReplicasDisagree, "On their own, %d of the %d replicas put much of the QSD elsewhere. Two parts of the chain may live "+
		"so nearly as long that chance decides between them. Try %s.%s", torn, len(own), p.Longer(infer.FarLonger), p.OrExact())
}

// tied looks for the same doubt where the replicas' bins may not show it: a few replicas can all pick the
// same part by chance, and two parts can share their bins and differ in an observable. It makes time run faster
// in the part that holds the QSD, by a little more than the error of the rate, and sees whether the QSD moves elsewhere.
func (e *evidence) tied(rate infer.Value) infer.Warning {
	const (
		enough  = 8   // replicas, which all pick the same one of two equal parts less than once in 100 runs
		widths  = 10  // the other part has had fewer steps, and its rate may be so many times less sure
		fastest = 0.1 // a larger change would itself move the QSD
		moved   = 0.5 // the share of the probability that must go elsewhere
	)
	p, s := e.pool, e.whole
	if len(p.Replicas) >= enough && e.counts.width == 0 || len(e.others) == 0 || rate.Mean == 0 {
		return infer.Warning{}
	}
	c, gain := e.counts.counted, min(widths*(1-rate.Lo/rate.Mean), fastest)/slices.Max(s.mode.Product)
	c.rate, c.hazard = slices.Clone(c.rate), slices.Clone(c.hazard)
	for i, product := range s.mode.Product {
		speed := 1 + gain*product
		c.rate[i], c.hazard[i] = speed*c.rate[i], speed*c.hazard[i]
	}
	faster := c.solve(c.count, e.tolerance)
	if faster == nil || floats.Distance(faster.law, s.law, 1)/2 <= moved {
		return infer.Warning{}
	}
	return infer.Warn(infer.ReplicasDisagree, "Two parts of the chain live so nearly as long that chance may have decided "+
		"which of them holds the QSD, and the distribution may be wrong. Try %s.%s", p.Longer(infer.FarLonger), p.OrExact())
}
