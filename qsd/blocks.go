package qsd

import (
	"math"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/sa"
	"gonum.org/v1/gonum/floats"
)

// blocks is the default method: the paper's recursion on blocks of steps instead
// of tours, so that it moves on however long a tour lasts.
//
// At time t the restart law remembers a window of t/Pace. An error in the law
// fades by 1-r in a window, where r is the chain's slowest ratio of absorption
// rates, and so as t^-(Pace·(1-r)). A short window costs a bias in proportion to
// Pace. So Pace is kept just large enough, from an estimate of r.
type blocks[S any] struct {
	*walker[S]
	blockState
	law    sa.Simplex
	engine sa.Engine[[]sa.Visit]
	visits []sa.Visit
	gain   float64        // of the block being closed
	lanes  chain.Lanes[S] // nil for a single walker
	spread spread
}

type blockState struct {
	End      int64 // of the block under way
	Pace     float64
	Review   int64 // the step count at which Pace is next chosen
	Refill   int64 // the step count up to which a forgotten start is being brought back
	Scouting int64 // the steps that scouts are about to take
	Spread   bool  // the block's restarts are spread
	Bins     int   // one more than the largest bin visited
}

const (
	// forgetting is the power of t by which the start is meant to fade. A
	// short history understates r, so the power reached is nearer to 4.
	forgetting = 6

	// harmlessBias, in standard errors, is not worth a longer window.
	harmlessBias = 0.05

	slowestPace = 2
	fastestPace = 2000

	// toursPerWindow is the fewest restarts that a window shorter than
	// t/slowestPace must hold. With fewer, chance alone can empty a class of
	// states that nothing re-enters.
	toursPerWindow = 32

	// immigrants/n is the chance that restart n of the warm-up is from the
	// chain's start, which refills such a class while windows are still small.
	immigrants = 8

	shortestBlock = 16
)

func newBlocks[S any](r *replica[S]) *blocks[S] {
	b := &blocks[S]{walker: newWalker(r)}
	b.engine = sa.Engine[[]sa.Visit]{Iterate: &b.law, Schedule: sa.Func(func(int64) float64 { return b.gain })}
	if r.opts.Lanes {
		b.lanes = r.Lanes()
	}
	return b
}

func (b *blocks[S]) begin() {
	b.state = b.start(b.rand)
	b.blockState = blockState{End: min(shortestBlock, b.Ledger.EpochEnd), Pace: slowestPace}
	for lane := 0; b.lanes != nil && lane < chain.LaneCount; lane++ {
		b.lanes.Set(lane, b.start(b.rand))
	}
}

// stretch returns the most steps between two chances to pause.
func (r *replica[S]) stretch() int64 {
	if r.Run != nil {
		return 1 << 14
	}
	return 1 << 10
}

func (b *blocks[S]) advance(limit int64) bool {
	l := &b.Ledger
	if b.Scouting > 0 {
		var taken int64
		b.Scouts, taken = b.scout(l.Epochs[len(l.Epochs)-2].Held, min(b.Scouting, limit-l.Steps))
		l.Steps += taken
		b.End, b.Scouting = min(b.End+taken, l.EpochEnd), 0
		if b.Scouts.slowerThan(l.Law[probeRate], 2) {
			b.Refill = l.Steps + l.Steps/4
		}
	}
	end := min(limit, b.End, l.Steps+b.stretch())
	if b.lanes != nil {
		b.advanceLanes(end, limit)
	}
	for l.Steps < end {
		if b.walk(int(end - l.Steps)) {
			continue
		}
		if fromStart := l.Time == 0 || b.immigrate(); fromStart || !b.Spread {
			b.reweigh(1)
			b.restart(fromStart, b.law.Draw)
		} else {
			bin, weight := b.spread.draw(b.rand)
			b.reweigh(weight)
			b.state = b.State(bin)
		}
	}
	if l.Steps >= b.End {
		b.nextBlock()
	}
	return true
}

func (b *blocks[S]) immigrate() bool {
	l := &b.Ledger
	restarts := float64(l.Restarts + l.Open.Restarts)
	if l.Steps < b.Refill {
		return b.rand.Float64()*math.Sqrt(restarts) < 1
	}
	return l.Steps < b.WarmUp && b.rand.Float64()*(restarts+immigrants) < immigrants
}

