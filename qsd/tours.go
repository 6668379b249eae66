package qsd

import (
	"github.com/quasistat/quasistat/average"
	"github.com/quasistat/quasistat/sa"
	"gonum.org/v1/gonum/floats"
)

// tours is the three methods of Blanchet, Glynn and Zheng, which update the
// restart law μ at each absorption. After tour n, which spent the time O in each
// state and τ in all,
//
//	μ ← Project(μ + ε(n)·(O − τ·μ)/T)
//
// where T is the mean of τ so far. With ε(n) = 1/n that is Algorithm 1.
type tours[S any] struct {
	*walker[S]
	tourState
	law    sa.Simplex
	engine sa.Engine[[]sa.Visit]
	visits []sa.Visit
}

type tourState struct {
	Count    int64   // of the tours that have ended
	Time     float64 // their total length
	Began    int64   // the step count at which the current one began
	Replaced float64 // the share of μ that the open segment has replaced
	Renewal  float64 // the time in which μ is renewed, at the current step size
	Review   int64   // the step count at which the store is next tuned
}

func newTours[S any](r *replica[S]) *tours[S] {
	t := &tours[S]{walker: newWalker(r)}
	t.engine = sa.Engine[[]sa.Visit]{Iterate: (*tourLaw[S])(t), Schedule: r.opts.Schedule}
	switch r.opts.Method {
	case Vanilla:
		t.engine.Schedule = sa.Harmonic(1)
	case Polyak:
		t.law.Average = new(average.Mean)
	}
	return t
}

func (t *tours[S]) begin() {
	t.state = t.start(t.rand)
	first := []sa.Visit{{Index: t.bin(t.state), Weight: 1}}
	if t.opts.Start != nil {
		first = nil
		for bin, w := range t.opts.Start {
			if w > 0 {
				first = append(first, sa.Visit{Index: bin, Weight: w})
			}
		}
	}
	fail(t.law.Move(1, first))
}

func (t *tours[S]) advance(limit int64) bool {
	l := &t.Ledger
	for end := min(limit, l.Steps+t.stretch()); l.Steps < end; {
		if !t.walk(int(end - l.Steps)) {
			t.endTour()
			t.restart(false, t.law.Draw)
		}
		if t.State == nil && l.Steps > t.Review {
			t.tuneStore()
			t.Review = l.Steps + l.Steps/32
		}
	}
	return true
}

// tuneStore makes the store forget as fast as μ does. It cannot wait for the end
// of a tour, so during a long one it comes to stand for that tour.
func (t *tours[S]) tuneStore() {
	elapsed := 0.0
	t.peek(func(_ int, time float64) { elapsed += time })
	renewal := t.Renewal + elapsed
	share := min(renewal/(t.Time+elapsed), 1)
	t.past.tune(t.replica, t.state, renewal, share*float64(t.Ledger.Steps), share*float64(t.Count))
}

func (t *tours[S]) endTour() {
	l := &t.Ledger
	t.visits = t.visits[:0]
	t.drain(func(bin int, time float64) {
		t.Time += time
		t.visits = append(t.visits, sa.Visit{Index: bin, Weight: time})
	})
	t.Count++
	t.Began = l.Steps
	if err := t.engine.Update(t.visits); err != nil {
		fail(scheduleError(err))
	}

	// An epoch that ends with the budget is left open, as it makes the estimate.
	turn := l.Steps > l.EpochEnd
	if turn || t.Replaced > 0.15 && l.Steps-l.lastEnd() > l.Steps/fastestPace {
		l.closeSegment(&t.design, t.Replaced)
		t.Replaced = 0
	}
	if turn {
		if mean := t.law.Average; mean != nil {
			l.epoch().Held = histogram{Time: iterateSum(mean)}
			mean.Restart()
		}
		l.turnEpoch()
	}
}

// tourLaw is the iterate that the engine moves: μ, with the step put in units of the mean tour.
type tourLaw[S any] tours[S]

func (law *tourLaw[S]) Move(step float64, visits []sa.Visit) error {
	t := (*tours[S])(law)
	if !t.opts.RawSteps {
		step *= float64(t.Count) / t.Time
	}
	length := 0.0
	for _, v := range visits {
		length += v.Weight
	}
	t.Replaced += (1 - t.Replaced) * min(step*length, 1)
	t.Renewal = 1 / step
	return t.law.Move(step, visits)
}

func iterateSum(mean *average.Mean) []float64 {
	sum := mean.Value()
	floats.Scale(float64(mean.Count()), sum)
	return sum
}

func (t *tours[S]) finish(p *part) {
	var unfinished []float64
	t.addUnfinished(p, func(bin int, time float64) {
		unfinished = extend(unfinished, bin+1)
		unfinished[bin] = time
	})
	p.Unfinished = float64(t.Ledger.Steps-t.Began) / float64(t.Ledger.Steps)

	held := p.Held
	if t.law.Average != nil {
		held = addTo(held, iterateSum(t.law.Average))
	}
	if floats.Sum(held) == 0 {
		held = t.law.Value()
	}
	switch {
	case t.opts.Method == Vanilla:
		floats.Scale(t.Time, held)
		held = addTo(held, unfinished)
	case p.Unfinished > 0.5 || t.Count == 0:
		held = unfinished // the iterates know little of what this tour saw
	}
	// Each replica counts the same, as in the paper.
	floats.Scale(1/floats.Sum(held), held)
	p.Held, p.Mass = held, 1
}

func (t *tours[S]) save(s *savedReplica) []S {
	s.Tours, s.Law, s.Store = t.tourState, &t.law, t.past.storeClock
	return append([]S{t.state}, t.past.states...)
}

func (t *tours[S]) load(s *savedReplica, states []S) {
	t.tourState, t.law, t.past.storeClock = s.Tours, *s.Law, s.Store
	t.state, t.past.states = states[0], states[1:]
	t.engine.Updates = t.Count
}
