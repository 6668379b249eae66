package qsd

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Observable is a quantity to average under the QSD. It has either Func, or
// Vector and Len. They are called from several goroutines, and must neither
// change the state nor keep it.
type Observable[S any] struct {
	// Name is its key in [Result.Observables] or [Result.Vectors].
	Name string

	// Func returns the value at a state.
	Func func(s S) float64

	// Vector writes Len values into out, which starts as zeros.
	Vector func(s S, out []float64)
	Len    int

	// Every is the mean number of steps between evaluations. The default is
	// every step, which also turns off a chain's fast path. Where bins are whole
	// states it does not matter: the observable is evaluated at the end, by bin.
	Every int

	// Coordinate makes [Splitting] spread its walkers over the integer part of
	// Func, in place of the bins. It must be from 0 to chain.MaxBin, and should
	// change by about 1 at a time on the way to absorption.
	Coordinate bool
}

const maxVectorLen = 1 << 26

func checkObservables[S any](observables []Observable[S]) error {
	named, coordinates := make(map[string]bool), 0
	for i, o := range observables {
		if o.Coordinate {
			coordinates++
		}
		switch {
		case o.Name == "" || named[o.Name]:
			return badOption("Observable", "number %d has the name %q; each needs a name of its own", i, o.Name)
		case (o.Func == nil) == (o.Vector == nil):
			return badOption("Observable", "%q must have one of Func and Vector", o.Name)
		case (o.Vector != nil) != (o.Len > 0) || o.Len < 0 || o.Len > maxVectorLen:
			return badOption("Observable", "%q has Len %d; a Vector needs one from 1 to %d, and a Func none", o.Name, o.Len, maxVectorLen)
		case o.Every < 0 || o.Every > 1<<29:
			return badOption("Observable", "%q has Every %d; it must be from 0 to 2^29", o.Name, o.Every)
		case o.Coordinate && (o.Func == nil || coordinates > 1):
			return badOption("Observable", "%q cannot be the Coordinate: there is at most one, and it has a Func", o.Name)
		}
		named[o.Name] = true
	}
	return nil
}

// gauge is the weighted sum of the values of one observable.
type gauge struct {
	Weight   float64
	Sum      []float64
	Min, Max float64 // of the values seen, and 0
}

// observe adds the value of o at s to g. scratch has room for a vector.
func (o *Observable[S]) observe(g *gauge, s S, weight float64, scratch []float64) {
	if g.Sum == nil {
		g.Sum = make([]float64, max(o.Len, 1), max(o.Len, cacheLine/8))
	}
	values := scratch[:len(g.Sum)]
	if o.Func != nil {
		values[0] = o.Func(s)
	} else {
		clear(values)
		o.Vector(s, values)
	}
	for i, v := range values {
		if !(v >= g.Min && v <= g.Max) {
			if math.IsNaN(v) || math.IsInf(v, 0) {
				fail(badOption("Observable", "%q returned %v; its values must be finite", o.Name, v))
			}
			g.Min, g.Max = min(g.Min, v), max(g.Max, v)
		}
		g.Sum[i] += weight * v
	}
	g.Weight += weight
}

func (g *gauge) add(other gauge) {
	g.Weight += other.Weight
	g.Sum = addTo(g.Sum, other.Sum)
	g.Min, g.Max = min(g.Min, other.Min), max(g.Max, other.Max)
}

// addTo adds x to sum, which grows to hold it.
func addTo(sum, x []float64) []float64 {
	sum = extend(sum, len(x))
	floats.Add(sum[:len(x)], x)
	return sum
}

// extend pads x with zeros to a length of at least n.
func extend[T any](x []T, n int) []T {
	if n <= len(x) {
		return x
	}
	return append(x, make([]T, n-len(x))...)
}
