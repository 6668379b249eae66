package qsd

import (
	"math"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/deep"
)

// store is the restart law where bins are not whole states: past states, taken
// at moments spread evenly over time (de Oliveira and Dickman, 2005). A new one
// replaces one at random, so old states fade as they do in the recursion.
type store[S any] struct {
	states []S
	storeClock
}

type storeClock struct {
	Stamps []int64 // the step count at which each state was taken
	Target int     // the number of states to keep
	Gap    float64 // the mean time between two of them; 0 at the very start
	Due    float64 // the time left until the next
}

const fewestStored = 16

// tune sets the store to be renewed once in the given time, which holds about
// so many steps and restarts.
func (p *store[S]) tune(r *replica[S], s S, time, steps, restarts float64) {
	// A store of M states adds noise and bias of order 1/M to the restart law,
	// beside the 1/restarts that it has anyway. A copy must also stay cheap
	// next to the steps between two copies.
	capacity := r.capacity(s, 8, fewestStored)
	want := min(64+4*restarts, fewestStored+steps/(1+float64(r.StateSize)/64))
	r.Cramped = want > float64(capacity) && restarts > float64(capacity)/2
	p.Target = int(min(want, float64(capacity)))
	if p.Target < len(p.states) {
		clear(p.states[p.Target:])
		p.states, p.Stamps = p.states[:p.Target], p.Stamps[:p.Target]
	}
	gap := time / float64(p.Target)
	if p.Gap > 0 {
		p.Due *= gap / p.Gap
	}
	p.Gap = gap
}

// offer takes copies of s for each moment that is due within the time it is held.
func (p *store[S]) offer(r *replica[S], s S, hold float64) {
	if p.Gap == 0 {
		p.tune(r, s, fewestStored*hold, 0, 0)
	}
	// After so many copies, every entry has been replaced.
	for copies := 8 * p.Target; p.Due < hold*(1+1e-9); copies-- {
		if copies == 0 {
			p.Due = hold * (1 + 1e-9)
			break
		}
		p.keep(r, func(dst S) S { return r.Copy(dst, s) })
	}
}

// keep stores the state that get returns, and sets when the next is due.
func (p *store[S]) keep(r *replica[S], get func(dst S) S) {
	k := len(p.states)
	if k < p.Target {
		p.states, p.Stamps = extend(p.states, k+1), extend(p.Stamps, k+1)
	} else {
		k = r.rand.IntN(k)
	}
	p.states[k], p.Stamps[k] = get(p.states[k]), r.Ledger.Steps
	// Gaps are random, or they could keep pace with a periodic chain.
	p.Due += p.Gap * 2 * r.rand.Float64()
}

// draw copies a stored state into dst.
func (p *store[S]) draw(r *replica[S], dst S) S {
	return r.Copy(dst, p.states[r.rand.IntN(len(p.states))])
}

// capacity returns how many states like s fit in the replica's memory, with the
// given overhead for each. It fails if that is fewer than needed.
func (r *replica[S]) capacity(s S, overhead, needed int64) int {
	if r.StateSize == 0 || r.Ledger.Steps > r.Measured+r.Measured/4 { // states may grow
		var zero S
		// Fresh copies are measured, as the spare room in a live state would not survive a checkpoint.
		kept := r.Copy(zero, s)
		if r.opts.Method == Splitting { // its states take steps, which may add working storage
			if next, alive := r.Step(kept, chain.NewRand(0, surveyStream)); alive {
				kept = next
			}
		}
		r.StateSize = max(r.StateSize, deep.Size(kept, r.Copy(zero, s)), 1)
		r.Measured = r.Ledger.Steps
	}
	each := r.StateSize + overhead
	if r.opts.Memory < needed*each {
		fail(badOption("Memory", "a state takes %d bytes, and a replica must store %d; raise it to %d or more",
			r.StateSize, needed, needed*each))
	}
	return int(min(r.opts.Memory/each, math.MaxInt32))
}
