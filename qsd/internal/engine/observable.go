package engine

import (
	"math"

	"github.com/quasistat/quasistat/qsd/internal/record"
)

// Observable has the fields of the public type of the same name.
type Observable[S any] struct {
	Name       string
	Func       func(s S) float64
	Vector     func(s S, out []float64)
	Len        int
	Every      int
	Coordinate bool
	Bin        func(s S) int
}

// Observe adds the value of observable i at s to the open segment.
func (r *Replica[S]) Observe(i int, s S, weight float64) {
	r.Measure(&r.Ledger.Open.Totals.Gauges[i], i, s, weight)
}

// Measure adds the value of observable i at s to g.
func (r *Replica[S]) Measure(g *record.Gauge, i int, s S, weight float64) {
	o := &r.Model.Observables[i]
	if g.Sum == nil {
		g.Sum = make([]float64, max(o.Len, 1), max(o.Len, cacheLine/8))
	}
	if o.Bin != nil {
		var bin int
		if CallOption("Observable", func() { bin = o.Bin(s) }); bin >= 0 && bin < o.Len {
			g.Sum[bin] += weight
		}
		g.Weight, g.Max = g.Weight+weight, 1
		return
	}
	values := r.scratch[:len(g.Sum)]
	CallOption("Observable", func() {
		if o.Func != nil {
			values[0] = o.Func(s)
		} else {
			clear(values)
			o.Vector(s, values)
		}
	})
	for k, v := range values {
		if !(v >= g.Min && v <= g.Max) {
			if math.IsNaN(v) || math.IsInf(v, 0) {
				Fail(BadOption("Observable", "%q returned %v; its values must be finite", o.Name, v))
			}
			g.Min, g.Max = min(g.Min, v), max(g.Max, v)
		}
		g.Sum[k] += weight * v
	}
	g.Weight += weight
}

// CountDown brings the occasional observables so many steps nearer to their turn.
func (r *Replica[S]) CountDown(steps int) {
	for i := range r.due {
		if r.Model.Sampled[i].Every > 1 {
			r.due[i] -= steps
		}
	}
}

// IsDue reports whether sampled observable i is to be evaluated now.
func (r *Replica[S]) IsDue(i int) bool { return r.Model.Sampled[i].Every <= 1 || r.due[i] <= 0 }

// Reschedule draws the number of steps until observable i is evaluated again.
// It is random, or it could keep pace with a periodic chain.
func (r *Replica[S]) Reschedule(i int) {
	r.due[i] = math.MaxInt
	if every := r.Model.Sampled[i].Every; every > 1 {
		r.due[i] = 1 + r.Rand.IntN(2*every-1)
	}
}
