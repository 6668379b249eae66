package infer

import (
	"math"
	"testing"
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
