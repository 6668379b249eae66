package qsd

import (
	"errors"
	"math"
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/sa"
)

// estimator is one replica's run of one method.
type estimator[S any] interface {
	// begin draws the first states.
	begin()

	// advance does a short stretch of work that ends at or before the given step
	// count, and reports whether any fitted. What it does depends on the
	// replica's state and the limit alone, so a run may pause between any two calls.
	advance(limit int64) bool

	// finish completes a part that holds the ledger's totals. It changes nothing else.
	finish(p *part)

	// sample draws a state from the estimate, where bins are not whole states.
	// It must have been taken at or after the given step count, if one was.
	sample(r *chain.Rand, since int64) S

	// save and load move the method's own state to and from a checkpoint.
	save(s *savedReplica) (states []S)
	load(s *savedReplica, states []S)
}

// replica is what every method keeps for one independent run.
type replica[S any] struct {
	*model[S]
	replicaState
	method  estimator[S]
	rand    *chain.Rand
	tally   chain.Tally // of the steps that have the current Weight
	weighed chain.Tally // of the earlier ones, times their weights
	scratch []float64   // for the values of an observable
	_       [cacheLine]byte
}

// replicaState is the part of a replica that is stored as it is.
type replicaState struct {
	Index  int
	Ledger ledger

	// WarmUp is the step count up to which a method may do what biases it.
	WarmUp int64

	Weight   float64 // of the current tour
	Weighing bool    // some tour has had a weight other than 1

	Due      []int // by sampled observable: the steps until its next evaluation
	Reserved int   // the bins that the tally has room for

	StateSize int64 // the largest seen, in bytes
	Measured  int64 // the step count at which a state was last measured
	Cramped   bool  // Options.Memory is what limits the answer

	Scouts  tail // what they last found
	Escaped bool // it stopped at the last bin
}

// newReplica returns a replica that has yet to begin or be loaded.
func newReplica[S any](m *model[S], index int) *replica[S] {
	r := &replica[S]{model: m, rand: chain.NewRand(m.opts.Seed, uint64(index))}
	r.Index = index
	width := cacheLine / 8
	for _, o := range m.observables {
		width = max(width, o.Len)
	}
	r.scratch = make([]float64, width)
	switch {
	case m.opts.Method == Splitting:
		r.method = &ensemble[S]{replica: r}
	case m.opts.Method != Auto:
		r.method = newTours(r)
	default:
		r.method = newBlocks(r)
	}
	return r
}

// begin starts a replica that will take budget steps, and is first looked at after firstLook.
func (r *replica[S]) begin(budget, firstLook int64) {
	r.Ledger, r.WarmUp, r.Weight = newLedger(budget), firstLook/32, 1
	r.Ledger.Open.Totals.Gauges = make([]gauge, len(r.sampled))
	for i := range r.sampled {
		r.Due = append(r.Due, r.nextDue(i))
	}
	r.method.begin()
}

// advance is the estimator's, for a replica that may have escaped.
func (r *replica[S]) advance(limit int64) bool {
	return !r.Escaped && r.Ledger.Steps < limit && r.method.advance(limit)
}

// protect runs work on the replica and returns its failure.
func (r *replica[S]) protect(work func()) error {
	err := catch(work)
	if errors.Is(err, errEscaped{}) {
		r.Escaped = true
		return nil
	}
	return err
}

// nextDue draws the number of steps until observable i is evaluated again.
// It is random, or it could keep pace with a periodic chain.
func (r *replica[S]) nextDue(i int) int {
	if every := r.sampled[i].Every; every > 1 {
		return 1 + r.rand.IntN(2*every-1)
	}
	return math.MaxInt
}

func (r *replica[S]) countDown(steps int) {
	for i := range r.Due {
		if r.sampled[i].Every > 1 {
			r.Due[i] -= steps
		}
	}
}

func (r *replica[S]) observe(i int, s S, weight float64) {
	r.sampled[i].observe(&r.Ledger.Open.Totals.Gauges[i], s, weight, r.scratch)
}

// entries returns the contents of a tally, and leaves it as it was.
func entries(t *chain.Tally) (list []sa.Visit) {
	t.Drain(func(bin int, tallied float64) { list = append(list, sa.Visit{Index: bin, Weight: tallied}) })
	refill(t, list)
	return list
}

func refill(t *chain.Tally, list []sa.Visit) {
	for _, e := range list {
		t.Reserve(e.Index + 1)
		t.Add(e.Index, e.Weight)
	}
}

// peek reports what has been tallied and not yet drained. A bin may come twice.
func (r *replica[S]) peek(visit func(bin int, tallied float64)) {
	for _, e := range entries(&r.weighed) {
		visit(e.Index, e.Weight)
	}
	for _, e := range entries(&r.tally) {
		visit(e.Index, e.Weight*r.Weight)
	}
}

// addUnfinished adds the time in the walker's tally to a part, bin by bin.
func (w *walker[S]) addUnfinished(p *part, visit func(bin int, time float64)) {
	if w.State == nil {
		p.Totals.Risk += w.tally.Risk
	}
	w.peek(func(bin int, tallied float64) {
		time, risk := w.weigh(bin, tallied)
		p.Totals.Time += time
		p.Totals.Risk += risk
		visit(bin, time)
	})
}

func (w *walker[S]) sample(r *chain.Rand, since int64) S {
	var zero S
	stamps := w.past.Stamps
	if len(stamps) == 0 {
		return w.Copy(zero, w.state)
	}
	since = min(since, slices.Max(stamps))
	for {
		if k := r.IntN(len(stamps)); stamps[k] >= since {
			return w.Copy(zero, w.past.states[k])
		}
	}
}
