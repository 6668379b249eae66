package engine

import (
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"gonum.org/v1/gonum/floats"
)

// Summary sums up the replica as it stands, and changes nothing in it.
func (r *Replica[S]) Summary() record.Summary {
	l, m := &r.Ledger, r.Model
	span := l.Span()
	s := record.Summary{
		Index: r.Index, Steps: l.Steps, Start: span[0].Start, Segments: slices.Clone(l.Segments),
		Cramped: r.Cramped, Escaped: r.escaped, Scouts: r.Scouts,
	}
	if l.Steps == 0 {
		return s
	}
	for _, e := range span {
		s.Totals.Add(e.Totals)
		s.Occupation.AddAll(e.Occupation)
	}
	s.Totals.Add(l.Open.Totals)
	if last := span[len(span)-1]; s.Occupation.End() <= record.FewBins {
		if last.Start == l.Steps && len(span) > 1 {
			last = span[len(span)-2]
		}
		s.Late = last.Occupation.Dense(0)
	}
	r.method.Finish(&s)
	if m.Restarts == FromStore || s.Mass == 0 {
		return s
	}

	s.Totals.Gauges = make([]record.Gauge, len(m.Observables))
	for bin, time := range s.Occupation.All() {
		for i := range m.Observables {
			r.Measure(&s.Totals.Gauges[i], i, m.Chain.State(bin), time)
		}
	}
	if m.Survey != nil {
		s.Survey = m.examine(&s)
	}
	return s
}

// examine compares an estimate with the transitions that the chain lists.
func (m *Model[S]) examine(s *record.Summary) (f record.Findings) {
	distribution := s.Occupation.Dense(m.Design.Bins)
	floats.Scale(1/s.Mass, distribution)
	for bin, kept := range m.Survey.Support {
		if !kept {
			f.Transient += distribution[bin]
		}
	}
	if u := m.Survey.Unseen(distribution, m.Design.Flux(s.Totals)/s.Totals.Time); u.Checked {
		f.Outlived, f.Mass, f.BinMass, f.Risk, f.States = u.Outlives, u.Mass, u.BinMass, u.Risk, u.States
	}
	return f
}

// Samples draws the replica's share of the sample states, from a stream of their own.
func (r *Replica[S]) Samples(s *record.Summary) (states []S) {
	m := r.Model
	n := record.Share(int64(m.Settings.Samples), m.Design.Replicas, r.Index)
	if n == 0 || s.Mass == 0 {
		return nil
	}
	var draw func(*chain.Rand) S
	if m.Restarts == FromStore {
		draw = r.method.Sampler(s)
	} else {
		sums := floats.CumSum(make([]float64, len(s.Occupation.Time)), s.Occupation.Time)
		draw = func(random *chain.Rand) S { return m.Chain.State(s.Occupation.First + DrawIndex(sums, random)) }
	}
	random := chain.NewRand(m.Design.Seed, sampleStreams+uint64(r.Index))
	for range n {
		states = append(states, draw(random))
		m.CheckState(states[len(states)-1])
	}
	return states
}
