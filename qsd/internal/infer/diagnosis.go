package infer

import (
	"fmt"
	"math"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/phrase"
	"github.com/quasistat/quasistat/qsd/internal/record"
)

// Diagnosis looks for reasons to doubt an estimate. Each check returns a warning, or the zero Warning.
type Diagnosis struct {
	Pool          *Pool
	Relaxation    Relaxation
	Rate, MeanBin Value
}

// Diagnose widens the pool's intervals by the biases, and estimates what the checks need.
func (p *Pool) Diagnose(x Relaxation) Diagnosis {
	p.T += min(x.Bias, LargestBias) + min(x.StartBias, LargestBias)
	return Diagnosis{p, x, p.Rate(), p.MeanBin()}
}

const (
	// leastDrift is the mean bin below which a rise is not taken for a drift to infinity.
	leastDrift = 30

	// nearlyAlways is the chance of absorption in a step above which a rising one suggests a bounded life.
	nearlyAlways = 0.9
)

// Drift looks for a chain that has no QSD.
func (d Diagnosis) Drift() Warning {
	p := d.Pool
	advice := "The chain seems to drift off to infinity, in which case it has no QSD and these numbers mean nothing. " +
		"Check that it is drawn back from large states; if it is, start it nearer to where it lives, or try " + p.Longer(FarLonger) + "."
	if p.Count(func(s *record.Summary) bool { return s.Escaped }) > 0 {
		return Warn(NoQSD, "The chain climbed to bin %d, the last there is, and the run ended there. %s", chain.MaxBin, advice)
	}
	if first, last, steady := p.growth(record.ProbeBin, math.Abs); steady && p.Design.Bins == 0 && last > leastDrift {
		return Warn(NoQSD, "The mean bin kept rising, from %.4g to %.4g over the last seven eighths of the run. %s", first, last, advice)
	}
	_, _, dying := p.growth(record.ProbeRate, func(rate float64) float64 { return 1 / (1 - rate) })
	if !p.Design.Continuous && p.Absorptions >= EnoughAbsorptions && d.Rate.Mean > nearlyAlways && (dying || d.Rate.Hi >= 1 && len(p.Replicas) > 1) {
		return Warn(NoQSD, "By the end nearly every step was absorbed. The chain seems sure to die within a bounded number "+
			"of steps, in which case it has no QSD and the distribution only shows its last states. Check the model.")
	}
	return Warning{}
}

const (
	// witnesses is the inverse of the share of the replicas that must find a state which outlives the estimate.
	witnesses = 4

	// notableMass is the probability of missed states that matters whatever the errors are.
	notableMass = 0.01

	// surelySeen is the number of steps that a bin must be due for it not to be missed by chance.
	surelySeen = 30
)

// Unvisited looks for states that the chain lists, the run missed, and the answer needs.
func (d Diagnosis) Unvisited() Warning {
	const advice = "Use the exact solver, or start in those states."
	p := d.Pool
	var states []int
	for _, s := range p.Replicas {
		if len(states) == 0 || s.Survey.Outlived {
			states = s.Survey.States
		}
	}
	if witnesses*p.Count(func(s *record.Summary) bool { return s.Survey.Outlived }) >= len(p.Replicas) {
		return Warn(UnvisitedStates, "The run missed %s, where the chain can go and would outlive this estimate. "+
			"The true QSD lies there, and the answer is wrong. %s", phrase.List("state", states), advice)
	}
	mass := p.Mean(func(s *record.Summary) float64 { return s.Survey.Mass })
	binShift := p.Mean(func(s *record.Summary) float64 { return s.Survey.BinMass }) - mass*d.MeanBin.Mean
	rateShift := p.Mean(func(s *record.Summary) float64 { return s.Survey.Risk }) - mass*d.Rate.Mean
	if mass > p.byChance(surelySeen) && (mass > notableMass || math.Abs(binShift) > d.MeanBin.StdErr || math.Abs(rateShift) > d.Rate.StdErr) {
		return Warn(UnvisitedStates, "The run missed %s, which the transitions say should hold about %.2g of the probability. "+
			"The answer is off by more than its error. %s", phrase.List("state", states), mass/(1+mass), advice)
	}
	return Warning{}
}

