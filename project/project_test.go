package project_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/quasistat/quasistat/internal/testkit/proptest"
	"github.com/quasistat/quasistat/project"
	"pgregory.net/rapid"
)

func ExampleSimplex() {
	x := []float64{0.9, 0.5, -0.4}
	if err := project.Simplex(x); err != nil {
		panic(err)
	}
	fmt.Printf("%.2f\n", x)
	// Output: [0.70 0.30 0.00]
}

// y is the projection of x exactly when it is a probability vector and x-y takes
// its largest value on every positive entry of y.
func TestOptimalityConditions(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		size := math.Pow(10, rapid.Float64Range(-3, 6).Draw(t, "log size"))
		x := rapid.SliceOfN(rapid.Float64Range(-size, size), 1, 200).Draw(t, "x")
		y := slices.Clone(x)
		if err := project.Simplex(y); err != nil {
			t.Fatal(err)
		}
		sum, theta := 0.0, math.Inf(-1)
		for i := range y {
			sum, theta = sum+y[i], max(theta, x[i]-y[i])
		}
		if math.Abs(sum-1) > 1e-12 || slices.Min(y) < 0 {
			t.Fatalf("%v is not a probability vector", y)
		}
		for i := range y {
			if y[i] > 0 && theta-(x[i]-y[i]) > 1e-14*(1+size) {
				t.Fatalf("entry %d moved by %g, the threshold is %g", i, x[i]-y[i], theta)
			}
		}
	})
}

func TestExtremeEntries(t *testing.T) {
	x := []float64{math.MaxFloat64, -math.MaxFloat64, math.MaxFloat64}
	if err := project.Simplex(x); err != nil || !slices.Equal(x, []float64{0.5, 0, 0.5}) {
		t.Errorf("got %v, %v", x, err)
	}
	for _, bad := range [][]float64{nil, {1, math.NaN()}, {math.Inf(1)}} {
		if project.Simplex(bad) == nil {
			t.Errorf("%v gave no error", bad)
		}
	}
}

func TestNoAllocation(t *testing.T) {
	x := make([]float64, 1000)
	if n := testing.AllocsPerRun(10, func() { x[3], x[5] = 2, -1; _ = project.Simplex(x) }); n != 0 {
		t.Errorf("%v allocations a call", n)
	}
}
