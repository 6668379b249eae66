package infer

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestIntervalsAgainstTables(t *testing.T) {
	lo, hi := Poisson(3)
	far := NotNegative.Interval(1e6, 1, Student(8))
	// Wilson's interval for a count of 4, with variance 4, is 4 + z²/2 ± z·√(4 + z²/4).
	count := NotNegative.Interval(4, 2, 2)
	for name, pair := range map[string][2]float64{
		"Garwood, low": {lo, 0.6187}, "Garwood, high": {hi, 8.7673},
		"Student": {far.Hi - 1e6, 2.3646}, "Wilson, low": {count.Lo, 6 - 2*math.Sqrt(5)}, "Wilson, high": {count.Hi, 6 + 2*math.Sqrt(5)},
	} {
		if math.Abs(pair[0]-pair[1]) > 1e-4 {
			t.Errorf("%s: got %v, want %v", name, pair[0], pair[1])
		}
	}
	if _, stdErr := Ratio(2, func(i int) (x, w float64) { return []float64{1e6, 3}[i], []float64{1e6, 1}[i] }); stdErr < 0.9 {
		t.Errorf("one replica has all the weight, and hides that the other differs by 2: the error is %v", stdErr)
	}
	if _, stdErr := Ratio(2, func(i int) (x, w float64) { return float64(1+2*i) * 1e-250, 1 }); math.Abs(stdErr/1e-250-1) > 1e-12 {
		t.Errorf("the error of a tiny ratio is %v, want 1e-250", stdErr)
	}
}

func TestIntervalAtAndNearItsBounds(t *testing.T) {
	// Wilson's interval for 0.04 ± 0.02 is that of a count of 4, in hundredths.
	lo, hi, inf := 0.06-0.02*math.Sqrt(5), 0.06+0.02*math.Sqrt(5), math.Inf(1)
	for name, c := range map[string]struct {
		got          Value
		mean, lo, hi float64
	}{
		"near 1":            {Probability.Interval(0.96, 0.02, 2), 0.96, 1 - hi, 1 - lo},
		"too wide":          {Probability.Interval(0.5, 1, 2), 0.5, 0, 1},
		"below 0":           {NotNegative.Interval(-1, 1, 2), 0, 0, 2},
		"only rounding":     {AnyNumber.Interval(1e12, 0, 2), 1e12, 1e12 - 1, 1e12 + 1},
		"an error of NaN":   {NotNegative.Interval(1, math.NaN(), 2), 1, 0, inf},
		"no Student factor": {NotNegative.Interval(1, 0, Student(1)), 1, 0, inf},
		"an inverse":        {Value{2, 1, 1, 4}.Inverse(), 0.5, 0.25, 1},
		"the inverse of 0":  {Value{0, 1, 0, 4}.Inverse(), inf, 0.25, inf},
		"a difference":      {Value{2, 1, 1, 4}.From(1), -1, -3, 0},
	} {
		if !floats.EqualApprox([]float64{c.got.Mean, c.got.Lo, c.got.Hi}, []float64{c.mean, c.lo, c.hi}, 1e-14) {
			t.Errorf("%s: got %+v, want %v from %v to %v", name, c.got, c.mean, c.lo, c.hi)
		}
	}
}

func TestErrorIsUnboundedWhereItCannotBeKnown(t *testing.T) {
	_, noWeight := Ratio(2, func(int) (x, w float64) { return 0, 0 })
	for name, stdErr := range map[string]float64{
		"no weight":             noWeight,
		"one replica with data": Jackknife(1, 8, 1, func(int) float64 { return 0 }),
		"a move that is NaN":    Jackknife(1, 8, 8, func(int) float64 { return math.NaN() }),
	} {
		if !math.IsInf(stdErr, 1) {
			t.Errorf("%s: the error is %v", name, stdErr)
		}
	}
	// Two replicas at 1 and 3 have an error of 1, whatever empty ones stand beside them.
	if _, stdErr := Ratio(4, func(i int) (x, w float64) { return []float64{1, 3, 0, 0}[i], []float64{1, 1, 0, 0}[i] }); stdErr != 1 {
		t.Errorf("beside empty replicas the error is %v, want 1", stdErr)
	}
}