const (
	// slowestFading is the least power of time by which the start must fade:
	// twice that of the noise.
	slowestFading = 1.0

	// slowestPersistent is the same where the restart law hands on much of its
	// error, so that the start has had only a few tours in which to fade.
	slowestPersistent = 1.7

	// slowestPopulation is the same for a population of walkers, which forgets
	// exponentially and is asked to do so about seven times over.
	slowestPopulation = 5.0

	// HighRateRatio is the r from which a restart law hands on much of its error.
	// Vanilla needs it below 0.5, and a measured r is about 0.1 too low.
	HighRateRatio = 0.4

	// notableTransient is the probability that an estimate may put on states which the limit leaves.
	notableTransient = 1e-3
)

// SlowestWindow returns the least power of time by which a window must forget the start.
func (d Diagnosis) SlowestWindow() float64 {
	if d.Relaxation.RateRatio > HighRateRatio {
		return slowestPersistent
	}
	return slowestFading
}

// Unsettled describes a sign that the start has not faded by the given power of time, or returns "".
func (d Diagnosis) Unsettled(slowest float64) string {
	p, x := d.Pool, d.Relaxation
	if f, found := p.worst(p.trend); found {
		return fmt.Sprintf("Within the run, %s moved from %.4g to %.4g, which is more than chance.", p.probeName(f.probe), f.first, f.last)
	}
	if f, found := p.binTrend(); found {
		return fmt.Sprintf("Within the run, the probability of bin %d moved from %.3g to %.3g, which is more than chance.", f.probe, f.first, f.last)
	}
	if left := p.Mean(func(s *record.Summary) float64 { return s.Survey.Transient }); left > notableTransient {
		return fmt.Sprintf("A share of %.2g of the estimate is on states that the chain leaves in the limit.", left)
	}
	if x.StartBias > LargestBias {
		return fmt.Sprintf("The first tours still move the mean bin by about %.2g standard errors.", x.StartBias)
	}
	if x.Fading < slowest {
		const spanGrowth = 4 // the step count grows so many times over the span of the estimate
		return fmt.Sprintf("The estimate spans only %.2g relaxation times.", x.Fading*math.Log(spanGrowth))
	}
	return ""
}

// Start looks for a start that has not faded by the given power of time.
func (d Diagnosis) Start(slowest float64) Warning {
	if seen := d.Unsettled(slowest); seen != "" {
		return Warn(StartNotForgotten, "%s The answer still depends on the start, by more than its errors may show. "+
			"Try %s, or start it nearer to the QSD.", seen, d.Pool.Longer(FarLonger))
	}
	return Warning{}
}

// Relaxed looks for a population of walkers that is still changing.
func (d Diagnosis) Relaxed() Warning {
	if seen := d.Unsettled(slowestPopulation); seen != "" {
		return Warn(NotRelaxed, "%s The walkers have not settled, and the rate may be off by orders of magnitude. Try %s.",
			seen, d.Pool.Longer(FarLonger))
	}
	return Warning{}
}

const (
	// notableUnshared is the probability that may lie in bins which most replicas never saw.
	notableUnshared = 0.02

	// notableErratic is the same for bins that vary widely between replicas, and
	// erraticSteps is the number of steps in a bin that varies so by chance.
	notableErratic, erraticSteps = 0.003, 4

	// hardlyFades is the RateRatio from which even the smallest erratic region matters.
	hardlyFades = 0.97
)

// Disagreement looks for replicas that have settled on different answers.
func (d Diagnosis) Disagreement() Warning {
	p := d.Pool
	advice := "They are caught in different parts of the chain, and their average need not be the QSD. Try " + p.Longer(FarLonger) +
		", or run it from a start in each part and believe the longest lifetime." + p.OrExact()
	if f, found := p.worst(p.discord); found {
		return Warn(ReplicasDisagree, "The replicas put %s anywhere from %.4g to %.4g, though each is steady. %s",
			p.probeName(f.probe), f.first, f.last, advice)
	}
	if share := p.unshared(); share > max(notableUnshared, p.byChance(surelySeen)) {
		return Warn(ReplicasDisagree, "A share of %.2g of the estimate is in bins that half the replicas or more never saw. %s", share, advice)
	}
	// After many tours, only a region that keeps restarting itself can vary so much.
	least := p.byChance(erraticSteps)
	if d.Relaxation.RateRatio < hardlyFades {
		least = max(least, notableErratic)
	}
	if share := p.erratic(); p.restarts() >= EnoughAbsorptions*len(p.Replicas) && share > least {
		return Warn(ReplicasDisagree, "A share of %.2g of the estimate is in bins whose probability differs by half or more "+
			"from one replica to the next. %s", share, advice)
	}
	return Warning{}
}

