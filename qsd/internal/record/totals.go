// Package record holds the plain data of a run: its sums, its history, and the
// summary of each replica. Nothing here needs the chain.
package record

import (
	"gonum.org/v1/gonum/floats"
)

// Totals are the sums over a stretch of one replica's run.
type Totals struct {
	Time        float64
	Deaths      float64 // the weight absorbed: 1 for each absorption of an unweighted walker
	Risk        float64 // the weight expected to be absorbed, by the chain's Absorption method
	Absorptions int64   // not counting those that Doeblinization adds
	Gauges      []Gauge // by observable

	// Exits splits the weight absorbed, if the design is ByExit. Only its shares are used, so its scale is free.
	Exits Exits
}

// Add adds other to t.
func (t *Totals) Add(other Totals) {
	t.Time += other.Time
	t.Deaths += other.Deaths
	t.Risk += other.Risk
	t.Absorptions += other.Absorptions
	t.Exits.AddAll(other.Exits)
	t.Gauges = Extend(t.Gauges, len(other.Gauges))
	for i, g := range other.Gauges {
		t.Gauges[i].add(g)
	}
}

// Gauge returns the sum and the weight of entry k of observable i.
func (t Totals) Gauge(i, k int) (sum, weight float64) {
	if i >= len(t.Gauges) || t.Gauges[i].Sum == nil {
		return 0, 0
	}
	return t.Gauges[i].Sum[k], t.Gauges[i].Weight
}

// Gauge is the weighted sum of the values of one observable.
type Gauge struct {
	Weight   float64
	Sum      []float64
	Min, Max float64 // of the values seen, and 0
}

func (g *Gauge) add(other Gauge) {
	g.Weight += other.Weight
	g.Sum = AddTo(g.Sum, other.Sum)
	g.Min, g.Max = min(g.Min, other.Min), max(g.Max, other.Max)
}

// AddTo adds x to sum, which grows to hold it.
func AddTo(sum, x []float64) []float64 {
	sum = Extend(sum, len(x))
	floats.Add(sum[:len(x)], x)
	return sum
}

// Extend pads x with zeros to a length of at least n.
func Extend[T any](x []T, n int) []T {
	if n <= len(x) {
		return x
	}
	return append(x, make([]T, n-len(x))...)
}
