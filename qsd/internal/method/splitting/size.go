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

	// heavyShare is the share of the heaviest level's weight from which a descent is timed.
	heavyShare = 0.1

	// ampleDescents in the run so far leave nothing to gain from fewer levels or walkers.
	ampleDescents = 16

	// descentsPerEpoch is the fewest that a doubling of the run must have time for, where walkers matter as much.
	descentsPerEpoch = 3

	// With fewer walkers, a level or the whole ensemble is often emptied by chance.
	fewestPerLevel, fewestWalkers = 2, 128

	// amplePerLevel makes small the share of steps that go to a light walker with none to merge with.
	amplePerLevel = 12

	// fewestSweeps is what a very short run keeps at the cost of walkers, and any run keeps in a surge.
	fewestSweeps = 256

	// segmentsPerEpoch gives the history enough points for a slope.
	segmentsPerEpoch = 16

	// idleAfterWipe is the chance of skipping a step, once all walkers have died together.
	idleAfterWipe = 0.5

	// The ensemble grows as a power of the run. The power is 1 where a segment hands on the share
	// steadySlope of an error, changes by growthGain for each unit of slope, and is fastestGrowth at most.
	steadySlope, growthGain, fastestGrowth = 0.7, 20, 8
)

// room returns how many walkers like s fit in the replica's memory.
func (e *ensemble[S]) room(s S) int {
	const overhead, needed = 64, 8 // the bytes of a walker's mark, with spare room in the list; a few levels' worth
	return e.replica.Capacity(s, true, overhead, needed)
}

// fewest returns the size of an ensemble that has few levels.
func (e *ensemble[S]) fewest() int {
	return int(min(fewestWalkers, 1+e.replica.Ledger.Anchor/fewestSweeps))
}

// diesOften reports whether the whole weight of the ensemble was absorbed within the memory.
func (e *ensemble[S]) diesOften() bool { return e.flux.weight() > 1 }

// adapt sizes the ensemble after a segment in which the given weight was absorbed.
//
// The steps can go to walkers or to sweeps. Weight takes time to get out to the far levels, and
// too few sweeps leave a rate that is far too low. So the walkers get only what the sweeps can spare.
func (e *ensemble[S]) adapt(lost float64) {
	l, w := &e.replica.Ledger, &e.window
	if l.Steps >= e.replica.WarmUp {
		w.floor = max(irrelevant*lost/float64(e.sweeps-e.began), smallestWeight)
	}
	w.descent = e.descent()
	perLevel := float64(l.Steps) / float64(max(w.occupied, 1)) // steps
	most := min(perLevel/(2*ampleDescents*w.descent), amplePerLevel)
	if e.diesOften() {
		// Handing back the absorbed weight biases a small ensemble, so this one grows without end.
		most = min(perLevel*math.Ln2/(descentsPerEpoch*w.descent), math.Sqrt(perLevel))
	} else if 2*l.Steps >= e.replica.WarmUp && e.descents() < ampleDescents && e.main.isFine() {
		e.widenLevels()
	}

	// Something slower may hide within the levels. Growing in step with the run
	// keeps the sweeps of a segment as they are; grow less if a segment hands on
	// most of an error to the next.
	recent := record.History{l.Segments[max(len(l.Segments)-2*segmentsPerEpoch, 0):]}
	slope := recent.Fit(record.ProbeBin).Slope
	power := min(max(1+growthGain*(steadySlope-slope), 0), fastestGrowth)
	w.perLevel = max(min(w.perLevel*math.Exp2(power/segmentsPerEpoch), most), fewestPerLevel)
}

// descents returns how many the run so far has had time for.
func (e *ensemble[S]) descents() float64 { return float64(e.sweeps) / max(e.window.descent, 1) }

// descent returns the sweeps since the walkers of a level left the heavy levels,
// on average, for the level where that is longest.
func (e *ensemble[S]) descent() float64 {
	type sums struct{ age, weight float64 }
	type place struct {
		axis  *axis
		level int32
	}
	byLevel := make(map[place]sums)
	for i := range e.members {
		m := &e.members[i]
		add := func(p place) {
			s := byLevel[p]
			byLevel[p] = sums{s.age + m.weight*float64(e.sweeps-m.left), s.weight + m.weight}
		}
		add(place{&e.main, m.level})
		for k := range e.sides {
			add(place{&e.sides[k].axis, e.sides[k].levelOf(m.value())})
		}
	}
	longest := 1.0
	for _, s := range byLevel {
		if s.weight >= e.window.floor {
			longest = max(longest, s.age/s.weight)
		}
	}
	return longest
}
