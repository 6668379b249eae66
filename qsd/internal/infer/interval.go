// Package infer pools the summaries of a run's replicas into estimates with
// intervals, and holds the checks that give warnings. Each method's [Judge] says
// which of them apply to it. The limits here are held to docs/calibration.md.
package infer

import (
	"math"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// Value has the fields of the public type of the same name.
type Value struct{ Mean, StdErr, Lo, Hi float64 }

// tailChance is the chance that the truth lies beyond one end of an interval.
const tailChance = 0.025

// Student returns the number of standard errors in half a 95% interval from n replicas.
func Student(n int) float64 {
	if n < 2 {
		return math.Inf(1)
	}
	return distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}.Quantile(1 - tailChance)
}

// Jackknife returns the standard error of an estimate, given how far it moves when
// each of n replicas is left out. Only used of them hold any data.
func Jackknife(estimate float64, n, used int, move func(i int) float64) float64 {
	if used < 2 {
		return math.Inf(1)
	}
	// Moves are scaled, since the square of a rate of 1e-200 underflows.
	const subnormal, safe = 1e-305, 1e100
	scale, squares := math.Abs(estimate), 0.0
	if scale < subnormal || scale > 1/safe && scale < safe {
		scale = 1
	}
	for i := range n {
		d := move(i) / scale
		squares += d * d
	}
	if math.IsNaN(squares) {
		return math.Inf(1)
	}
	return scale * math.Sqrt(squares*float64(used-1)/float64(used))
}

// Ratio returns Σx/Σw over n replicas, and its standard error. Pooling the sums,
// where averaging the ratios would not, keeps the bias of a ratio to that of one
// long run. The jackknife's error stays large when one replica has most of the weight.
func Ratio(n int, replica func(i int) (x, w float64)) (mean, stdErr float64) {
	var sum, weight float64
	used := 0
	for i := range n {
		x, w := replica(i)
		if sum, weight = sum+x, weight+w; w > 0 {
			used++
		}
	}
	if weight == 0 {
		return 0, math.Inf(1)
	}
	mean = sum / weight
	return mean, Jackknife(mean, n, used, func(i int) float64 {
		x, w := replica(i)
		return (x - mean*w) / (weight - w)
	})
}

// Bounds is the range of a quantity.
type Bounds struct{ Lo, Hi float64 }

// The usual ranges.
var (
	AnyNumber   = Bounds{math.Inf(-1), math.Inf(1)}
	NotNegative = Bounds{0, math.Inf(1)}
	Probability = Bounds{0, 1}
)

// Unknown returns an estimate that has no error bars.
func (b Bounds) Unknown(mean float64) Value { return Value{mean, math.Inf(1), b.Lo, b.Hi} }

// sumRounding is the relative error that rounding may leave in a long sum.
const sumRounding = 1e-12

// Interval returns the estimate with a 95% interval inside the bounds, given
// the Student factor t.
//
// Near a bound, an estimate is a sum of a few rare contributions, and its
// variance grows with the distance from the bound. The interval is then
// Wilson's: the values whose own standard error would put the estimate within t
// of them. Far from the bounds that is the usual mean ± t·stdErr.
func (b Bounds) Interval(mean, stdErr, t float64) Value {
	mean = min(max(mean, b.Lo), b.Hi)
	if math.IsNaN(stdErr) || math.IsInf(stdErr, 0) || math.IsInf(t, 0) {
		return b.Unknown(mean)
	}
	half := max(t*stdErr, sumRounding*math.Abs(mean))
	shift := 0.0
	switch below, above := mean-b.Lo, b.Hi-mean; {
	case half == 0 || below == 0 || above == 0:
	case below < above:
		shift = half * (half / below) / 2
	case above < below:
		shift = -half * (half / above) / 2
	}
	half = math.Hypot(half, shift)
	// A large shift cancels against the half, and rounding must not leave the mean outside.
	return Value{mean, stdErr, max(min(mean+shift-half, mean), b.Lo), min(max(mean+shift+half, mean), b.Hi)}
}

// UnseenEvents is the mean of a Poisson count that is zero 2.5% of the time.
const UnseenEvents = 3.6888794541139363

// Poisson returns Garwood's exact 95% interval for the mean of a count.
func Poisson(count int64) (lo, hi float64) {
	if count == 0 {
		return 0, UnseenEvents
	}
	n := float64(count)
	return mathext.GammaIncRegInv(n, tailChance), mathext.GammaIncRegInv(n+1, 1-tailChance)
}

// Inverse returns the estimate of 1/x for an x that is not negative.
func (x Value) Inverse() Value {
	if x.Mean == 0 {
		return Value{math.Inf(1), math.Inf(1), 1 / x.Hi, math.Inf(1)}
	}
	return Value{1 / x.Mean, x.StdErr / x.Mean / x.Mean, 1 / x.Hi, 1 / x.Lo}
}

// From returns the estimate of base − x.
func (x Value) From(base float64) Value {
	return Value{base - x.Mean, x.StdErr, base - x.Hi, base - x.Lo}
}
