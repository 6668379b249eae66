package qsd

import (
	"fmt"
	"math"
	"slices"

	"github.com/quasistat/quasistat/qsd/internal/infer"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/stored"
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

	// Log10Lifetime is the logarithm of the lifetime, to base 10.
	Log10Lifetime Value

	// TimeFromStart is the mean time to absorption from the start. It and the next
	// three are zero unless [Options.FromStart] is set or implied.
	TimeFromStart Value

	// Survival and Quantiles answer the options of the same names, in the order asked.
	Survival, Quantiles []Value

	// Exits are the ways of being absorbed, on a chain that names them (see package chain).
	Exits []Exit

	// Observables and Vectors hold the mean of each observable, by name.
	Observables map[string]Value
	Vectors     map[string][]Value

	// Samples are states drawn from the estimated QSD. They may repeat.
	Samples []S

	// Warnings are reasons not to trust the numbers above.
	Warnings []Warning

	// Notes say how the input was understood, and what the result has to assume.
	Notes []string

	Stop        Stop
	Steps       int64  // taken, over all replicas
	Absorptions int64  // that the estimate rests on; a lightly weighted tour counts for less
	Replicas    int    // that the estimate uses
	Method      Method // that ran, so never Auto
	Continuous  bool   // time is continuous
	Label       string // from the options

	pool *infer.Pool
	rate infer.Value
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
// Its error comes from leaving out each replica in turn, and its interval allows
// for what was seldom or never seen. Where f gives no finite number the interval is unbounded.
func (r *Result[S]) Derive(f func(m Means) float64) Value {
	if r.pool == nil {
		return Value(infer.AnyNumber.Unknown(0))
	}
	return Value(r.pool.Derive(r.rate, func(m infer.Means) float64 { return f(Means(m)) }))
}

// newResult pools the replicas' summaries. See [infer.NewPool].
func newResult[S any](d record.Design, summaries []record.Summary, sequential bool) *Result[S] {
	p := infer.NewPool(d, summaries, sequential)
	if p == nil {
		return nil
	}
	for i := range summaries {
		p.Steps += summaries[i].Paths.Steps
	}
	method, _ := findMethod[S](Method(d.Method))
	replicas := len(p.Replicas)
	verdict := method.judge(p)
	r := &Result[S]{
		MeanBin: Value(p.MeanBin()), AbsorptionRate: Value(verdict.Rate), Lifetime: Value(verdict.Rate.Inverse()),
		Eigenvalue: Value(verdict.Rate.From(1)), Observables: make(map[string]Value), Vectors: make(map[string][]Value),
		Warnings: stored.Each(verdict.Warnings, publicWarning),
		Notes:    slices.Concat(d.Notes, verdict.Notes),
		Stop:     StopBudget, Steps: p.Steps, Absorptions: p.Absorptions, Replicas: replicas,
		Method: method.name, Continuous: d.Continuous, Label: d.Label, pool: p, rate: verdict.Rate,
	}
	r.Log10Lifetime = log10Inverse(verdict.Rate)
	if d.Continuous {
		r.Eigenvalue = Value(verdict.Rate.From(0))
	}
	if slices.ContainsFunc(summaries, func(s record.Summary) bool { return s.Escaped }) {
		r.Stop = StopEscaped
	}
	if d.Binned {
		r.Entries = tabulate(p.Bins(), p.Entries())
		r.Distribution = make([]float64, len(r.Entries))
		for bin, e := range r.Entries {
			r.Distribution[bin] = e.Mean
		}
	}
	for i, o := range d.Observables {
		if o.Len == 0 {
			r.Observables[o.Name] = Value(p.Observable(i)(0))
		} else {
			r.Vectors[o.Name] = tabulate(o.Len, p.Observable(i))
		}
	}
	r.Notes = append(r.Notes, r.histogramNotes(d)...)
	if d.DependsOnStart {
		r.Notes = append(r.Notes, "the chain is reducible and its limit depends on the start; this is the limit from the given start")
	}
	if d.Questions.FromStart {
		r.answerFromStart()
	}
	return r
}

// histogramNotes says where a distribution is missing, in whole or in part.
func (r *Result[S]) histogramNotes(d record.Design) (notes []string) {
	const rounding = 1e-9 // of a sum of probabilities
	some := d.Binned
	for _, o := range d.Observables {
		outside := 1.0
		for _, v := range r.Vectors[o.Name] {
			outside -= v.Mean
		}
		if some = some || o.Histogram; o.Histogram && outside > rounding {
			notes = append(notes, fmt.Sprintf("a share of %.2g of the QSD lies outside the %d bars of %q", outside, o.Len, o.Name))
		}
	}
	if !some {
		notes = append(notes, "there is no distribution, since the states are not integers and the chain has no Bin method; "+
			"add one, or pass an Observable with a Bin")
	}
	return notes
}

// log10Inverse returns the estimate of log10(1/x) for an x that is not negative.
func log10Inverse(x infer.Value) Value {
	v := Value{-math.Log10(x.Mean), math.Inf(1), -math.Log10(x.Hi), -math.Log10(x.Lo)}
	if x.Mean > 0 {
		v.StdErr = x.StdErr / x.Mean / math.Ln10
	}
	return v
}

func tabulate(n int, estimate func(k int) infer.Value) []Value {
	values := make([]Value, n)
	for k := range values {
		values[k] = Value(estimate(k))
	}
	return values
}
