package qsd

import (
	"fmt"
	"math"
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/phrase"
)

// The limits below are held to the calibration study in docs/calibration.md.
const (
	// largestBias is the bias, in standard errors, up to which the intervals are
	// widened to allow for it. Beyond it the first-order bound cannot be trusted.
	largestBias = 1.0

	// slowestFading is the least power of time by which the start must fade:
	// twice that of the noise.
	slowestFading = 1.0

	// slowestPersistent is the same where the restart law hands on much of its
	// error, so that the start has had only a few tours in which to fade.
	slowestPersistent = 1.7

	// slowestSplitting is the same for an ensemble, which forgets exponentially
	// and is asked to do so about seven times over.
	slowestSplitting = 5.0

	fewestContributors = 16

	// leastDrift is the mean bin below which a rise is not taken for a drift to infinity.
	leastDrift = 30
)

// diagnosis looks for reasons to doubt an estimate.
type diagnosis struct {
	pool
	relax         relaxation
	rate, meanBin Value
	absorptions   int64
}

func (d diagnosis) warnings() (found []Warning) {
	checks := []func() Warning{d.drift, d.unvisited, d.start, d.disagreement, d.memory, d.tours, d.absorbed, d.lone}
	if d.Method == Splitting {
		checks = []func() Warning{d.drift, d.unvisited, d.relaxed, d.disagreement, d.walkers, d.absorbed, d.lone}
	}
	for _, check := range checks {
		if w := check(); w.Code != "" {
			found = append(found, w)
		}
	}
	return found
}

// count returns the number of replicas of which something holds.
func (c pool) count(holds func(p *part) bool) (n int) {
	for i := range c.parts {
		if holds(&c.parts[i]) {
			n++
		}
	}
	return n
}

// mean averages a number over the replicas.
func (c pool) mean(of func(p *part) float64) float64 { return c.total(of) / float64(len(c.parts)) }

// worst runs a test on every probe that has enough data, and returns the
// strongest finding if it is over its threshold.
func (d diagnosis) worst(test func(probe int) finding) (worst finding, found bool) {
	for probe := range (history{d.parts[0].Segments}).probes() {
		// The tests take means to be normal, which a small count is not.
		if len(d.parts) < 2 || probe == probeRate && d.Method != Splitting && d.absorptions < 50*int64(len(d.parts)) {
			continue
		}
		if f := test(probe); f.excess > worst.excess {
			worst = f
		}
	}
	return worst, worst.excess > 1
}

func (d diagnosis) name(probe int) string {
	if probe < fixedProbes {
		return [...]string{"the absorption rate", "the mean bin", "a random score of the bins", "a random score of the bins"}[probe]
	}
	scalars := slices.DeleteFunc(slices.Clone(d.Observables), func(o observableName) bool { return o.Len > 0 })
	return fmt.Sprintf("the mean of %q", scalars[probe-fixedProbes].Name)
}

func (d diagnosis) drift() Warning {
	const advice = "The chain seems to drift off to infinity, in which case it has no QSD and these numbers mean nothing. " +
		"Check that it is drawn back from large states; if it is, start it nearer to where it lives, or give it more steps."
	if d.count(func(p *part) bool { return p.Escaped }) > 0 {
		return warn(NoQSD, "The chain climbed to bin %d, the last there is, and the run ended there. %s", chain.MaxBin, advice)
	}
	if first, last, steady := d.growth(probeBin, math.Abs); steady && d.Bins == 0 && last > leastDrift {
		return warn(NoQSD, "The mean bin kept rising, from %.4g to %.4g over the last seven eighths of the run. %s", first, last, advice)
	}
	_, _, dying := d.growth(probeRate, func(rate float64) float64 { return 1 / (1 - rate) })
	if !d.Continuous && d.absorptions >= fewAbsorptions && (d.rate.Hi >= 1 || dying && d.rate.Mean > 0.9) {
		return warn(NoQSD, "By the end nearly every step was absorbed. The chain seems sure to die within a bounded number "+
			"of steps, in which case it has no QSD and the distribution only shows its last states. Check the model.")
	}
	return Warning{}
}

