package splitting

import (
	"math"

	"github.com/quasistat/quasistat/qsd/internal/record"
)

const (
	// smallestWeight leaves room for a product with a holding time before it underflows.
	smallestWeight = 1e-280

	// warmUpFloor keeps the walkers together until they have found where the
	// chain lives. Weight that was left near absorption would have to fade below
	// the true flux, which takes far longer than filling the tail from above.
	warmUpFloor = 1e-3

	// irrelevant is the share of the flux below which a level is not explored.
	irrelevant = 1e-8

	// heavy is the share of the heaviest level's weight from which a descent is timed.
	heavy = 0.1

	// descents is how many of them a doubling of the run must have time for.
	descents = 3

	// With fewer walkers, a level or the whole ensemble is often emptied by chance.
	fewestPerLevel, fewestWalkers = 4, 128

	// fewestSweeps is what a very short run keeps, at the cost of walkers.
	fewestSweeps = 256

	// segmentsPerEpoch gives the history enough points for a slope.
	segmentsPerEpoch = 16

	// idleAfterWipe is the chance of skipping a step, once all walkers have died together.
	idleAfterWipe = 0.5

	// The ensemble grows as a power of the run. The power is 1 where a segment hands on the share
	// steadySlope of an error, changes by growthGain for each unit of slope, and is fastestGrowth at most.
	steadySlope, growthGain, fastestGrowth = 0.7, 20, 8
)

// fewest returns the size of an ensemble that has few levels.
func (e *ensemble[S]) fewest() int {
	return int(min(fewestWalkers, 1+e.replica.Ledger.Anchor/fewestSweeps))
}

// adapt sizes the ensemble after a segment in which the given weight was absorbed.
//
// The steps can go to walkers or to sweeps. Too few walkers make the flux come
// in rare bursts. Too few sweeps leave the ensemble unrelaxed, which is far worse
// and harder to see. So the walkers get only what the sweeps can spare.
func (e *ensemble[S]) adapt(lost float64) {
	l, sweeps := &e.replica.Ledger, float64(e.sweeps-e.began)
	if l.Steps >= e.replica.WarmUp {
		e.floor = max(irrelevant*lost/sweeps, smallestWeight)
	}

	// Weight takes time to get out to the far levels, and the flux lags by as much.
	levels := float64(max(e.levels, 1))
	most := min(float64(l.Steps)*math.Ln2/(levels*descents*e.descent()), math.Sqrt(float64(l.Steps)/levels))

	// Something slower may hide within the levels. Growing in step with the run
	// keeps the sweeps of a segment as they are; grow less if a segment hands on
	// most of an error to the next.
	recent := record.History{l.Segments[max(len(l.Segments)-2*segmentsPerEpoch, 0):]}
	slope := recent.Fit(record.ProbeBin).Slope
	power := min(max(1+growthGain*(steadySlope-slope), 0), fastestGrowth)
	e.perLevel = max(min(e.perLevel*math.Exp2(power/segmentsPerEpoch), most), fewestPerLevel)
}

// descent returns the sweeps since the walkers of a level left the heavy levels,
// on average, for the level where that is longest.
func (e *ensemble[S]) descent() float64 {
	type sums struct{ age, weight float64 }
	byLevel := make(map[int32]sums)
	for _, m := range e.members {
		s := byLevel[m.Level]
		byLevel[m.Level] = sums{s.age + m.Weight*float64(e.sweeps-m.Left), s.weight + m.Weight}
	}
	longest := 1.0
	for _, s := range byLevel {
		if s.weight >= e.floor {
			longest = max(longest, s.age/s.weight)
		}
	}
	return longest
}
