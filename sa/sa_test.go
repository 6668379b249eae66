package sa_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/quasistat/quasistat/average"
	"github.com/quasistat/quasistat/internal/testkit/proptest"
	"github.com/quasistat/quasistat/project"
	"github.com/quasistat/quasistat/sa"
	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"
)

// The 90% quantile of a stream is the root of 0.9 - P(sample ≤ x).
func Example_quantile() {
	random := rand.New(rand.NewPCG(1, 2))
	q := &sa.Vector{X: []float64{0}, Average: &average.Mean{BurnIn: 10_000}}
	engine := sa.Engine[[]float64]{Iterate: q, Schedule: sa.Power{Scale: 1, Exponent: 0.6}}
	for range 1_000_000 {
		direction := 0.9
		if random.ExpFloat64() <= q.X[0] {
			direction--
		}
		if err := engine.Update([]float64{direction}); err != nil {
			panic(err)
		}
	}
	fmt.Printf("found %.1f, exact %.1f\n", q.Average.Value()[0], math.Log(10))
	// Output: found 2.3, exact 2.3
}

func TestSimplexMatchesAProjectedVector(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		size := rapid.IntRange(1, 20).Draw(t, "size")
		sparse := &sa.Simplex{Average: new(average.Mean)}
		dense := &sa.Vector{X: make([]float64, size), Project: project.Simplex, Average: new(average.Mean)}
		for n := range rapid.IntRange(1, 300).Draw(t, "moves") {
			step := rapid.Float64Range(0.001, 1).Draw(t, "step")
			visits, direction := []sa.Visit{}, make([]float64, size)
			for range rapid.IntRange(1, 4).Draw(t, "visits") {
				v := sa.Visit{Index: rapid.IntRange(0, size-1).Draw(t, "index"), Weight: rapid.Float64Range(0.01, 1).Draw(t, "weight")}
				if n == 0 {
					v.Index, step = size-1, 1
				}
				visits, direction[v.Index] = append(visits, v), direction[v.Index]+v.Weight
			}
			if n == 0 {
				direction[size-1] = 1
			}
			floats.AddScaled(direction, -floats.Sum(direction), dense.X)
			if err := errors.Join(sparse.Move(step, visits), dense.Move(step, direction)); err != nil {
				t.Fatal(err)
			}
			if n%50 == 7 {
				data, _ := sparse.MarshalBinary()
				sparse = new(sa.Simplex)
				if err := sparse.UnmarshalBinary(data); err != nil {
					t.Fatal(err)
				}
			}
		}
		if !floats.EqualApprox(sparse.Value(), dense.X, 1e-11) || !floats.EqualApprox(sparse.Average.Value(), dense.Average.Value(), 1e-11) {
			t.Fatalf("sparse %v, mean %v\ndense %v, mean %v", sparse.Value(), sparse.Average.Value(), dense.X, dense.Average.Value())
		}

		// A grid of draws lands on each entry in proportion, to within a point.
		const points = 2000
		share := make([]float64, size)
		for k := range points {
			share[sparse.Draw(float64(k)/points)] += 1.0 / points
		}
		if !floats.EqualApprox(share, dense.X, 1.01/points) {
			t.Fatalf("draws give %v, want %v", share, dense.X)
		}
		for _, u := range []float64{0, math.Nextafter(1, 0)} {
			if i := sparse.Draw(u); sparse.Value()[i] == 0 {
				t.Fatalf("a draw of %v gives entry %d, which is zero", u, i)
			}
		}
	})
}

func TestSchedules(t *testing.T) {
	for want, s := range map[float64]sa.Schedule{
		0.125: sa.Harmonic(2), 0.375: sa.Power{Scale: 3, Exponent: 0.75}, 0.1: sa.Constant(0.1),
		17: sa.Func(func(n int64) float64 { return float64(n + 1) }),
	} {
		if got := s.Step(16); sa.Check(s) != nil || math.Abs(got-want) > 1e-15 {
			t.Errorf("%T: step 16 is %v, want %v; check: %v", s, got, want, sa.Check(s))
		}
	}
}

func TestBadInputIsAnError(t *testing.T) {
	for _, s := range []sa.Schedule{
		sa.Power{Scale: 1, Exponent: 0.5}, &sa.Power{Scale: 1, Exponent: 1.1}, sa.Power{Exponent: 0.7},
		sa.Harmonic(-1), sa.Constant(math.NaN()), sa.Func(nil),
		sa.Func(func(n int64) float64 { return float64(2 - n) }),
	} {
		engine := sa.Engine[[]float64]{Iterate: &sa.Vector{X: []float64{0}}, Schedule: s}
		err := errors.Join(engine.Update([]float64{1}), engine.Update([]float64{1}))
		if _, ok := errors.AsType[*sa.ScheduleError](err); !ok {
			t.Errorf("%#v gives %v", s, err)
		}
	}
	for _, direction := range [][]float64{{1, 2}, {math.NaN()}} {
		if v := (sa.Vector{X: []float64{0}}); v.Move(1, direction) == nil || v.X[0] != 0 {
			t.Errorf("the direction %v was taken", direction)
		}
	}
	for _, visits := range [][]sa.Visit{nil, {{-1, 1}}, {{0, 0}}, {{0, math.NaN()}}, {{0, math.Inf(1)}}} {
		if new(sa.Simplex).Move(0.5, visits) == nil {
			t.Errorf("the visits %v were taken", visits)
		}
	}
}
