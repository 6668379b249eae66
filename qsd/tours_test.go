package qsd_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/chains"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
	"github.com/quasistat/quasistat/sa"
	"gonum.org/v1/gonum/floats"
)

const tourStates = 15

// tour is the time that one tour spent in each state, and the step at which it ended.
type tour struct {
	time  []float64
	first int
	end   int
}

// record runs one replica and returns its tours. The last is unfinished.
func record(t *testing.T, continuous bool, opts qsd.Options) (*qsd.Result[int], []tour) {
	m := truth.Must(chain.Inspect(chains.Random(3, continuous, tourStates, 3, 1, 0.6)))
	tours, steps := []tour{{make([]float64, tourStates), -1, 0}}, 0
	recorder := funcs{step: func(s int, r *chain.Rand) (int, bool) {
		steps++
		current, hold := &tours[len(tours)-1], 1.0
		if continuous {
			hold /= m.Rate(s)
		}
		if current.first < 0 {
			current.first = s
		}
		current.time[s] += hold
		current.end = steps
		next, alive := m.Step(s, r)
		if !alive {
			tours = append(tours, tour{make([]float64, tourStates), -1, 0})
		}
		return next, alive
	}}
	var c chain.Chain[int] = recorder
	if continuous {
		c = timed{recorder, m.Rate}
	}
	opts.Replicas, opts.Steps = 1, 40_000
	return estimate(t, c, opts), tours
}

// sortedProjection is the textbook projection onto the simplex.
func sortedProjection(x []float64) {
	sorted := slices.Sorted(slices.Values(x))
	slices.Reverse(sorted)
	sum, theta := 0.0, 0.0
	for k, v := range sorted {
		if sum += v; v > (sum-1)/float64(k+1) {
			theta = (sum - 1) / float64(k+1)
		}
	}
	for i := range x {
		x[i] = max(x[i]-theta, 0)
	}
}

func TestVanillaIsAlgorithmOne(t *testing.T) {
	for _, continuous := range []bool{false, true} {
		r, tours := record(t, continuous, qsd.Options{Method: qsd.Vanilla})
		visits := make([]float64, tourStates)
		for _, tour := range tours {
			floats.Add(visits, tour.time)
		}
		floats.Scale(1/floats.Sum(visits), visits)
		if !floats.EqualApprox(r.Distribution, visits, 1e-11) {
			t.Errorf("continuous %v:\n got %v\nwant %v", continuous, r.Distribution, visits)
		}
	}
}

func TestProjectionAndAveragingAreThePapersEquations(t *testing.T) {
	for _, c := range []struct {
		continuous, raw bool
		scale           float64
	}{{false, false, 1}, {true, false, 20}, {false, true, 3}, {true, true, 0.01}} {
		for _, method := range []qsd.Method{qsd.Projected, qsd.Polyak} {
			t.Run(fmt.Sprintf("%+v/%s", c, method), func(t *testing.T) {
				mu := make([]float64, tourStates)
				mu[2], mu[5] = 0.25, 0.75
				r, tours := record(t, c.continuous, qsd.Options{
					Method: method, RawSteps: c.raw, Start: slices.Clone(mu), Schedule: sa.Power{Scale: c.scale, Exponent: 0.6}})

				sum := make([]float64, tourStates)
				var total float64
				var projections, begin int
				for n, tour := range tours[:len(tours)-1] {
					if mu[tour.first] == 0 {
						t.Fatalf("tour %d starts in state %d, where μ is 0", n, tour.first)
					}
					tau := floats.Sum(tour.time)
					total += tau
					step := c.scale * math.Pow(float64(n+1), -0.6)
					if !c.raw {
						step /= total / float64(n+1)
					}
					for x := range mu {
						mu[x] += step * (tour.time[x] - tau*mu[x])
					}
					if slices.Min(mu) < 0 {
						projections++
					}
					sortedProjection(mu)
					if begin > 40_000/4 {
						floats.Add(sum, mu)
					}
					begin = tour.end
				}
				want := mu
				if method == qsd.Polyak {
					want = floats.ScaleTo(sum, 1/floats.Sum(sum), sum)
				}
				if !floats.EqualApprox(r.Distribution, want, 1e-10) || c.scale > 1 && projections == 0 {
					t.Errorf("after %d projections:\n got %v\nwant %v", projections, r.Distribution, want)
				}
			})
		}
	}
}
