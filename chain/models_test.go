package chain_test

import (
	"math"
	"slices"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/truth"
)

func TestModelsFollowTheirDefinitions(t *testing.T) {
	birth, death := func(k int) float64 { return float64(k * k) }, func(k int) float64 { return float64(k) + .5 }
	for name, c := range map[string]struct {
		m          chain.Methods[int]
		continuous bool
		start      int
		states     float64
		laws       map[int]law
	}{
		"loopy": {inspect(chain.Loopy(.2)), false, 1, 2,
			map[int]law{1: {1: .4, 2: .4, dead: .2}, 2: {1: .4, 2: .4, dead: .2}}},
		"queue": {inspect(chain.Queue(3, 5)), false, 1, 5,
			map[int]law{1: {2: .75, dead: .25}, 4: {3: .25, 5: .75}, 5: {4: 1}}},
		"unbounded queue": {inspect(chain.Queue(3, chain.Unbounded)), false, 1, math.Inf(1),
			map[int]law{1: {2: .75, dead: .25}, 1e9: {1e9 - 1: .25, 1e9 + 1: .75}}},
		"complete": {inspect(chain.CompleteContact(5, 2)), true, 5, 5,
			map[int]law{1: {2: 2, dead: 1}, 3: {2: 3, 4: 3}, 5: {4: 5}}},
		"one node": {inspect(chain.CompleteContact(1, 2)), true, 1, 1, map[int]law{1: {dead: 1}}},
		"birth-death": {inspect(chain.BirthDeath(3, birth, death)), true, 1, 3,
			map[int]law{1: {2: 1, dead: 1.5}, 2: {1: 2.5, 3: 4}, 3: {2: 3.5}}},
		"unbounded birth-death": {inspect(chain.BirthDeath(chain.Unbounded, birth, death)), true, 1, math.Inf(1),
			map[int]law{1: {2: 1, dead: 1.5}, 3: {2: 3.5, 4: 9}}},
		"absorbing top": {inspect(chain.BirthDeath(3, birth, func(k int) float64 { return float64(3 - k) })), true, 1, 2,
			map[int]law{1: {2: 1, dead: 2}, 2: {1: 1, dead: 4}}},
	} {
		t.Run(name, func(t *testing.T) {
			if m := c.m; (m.Rate != nil) != c.continuous || m.Start(nil) != c.start || m.Info.States != c.states || !slices.Contains(m.Info.Absorbing, 0) {
				t.Errorf("continuous is %v, the start %d and Info %+v", m.Rate != nil, m.Start(nil), m.Info)
			}
			for s, want := range c.laws {
				wantLaw(t, c.m, s, want)
			}
		})
	}
}

// The exact answers come from other solvers, so this ties the models to them
// without one of ours: the distribution must be a left eigenvector.
func TestModelsHaveTheKnownDistributions(t *testing.T) {
	for _, name := range []string{"complete-100-1.5", "complete-100-8", "queue-100-1.25", "queue-100-0.8", "voter-100-0.9"} {
		m, exact := inspect(truth.BirthDeath(name), nil), truth.Get(name)
		inflow := make([]float64, m.Info.Bins)
		for i, p := range exact.Distribution {
			m.Transitions(i+1, func(next int, weight float64) { inflow[next] += p * weight })
		}
		for i, p := range exact.Distribution {
			rate := 1.0
			if m.Rate != nil {
				rate = m.Rate(i + 1)
			}
			if want := p * (rate - exact.AbsorptionRate); math.Abs(inflow[i+1]-want) > 1e-12*want {
				t.Errorf("%s: the flow into state %d is %v, want %v", name, i+1, inflow[i+1], want)
			}
		}
	}
}

func TestBadParametersAreNamed(t *testing.T) {
	one, nan := constant(1), math.NaN()
	for words, errs := range map[string][]error{
		"epsilon":         {errorOf(chain.Loopy(0)), errorOf(chain.Loopy(1)), errorOf(chain.Loopy(nan))},
		"rho":             {errorOf(chain.Queue(-1, 5)), errorOf(chain.Queue(nan, 5)), errorOf(chain.Queue(math.Inf(1), chain.Unbounded))},
		"capacity":        {errorOf(chain.Queue(1, 0)), errorOf(chain.Queue(1, -2)), errorOf(chain.BirthDeath(chain.MaxBin+1, one, one))},
		"nodes":           {errorOf(chain.CompleteContact(0, 1)), errorOf(chain.CompleteContact(chain.Unbounded, 1))},
		"lambda":          {errorOf(chain.CompleteContact(5, -1)), errorOf(chain.CompleteContact(5, nan))},
		"birth rate at 4": {errorOf(chain.BirthDeath(9, func(k int) float64 { return float64(3 - k) }, one))},
		"death rate at 1": {errorOf(chain.BirthDeath(9, one, constant(nan))), errorOf(chain.BirthDeath(chain.Unbounded, one, constant(-1)))},
	} {
		for _, err := range errs {
			wantError[*chain.ParamError](t, err, words)
		}
	}
	wantError[*chain.MethodError](t, errorOf(chain.BirthDeath(3, nil, one)), "both")

	immortal := func(k int) float64 { return float64(k - 1) }
	wantError[*chain.ClosedError](t, errorOf(chain.BirthDeath(3, one, immortal)), "states 1, 2 and 3")
	wantError[*chain.ClosedError](t, errorOf(chain.BirthDeath(chain.Unbounded, one, immortal)), "state 1")

	// An unbounded chain meets its bad rate only on the way.
	m := inspect(chain.BirthDeath(chain.Unbounded, func(k int) float64 { return float64(3 - k) }, one))
	wantError[*chain.ParamError](t, panicOf(func() { m.Step(4, chain.NewRand(1, 0)) }), "birth rate at 4")
}

func TestFingerprints(t *testing.T) {
	queue, complete := truth.Must(chain.Queue(2, 3)), truth.Must(chain.CompleteContact(2, 1))
	seen := map[string]int{"": -1}
	for i, m := range []chain.Methods[int]{
		inspect(queue, nil), inspect(chain.Queue(2, 4)), inspect(chain.Queue(2.0000000001, 3)),
		inspect(chain.Queue(2, chain.Unbounded)), inspect(chain.Queue(3, chain.Unbounded)),
		inspect(chain.Doeblinize(queue, .1)), inspect(chain.Doeblinize(queue, .2)),
		inspect(chain.Uniformize(complete, 5)), inspect(chain.Uniformize(complete, 6)), inspect(chain.Doeblinize(complete, 5)),
		// The same weights in the two kinds of time, and from two starts.
		inspect(chain.FromMatrix(chain.Substochastic, square(0))), inspect(chain.FromMatrix(chain.Subgenerator, square(-1))),
		inspect(complete, nil), inspect(chain.BirthDeath(2, constant(1), func(k int) float64 { return float64(k) })),
	} {
		if j, ok := seen[m.Info.Fingerprint]; ok {
			t.Errorf("chains %d and %d have the fingerprint %q", j, i, m.Info.Fingerprint)
		}
		seen[m.Info.Fingerprint] = i
	}
	// Checkpoints hold this one.
	if got := inspect(chain.Loopy(.5)).Info.Fingerprint; got != "c61a90a453215e74a3eed0b6140d9413" {
		t.Errorf("the fingerprint of a matrix has changed, to %s", got)
	}
}