func (d diagnosis) unvisited() Warning {
	const advice = "Use the exact solver or splitting, or start in those states."
	var states []int
	for _, p := range d.parts {
		if len(states) == 0 || p.Survey.Outlived {
			states = p.Survey.States
		}
	}
	if 4*d.count(func(p *part) bool { return p.Survey.Outlived }) >= len(d.parts) {
		return warn(UnvisitedStates, "The run missed %s, where the chain can go and would outlive this estimate. "+
			"The true QSD lies there, and the answer is wrong. %s", phrase.List("state", states), advice)
	}
	mass := d.mean(func(p *part) float64 { return p.Survey.Mass })
	binShift := d.mean(func(p *part) float64 { return p.Survey.BinMass }) - mass*d.meanBin.Mean
	rateShift := d.mean(func(p *part) float64 { return p.Survey.Risk }) - mass*d.rate.Mean
	if mass > d.byChance(30) && (mass > 0.01 || math.Abs(binShift) > d.meanBin.StdErr || math.Abs(rateShift) > d.rate.StdErr) {
		return warn(UnvisitedStates, "The run missed %s, which the transitions say should hold about %.2g of the probability. "+
			"The answer is off by more than its error. %s", phrase.List("state", states), mass/(1+mass), advice)
	}
	return Warning{}
}

// unsettled describes a sign that the start has not faded, or returns "".
func (d diagnosis) unsettled(slowest float64) string {
	if f, found := d.worst(d.trend); found {
		return fmt.Sprintf("Within the run, %s moved from %.4g to %.4g, which is more than chance.", d.name(f.probe), f.first, f.last)
	}
	if f, found := d.binTrend(); found {
		return fmt.Sprintf("Within the run, the probability of bin %d moved from %.3g to %.3g, which is more than chance.", f.probe, f.first, f.last)
	}
	if left := d.mean(func(p *part) float64 { return p.Survey.Transient }); left > 1e-3 {
		return fmt.Sprintf("A share of %.2g of the estimate is on states that the chain leaves in the limit.", left)
	}
	if d.relax.lingering > largestBias {
		return fmt.Sprintf("The first tours still move the mean bin by about %.2g standard errors.", d.relax.lingering)
	}
	if d.relax.fading < slowest {
		return fmt.Sprintf("The estimate spans only %.2g relaxation times.", d.relax.fading*math.Log(4))
	}
	return ""
}

func (d diagnosis) start() Warning {
	if d.Method == Vanilla && d.relax.persistence > 0.4 {
		return warn(OutsideCLT, "The second absorption rate seems to be only %.3g times the first, and vanilla needs well over 2. "+
			"Its error then falls more slowly than the error bars say, and it stays near its start. Use the auto or polyak method.",
			max(1/d.relax.persistence, 1))
	}
	slowest := slowestFading
	if d.tours().Code != "" {
		slowest = 0 // there are too few tours to tell, and that has its own warning
	} else if d.Method == Vanilla {
		slowest = 0.4 // it is at most 1, and the check above is the sharper one
	} else if d.relax.persistence > 0.4 {
		slowest = slowestPersistent
	}
	if seen := d.unsettled(slowest); seen != "" {
		return warn(StartNotForgotten, "%s The answer still depends on the start, by more than its errors may show. "+
			"Give it more steps, or start it nearer to the QSD.", seen)
	}
	return Warning{}
}

func (d diagnosis) relaxed() Warning {
	if seen := d.unsettled(slowestSplitting); seen != "" {
		return warn(NotRelaxed, "%s The ensemble has not settled, and the rate may be off by orders of magnitude. Give it more steps.", seen)
	}
	return Warning{}
}

func (d diagnosis) disagreement() Warning {
	const advice = "They are caught in different parts of the chain, and their average need not be the QSD. " +
		"Give it more steps, or use splitting."
	if f, found := d.worst(d.discord); found {
		return warn(ReplicasDisagree, "The replicas put %s anywhere from %.4g to %.4g, though each is steady. %s",
			d.name(f.probe), f.first, f.last, advice)
	}
	if share := d.unshared(); share > max(0.02, d.byChance(30)) {
		return warn(ReplicasDisagree, "A share of %.2g of the estimate is in bins that half the replicas or more never saw. %s", share, advice)
	}
	// After many tours, only a region that keeps restarting itself can vary so much.
	// However small it is, it matters if it hardly fades, as when two rates are equal.
	least := d.byChance(4)
	if d.relax.persistence < 0.97 {
		least = max(least, 0.003)
	}
	if share := d.erratic(); d.restarts() >= fewAbsorptions*len(d.parts) && share > least {
		return warn(ReplicasDisagree, "A share of %.2g of the estimate is in bins whose probability differs by half or more "+
			"from one replica to the next. %s", share, advice)
	}
	return Warning{}
}