// Cramped reports whether the memory cap limits most replicas.
func (p *Pool) Cramped() bool {
	return 2*p.Count(func(s *record.Summary) bool { return s.Cramped }) > len(p.Replicas)
}

// scoutErrors is by how many standard errors the scouts must outlive the estimate.
const scoutErrors = 3.5

// Forgotten looks for a class of states that the restarts have lost, and that outlives the rest.
func (d Diagnosis) Forgotten() Warning {
	var scouts record.Tail
	for _, s := range d.Pool.Replicas {
		scouts.Count += s.Scouts.Count
		scouts.Excess += s.Scouts.Excess
	}
	if !scouts.SlowerThan(d.Rate.Lo, scoutErrors) {
		return Warning{}
	}
	return Warn(MemoryTooShort, "The restarts have forgotten states that the start leads to. The chain seems to leave those at "+
		"a rate of %.3g, more slowly than this estimate's %.3g, in which case the QSD keeps them and the answer is wrong. %s%s",
		scouts.Rate(), d.Rate.Mean, d.Pool.longerOrCounting(d.Pool.Longer(FarLonger)), d.Pool.OrExact())
}

// longerOrCounting advises a longer run, and counting unless auto has found that it does not suit.
func (p *Pool) longerOrCounting(longer string) string {
	if p.Design.Chosen {
		return "Try " + longer + "."
	}
	return "Try " + longer + ", or the auto method, which has no such bias where it can number the states."
}

// Memory looks for the biases of restarting from too little of the past.
func (d Diagnosis) Memory() Warning {
	p, bias := d.Pool, d.Relaxation.Bias
	if w := d.Forgotten(); w.Code != "" {
		return w
	}
	// A small store shares the blame, and a part of its bias is not in the bound.
	if p.Cramped() && bias > LargestBias/2 {
		return Warn(StoreTooSmall, "The memory cap leaves too few stored states to restart from, which may bias the answer by "+
			"%.2g standard errors, toward a shorter life. Raise the memory cap.", bias)
	}
	if bias > LargestBias {
		return Warn(MemoryTooShort, "States that are seldom visited live long here, and restarts draw on too few such visits. "+
			"The answer may be biased by %.2g standard errors or more, toward a shorter life. %s", bias, p.longerOrCounting(p.LongerForBias(bias)))
	}
	return Warning{}
}

// Absorbed looks for too few absorptions, in a method that waits for them.
func (d Diagnosis) Absorbed() Warning {
	p := d.Pool
	advice := "The auto method turns to counting or splitting, which are made for long lifetimes."
	if p.Design.Chosen {
		advice = "No other method can reach the rate within this budget; estimate smaller systems and extrapolate."
	}
	switch {
	case p.Absorptions >= EnoughAbsorptions:
		return Warning{}
	case p.Absorptions == 0:
		return Warn(FewAbsorptions, "No absorption was seen. The lifetime is only a bound, and states near absorption "+
			"are missing from the distribution. %s%s", advice, p.OrExact())
	}
	return Warn(FewAbsorptions, "The number of absorptions seen was only %d. The lifetime is a rough figure: go by its interval. "+
		"It takes %s to see enough. %s", p.Absorptions, p.Longer(2*EnoughAbsorptions/float64(p.Absorptions)), advice)
}

// Lone warns of a single replica.
func (p *Pool) Lone() Warning {
	if len(p.Replicas) > 1 {
		return Warning{}
	}
	return Warn(OneReplica, "The estimate is from a single replica. It has no error bars, and most checks for bias cannot be made. "+
		"Use several replicas, or merge this shard with the others.")
}
