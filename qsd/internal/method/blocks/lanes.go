package blocks

import (
	"math/bits"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/qsd/internal/engine"
)

// advanceLanes moves all the lanes until the step count reaches end. They share
// one store, and the walker's own state serves as scratch space.
func (b *blocks[S]) advanceLanes(end, limit int64) {
	r, w := b.replica, b.walker
	l, t := &r.Ledger, &r.Tally.Current
	for l.Steps < end {
		t.Steps, t.Time = 0, 0
		absorbed := b.lanes.Advance(r.Rand, t)
		steps, time := -t.Steps, -t.Time
		if steps < 1 || !(time > 0) {
			engine.Fail(&chain.MethodError{Method: "Lanes", Problem: "Advance does not take its steps and time from the tally"})
		}
		l.Steps = min(l.Steps+int64(steps), limit)

		// A lane that is picked at random from the survivors has the law of the
		// chain given that it lives, which is what the store and the observables want.
		if living := ^absorbed; living != 0 {
			w.Store.Pass(w.State, time, func(dst S) S { return b.lanes.Get(dst, b.pick(living)) })
			b.observeLanes(living, steps)
		}

		for ; absorbed != 0; absorbed &= absorbed - 1 {
			l.Open.Restarts++
			l.Open.Totals.Deaths++
			l.Open.Totals.Absorptions++
			w.Restart(b.immigrate(), nil)
			b.lanes.Set(bits.TrailingZeros64(absorbed), w.State)
		}
	}
}

// observeLanes evaluates each observable as often as the steps just taken call
// for, up to once a lane. Lanes move in time, not in steps, so the weights are
// the same however many evaluations there are.
func (b *blocks[S]) observeLanes(living uint64, steps int) {
	r, w := b.replica, b.walker
	for i, o := range r.Model.Sampled {
		share := min(float64(steps)/float64(max(o.Every, 1)), chain.LaneCount)
		for range int(share + r.Rand.Float64()) {
			w.State = b.lanes.Get(w.State, b.pick(living))
			r.Observe(i, w.State, 1/share)
		}
	}
}

// pick returns one of the lanes in a set that is not empty.
func (b *blocks[S]) pick(lanes uint64) int {
	for {
		if lane := b.replica.Rand.IntN(chain.LaneCount); lanes>>lane&1 != 0 {
			return lane
		}
	}
}
