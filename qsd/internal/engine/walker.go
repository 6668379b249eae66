package engine

import (
	"math"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/qsd/internal/record"
)

// Walker follows the chain by the fastest way that the chain and the options allow.
type Walker[S any] struct {
	State S
	Store Store[S] // used if the model restarts FromStore

	replica *Replica[S]
	model   *Model[S]

	// run has the contract of a chain's Run method.
	run func(s S, r *chain.Rand, t *chain.Tally) (S, bool)

	visitsOnly bool // the tally holds numbers of visits, not time
	everyStep  bool // some observable is evaluated at every step
	killed     bool // the last absorption was one that Doeblinization added
}

// NewWalker returns a walker that has no state yet.
func NewWalker[S any](r *Replica[S]) *Walker[S] {
	m := r.Model
	w := &Walker[S]{replica: r, model: m, Store: Store[S]{replica: r}}
	for _, o := range m.Sampled {
		w.everyStep = w.everyStep || o.Every <= 1
	}
	ints, isInt := any(w).(*Walker[int])
	switch plain := m.Design.Doeblin > 0 || w.everyStep; {
	case !plain && m.Chain.Run != nil:
		w.run = m.Chain.Run
	case !plain && isInt && m.Chain.OwnBin:
		w.visitsOnly = true
		ints.run = func(s int, _ *chain.Rand, _ *chain.Tally) (int, bool) { return countVisits(ints, s) }
	default:
		w.run = w.takeSteps
	}
	return w
}

// Walk takes the given number of steps, or fewer if the chain is absorbed.
func (w *Walker[S]) Walk(steps int) (alive bool) {
	r, m := w.replica, w.model
	const checkEvery = 1 << 20 // steps: a NaN ends the run soon, and looking for one costs nothing beside them
	t, storing, wanted := &r.Tally.Current, m.Restarts == FromStore, steps
	for alive = true; alive && steps > 0; {
		n := steps
		for _, due := range r.due {
			n = min(n, due)
		}
		t.Steps, t.Time = n, math.Inf(1)
		if storing {
			t.Time = w.Store.due
		}
		w.State, alive = w.run(w.State, r.Rand, t)
		taken := n - t.Steps
		hold, early := 0.0, alive && taken < n
		if early {
			hold = m.Hold(m.Rate(w.State))
		}
		if taken < 0 || taken > n || !alive && taken == 0 || early && !(t.Time < hold*(1+rounding)) {
			Fail(&chain.MethodError{Method: "Run", Problem: "it does not keep to the steps and the time of its chain.Tally"})
		}
		steps -= taken
		r.Ledger.Steps += int64(taken)
		if storing {
			if w.Store.due = t.Time; early {
				w.Store.offer(w.State, hold)
			}
			r.CountDown(taken)
			if alive {
				w.observeDue()
			}
		}
	}
	if l := &r.Ledger; alive && storing && l.Steps/checkEvery != (l.Steps-int64(wanted))/checkEvery {
		m.CheckState(w.State)
	}
	if !alive {
		r.Ledger.Open.Restarts++
		if !w.killed {
			r.Absorb(w.State, r.Tally.weight)
		}
		w.killed = false
	}
	return alive
}

// Restart puts the walker in a living state: the chain's start, or one from the
// model's [Source]. draw gives a bin of the restart law, from a uniform number.
func (w *Walker[S]) Restart(fromStart bool, draw func(u float64) int) {
	switch m := w.model; {
	case fromStart || m.Restarts == FromStore && w.Store.Len() == 0:
		w.State = m.Start(w.replica.Rand)
	case m.Restarts == FromLaw:
		w.State = m.Chain.State(draw(w.replica.Rand.Float64()))
	default:
		w.State = w.Store.draw(w.State)
	}
	w.observeDue()
}

// observeDue evaluates the occasional observables whose turn has come.
func (w *Walker[S]) observeDue() {
	r := w.replica
	for i, due := range r.due {
		if due <= 0 {
			r.Observe(i, w.State, w.model.Hold(w.model.Rate(w.State)))
			r.Reschedule(i)
		}
	}
}

