package tours

import (
	"github.com/quasistat/quasistat/average"
	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/stored"
	"github.com/quasistat/quasistat/sa"
	"gonum.org/v1/gonum/floats"
)

type tours[S any] struct {
	replica   *engine.Replica[S]
	walker    *engine.Walker[S]
	recursion recursion
	driver    sa.Engine[[]sa.Visit]
	wholePast bool       // the estimate is the occupation of the whole run
	visits    []sa.Visit // scratch

	began  int64 // the step count at which the current tour began
	review int64 // the step count at which the store is next tuned
}

const (
	// segmentGain is the share of μ that a segment replaces: little enough for μ to be about fixed.
	segmentGain = 0.15

	// The store is tuned whenever the run has grown by 1/reviewShare.
	reviewShare = 32

	// mostUnfinished is the share of the run in one unfinished tour beyond which the iterates know less than it does.
	mostUnfinished = 0.5
)

// Vanilla returns an estimator that restarts from the whole past: Algorithm 1.
func Vanilla[S any](r *engine.Replica[S]) engine.Estimator[S] {
	t := newTours(r, sa.Harmonic(1))
	t.wholePast = true
	return t
}

// Projected returns an estimator that follows the model's schedule, and reports the last iterate.
func Projected[S any](r *engine.Replica[S]) engine.Estimator[S] {
	return newTours(r, r.Model.Settings.Schedule)
}

// Polyak returns an estimator that follows the model's schedule, and reports the mean of the iterates.
func Polyak[S any](r *engine.Replica[S]) engine.Estimator[S] {
	t := newTours(r, r.Model.Settings.Schedule)
	t.recursion.law.Average = new(average.Mean)
	return t
}

func newTours[S any](r *engine.Replica[S], schedule sa.Schedule) *tours[S] {
	t := &tours[S]{replica: r, walker: engine.NewWalker(r), recursion: recursion{rawSteps: r.Model.Settings.RawSteps}}
	t.driver = sa.Engine[[]sa.Visit]{Iterate: &t.recursion, Schedule: schedule}
	return t
}

func (t *tours[S]) Begin() {
	m := t.replica.Model
	t.walker.State = m.Start(t.replica.Rand)
	var first []sa.Visit
	for bin, w := range m.Settings.Start {
		if w > 0 {
			first = append(first, sa.Visit{Index: bin, Weight: w})
		}
	}
	if first == nil {
		first = []sa.Visit{{Index: m.Bin(t.walker.State), Weight: 1}}
	}
	engine.Fail(t.recursion.law.Move(1, first))
}

func (t *tours[S]) Advance(limit int64) bool {
	l, m := &t.replica.Ledger, t.replica.Model
	for end := min(limit, l.Steps+m.Stretch()); l.Steps < end; {
		if !t.walker.Walk(int(end - l.Steps)) {
			t.endTour()
			t.walker.Restart(false, t.recursion.law.Draw)
		}
		if m.Restarts == engine.FromStore && l.Steps > t.review {
			t.tuneStore()
			t.review = l.Steps + l.Steps/reviewShare
		}
	}
	return true
}

// tuneStore makes the store forget as fast as μ does. It cannot wait for the end
// of a tour, so during a long one it comes to stand for that tour.
func (t *tours[S]) tuneStore() {
	x, elapsed := &t.recursion, 0.0
	t.replica.Tally.Peek(func(_ int, time float64) { elapsed += time })
	renewal := x.renewal + elapsed
	share := min(renewal/(x.time+elapsed), 1)
	t.walker.Store.Tune(t.walker.State, renewal, share*float64(t.replica.Ledger.Steps), share*float64(x.count))
}

func (t *tours[S]) endTour() {
	l, x := &t.replica.Ledger, &t.recursion
	t.visits = t.visits[:0]
	t.walker.Drain(func(bin int, time float64) { t.visits = append(t.visits, sa.Visit{Index: bin, Weight: time}) })
	t.began = l.Steps
	if err := t.driver.Update(t.visits); err != nil {
		engine.Fail(&engine.OptionError{Option: "Schedule", Problem: err.Error(), Err: err})
	}

	// An epoch that ends with the budget is left open, as it makes the estimate.
	turn := l.Steps > l.EpochEnd
	if turn || x.replaced > segmentGain && l.SegmentSteps() > l.Steps/record.MostWindows {
		l.CloseSegment(&t.replica.Model.Design, x.replaced)
		x.replaced = 0
	}
	if turn {
		if mean := x.law.Average; mean != nil {
			l.Epoch().Occupation = record.Histogram{Time: iterateSum(mean)}
			mean.Restart()
		}
		l.TurnEpoch()
	}
}

func iterateSum(mean *average.Mean) []float64 {
	sum := mean.Value()
	floats.Scale(float64(mean.Count()), sum)
	return sum
}

func (t *tours[S]) Finish(s *record.Summary) {
	x := &t.recursion
	var unfinished []float64
	t.walker.AddUnfinished(&s.Totals, func(bin int, time float64) {
		unfinished = record.Extend(unfinished, bin+1)
		unfinished[bin] = time
	})
	s.Unfinished = float64(s.Steps-t.began) / float64(s.Steps)

	estimate := s.Occupation.Dense(0)
	if x.law.Average != nil {
		estimate = record.AddTo(estimate, iterateSum(x.law.Average))
	}
	if floats.Sum(estimate) == 0 {
		estimate = x.law.Value()
	}
	switch {
	case t.wholePast:
		floats.Scale(x.time, estimate)
		estimate = record.AddTo(estimate, unfinished)
	case s.Unfinished > mostUnfinished || x.count == 0:
		estimate = unfinished
	}
	// Each replica counts the same, as in the paper.
	floats.Scale(1/floats.Sum(estimate), estimate)
	s.Occupation, s.Late, s.Mass = record.Histogram{Time: estimate}, nil, 1
}

func (t *tours[S]) Sampler(s *record.Summary) func(*chain.Rand) S { return t.walker.Sampler(s) }

func (t *tours[S]) Save(s *stored.Replica) []S {
	x := &t.recursion
	s.Law, s.Tours = &x.law, stored.Tours{Count: x.count, Time: x.time, Began: t.began, Replaced: x.replaced, Renewal: x.renewal, Review: t.review}
	return append([]S{t.walker.State}, t.walker.Store.Save(s)...)
}

func (t *tours[S]) Load(s *stored.Replica, states []S) {
	x, own := &t.recursion, s.Tours
	x.law, x.count, x.time, x.replaced, x.renewal = *s.Law, own.Count, own.Time, own.Replaced, own.Renewal
	t.began, t.review, t.driver.Updates = own.Began, own.Review, own.Count
	t.walker.State = states[0]
	t.walker.Store.Load(s, states[1:])
}
