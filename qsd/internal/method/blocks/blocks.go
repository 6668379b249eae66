// Package blocks is the paper's recursion on blocks of steps instead of tours, so
// that it moves on however long a tour lasts.
//
// At time t the restart law remembers a window of t/c, where c is the number of
// windows per run. An error in the law fades by 1-r in a window, where r is the
// ratio of the chain's slowest absorption rate to the next, and so as t^-(c·(1-r)).
// A short window costs a bias in proportion to c. So c is kept just large enough,
// from an estimate of r.
package blocks

import (
	"math"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/infer"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/stored"
	"github.com/quasistat/quasistat/sa"
)

type blocks[S any] struct {
	replica *engine.Replica[S]
	walker  *engine.Walker[S]
	lanes   chain.Lanes[S] // nil for a single walker
	law     sa.Simplex     // of restarts, where bins are whole states
	flat    flatLaw
	visits  []sa.Visit // scratch

	end           int64   // of the block under way
	windowsPerRun float64 // c
	review        int64   // the step count at which c is next chosen
	refill        int64   // the step count up to which a forgotten start is being brought back
	scouting      int64   // the steps that scouts are about to take
	flattened     bool    // the block's restarts are from the flat law
	bins          int     // one more than the largest bin visited
}

const (
	// immigrants/n is the chance that restart n of the warm-up is from the chain's
	// start. That refills a class of states which nothing re-enters, while windows are still small.
	immigrants = 8

	// A window has three blocks or more, and a run eight, so that the law moves in small steps.
	blocksPerWindow, fewestBlocks = 3, 8

	// shortestBlock keeps the work between blocks small beside their steps.
	shortestBlock = 16

	// refillErrors is by how many standard errors scouts must outlive the estimate for
	// restarts from the start to resume. They go on while the run grows by 1/refillShare.
	refillErrors, refillShare = 2, 4
)

// New returns the estimator of a replica.
func New[S any](r *engine.Replica[S]) engine.Estimator[S] {
	b := &blocks[S]{replica: r, walker: engine.NewWalker(r)}
	if r.Model.Design.Lanes {
		b.lanes = r.Model.Chain.Lanes()
	}
	return b
}

// Judge allows for the two biases of a window.
func Judge(p *infer.Pool) infer.Verdict {
	d := p.Diagnose(p.WindowRelaxation())
	return infer.Verdict{Rate: d.Rate, Warnings: infer.Collect(
		d.Drift(), d.Unvisited(), d.Start(d.SlowestWindow()), d.Disagreement(), d.Memory(), d.Absorbed(), p.Lone())}
}

func (b *blocks[S]) Begin() {
	r := b.replica
	b.walker.State = r.Model.Start(r.Rand)
	b.end, b.windowsPerRun = min(shortestBlock, r.Ledger.EpochEnd), fewestWindows
	for lane := 0; b.lanes != nil && lane < chain.LaneCount; lane++ {
		b.lanes.Set(lane, r.Model.Start(r.Rand))
	}
}

func (b *blocks[S]) Advance(limit int64) bool {
	r, l := b.replica, &b.replica.Ledger
	if b.scouting > 0 {
		b.end, b.scouting = min(b.end+r.Scout(min(b.scouting, limit-l.Steps)), l.EpochEnd), 0
		if r.Scouts.SlowerThan(l.Law[record.ProbeRate], refillErrors) {
			b.refill = l.Steps + l.Steps/refillShare
		}
	}
	end := min(limit, b.end, l.Steps+r.Model.Stretch())
	if b.lanes != nil {
		b.advanceLanes(end, limit)
	}
	for l.Steps < end {
		if !b.walker.Walk(int(end - l.Steps)) {
			b.restart()
		}
	}
	if l.Steps >= b.end {
		b.closeBlock()
		b.planBlock()
	}
	return true
}

func (b *blocks[S]) restart() {
	r := b.replica
	if fromStart := r.Ledger.Time == 0 || b.immigrate(); fromStart || !b.flattened {
		r.Tally.SetWeight(1)
		b.walker.Restart(fromStart, b.law.Draw)
	} else {
		bin, weight := b.flat.draw(r.Rand)
		r.Tally.SetWeight(weight)
		b.walker.State = r.Model.Chain.State(bin)
	}
}

