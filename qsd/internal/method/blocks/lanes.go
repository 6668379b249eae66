package blocks

import (
	"math/bits"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/qsd/internal/engine"
)

// laneScoutingShare is the inverse of the share of a run with lanes that scouts may take.
// They walk alone, so each of their steps costs as much as dozens of the lanes'.
const laneScoutingShare = 512

// advanceLanes moves all the lanes until the step count reaches end. They share
// one store, and the walker's own state serves as scratch space.
func (b *blocks[S]) advanceLanes(end, limit int64) {
	r, w := b.replica, b.walker
	l, t := &r.Ledger, &r.Tally.Current
	for l.Steps < end {
		absorbed, steps, time := engine.AdvanceLanes(b.lanes, r.Rand, t)
		l.Steps = min(l.Steps+int64(steps), limit)

		for ; absorbed != 0; absorbed &= absorbed - 1 {
			l.Open.Restarts++
			l.Open.Totals.Deaths++
			l.Open.Totals.Absorptions++
			w.Restart(b.immigrate(), nil)
			b.lanes.Set(bits.TrailingZeros64(absorbed), w.State)
		}

		// These are the states that the next Advance tallies. A pick among the survivors
		// alone would count for too much when they are few, and lanes may die together.
		w.Store.Pass(w.State, time, b.anyLane)
		b.observeLanes(steps)
	}
}

// observeLanes evaluates each observable as often as the steps just taken call
// for, up to once a lane. Lanes move in time, not in steps, so the weights are
// the same however many evaluations there are.
func (b *blocks[S]) observeLanes(steps int) {
	r, w := b.replica, b.walker
	for i, o := range r.Model.Sampled {
		share := min(float64(steps)/float64(max(o.Every, 1)), chain.LaneCount)
		for range int(share + r.Rand.Float64()) {
			w.State = b.anyLane(w.State)
			r.Observe(i, w.State, 1/share)
		}
	}
}

// anyLane copies the state of a random lane into dst.
func (b *blocks[S]) anyLane(dst S) S { return b.lanes.Get(dst, b.replica.Rand.IntN(chain.LaneCount)) }
