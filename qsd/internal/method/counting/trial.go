package counting

import (
	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/deep"
	"github.com/quasistat/quasistat/qsd/internal/engine"
)

// Outlook is what a trial shows of whether counting suits a chain.
type Outlook struct {
	Suits bool
	Rate  float64 // a rough one, if it does
	Bin   int     // of the commonest state, likewise
	Steps int64   // that the trial took
}

const (
	// largestState, in bytes, is the size beyond which a state can take too many values.
	largestState = 512

	// longestWalk is enough steps for a chain of two counts to repeat most of its common states.
	longestWalk = 1 << 16

	// novelty is the share of moves to new states, late in that walk, from which they are too many.
	novelty = 0.25
)

// Try explores the chain as a replica with the given budget would, in at most that many steps, and
// with solves of at most so many operations. stream selects the random numbers. A fault
// of the chain or of an observable only counts against counting: it may lie where no walker would ever go.
func Try[S any](m *engine.Model[S], stream int, budget int64, work float64, pause func() bool) (o Outlook) {
	var c *counter[S]
	r := engine.NewReplica(m, stream, func(r *engine.Replica[S]) engine.Estimator[S] { c = newCounter(r); return c })
	c.mostWork = work
	_ = engine.Catch(func() {
		if !repeats(m, r.Rand, min(budget/16, longestWalk), &o.Steps) {
			return
		}
		for r.Begin(budget, budget); c.owed == nil && !c.stuck && r.Ledger.Steps < budget/2 && !pause(); {
			c.Advance(budget / 2)
		}
		// A search that has stalled has found all that a few steps can, and those are few states.
		stalled := len(c.table.rows) <= mostBlind && r.Ledger.Steps < budget/4
		if c.owed != nil && !c.stuck && !c.table.full() && (c.settled || stalled) {
			c.export(c.table.counted(c.anchor)) // to meet any fault of an observable now, and not when the run ends
			o.Suits, o.Rate = true, c.rate
		}
		o.Bin = m.Bin(c.table.numbers.states[c.anchor])
	})
	o.Steps += r.Ledger.Steps
	return o
}

// repeats walks the chain for at most so many steps, and reports whether it keeps coming back to the same states.
func repeats[S any](m *engine.Model[S], r *chain.Rand, length int64, steps *int64) bool {
	const glimpse = 1024 // steps, after which a walk that has hardly repeated itself is given up
	s := m.Start(r)
	if deep.Size(m.Clone(s), m.Clone(s)) > largestState {
		return false
	}
	numbers := newNumbering(m)
	last, moves, novel := int32(unnumbered), 0.0, 0.0
	for alive := true; *steps < length; *steps++ {
		if *steps == length/2 {
			moves, novel = 0, 0
		}
		known := len(numbers.states)
		if i := numbers.find(s, mostStates); i != last {
			last, moves, novel = i, moves+1, novel+float64(len(numbers.states)-known)
		}
		if *steps == glimpse && novel > glimpse*0.99 {
			return false
		}
		if s, alive = m.Chain.Step(s, r); !alive {
			s = m.Start(r)
		}
	}
	return novel <= novelty*moves
}
