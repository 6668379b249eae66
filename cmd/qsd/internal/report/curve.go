package report

import (
	"cmp"
	"math"
	"slices"
	"strconv"
)

// CurveTimes returns the times at which to ask for a whole survival curve. A run's
// scale of time is not known before it, so they cover every scale.
func CurveTimes(continuous bool) []float64 {
	const perDecade, first, last = 40, -15, 308
	times := []float64{0}
	for i := first * perDecade; i <= last*perDecade; i++ {
		t, _ := strconv.ParseFloat(Digits(math.Pow(10, float64(i)/perDecade), 3), 64)
		if !continuous {
			t = math.Floor(t)
		}
		times = append(times, t)
	}
	return slices.Compact(times)
}

// curveCut is the probability that a curve leaves out at each end.
const curveCut = 1e-4

// trimCurve keeps time 0, and the stretch of [CurveTimes] over which the survival falls.
func (r *Report) trimCurve(survival []Value) (curve []Survival) {
	times := CurveTimes(r.Continuous)
	for i, v := range survival {
		if i == 0 || i+1 == len(survival) || survival[i+1].Mean < 1-curveCut {
			curve = append(curve, Survival{times[i], v})
		}
		if v.Mean < curveCut || v.Lo < curveCut && r.Replicas > 1 {
			break
		}
	}
	return curve
}

// Curve returns the whole survival curve, in the order of time, or else what was asked of it.
func (r *Report) Curve() []Survival {
	if r.curve != nil {
		return r.curve
	}
	return slices.SortedFunc(slices.Values(r.Survival), func(a, b Survival) int { return cmp.Compare(a.Time, b.Time) })
}

// SurvivalCSV returns the survival at the times that were asked for, or else the whole curve.
func (r *Report) SurvivalCSV() ([]byte, error) {
	rows := r.Survival
	if rows == nil {
		rows = r.curve
	}
	return sheet([]string{"time", "probability", "stderr", "lo", "hi"}, len(rows), func(i int) []string {
		return append([]string{strconv.FormatFloat(rows[i].Time, 'g', -1, 64)}, rows[i].Probability.cells()...)
	})
}
