// Package crossing finds where two curves meet that are known at a few points, with errors.
// The moment ratios of two sizes of a system meet near its critical point.
package crossing

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/quasistat/quasistat/qsd"
)

// Point is the two curves at one place.
type Point struct {
	X    float64
	A, B qsd.Value
}

// gap is the difference of the curves, with half its 95% interval.
type gap struct{ x, y, doubt float64 }

// side returns 1 or -1 if the gap clearly has that sign, and otherwise 0.
func (g gap) side() float64 {
	if math.Abs(g.y) > g.doubt {
		return math.Copysign(1, g.y)
	}
	return 0
}

const (
	// rounding is the share of a curve within which even an exact gap has no sign.
	rounding = 1e-9

	// errorsInHalf turns half an interval into a standard error.
	errorsInHalf = 1.96
)

// Find returns each place where the curves clearly change order, from left to right.
// Its interval holds every place nearby at which their difference could be zero, by
// any of several ways to interpolate. Errors are not averaged over points, so the
// points may share a seed.
//
// If the order changes only within the errors, there is one place, with no bounds.
func Find(points []Point) (found []qsd.Value) {
	var gaps []gap
	for _, p := range points {
		doubt := math.Hypot(p.A.Hi-p.A.Lo, p.B.Hi-p.B.Lo) / 2
		gaps = append(gaps, gap{p.X, p.B.Mean - p.A.Mean, max(doubt, rounding*math.Abs(p.A.Mean))})
	}
	slices.SortFunc(gaps, func(a, b gap) int { return cmp.Compare(a.x, b.x) })

	last := -1 // the last gap with a clear sign
	for i, g := range gaps {
		if g.side() == 0 {
			continue
		}
		if last >= 0 && g.side() != gaps[last].side() {
			found = append(found, between(gaps, last, i))
		}
		last = i
	}
	if x := centre(gaps, 0, len(gaps)-1); found == nil && !math.IsNaN(x) {
		inf := math.Inf(1)
		return []qsd.Value{{Mean: x, StdErr: inf, Lo: -inf, Hi: inf}}
	}
	return found
}

// between returns the crossing between two gaps of opposite sign.
func between(gaps []gap, first, last int) qsd.Value {
	v := qsd.Value{Mean: centre(gaps, first, last), Lo: gaps[first].x, Hi: gaps[last].x}
	if math.IsNaN(v.Mean) { // a gap between them is zero
		v.Mean = (v.Lo + v.Hi) / 2
	}
	// Two points say nothing of how the curves bend between them.
	if len(gaps) > 2 && !slices.ContainsFunc(gaps, func(g gap) bool { return math.IsInf(g.doubt, 0) }) {
		side := gaps[first].side()
		v.Lo = min(v.Mean, slices.Min(roots(gaps, first, -side)))
		v.Hi = max(v.Mean, slices.Max(roots(gaps, last-1, side)))
	}
	v.StdErr = (v.Hi - v.Lo) / 2 / errorsInHalf
	return v
}

// centre returns the mean of the places where the gap changes sign, or NaN if there is none.
func centre(gaps []gap, first, last int) float64 {
	var places []float64
	for i := first; i < last; i++ {
		if gaps[i].y*gaps[i+1].y < 0 {
			places = append(places, roots(gaps, i, 0)[0])
		}
	}
	return stat.Mean(places, nil)
}

// roots returns where y + lean·doubt is zero between gaps i and i+1. The first is by the cubic
// through the nearest four gaps, and the others are by the polynomials through one gap fewer.
func roots(gaps []gap, i int, lean float64) (places []float64) {
	const cubic = 4
	n := min(cubic, len(gaps))
	first := min(max(i-1, 0), len(gaps)-n)
	for _, window := range [][2]int{{first, first + n}, {first, first + n - 1}, {first + 1, first + n}} {
		if window[0] > i || window[1] <= i+1 {
			continue
		}
		f := func(x float64) float64 { return interpolate(gaps[window[0]:window[1]], lean, x) }
		lo, hi := gaps[i].x, gaps[i+1].x
		for mid := (lo + hi) / 2; lo < mid && mid < hi; mid = (lo + hi) / 2 {
			if f(mid)*f(gaps[i].x) > 0 {
				lo = mid
			} else {
				hi = mid
			}
		}
		places = append(places, lo)
	}
	return places
}

// interpolate evaluates Lagrange's polynomial through y + lean·doubt.
func interpolate(gaps []gap, lean, x float64) (sum float64) {
	for i, g := range gaps {
		term := g.y
		if lean != 0 { // the doubt may be infinite
			term += lean * g.doubt
		}
		for j, other := range gaps {
			if j != i {
				term *= (x - other.x) / (g.x - other.x)
			}
		}
		sum += term
	}
	return sum
}