// nextBlock moves the restart law toward the block that has ended, and plans the next.
func (b *blocks[S]) nextBlock() {
	l := &b.Ledger
	b.visits = b.visits[:0]
	b.drain(func(bin int, time float64) {
		l.epoch().Held.add(bin, time)
		b.Bins = max(b.Bins, bin+1)
		b.visits = append(b.visits, sa.Visit{Index: bin, Weight: time})
	})
	// The gain follows the block's time and not its steps. Otherwise states that
	// step quickly would be forgotten sooner, which is a bias.
	time := l.Open.Totals.Time
	gain := -math.Expm1(-b.Pace * math.Log1p(time/l.Time))
	if b.State != nil {
		for i := range b.visits {
			b.visits[i].Weight = max(b.visits[i].Weight/time, math.SmallestNonzeroFloat64)
		}
		b.gain = max(gain, math.SmallestNonzeroFloat64)
		fail(b.engine.Update(b.visits))
	}
	if l.Open.Restarts == 0 {
		// This tour has outlasted many others put together, and may be all the rest
		// of the run. A light weight would leave the replica out of the answer.
		b.reweigh(1)
	}
	l.closeSegment(&b.design, gain)

	if l.Steps >= l.EpochEnd {
		l.turnEpoch()
		if b.survey == nil && b.Bin != nil && l.Steps >= b.WarmUp && l.Restarts >= scoutedRestarts {
			b.Scouting = min(l.Steps/32, mostScouting)
		}
	}
	if l.Steps >= b.Review {
		b.choosePace()
		b.Review = l.Steps + l.Steps/6
	}
	length := max(int64(float64(l.Steps)/max(3*b.Pace, 8)), shortestBlock)
	if b.End = l.Steps + length; b.End+length/2 > l.EpochEnd {
		b.End = l.EpochEnd
	}
	b.Spread = b.State != nil && l.Restarts >= spreadTours && int64(b.Bins) <= min(spreadBins, length/4)
	if b.Spread {
		b.spread.build(b.law.Value())
	}
	if b.State == nil {
		b.past.tune(b.replica, b.state, l.Time/b.Pace, float64(l.Steps)/b.Pace, float64(l.Restarts)/b.Pace)
	}
}

func (b *blocks[S]) choosePace() {
	l := &b.Ledger
	h := history{l.Segments}
	// Far from the QSD the chain may relax faster than near it, so the latest stretch has a say of its own.
	latest := history{since(l.Segments, l.Steps/4)}
	needed := forgetting / max(1-max(h.persistence(0), latest.persistence(0.5)), 1.0/fastestPace)
	// Where lifetimes hardly vary a short window costs nothing, and it also
	// forgets what the probes cannot see.
	harmless := harmlessBias / (h.restartNoise(l.Time, b.design.Doeblin) * math.Sqrt(float64(b.opts.Replicas)))
	want := max(needed, harmless)
	tours := float64(l.Restarts)
	limit := min(slowestPace+tours/toursPerWindow, slowestPace+2*math.Sqrt(tours), fastestPace)
	if b.State == nil {
		// A store's restarts are not spread, so only their number keeps a small class alive.
		limit = min(limit, slowestPace+math.Sqrt(tours)/12)
	}
	b.Pace = min(max(want, b.Pace/1.2), b.Pace*1.5, limit)
}

func (b *blocks[S]) finish(p *part) {
	b.addUnfinished(p, func(bin int, time float64) {
		p.Held = extend(p.Held, bin+1)
		p.Held[bin] += time
	})
	p.Mass = floats.Sum(p.Held)
}

func (b *blocks[S]) save(s *savedReplica) []S {
	s.Blocks, s.Law, s.Store = b.blockState, &b.law, b.past.storeClock
	states := []S{b.state}
	for lane := 0; b.lanes != nil && lane < chain.LaneCount; lane++ {
		var zero S
		states = append(states, b.lanes.Get(zero, lane))
	}
	return append(states, b.past.states...)
}

func (b *blocks[S]) load(s *savedReplica, states []S) {
	b.blockState, b.law, b.past.storeClock = s.Blocks, *s.Law, s.Store
	b.state, states = states[0], states[1:]
	for lane := 0; b.lanes != nil && lane < chain.LaneCount; lane++ {
		b.lanes.Set(lane, states[0])
		states = states[1:]
	}
	b.past.states = states
	if b.Spread {
		b.spread.build(b.law.Value())
	}
}
