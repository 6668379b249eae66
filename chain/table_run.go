package chain

import (
	"math/bits"

	"github.com/quasistat/quasistat/internal/alias"
	"github.com/quasistat/quasistat/internal/wyrand"
)

// rung is a state of a birth-death chain. A uniform word below die is absorption;
// otherwise one below down is a step down, and one above up is a step up.
// That halves the latency of an alias table, which is all that a step costs.
type rung struct {
	die, down, up uint64
	hold          float64
}

// buildLadder returns the rungs of the chain, or nil if a move skips a state.
func (c *table) buildLadder() []rung {
	for i := range c.hold {
		for _, j := range c.to[c.first[i]:c.first[i+1]] {
			if j != absorbed && (int(j) < i-1 || int(j) > i+1) {
				return nil
			}
		}
	}
	ladder := make([]rung, len(c.hold))
	for i, hold := range c.hold {
		var move [3]float64
		c.Transitions(i, func(j int, weight float64) { move[j-i+1] = weight * hold })
		die := wyrand.Threshold(c.Absorption(i) * hold)
		down, overflow := bits.Add64(die, wyrand.Threshold(move[0]), 0)
		ladder[i] = rung{die, down | -overflow, ^wyrand.Threshold(move[2]), hold}
	}
	return ladder
}

func (c *table) Run(s int, r *Rand, t *Tally) (int, bool) {
	t.Reserve(len(c.hold))
	seed, alive := r.Uint64(), false
	if c.ladder != nil {
		s, alive = runLadder(c.ladder, s, seed, t)
	} else {
		s, alive = c.runRows(s, seed, t)
	}
	if !alive {
		s = c.exits().draw(s, seed)
	}
	return s, alive
}

// runRows, like runLadder, returns the last living state.
func (c *table) runRows(s int, seed uint64, t *Tally) (int, bool) {
	steps, time := t.Steps, t.Time
	for ; steps > 0; steps-- {
		hold := c.hold[s]
		if hold > time {
			break
		}
		time -= hold
		t.Add(s, hold)
		var u uint64
		seed, u = wyrand.Next(seed)
		next := int(alias.Draw(c.cells[c.first[s]:c.first[s+1]], u))
		if next == absorbed {
			t.Steps, t.Time = steps-1, time
			return s, false
		}
		s = next
	}
	t.Steps, t.Time = steps, time
	return s, true
}

func runLadder(ladder []rung, s int, seed uint64, t *Tally) (int, bool) {
	steps, time := t.Steps, t.Time
	for steps > 0 {
		at := &ladder[s]
		if at.hold > time {
			break
		}
		steps--
		time -= at.hold
		t.Add(s, at.hold)
		var u uint64
		seed, u = wyrand.Next(seed)
		if u < at.die {
			t.Steps, t.Time = steps, time
			return s, false
		}
		// Borrows, because the compiler turns a comparison that feeds an index into a branch.
		_, down := bits.Sub64(u, at.down, 0)
		_, up := bits.Sub64(at.up, u, 0)
		s += int(up) - int(down)
	}
	t.Steps, t.Time = steps, time
	return s, true
}
