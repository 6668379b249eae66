package qsd

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Value is an estimate with its standard error and a 95% interval. What is
// unbounded is +Inf or -Inf; nothing is NaN.
type Value struct{ Mean, StdErr, Lo, Hi float64 }

// Stop says why a run ended.
type Stop string

const (
	StopBudget    Stop = "budget"    // the steps were used up
	StopTolerance Stop = "tolerance" // the tolerance was reached
	StopDeadline  Stop = "deadline"  // the context's deadline passed
	StopCanceled  Stop = "canceled"  // the context was canceled
	StopEscaped   Stop = "escaped"   // the chain drifted past chain.MaxBin
)

// Result is an estimate of the QSD and of what follows from it.
type Result[S any] struct {
	// Distribution is the probability of each bin. Absorbing states stay in
	// place, with zero. Unless the chain states its number of bins, it ends at
	// the last that was visited. It is nil for a chain that has no bins.
	Distribution []float64

	// Entries is Distribution again, with errors.
	Entries []Value

	// MeanBin is the mean of Distribution, or the zero Value if that is nil.
	MeanBin Value

	// AbsorptionRate is 1 − λ in discrete time and −λ in continuous time, where
	// λ is the principal Eigenvalue.
	AbsorptionRate Value
	Eigenvalue     Value

	// Lifetime is the inverse of the rate: the mean time to absorption from the
	// QSD. When no absorption was seen it is a bound, with only Lo finite.
	Lifetime Value

	// Observables and Vectors hold the mean of each observable, by name.
	Observables map[string]Value
	Vectors     map[string][]Value

	// Samples are states drawn from the estimated QSD. They may repeat.
	Samples []S

	// Warnings are reasons not to trust the numbers above.
	Warnings []Warning

	// Notes say how the input was understood. They cast no doubt on the result.
	Notes []string

	Stop        Stop
	Steps       int64 // taken, over all replicas
	Absorptions int64 // that the estimate rests on; a lightly weighted tour counts for less
	Replicas    int   // that the estimate uses
	Method      Method
	Continuous  bool   // time is continuous
	Label       string // from the options

	design design
	parts  []part
	t      float64 // the number of standard errors in half an interval
}

// Means holds the averages that a derived quantity may depend on.
type Means struct {
	Distribution   []float64
	AbsorptionRate float64
	Observables    map[string]float64 // the scalar ones
}

// Moment returns the mean of the k-th power of the bin.
func (m Means) Moment(k int) float64 {
	sum := 0.0
	for bin, p := range m.Distribution {
		if p > 0 {
			sum += p * math.Pow(float64(bin), float64(k))
		}
	}
	return sum
}

// Derive estimates a smooth function of the means, such as the moment ratio
//
//	func(m qsd.Means) float64 { return m.Moment(2) / (m.Moment(1) * m.Moment(1)) }
//
// Its error comes from leaving out each replica in turn. Where f gives no finite
// number the interval is unbounded.
func (r *Result[S]) Derive(f func(m Means) float64) Value {
	var all part
	for _, p := range r.parts {
		all.Totals.add(p.Totals)
		all.Held, all.Mass = addTo(all.Held, p.Held), all.Mass+p.Mass
	}
	value := f(r.design.means(all, part{}))
	if math.IsNaN(value) {
		return unknown(0, anyNumber)
	}
	n := float64(len(r.parts))
	if n < 2 || math.IsInf(value, 0) {
		return unknown(value, anyNumber)
	}
	var others []float64
	for _, p := range r.parts {
		others = append(others, f(r.design.means(all, p)))
	}
	floats.AddConst(-floats.Sum(others)/n, others)
	return anyNumber.interval(value, floats.Norm(others, 2)*math.Sqrt((n-1)/n), r.t)
}

// means returns the averages over all the replicas but one.
func (d *design) means(all, without part) Means {
	m := Means{Observables: make(map[string]float64)}
	if d.Binned {
		m.Distribution = extend(slices.Clone(all.Held), d.Bins)
		floats.Sub(m.Distribution[:len(without.Held)], without.Held)
		floats.Scale(1/(all.Mass-without.Mass), m.Distribution)
	}
	m.AbsorptionRate = (d.flux(all.Totals) - d.flux(without.Totals)) / (all.Totals.Time - without.Totals.Time)
	for i, o := range d.Observables {
		if o.Len == 0 {
			sum, weight := all.Totals.gauge(i, 0)
			ownSum, ownWeight := without.Totals.gauge(i, 0)
			m.Observables[o.Name] = (sum - ownSum) / (weight - ownWeight)
		}
	}
	return m
}
