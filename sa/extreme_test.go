package sa_test

import (
	"math"
	"slices"
	"testing"

	"github.com/quasistat/quasistat/average"
	"github.com/quasistat/quasistat/sa"
	"gonum.org/v1/gonum/floats"
)

func TestFirstMoveOfAnySize(t *testing.T) {
	for _, w := range []float64{5e-324, 1e-310, 1e-308, 1, 1e307} {
		var x sa.Simplex
		visits := []sa.Visit{{Index: 0, Weight: w}, {Index: 1, Weight: 3 * w}}
		if err := x.Move(1, visits); err != nil || !floats.EqualApprox(x.Value(), []float64{0.25, 0.75}, 1e-14) || visits[0].Weight != w {
			t.Errorf("weight %v: %v, %v", w, x.Value(), err)
		}
	}
}

func TestExtremeMoveGivesALawOrChangesNothing(t *testing.T) {
	sizes := []float64{5e-324, 1e-310, 1e-300, 1e-17, 1.0 / 3, 1, 1e17, 1e300, math.MaxFloat64 / 3, math.MaxFloat64, math.Inf(1), math.NaN()}
	for _, step := range sizes {
		for _, a := range sizes {
			for _, b := range sizes {
				x := sa.Simplex{Average: new(average.Mean)}
				for _, visits := range [][]sa.Visit{{{0, a}, {1, b}}, {{2, 1}}, {{2, a}, {2, a}, {2, a}}, {{1, a}, {3, b}}} {
					before := x.Value()
					if err := x.Move(step, visits); err != nil {
						if !slices.Equal(x.Value(), before) {
							t.Fatalf("step %v, visits %v: %v, yet %v became %v", step, visits, err, before, x.Value())
						}
						continue
					}
					for _, law := range [][]float64{x.Value(), x.Average.Value()} {
						if !(math.Abs(floats.Sum(law)-1) < 1e-12 && floats.Min(law) >= 0) {
							t.Fatalf("step %v, visits %v: %v became %v", step, visits, before, law)
						}
					}
				}
			}
		}
	}
}
