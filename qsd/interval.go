package qsd

import (
	"math"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// student returns the number of standard errors in half a 95% interval from n replicas.
func student(n int) float64 {
	if n < 2 {
		return math.Inf(1)
	}
	return distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}.Quantile(0.975)
}

// ratio returns Σx/Σw over n replicas, and its standard error. Pooling the sums,
// where averaging the ratios would not, keeps the bias of a ratio to that of one
// long run. The error is by leaving out each in turn, so it stays large when one
// replica has most of the weight.
func ratio(n int, replica func(i int) (x, w float64)) (mean, stdErr float64) {
	var sum, weight float64
	used := 0.0
	for i := range n {
		x, w := replica(i)
		if sum, weight = sum+x, weight+w; w > 0 {
			used++
		}
	}
	if weight == 0 {
		return 0, math.Inf(1)
	}
	if mean = sum / weight; used < 2 {
		return mean, math.Inf(1)
	}
	// Residuals are scaled, since the square of a rate of 1e-200 underflows.
	scale, squares := math.Abs(mean), 0.0
	if scale < 1e-305 || scale > 1e-100 && scale < 1e100 {
		scale = 1
	}
	for i := range n {
		x, w := replica(i)
		if w == weight {
			return mean, math.Inf(1)
		}
		residual := (x - mean*w) / (weight - w) / scale
		squares += residual * residual
	}
	return mean, scale * math.Sqrt(squares*(used-1)/used)
}

// bounds is the range of a quantity.
type bounds struct{ lo, hi float64 }

var (
	anyNumber   = bounds{math.Inf(-1), math.Inf(1)}
	notNegative = bounds{0, math.Inf(1)}
	probability = bounds{0, 1}
)

func unknown(mean float64, b bounds) Value { return Value{mean, math.Inf(1), b.lo, b.hi} }

// interval returns the estimate with a 95% interval inside the bounds, given
// the Student factor t.
//
// Near a bound, an estimate is a sum of a few rare contributions, and its
// variance grows with the distance from the bound. The interval is then
// Wilson's: the values whose own standard error would put the estimate within t
// of them. Far from the bounds that is the usual mean ± t·stdErr.
func (b bounds) interval(mean, stdErr, t float64) Value {
	mean = min(max(mean, b.lo), b.hi)
	if math.IsNaN(stdErr) || math.IsInf(stdErr, 0) || math.IsInf(t, 0) {
		return unknown(mean, b)
	}
	half := max(t*stdErr, 1e-12*math.Abs(mean)) // the floor covers the rounding of long sums
	shift := 0.0
	switch below, above := mean-b.lo, b.hi-mean; {
	case half == 0 || below == 0 || above == 0:
	case below < above:
		shift = half * (half / below) / 2
	case above < below:
		shift = -half * (half / above) / 2
	}
	half = math.Hypot(half, shift)
	return Value{mean, stdErr, max(mean+shift-half, b.lo), min(mean+shift+half, b.hi)}
}

// unseenEvents is the mean of a Poisson count that is zero 2.5% of the time.
const unseenEvents = 3.6888794541139363

// poisson returns Garwood's exact 95% interval for the mean of a count.
func poisson(count int64) (lo, hi float64) {
	if count == 0 {
		return 0, unseenEvents
	}
	n := float64(count)
	return mathext.GammaIncRegInv(n, 0.025), mathext.GammaIncRegInv(n+1, 0.975)
}

// inverse returns the estimate of 1/x for an x that is not negative.
func inverse(x Value) Value {
	if x.Mean == 0 {
		return Value{math.Inf(1), math.Inf(1), 1 / x.Hi, math.Inf(1)}
	}
	return Value{1 / x.Mean, x.StdErr / x.Mean / x.Mean, 1 / x.Hi, 1 / x.Lo}
}

// precision returns half the width of the interval as a share of scale.
func (v Value) precision(scale float64) float64 {
	switch {
	case v.Hi == v.Lo:
		return 0
	case math.IsInf(v.Hi, 0):
		return v.Hi
	}
	return (v.Hi - v.Lo) / 2 / math.Abs(scale)
}
