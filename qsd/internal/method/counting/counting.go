// Package counting finds the QSD of a chain whose states can be numbered as they are met.
//
// A run can start a step from any state that it has seen. So it counts the moves out of
// each, solves the counted chain, and spends its next steps where they buy most. Rare states
// then cost no more than common ones, and there is no restart law to be biased. At the end the
// replicas' counts are pooled and solved once more, and again without each replica for the errors.
package counting

import (
	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/stored"
	"gonum.org/v1/gonum/floats"
)

// counter is one replica. It takes turns at exploring, solving and sampling by a plan.
type counter[S any] struct {
	replica *engine.Replica[S]
	table   *table[S]

	// Of the last solve.
	law    []float64 // by state
	anchor int32     // the commonest state
	work   float64
	rate   float64 // not stored, since only a trial reads it

	flood flood
	owed  []int64 // by state: the steps of the plan still to take
	next  int     // the state that the plan has come to

	inside    int  // the active states at the last solve, if no plan has come since
	lastFlood bool // the next solve is to be followed by a plan

	settled  bool    // the last solve found that little is lost at the frontier
	mostWork float64 // of a solve
	stuck    bool    // the states are as many as can be solved for
}

// drawnStarts is how often Start is called. The limit depends on their weights only if two classes tie.
const drawnStarts = 256

// New returns the estimator of a replica.
func New[S any](r *engine.Replica[S]) engine.Estimator[S] { return newCounter(r) }

func newCounter[S any](r *engine.Replica[S]) *counter[S] {
	return &counter[S]{replica: r, table: newTable(r), mostWork: mostWork}
}

func (c *counter[S]) Begin() {
	r, t := c.replica, c.table
	t.measure(r.Model.Start(r.Rand))
	c.startFlood(c.blind(), c.blind())
	add := func(s S, weight float64) {
		if i := t.number(s); i >= 0 {
			t.rows[i].start += weight
			c.enqueue(i)
		}
	}
	for bin, weight := range r.Model.Settings.Start {
		if weight > 0 {
			add(r.Model.Chain.State(bin), weight)
		}
	}
	for k := 0; r.Model.Settings.Start == nil && k < drawnStarts; k++ {
		add(r.Model.Start(r.Rand), 1)
	}
}

func (c *counter[S]) Advance(limit int64) bool {
	l := &c.replica.Ledger
	if len(c.flood.queue) == 0 && len(c.owed) == 0 {
		c.review()
	}
	for end := min(limit, l.Steps+largestBatch); l.Steps < end; {
		switch {
		case len(c.flood.queue) > 0:
			c.explore(limit)
		case len(c.owed) > 0:
			c.follow(limit)
		default:
			return true
		}
	}
	return true
}

// solve solves the replica's own counts. states gives the number in the table of each state of the solution.
func (c *counter[S]) solve(tolerance float64) (s *solution, counts *counted, states []int32) {
	counts, states = c.table.counted(c.anchor)
	return counts.solveAnchored(c.mostWork, tolerance), counts, states
}

// own returns the replica's own estimate, by state of the table. A dear solve is not
// repeated, since this serves only the samples and the checks.
func (c *counter[S]) own() (law []float64, rate float64) {
	law = make([]float64, len(c.table.rows))
	if !c.dear() || c.replica.Model.Survey != nil {
		if s, _, states := c.solve(ownTolerance); s != nil {
			for k, i := range states {
				law[i] = s.law[k]
			}
			return law, s.rate
		}
	}
	if copy(law, c.law) == 0 {
		law[0] = 1 // nothing could be solved, and the pool will say so
	}
	return law, 0
}

// ownTolerance is fine enough for the check of the states that were missed.
const ownTolerance = 1e-6

func (c *counter[S]) Finish(s *record.Summary) {
	law, rate := c.own()
	for i, p := range law {
		if p > 0 {
			s.Occupation.Add(c.replica.Model.Bin(c.table.numbers.states[i]), p)
		}
	}
	s.Start, s.Late, s.Mass = 0, nil, s.Occupation.Sum()
	s.Totals = record.Totals{Time: 1, Deaths: rate, Risk: rate}
	s.Own = stored.Pack(c.export(c.table.counted(c.anchor)))
}

func (c *counter[S]) Sampler(*record.Summary) func(*chain.Rand) S {
	law, _ := c.own()
	floats.CumSum(law, law)
	return func(r *chain.Rand) S { return c.replica.Model.Clone(c.table.numbers.states[engine.DrawIndex(law, r)]) }
}

func (c *counter[S]) Save(s *stored.Replica) []S {
	f := &c.flood
	own := stored.Counting{
		Counts: stored.Counts{First: []int32{0}}, Exits: c.table.exits, Anchor: c.anchor, Capacity: c.table.capacity,
		Queue: f.queue, Layer: f.layer, Layers: f.layers, Quota: f.quota, Until: f.until, Inside: c.inside, LastFlood: c.lastFlood,
		Law: c.law, Work: c.work, Owed: c.owed, Cursor: c.next, Settled: c.settled, Stuck: c.stuck,
	}
	counts := &own.Counts
	for _, x := range c.table.rows {
		for _, m := range x.moves {
			counts.To, counts.Count = append(counts.To, m.to), append(counts.Count, m.count)
		}
		counts.First, counts.Start = append(counts.First, int32(len(counts.To))), append(counts.Start, x.start)
		own.Status = append(own.Status, uint8(x.status))
	}
	s.Own = stored.Pack(own)
	return c.table.numbers.states
}

func (c *counter[S]) Load(s *stored.Replica, states []S) {
	own, t := stored.Unpack[stored.Counting](s.Own), c.table
	c.flood = flood{own.Queue, own.Layer, own.Layers, own.Quota, own.Until}
	c.inside, c.lastFlood, c.law, c.work = own.Inside, own.LastFlood, own.Law, own.Work
	c.anchor, c.owed, c.next, c.settled, c.stuck = own.Anchor, own.Owed, own.Cursor, own.Settled, own.Stuck
	for i, state := range states {
		if int(t.number(state)) != i {
			engine.Fail(&chain.MethodError{Method: "Copy", Problem: "two states that differed are equal once they are copied and saved"})
		}
		x := &t.rows[i]
		x.start, x.status = own.Counts.Start[i], status(own.Status[i])
		for k := own.Counts.First[i]; k < own.Counts.First[i+1]; k++ {
			x.moves = append(x.moves, move{own.Counts.To[k], own.Counts.Count[k]})
			x.steps += own.Counts.Count[k]
		}
	}
	t.exits, t.capacity, t.moves = own.Exits, own.Capacity, len(own.Counts.To)
}
