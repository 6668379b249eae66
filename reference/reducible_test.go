package reference_test

import (
	"errors"
	"math"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/reference"
)

func TestReducibleLimits(t *testing.T) {
	type row = []float64
	stages := block(row{.5, .1, 0, 0}, row{0, .3, .1, 0}, row{0, .1, .2, .1}, row{0, 0, .1, .3})
	parallel := block(row{0, .1, .3}, row{0, .5, 0}, row{0, 0, .5})
	for name, c := range map[string]struct {
		chain       chain.Chain[int]
		start, want row
		eigenvalue  float64
		depends     bool
	}{
		"slow first stage":    {stages, nil, row{.5, .3125, .125, .0625}, .5, true},
		"past it":             {stages, row{0, 1}, row{0, 1. / 3, 1. / 3, 1. / 3}, .4, true},
		"a trace in it":       {stages, row{1e-300, 1}, row{.5, .3125, .125, .0625}, .5, true},
		"equal in sequence":   {block(row{.5, .1, 0}, row{0, .5, .2}, row{0, 0, .3}), nil, row{0, .5, .5}, .5, true},
		"equal and slow":      {block(row{.999999, 1e-7, 3e-7}, row{0, .999999, 0}, row{0, 0, .999999}), nil, row{0, .25, .75}, .999999, true},
		"equal in parallel":   {parallel, nil, row{0, .25, .75}, .5, true},
		"weighed":             {parallel, row{0, 4, 1}, row{0, .8, .2}, .5, true},
		"a class and a tie":   {block(row{.25, .25, .1}, row{.25, .25, 0}, row{0, 0, .5}), nil, row{0, 0, 1}, .5, false},
		"a fleeting end":      {block(row{.5, .25}, row{0, 0}), nil, row{2. / 3, 1. / 3}, .5, false},
		"barely not fleeting": {block(row{0, 1, 0}, row{0, 1e-30, 3e-30}, row{0, 0, 0}), nil, row{0, .25, .75}, 1e-30, false},
	} {
		t.Run(name, func(t *testing.T) {
			s := solve(t, c.chain, c.start...)
			allNear(t, "Distribution", s.Distribution, c.want, 1e-13)
			near(t, "the eigenvalue", s.Eigenvalue, c.eigenvalue, 1e-14)
			if s.DependsOnStart != c.depends || hasNote(s, "depends on the start") != c.depends {
				t.Errorf("DependsOnStart is %v, with notes %q", s.DependsOnStart, s.Notes)
			}
			checkEquations(t, c.chain, s, 1e-13)
		})
	}
}

// stagesInARow returns n classes of one state, of which the middle is the slowest.
func stagesInARow(n int) chain.Chain[int] {
	r := rates{n: n}
	for i := range n {
		if i == n/2 {
			r.add(i, i+1, 0.5)
		} else {
			r.add(i, i+1, 1)
		}
	}
	return r.chain()
}

func TestManyClasses(t *testing.T) {
	// The weights double at each stage after the slowest, so they overflow on the way.
	const n = 50000
	s := solve(t, stagesInARow(n))
	near(t, "the rate", s.AbsorptionRate, 0.5, 0)
	near(t, "the mean time", s.MeanTime[0], n+1, 1e-14)
	for k := 1; k < 1000; k++ {
		near(t, "an entry", s.Distribution[n-k], math.Ldexp(1, -k), 1e-14)
	}
}

func BenchmarkMillionClasses(b *testing.B) {
	c := stagesInARow(1e6)
	for b.Loop() {
		solve(b, c)
	}
}

// A slow state feeds a class that is solved by sweeps.
func TestLargeClassBetweenStages(t *testing.T) {
	c, law, rate := product(false, walk{4, 1, 1}, walk{4, 1, 2}, walk{4, 1, 1}, walk{4, 1, 1}, walk{4, 1, 3}, walk{5, 1, 1})
	m, n := truth.Must(chain.Inspect(c)), len(law)
	r := rates{n: n + 1}
	for i, p := range law {
		r.add(0, i+1, p) // state 0 is left at rate 1, into the class's own QSD
		r.add(i+1, n+1, m.Absorption(i))
		m.Transitions(i, func(j int, w float64) { r.add(i+1, j+1, w) })
	}
	whole := r.chain()
	s := solve(t, whole)
	near(t, "the rate", s.AbsorptionRate, 1, 1e-13)
	for i, p := range law {
		near(t, "an entry", s.Distribution[i+1], p/rate, 1e-10)
	}
	checkEquations(t, whole, s, 1e-10)
}

func TestNoQSD(t *testing.T) {
	type row = []float64
	for _, c := range []chain.Chain[int]{
		block(row{0}),
		block(row{0, .5, .5}, row{0, 0, 1}, row{0, 0, 0}),
		block(row{0, 0}, row{.1, .5}), // only from this start
	} {
		if _, err := reference.Solve(c, reference.Options{}); !errors.Is(err, chain.ErrNoQSD) {
			t.Errorf("got %v", err)
		}
	}
}
