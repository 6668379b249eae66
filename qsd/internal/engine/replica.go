package engine

import (
	"errors"
	"math"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/deep"
	"github.com/quasistat/quasistat/internal/guard"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

// Estimator is one replica's run of one method.
type Estimator[S any] interface {
	// Begin draws the first states.
	Begin()

	// Advance does a short stretch of work that ends at or before the given step
	// count, and reports whether any fitted. What it does depends on the
	// replica's state and the limit alone, so a run may pause between any two calls.
	Advance(limit int64) bool

	// Finish completes a summary that holds the ledger's totals. It changes nothing else.
	Finish(s *record.Summary)

	// Sampler returns a function that draws a state from the estimate. It is used
	// where bins are not whole states.
	Sampler(s *record.Summary) func(r *chain.Rand) S

	// Save and Load move the method's own state to and from a checkpoint.
	Save(s *stored.Replica) (states []S)
	Load(s *stored.Replica, states []S)
}

// cacheLine is the room kept around what one goroutine writes at every step.
const cacheLine = 128

// Replica is what every method keeps for one independent run.
type Replica[S any] struct {
	Model  *Model[S]
	Index  int
	Rand   *chain.Rand
	Ledger record.Ledger
	Tally  Tally

	// WarmUp is the step count up to which a method may do what biases it.
	WarmUp int64

	Cramped bool        // the memory cap is what limits the answer
	Scouts  record.Tail // what they last found

	method    Estimator[S]
	due       []int     // by sampled observable: the steps until its next evaluation
	scratch   []float64 // for the values of an observable
	stateSize int64     // the largest seen, in bytes
	measured  int64     // the step count at which a state was last measured
	escaped   bool      // it stopped at the last bin
	_         [cacheLine]byte
}

// NewReplica returns a replica that has yet to begin or be loaded.
func NewReplica[S any](m *Model[S], index int, method func(*Replica[S]) Estimator[S]) *Replica[S] {
	r := &Replica[S]{Model: m, Index: index, Rand: chain.NewRand(m.Design.Seed, uint64(index))}
	width := cacheLine / 8
	for _, o := range m.Observables {
		width = max(width, o.Len)
	}
	r.scratch = make([]float64, width)
	r.method = method(r)
	return r
}

// warmUps is the inverse of the share of a run that is its warm-up. It ends well
// before the span of the estimate begins.
const warmUps = 32

// Begin starts a replica that will take budget steps, and is first looked at after firstLook.
func (r *Replica[S]) Begin(budget, firstLook int64) {
	r.Ledger, r.WarmUp, r.Tally.weight = record.NewLedger(budget), firstLook/warmUps, 1
	r.Ledger.Open.Totals.Gauges = make([]record.Gauge, len(r.Model.Sampled))
	r.due = make([]int, len(r.Model.Sampled))
	for i := range r.due {
		r.Reschedule(i)
	}
	r.method.Begin()
}

// FirstLook returns about the step count at which the estimate is first looked at.
func (r *Replica[S]) FirstLook() int64 { return r.WarmUp * warmUps }

// Work advances the replica toward the limit until it is told to pause, and reports
// whether there is more to do.
func (r *Replica[S]) Work(limit int64, pause func() bool) (more bool, err error) {
	err = Catch(func() {
		for more = true; more; {
			if more = !r.escaped && r.Ledger.Steps < limit && r.method.Advance(limit); pause() {
				return
			}
		}
	})
	if errors.Is(err, guard.Escaped{}) {
		r.escaped = true
		return false, nil
	}
	return more && r.Ledger.Steps < limit, err
}

// Capacity returns how many states like s fit in the replica's memory, with the
// given overhead for each. It fails if that is fewer than needed. States that
// take steps may gain working storage, so the caller says whether they will.
// Whenever it measures s, it also checks that s holds no NaN.
func (r *Replica[S]) Capacity(s S, stepping bool, overhead, needed int64) int {
	const remeasure = 4 // states may grow, so they are measured whenever the run has grown by a quarter
	m := r.Model
	if r.stateSize == 0 || r.Ledger.Steps > r.measured+r.measured/remeasure {
		// Fresh copies are measured, as the spare room in a live state would not survive a checkpoint.
		m.CheckState(s)
		if stepping {
			r.stateSize = max(r.stateSize, m.RunningSize(s), 1)
		} else {
			r.stateSize = max(r.stateSize, deep.Size(m.Clone(s), m.Clone(s)), 1)
		}
		r.measured = r.Ledger.Steps
	}
	each := r.stateSize + overhead
	if m.Settings.Memory < needed*each {
		Fail(BadOption("Memory", "a state takes %d bytes, and a replica must store %d; raise it to %d or more",
			r.stateSize, needed, needed*each))
	}
	return int(min(m.Settings.Memory/each, math.MaxInt32))
}

// Save returns all that the replica needs to go on. It shares the replica's memory.
func (r *Replica[S]) Save() (s stored.Replica, err error) {
	s.Rand = r.Rand
	s.State = stored.ReplicaState{
		Index: r.Index, Ledger: stored.FromLedger(r.Ledger), WarmUp: r.WarmUp, Due: r.due,
		StateSize: r.stateSize, Measured: r.measured, Cramped: r.Cramped, Scouts: stored.Tail(r.Scouts), Escaped: r.escaped,
	}
	r.Tally.save(&s)
	s.States, err = stored.EncodeStates(r.method.Save(&s))
	return s, err
}

// Load undoes Save.
func (r *Replica[S]) Load(s *stored.Replica) {
	r.Rand, r.Ledger, r.WarmUp, r.due = s.Rand, s.State.Ledger.Live(), s.State.WarmUp, s.State.Due
	r.stateSize, r.measured, r.escaped = s.State.StateSize, s.State.Measured, s.State.Escaped
	r.Cramped, r.Scouts = s.State.Cramped, record.Tail(s.State.Scouts)
	r.Tally.load(s)
	states, err := stored.DecodeStates[S](s.States)
	Fail(err)
	r.method.Load(s, states)
}
