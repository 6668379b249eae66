package counting

import (
	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

// export returns all that pooling needs to know of the chain. states gives the number in the table of each state of counts.
func (c *counter[S]) export(counts *counted, states []int32) stored.CountingSummary {
	r, t := c.replica, c.table
	m := r.Model
	own := stored.CountingSummary{
		Counts: stored.Counts{First: counts.first, To: counts.to, Count: counts.count, Start: counts.start},
		Rate:   counts.rate, Hazard: counts.hazard, Anchor: counts.anchor, Full: c.stuck || t.full(),
	}
	gauges := make([]record.Gauge, len(m.Observables))
	for k, i := range states {
		s := t.numbers.states[i]
		own.Keys, own.Bins = append(own.Keys, t.numbers.portableKey(s)), append(own.Bins, int32(m.Bin(s)))
		for o := range gauges {
			clear(gauges[o].Sum)
			r.Measure(&gauges[o], o, s, 1)
			own.Values = append(own.Values, gauges[o].Sum...)
		}
		if t.rows[i].status != active {
			continue
		}
		if m.Design.ByExit {
			t.exitCounts(i, func(label string, count float64) {
				own.Exits = append(own.Exits, stored.ExitCount{State: int32(k), Label: label, Count: count})
			})
		}
		if m.Design.Listed {
			t.missed(i, func(next S, weight float64) {
				own.Missed = append(own.Missed, stored.MissedMove{State: int32(k), Key: t.numbers.portableKey(next), Weight: weight})
			})
		}
	}
	return own
}

// exitCounts reports how many steps from state i took each exit, or were expected to if the chain says.
func (t *table[S]) exitCounts(i int32, visit func(label string, count float64)) {
	m, x := t.replica.Model, &t.rows[i]
	if m.Chain.ExitWeights != nil {
		m.Chain.ExitWeights(m.Clone(t.numbers.states[i]), func(label chain.Label, weight float64) {
			visit(string(label), weight/x.rate*float64(x.steps))
		})
		return
	}
	for _, move := range x.moves {
		if move.to <= firstExit {
			visit(t.exits[firstExit-move.to], float64(move.count))
		}
	}
}

// missed reports the moves that the chain lists for state i, and that no step from it took.
func (t *table[S]) missed(i int32, visit func(next S, weight float64)) {
	m, taken := t.replica.Model, make(map[int32]bool)
	for _, move := range t.rows[i].moves {
		taken[move.to] = true
	}
	m.Chain.Transitions(m.Clone(t.numbers.states[i]), func(next S, weight float64) {
		if j := t.numbers.find(next, 0); weight > 0 && j != i && !taken[j] {
			visit(next, weight)
		}
	})
}