// takeSteps is the plain loop, which serves every chain.
func (w *Walker[S]) takeSteps(s S, random *chain.Rand, t *chain.Tally) (_ S, alive bool) {
	r, m := w.replica, w.model
	c, doeblin, risky := m.Chain.Chain, m.Design.Doeblin, m.Design.Hazard && m.Restarts == FromStore
	for alive = true; alive && t.Steps > 0; {
		rate := m.Rate(s)
		hold := m.Hold(rate)
		if hold > t.Time {
			break
		}
		bin := 0
		if m.Chain.Bin != nil {
			bin = m.Chain.Bin(s)
		}
		if uint(bin) >= uint(r.Tally.Reserved) {
			r.Reserve(s, bin)
		}
		t.Steps--
		t.Time -= hold
		t.Add(bin, hold)
		if risky {
			t.Risk += hold * m.Hazard(s, rate)
		}
		for i := 0; w.everyStep && i < len(m.Sampled); i++ {
			if m.Sampled[i].Every <= 1 {
				r.Observe(i, s, hold)
			}
		}
		if doeblin > 0 && random.Float64() < doeblin*hold {
			w.killed = true
			return s, false
		}
		s, alive = c.Step(s, random)
	}
	return s, alive
}

// countVisits is the loop for an int that is its own bin. Rate and Absorption are
// asked once for each bin, when the tally is drained.
func countVisits(w *Walker[int], s int) (_ int, alive bool) {
	r := w.replica
	c, random, t := w.model.Chain.Chain, r.Rand, &r.Tally.Current
	steps := t.Steps
	for alive = true; alive && steps > 0; steps-- {
		if uint(s) >= uint(r.Tally.Reserved) {
			if uint(s) > chain.MaxBin {
				// A bad Rate may be what sent the chain out of range, so look for one first.
				r.Tally.Peek(func(bin int, count float64) { w.timeAndRisk(bin, count) })
			}
			r.Reserve(s, s)
		}
		t.Add(s, 1)
		s, alive = c.Step(s, random)
	}
	t.Steps = steps
	return s, alive
}

// Drain empties the tally into the open segment, and reports the time in each bin.
func (w *Walker[S]) Drain(visit func(bin int, time float64)) {
	r := w.replica
	open := &r.Ledger.Open
	open.Totals.Risk += w.talliedRisk()
	r.Tally.Current.Risk = 0
	r.Tally.Drain(func(bin int, tallied float64) {
		time, risk := w.timeAndRisk(bin, tallied)
		open.Totals.Risk += risk
		open.Visit(bin, time)
		visit(bin, time)
	})
}

// AddUnfinished adds what is still in the tally to some totals, and reports the time in each bin.
func (w *Walker[S]) AddUnfinished(t *record.Totals, visit func(bin int, time float64)) {
	t.Risk += w.talliedRisk()
	w.replica.Tally.Peek(func(bin int, tallied float64) {
		time, risk := w.timeAndRisk(bin, tallied)
		t.Time += time
		t.Risk += risk
		visit(bin, time)
	})
}

// talliedRisk returns the risk that timeAndRisk cannot find from the bins.
func (w *Walker[S]) talliedRisk() float64 {
	if w.model.Restarts == FromLaw {
		return 0
	}
	return w.replica.Tally.Current.Risk
}

// timeAndRisk turns an entry of the tally into time, and finds its risk where bins are whole states.
func (w *Walker[S]) timeAndRisk(bin int, tallied float64) (time, risk float64) {
	if !(tallied > 0 && tallied <= math.MaxFloat64) || bin > chain.MaxBin {
		Fail(&chain.MethodError{Method: "Run", Problem: "it added a bin or a time that is out of range"})
	}
	m := w.model
	if m.Restarts == FromStore || !w.visitsOnly && !m.Design.Hazard {
		return tallied, 0
	}
	s := m.Chain.State(bin)
	rate := m.Rate(s)
	if time = tallied; w.visitsOnly {
		time /= rate
	}
	if m.Design.Hazard {
		risk = time * m.Hazard(s, rate)
	}
	return time, risk
}

// Sampler draws from the stored states that lie in the span of the estimate.
func (w *Walker[S]) Sampler(s *record.Summary) func(r *chain.Rand) S {
	if w.Store.Len() == 0 {
		return func(*chain.Rand) S { return w.model.Clone(w.State) }
	}
	return w.Store.sampler(s.Start)
}
