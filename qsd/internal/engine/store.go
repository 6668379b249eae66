package engine

import (
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

// Store is the restart law where bins are not whole states: past states, taken
// at moments spread evenly over time (de Oliveira and Dickman, 2005). A new one
// replaces one at random, so old states fade as they do in the recursion.
type Store[S any] struct {
	replica *Replica[S]
	states  []S
	stamps  []int64 // the step count at which each state was taken
	target  int     // the number of states to keep
	gap     float64 // the mean time between two of them; 0 at the very start
	due     float64 // the time left until the next
}

const (
	// fewestStored is the size of a store whose copies are dear.
	fewestStored = 16

	// A store of M states adds noise and bias of order 1/M to the restart law,
	// beside the 1/restarts that it has anyway. So it holds several times as many.
	usualStored, storedPerRestart = 64, 4

	// usualBytes caps the usual states, which a large system may never restart
	// from. It still keeps a replica's usual share of the sample states.
	usualBytes, fewestUsual = 1 << 20, 8

	// With lanes, copies at that rate would take longer than all the steps.
	storedPerLaneRestart = 1

	// bytesPerStep is how much of a state can be copied in the time of a step.
	bytesPerStep = 64

	// stampBytes is the memory that a stored state takes beside its own.
	stampBytes = 8

	// renewals is how many times over a store is filled before all of it is sure to be new.
	renewals = 8

	// rounding is the relative slack in comparing two times.
	rounding = 1e-9
)

// Len returns the number of stored states.
func (p *Store[S]) Len() int { return len(p.states) }

// Tune sets the store to be renewed once in the given time, which holds about
// so many steps and restarts. s is any state, to measure.
func (p *Store[S]) Tune(s S, time, steps, restarts float64) {
	r := p.replica
	capacity := r.Capacity(s, false, stampBytes, fewestStored)
	usual := float64(min(max(usualBytes/r.stateSize, fewestUsual), usualStored))
	perRestart := float64(storedPerRestart)
	if r.Model.Design.Lanes {
		perRestart = storedPerLaneRestart
	}
	// A copy must stay cheap next to the steps between two copies.
	want := min(usual+perRestart*restarts, fewestStored+steps/(1+float64(r.stateSize)/bytesPerStep))
	r.Cramped = want > float64(capacity) && restarts > float64(capacity)/2
	p.target = int(min(want, float64(capacity)))
	if p.target < len(p.states) {
		clear(p.states[p.target:])
		p.states, p.stamps = p.states[:p.target], p.stamps[:p.target]
	}
	gap := time / float64(p.target)
	if p.gap > 0 {
		p.due *= gap / p.gap
	}
	p.gap = gap
}

// offer takes copies of s for each moment that is due within the time it is held.
func (p *Store[S]) offer(s S, hold float64) {
	if p.gap == 0 {
		p.Tune(s, fewestStored*hold, 0, 0)
	}
	for copies := renewals * p.target; p.due < hold*(1+rounding); copies-- {
		if copies == 0 {
			p.due = hold * (1 + rounding)
			break
		}
		p.keep(func(dst S) S { return p.replica.Model.Chain.Copy(dst, s) })
	}
}

// Pass lets time go by, and stores what get returns for each moment that falls due.
// s is any state, to measure.
func (p *Store[S]) Pass(s S, time float64, get func(dst S) S) {
	if p.gap == 0 {
		p.Tune(s, time, 0, 0)
	}
	for p.due -= time; p.due < 0; {
		p.keep(get)
	}
}

// keep stores the state that get returns, and sets when the next is due.
func (p *Store[S]) keep(get func(dst S) S) {
	r, k := p.replica, len(p.states)
	if k < p.target {
		p.states, p.stamps = record.Extend(p.states, k+1), record.Extend(p.stamps, k+1)
	} else {
		k = r.Rand.IntN(k)
	}
	p.states[k], p.stamps[k] = get(p.states[k]), r.Ledger.Steps
	// Gaps are random, or they could keep pace with a periodic chain.
	p.due += p.gap * 2 * r.Rand.Float64()
}

// draw copies a stored state into dst.
func (p *Store[S]) draw(dst S) S {
	return p.replica.Model.Chain.Copy(dst, p.states[p.replica.Rand.IntN(len(p.states))])
}

// sampler draws from the states taken at or after the given step count, or from the newest.
func (p *Store[S]) sampler(since int64) func(r *chain.Rand) S {
	since = min(since, slices.Max(p.stamps))
	return func(r *chain.Rand) S {
		for {
			if k := r.IntN(len(p.stamps)); p.stamps[k] >= since {
				return p.replica.Model.Clone(p.states[k])
			}
		}
	}
}

// Save writes the store to a checkpoint, and returns its states.
func (p *Store[S]) Save(s *stored.Replica) []S {
	s.Store = stored.Store{Stamps: p.stamps, Target: p.target, Gap: p.gap, Due: p.due}
	return p.states
}

// Load undoes Save.
func (p *Store[S]) Load(s *stored.Replica, states []S) {
	p.states, p.stamps, p.target, p.gap, p.due = states, s.Store.Stamps, s.Store.Target, s.Store.Gap, s.Store.Due
}
