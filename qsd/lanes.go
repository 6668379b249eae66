package qsd

import (
	"math/bits"

	"github.com/quasistat/quasistat/chain"
)

// advanceLanes moves all the lanes until the step count reaches end. They share
// one store, and the walker's own state serves as scratch space.
func (b *blocks[S]) advanceLanes(end, limit int64) {
	l, t := &b.Ledger, &b.tally
	for l.Steps < end {
		t.Steps, t.Time = 0, 0
		absorbed := b.lanes.Advance(b.rand, t)
		steps, time := -t.Steps, -t.Time
		if steps < 1 || !(time > 0) {
			fail(&chain.MethodError{Method: "Lanes", Problem: "Advance does not take its steps and time from the tally"})
		}
		l.Steps = min(l.Steps+int64(steps), limit)

		// A lane that is picked at random from the survivors has the law of the
		// chain given that it lives, which is what the store and the observables want.
		if living := ^absorbed; living != 0 {
			if b.past.Gap == 0 {
				b.past.tune(b.replica, b.state, time, 0, 0)
			}
			for b.past.Due -= time; b.past.Due < 0; {
				b.past.keep(b.replica, func(dst S) S { return b.lanes.Get(dst, b.pick(living)) })
			}
			b.observeLanes(living, steps)
		}

		for ; absorbed != 0; absorbed &= absorbed - 1 {
			l.Open.Restarts++
			l.Open.Totals.Deaths++
			l.Open.Totals.Absorptions++
			b.restart(b.immigrate(), nil)
			b.lanes.Set(bits.TrailingZeros64(absorbed), b.state)
		}
	}
}

// observeLanes evaluates each observable as often as the steps just taken call
// for, up to once a lane. Lanes move in time, not in steps, so the weights are
// the same however many evaluations there are.
func (b *blocks[S]) observeLanes(living uint64, steps int) {
	for i, o := range b.sampled {
		share := min(float64(steps)/float64(max(o.Every, 1)), chain.LaneCount)
		for range int(share + b.rand.Float64()) {
			b.state = b.lanes.Get(b.state, b.pick(living))
			b.observe(i, b.state, 1/share)
		}
	}
}

// pick returns one of the lanes in a set that is not empty.
func (b *blocks[S]) pick(lanes uint64) int {
	for {
		if lane := b.rand.IntN(chain.LaneCount); lanes>>lane&1 != 0 {
			return lane
		}
	}
}