func (d diagnosis) cramped() bool {
	return 2*d.count(func(p *part) bool { return p.Cramped }) > len(d.parts)
}

func (d diagnosis) memory() Warning {
	if scouts := d.scouts(); scouts.slowerThan(d.rate.Lo, 3.5) {
		return warn(MemoryTooShort, "The restarts have forgotten states that the start leads to. The chain seems to leave those at "+
			"a rate of %.3g, more slowly than this estimate's %.3g, in which case the QSD keeps them and the answer is wrong. "+
			"Give it more steps, a State method if bins are whole states, or use the exact solver.", scouts.rate(), d.rate.Mean)
	}
	// A small store shares the blame, and a part of its bias is not in the bound.
	if d.cramped() && d.relax.bias > largestBias/2 {
		return warn(StoreTooSmall, "The memory cap leaves too few stored states to restart from, which may bias the answer by "+
			"%.2g standard errors, toward a shorter life. Raise the memory cap.", d.relax.bias)
	}
	if d.relax.bias > largestBias {
		return warn(MemoryTooShort, "States that are seldom visited live long here, and restarts draw on too few such visits. "+
			"The answer may be biased by %.2g standard errors or more, toward a shorter life. Give it more steps, or use splitting.",
			d.relax.bias)
	}
	return Warning{}
}

func (d diagnosis) walkers() Warning {
	advice := "Give it more steps, or a progress coordinate that tells better how near absorption is."
	code := FewWalkers
	if d.cramped() {
		code, advice = StoreTooSmall, "The memory cap limits the walkers: raise it."
	}
	switch n := d.contributors(); {
	case d.count(func(p *part) bool { return p.Wiped }) > 0:
		return warn(code, "All the walkers of a replica were absorbed at once, and it began anew. That biases the answer "+
			"toward the start. This chain dies quickly enough for the auto method.")
	case d.absorptions == 0:
	case n < fewestContributors*float64(len(d.parts))/2 || len(d.parts) > 1 && d.rate.StdErr > d.rate.Mean/4:
		return warn(code, "Most of the absorbed weight came in about %.0f bursts. The rate rests on a few walkers, "+
			"and is more likely too low than too high. %s", n, advice)
	case d.relax.bias > largestBias:
		return warn(code, "A few walkers carry the weight that lives longest. The answer may be biased by %.2g standard "+
			"errors or more, toward a shorter life. %s", d.relax.bias, advice)
	}
	return Warning{}
}

func (d diagnosis) tours() Warning {
	if share := d.mean(func(p *part) float64 { return p.Unfinished }); share > 0.1 {
		return warn(UnfinishedTour, "The budget ended in a tour that had taken %.0f%% of the steps. This method learns only "+
			"between tours, so the answer is little more than the time spent in that one. Use the auto method, or Doeblinize.", 100*share)
	}
	return Warning{}
}

func (d diagnosis) absorbed() Warning {
	advice := "Use the splitting method, which is made for long lifetimes, or give it more steps."
	if d.Method == Splitting {
		advice = "Give it more steps, or a progress coordinate that leads to absorption."
	}
	switch {
	case d.absorptions >= fewAbsorptions:
		return Warning{}
	case d.count(func(p *part) bool { return p.Underflow }) > 0:
		return warn(Underflow, "Weights fell below %g before absorption was reached. The rate is too small to be held, "+
			"and the lifetime is only a lower bound. Estimate smaller systems and extrapolate.", smallestWeight)
	case d.absorptions == 0:
		return warn(FewAbsorptions, "No absorption was seen. The lifetime is only a lower bound, and states near absorption "+
			"are missing from the distribution. %s", advice)
	}
	return warn(FewAbsorptions, "The number of absorptions seen was only %d. The lifetime is a rough figure: go by its interval. %s",
		d.absorptions, advice)
}

func (d diagnosis) lone() Warning {
	if len(d.parts) > 1 {
		return Warning{}
	}
	return warn(OneReplica, "The estimate is from a single replica. It has no error bars, and most checks for bias cannot be made. "+
		"Use several replicas, or merge this shard with the others.")
}