// immigrate reports whether the next restart is from the chain's start.
func (b *blocks[S]) immigrate() bool {
	r, l := b.replica, &b.replica.Ledger
	restarts := float64(l.Restarts + l.Open.Restarts)
	if l.Steps < b.refill {
		return r.Rand.Float64()*math.Sqrt(restarts) < 1
	}
	return l.Steps < r.WarmUp && r.Rand.Float64()*(restarts+immigrants) < immigrants
}

// closeBlock moves the restart law toward the block that has ended.
func (b *blocks[S]) closeBlock() {
	r, l := b.replica, &b.replica.Ledger
	b.visits = b.visits[:0]
	b.walker.Drain(func(bin int, time float64) {
		l.Epoch().Occupation.Add(bin, time)
		b.bins = max(b.bins, bin+1)
		if r.Model.Restarts == engine.FromLaw {
			b.visits = append(b.visits, sa.Visit{Index: bin, Weight: time})
		}
	})
	// The gain follows the block's time and not its steps. Otherwise states that
	// step quickly would be forgotten sooner, which is a bias.
	time := l.Open.Totals.Time
	gain := -math.Expm1(-b.windowsPerRun * math.Log1p(time/l.Time))
	if len(b.visits) > 0 {
		for i := range b.visits {
			b.visits[i].Weight = max(b.visits[i].Weight/time, math.SmallestNonzeroFloat64)
		}
		engine.Fail(b.law.Move(max(gain, math.SmallestNonzeroFloat64), b.visits))
	}
	if l.Open.Restarts == 0 {
		// This tour has outlasted many others put together, and may be all the rest
		// of the run. A light weight would leave the replica out of the answer.
		r.Tally.SetWeight(1)
	}
	l.CloseSegment(&r.Model.Design, gain)
	if l.Steps >= l.EpochEnd {
		l.TurnEpoch()
		if b.scouting = r.ScoutingSteps(); b.lanes != nil {
			b.scouting = min(b.scouting, l.Steps/laneScoutingShare)
		}
	}
}

// planBlock sets the length of the next block, and where its restarts come from.
func (b *blocks[S]) planBlock() {
	r, l := b.replica, &b.replica.Ledger
	if l.Steps >= b.review {
		b.chooseWindow()
		b.review = l.Steps + l.Steps/reviewShare
	}
	c := b.windowsPerRun
	length := max(int64(float64(l.Steps)/max(blocksPerWindow*c, fewestBlocks)), shortestBlock)
	if b.end = l.Steps + length; b.end+length/2 > l.EpochEnd {
		b.end = l.EpochEnd
	}
	if r.Model.Restarts == engine.FromStore {
		b.walker.Store.Tune(b.walker.State, l.Time/c, float64(l.Steps)/c, float64(l.Restarts)/c)
	} else if b.flattened = worthFlattening(l.Restarts, b.bins, length); b.flattened {
		b.flat.build(b.law.Value())
	}
}

func (b *blocks[S]) Finish(s *record.Summary) {
	b.walker.AddUnfinished(&s.Totals, s.Occupation.Add)
	s.Mass = s.Occupation.Sum()
}

func (b *blocks[S]) Sampler(s *record.Summary) func(*chain.Rand) S { return b.walker.Sampler(s) }

func (b *blocks[S]) Save(s *stored.Replica) []S {
	s.Law, s.Blocks = &b.law, stored.Blocks{
		End: b.end, Pace: b.windowsPerRun, Review: b.review, Refill: b.refill, Scouting: b.scouting, Spread: b.flattened, Bins: b.bins,
	}
	states := []S{b.walker.State}
	for lane := 0; b.lanes != nil && lane < chain.LaneCount; lane++ {
		var zero S
		states = append(states, b.lanes.Get(zero, lane))
	}
	return append(states, b.walker.Store.Save(s)...)
}

func (b *blocks[S]) Load(s *stored.Replica, states []S) {
	own := s.Blocks
	b.law, b.end, b.windowsPerRun, b.review, b.refill = *s.Law, own.End, own.Pace, own.Review, own.Refill
	b.scouting, b.flattened, b.bins = own.Scouting, own.Spread, own.Bins
	b.walker.State, states = states[0], states[1:]
	for lane := 0; b.lanes != nil && lane < chain.LaneCount; lane++ {
		b.lanes.Set(lane, states[0])
		states = states[1:]
	}
	b.walker.Store.Load(s, states)
	if b.flattened {
		b.flat.build(b.law.Value())
	}
}
