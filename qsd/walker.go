package qsd

import (
	"math"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/guard"
)

// walker follows the chain by the fastest way that the chain and the options allow.
type walker[S any] struct {
	*replica[S]
	state S
	past  store[S] // unused where bins are whole states

	// run has the contract of a chain's Run method.
	run func(s S, r *chain.Rand, t *chain.Tally) (S, bool)

	counting  bool // the tally holds steps, not time
	everyStep bool // some observable is evaluated at every step
	killed    bool // the last absorption was one that Doeblinization added
}

func newWalker[S any](r *replica[S]) *walker[S] {
	w := &walker[S]{replica: r}
	for _, o := range r.sampled {
		w.everyStep = w.everyStep || o.Every <= 1
	}
	ints, isInt := any(w).(*walker[int])
	switch plain := r.design.Doeblin > 0 || w.everyStep; {
	case !plain && r.Run != nil:
		w.run = r.Run
	case !plain && isInt && r.OwnBin:
		w.counting = true
		ints.run = func(s int, _ *chain.Rand, _ *chain.Tally) (int, bool) { return countSteps(ints, s) }
	default:
		w.run = w.takeSteps
	}
	return w
}

// walk takes the given number of steps, or fewer if the chain is absorbed.
func (w *walker[S]) walk(steps int) (alive bool) {
	t := &w.tally
	for alive = true; alive && steps > 0; {
		n := steps
		for _, due := range w.Due {
			n = min(n, due)
		}
		t.Steps, t.Time = n, math.Inf(1)
		if w.State == nil {
			t.Time = w.past.Due
		}
		w.state, alive = w.run(w.state, w.rand, t)
		taken := n - t.Steps
		hold, early := 0.0, alive && taken < n
		if early {
			hold = w.hold(w.rate(w.state))
		}
		if taken < 0 || taken > n || !alive && taken == 0 || early && !(t.Time < hold*(1+1e-9)) {
			fail(&chain.MethodError{Method: "Run", Problem: "it does not keep to the steps and the time of its chain.Tally"})
		}
		steps -= taken
		w.Ledger.Steps += int64(taken)
		if w.State == nil {
			if w.past.Due = t.Time; early {
				w.past.offer(w.replica, w.state, hold)
			}
			w.countDown(taken)
			if alive {
				w.sampleDue()
			}
		}
	}
	if !alive {
		open := &w.Ledger.Open
		open.Restarts++
		if !w.killed {
			open.Totals.Deaths += w.Weight
			open.Totals.Absorptions++
		}
		w.killed = false
	}
	return alive
}

// restart puts the walker in a living state: the start, or one drawn from law
// where bins are whole states, and from the store where they are not.
func (w *walker[S]) restart(fromStart bool, draw func(u float64) int) {
	switch {
	case fromStart || w.State == nil && len(w.past.states) == 0:
		w.state = w.start(w.rand)
	case w.State != nil:
		w.state = w.State(draw(w.rand.Float64()))
	default:
		w.state = w.past.draw(w.replica, w.state)
	}
	w.sampleDue()
}

// sampleDue evaluates the occasional observables whose turn has come.
func (w *walker[S]) sampleDue() {
	for i, due := range w.Due {
		if due <= 0 {
			w.observe(i, w.state, w.hold(w.rate(w.state)))
			w.Due[i] = w.nextDue(i)
		}
	}
}

// takeSteps is the plain loop, which serves every chain.
func (w *walker[S]) takeSteps(s S, r *chain.Rand, t *chain.Tally) (_ S, alive bool) {
	c, doeblin, risky := w.Chain, w.design.Doeblin, w.Absorption != nil && w.State == nil
	for alive = true; alive && t.Steps > 0; {
		rate := w.rate(s)
		hold := w.hold(rate)
		if hold > t.Time {
			break
		}
		bin := 0
		if w.Bin != nil {
			bin = w.Bin(s)
		}
		if uint(bin) >= uint(w.Reserved) {
			w.reserve(s, bin)
		}
		t.Steps--
		t.Time -= hold
		t.Add(bin, hold)
		if risky {
			t.Risk += hold * w.hazard(s, rate)
		}
		for i := 0; w.everyStep && i < len(w.sampled); i++ {
			if w.sampled[i].Every <= 1 {
				w.observe(i, s, hold)
			}
		}
		if doeblin > 0 && r.Float64() < doeblin*hold {
			w.killed = true
			return s, false
		}
		s, alive = c.Step(s, r)
	}
	return s, alive
}

// countSteps is the loop for an int that is its own bin. It only counts visits:
// Rate and Absorption are asked once for each bin, when the tally is drained.
func countSteps(w *walker[int], s int) (_ int, alive bool) {
	c, r, t := w.Chain, w.rand, &w.tally
	steps := t.Steps
	for alive = true; alive && steps > 0; steps-- {
		if uint(s) >= uint(w.Reserved) {
			if uint(s) > chain.MaxBin {
				// A bad Rate may be what sent the chain out of range, so look for one first.
				w.peek(func(bin int, count float64) { w.weigh(bin, count) })
			}
			w.reserve(s, s)
		}
		t.Add(s, 1)
		s, alive = c.Step(s, r)
	}
	t.Steps = steps
	return s, alive
}

// reweigh sets the weight of the steps to come.
func (r *replica[S]) reweigh(weight float64) {
	if weight != r.Weight {
		r.settle()
		r.Weight, r.Weighing = weight, true
	}
}

// settle moves the tally's entries, times the current weight, to the weighed tally.
func (r *replica[S]) settle() {
	r.tally.Drain(func(bin int, tallied float64) {
		r.weighed.Reserve(bin + 1)
		r.weighed.Add(bin, tallied*r.Weight)
	})
}

// drain empties the tally into the open segment, and reports the time in each bin.
func (w *walker[S]) drain(visit func(bin int, time float64)) {
	open := &w.Ledger.Open
	if w.State == nil {
		open.Totals.Risk += w.tally.Risk
	}
	w.tally.Risk = 0
	from := &w.tally
	if w.Weighing {
		w.settle()
		from = &w.weighed
	}
	from.Drain(func(bin int, time float64) {
		time, risk := w.weigh(bin, time)
		open.Totals.Risk += risk
		open.visit(bin, time)
		visit(bin, time)
	})
}

// weigh turns an entry of the tally into time, and finds its risk where bins are whole states.
func (w *walker[S]) weigh(bin int, tallied float64) (time, risk float64) {
	if !(tallied > 0 && tallied <= math.MaxFloat64) || bin > chain.MaxBin {
		fail(&chain.MethodError{Method: "Run", Problem: "it added a bin or a time that is out of range"})
	}
	if w.State == nil || !w.counting && w.Absorption == nil {
		return tallied, 0
	}
	s := w.State(bin)
	rate := w.rate(s)
	if time = tallied; w.counting {
		time /= rate
	}
	if w.Absorption != nil {
		risk = time * w.hazard(s, rate)
	}
	return time, risk
}

// errEscaped ends a replica that has climbed to the last bin.
type errEscaped struct{}

func (errEscaped) Error() string { return "the chain drifted past the last bin" }

// reserve makes room in the tally for the bin of s.
func (r *replica[S]) reserve(s S, bin int) {
	const stride = 1024
	if bin > chain.MaxBin && bin < r.Reserved+stride && r.Ledger.Steps > stride {
		fail(errEscaped{})
	}
	if uint(bin) > chain.MaxBin {
		fail(guard.BinError(s, bin))
	}
	r.Reserved = min(max(bin+bin/8+1, r.Info.Bins), chain.MaxBin+1)
	r.tally.Reserve(r.Reserved)
}
