package average_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/quasistat/quasistat/average"
	"github.com/quasistat/quasistat/internal/testkit/proptest"
	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"
)

func ExampleMean() {
	mean := average.Mean{BurnIn: 1}
	mean.Add([]float64{100, 100})
	mean.Add([]float64{1, 2})
	mean.Set(0, 3) // entry 1 is still 2
	mean.Next(1)
	fmt.Println(mean.Value())
	// Output: [2 2]
}

func TestSparseUpdatesMatchADenseSum(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		const size = 6
		mean := &average.Mean{BurnIn: rapid.Int64Range(0, 5).Draw(t, "burn-in")}
		mean.Set(size-1, 0)
		x, sum, count := make([]float64, size), make([]float64, size), 0.0
		for n := range rapid.Int64Range(1, 60).Draw(t, "vectors") {
			switch rapid.IntRange(0, 9).Draw(t, "action") {
			case 0:
				mean.Restart()
				sum, count = make([]float64, size), 0
			case 1:
				data, _ := mean.MarshalBinary()
				mean = new(average.Mean)
				if err := mean.UnmarshalBinary(data); err != nil {
					t.Fatal(err)
				}
			}
			i := rapid.IntRange(0, size-1).Draw(t, "entry")
			x[i] = rapid.Float64Range(-1, 1).Draw(t, "value")
			factor := rapid.Float64Range(0.01, 1).Draw(t, "factor")
			mean.Set(i, x[i])
			mean.Next(factor)
			if n >= mean.BurnIn {
				floats.AddScaled(sum, factor, x)
				count++
			}
		}
		got := mean.Value()
		if count == 0 && got == nil {
			return
		}
		floats.Scale(1/count, sum)
		if float64(mean.Count()) != count || !floats.EqualApprox(got, sum, 1e-13) {
			t.Fatalf("mean of %d is %v, want %v of %v", mean.Count(), got, sum, count)
		}
	})
}

func TestShrinkingFactorsAreNotLost(t *testing.T) {
	var mean average.Mean
	for k := range 200 {
		mean.Set(0, math.Ldexp(1, k))
		mean.Next(math.Ldexp(1, -k))
	}
	if got := mean.Value()[0]; math.Abs(got-1) > 1e-12 {
		t.Errorf("the mean of ones is %v", got)
	}
}

func TestShorterVectorIsPaddedWithZeros(t *testing.T) {
	var mean average.Mean
	mean.Add([]float64{1, 1})
	mean.Add([]float64{3})
	if got := mean.Value(); !floats.Equal(got, []float64{2, 0.5}) {
		t.Errorf("got %v", got)
	}
}
