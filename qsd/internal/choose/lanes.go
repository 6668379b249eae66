package choose

import (
	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

// blocks returns the choice of the blocks method.
func (t *trial[S]) blocks() stored.Choice {
	return stored.Choice{Method: blocksMethod, Lanes: t.takesLanes()}
}

const (
	// A crowd gets a sixteenth of a replica's steps. It must settle in a quarter of
	// that, and a lane of the run then has 16 times as long before its estimate begins.
	// The cap is a fraction of a second.
	crowdShare, longestCrowd = 16, 1 << 29

	// A crowd's run is cut into so many batches.
	batches = 32

	// fewestSweeps is the steps of a lane, for each part of a state, below which no crowd is tried.
	fewestSweeps = 16

	// The means of the two crowds may differ by gapErrors standard errors, as chance has it in
	// all but 1 of 2,000 trials. However noisy they are, they may not differ by more than
	// widestGap standard deviations of the bin, which is twice the noise of a single look.
	gapErrors, widestGap = 4.5, 0.35

	// mostInflation is how many times the variance of independent walkers a crowd's mean
	// may have. The budget is in steps, so the user pays for more with wider intervals.
	mostInflation = 6

	// For each part of a state, an Advance and a restart take about as long as so many
	// steps of one walker. The figures are those of the contact process.
	advanceCost, restartCost = 0.5, 0.1

	// leastSpeedUp is by how much lanes must be faster, a step, to be worth their risks.
	leastSpeedUp = 2
)

// takesLanes reports whether lanes are faster than one walker, and have time to forget their start.
//
// A lane gets a sixty-fourth of the steps. That it looks settled proves little: a part of
// a network may stay active for longer than the lane runs, and be dead in the QSD. So two
// crowds of lanes set out from opposite ends, the start and the brink of absorption, and
// must come to agree early in the time that a lane will have.
func (t *trial[S]) takesLanes() bool {
	m := t.model
	if m.Chain.Lanes == nil || m.Chain.Bin == nil || m.Design.Doeblin > 0 || t.goal.Early {
		return false
	}
	t.runs++
	random := chain.NewRand(m.Design.Seed, uint64(-t.runs))
	// Lanes are for a state of many parts, and its bin counts those that are alive.
	parts := max(m.Design.Bins, m.Bin(m.Start(random))+1)
	length := min(t.leastSteps()/int64(max(crowdShare*m.Design.Replicas, 2*trialShare)), longestCrowd)
	if length < chain.LaneCount*fewestSweeps*int64(parts) || !engine.HasLanes(m.Chain) {
		return false
	}

	high := t.newCrowd(random, func(int) S { return m.Start(random) })
	var advances [batches]int
	for i := range advances {
		for ; high.steps < length*int64(i+1)/batches; advances[i]++ {
			high.advance(i)
			cost := float64(parts) * (advanceCost*float64(high.advances) + restartCost*float64(high.restarts))
			if leastSpeedUp*cost > float64(high.steps+length/batches) {
				return false // early, for on a sparse state lanes are far slower
			}
		}
		if advances[i] == 0 {
			return false
		}
	}
	if !high.pays(parts) {
		return false
	}

	brinks := t.brinks(random, parts, length)
	if len(brinks) == 0 {
		return false
	}
	low := t.newCrowd(random, func(lane int) S { return brinks[lane%len(brinks)] })
	for i, n := range advances {
		for range n {
			if low.advance(i); low.steps > 2*length {
				return false
			}
		}
	}
	return high.agrees(low)
}

// leastSteps returns the fewest steps that the run is likely to take. A tolerance of e on
// the lifetime takes about 4/e² absorptions, or somewhat fewer where the chain states its risk.
func (t *trial[S]) leastSteps() int64 {
	share := 1.0
	if e := t.goal.Tolerance; e > 0 {
		share = min(1/(e*e*t.absorptions()), 1)
	}
	return int64(share * float64(t.goal.Steps))
}

// brinks returns a few states from which the chain can be absorbed. It reaches them from
// the start by undoing every step that raises the bin, and gives up after about as
// much time as so many steps take.
func (t *trial[S]) brinks(random *chain.Rand, parts int, allowed int64) (states []S) {
	const (
		wanted       = 4  // one alone may be a dead end, such as an isolated node
		partsPerStep = 64 // that are copied in the time of a step
	)
	m := t.model
	for len(states) < wanted {
		kept := m.Start(random)
		for s := m.Clone(kept); m.Chain.Absorption(kept) == 0; t.steps++ {
			engine.Fail(t.ctx.Err())
			if allowed -= int64(1 + parts/partsPerStep); allowed < 0 {
				return states
			}
			next, alive := m.Chain.Step(s, random)
			if alive && m.Bin(next) <= m.Bin(kept) {
				s, kept = next, m.Chain.Copy(kept, next)
			} else {
				s = m.Chain.Copy(s, kept)
			}
		}
		states = append(states, kept)
	}
	return states
}
