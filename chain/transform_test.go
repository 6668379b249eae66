package chain_test

import (
	"math"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/truth"
)

// timed has rates 4 and 2, in states 1 and 2.
func timed() chain.Chain[int] {
	return truth.Must(chain.FromMatrix(chain.Generator, square(0, 0, 0, 1, -4, 3, 0, 2, -2)))
}

// rated is a chain that knows only its rate, and that a step never ends.
type rated struct {
	plain[int]
	rate float64
}

func (c rated) Rate(int) float64 { return c.rate }

func TestDoeblinize(t *testing.T) {
	m := inspect(chain.Doeblinize(truth.Must(chain.Queue(3, 5)), .2))
	wantLaw(t, m, 1, law{2: .6, dead: .4})
	wantLaw(t, m, 5, law{4: .8, dead: .2})
	if m.Rate != nil {
		t.Error("a discrete-time chain gained a Rate")
	}

	m = inspect(chain.Doeblinize(timed(), 6))
	wantLaw(t, m, 1, law{2: 3, dead: 7})
	wantLaw(t, m, 2, law{1: 2, dead: 6})
	if m.Rate(1) != 10 || m.Rate(2) != 8 || m.Info.Bins != 3 {
		t.Errorf("the rates are %v and %v, and Info %+v", m.Rate(1), m.Rate(2), m.Info)
	}
	wantLaw(t, inspect(chain.Doeblinize(timed(), 0)), 2, law{1: 2})
}

func TestUniformize(t *testing.T) {
	m := inspect(chain.Uniformize(timed(), 10))
	wantLaw(t, m, 1, law{1: .6, 2: .3, dead: .1})
	wantLaw(t, m, 2, law{1: .2, 2: .8})
	if m.Rate != nil {
		t.Error("it is still in continuous time")
	}

	m = inspect(chain.Uniformize(timed(), 0))
	wantLaw(t, m, 1, law{2: .75, dead: .25})
	wantLaw(t, m, 2, law{1: .5, 2: .5})
	wantLaw(t, inspect(chain.Uniformize(truth.Must(chain.Doeblinize(timed(), 6)), 0)), 2, law{1: .2, 2: .2, dead: .6})
}

func TestTransformsOfABareChain(t *testing.T) {
	const n = 20_000
	r := chain.NewRand(1, 0)
	for name, c := range map[string]struct {
		m           chain.Methods[int]
		dies, moves float64
	}{
		"Doeblinized, discrete":   {inspect(chain.Doeblinize(plain[int]{}, .2)), .2, .8},
		"Doeblinized, continuous": {inspect(chain.Doeblinize(rated{rate: 3}, 1)), .25, .75},
		"uniformized":             {inspect(chain.Uniformize(rated{rate: 3}, 10)), 0, .3},
	} {
		if c.m.Absorption != nil || c.m.Transitions != nil || c.m.Run != nil || c.m.Info.Fingerprint != "" {
			t.Errorf("%s: it claims to know more than its source", name)
		}
		dies, moves := 0, 0
		for range n {
			if next, alive := c.m.Step(1, r); !alive {
				dies++
			} else if next != 1 {
				moves++
			}
		}
		wantShare(t, name+", absorbed", dies, n, c.dies)
		wantShare(t, name+", moved", moves, n, c.moves)
	}
}

func TestBadTransforms(t *testing.T) {
	r := chain.NewRand(1, 0)
	for _, x := range []float64{-1, math.NaN(), math.Inf(1)} {
		wantError[*chain.ParamError](t, errorOf(chain.Doeblinize(timed(), x)), "added absorption")
		wantError[*chain.ParamError](t, errorOf(chain.Uniformize(timed(), x)), "nu")
	}
	wantError[*chain.ParamError](t, errorOf(chain.Doeblinize(plain[int]{}, 1)), "below 1")
	wantError[*chain.ParamError](t, errorOf(chain.Uniformize(timed(), 3)), "rate of 4")
	wantError[*chain.ParamError](t, errorOf(chain.Uniformize(rated{rate: 3}, 0)), "bound")
	wantError[*chain.MethodError](t, errorOf(chain.Uniformize(plain[int]{}, 1)), "discrete time")
	wantError[*chain.MethodError](t, errorOf(chain.Doeblinize[int](nil, .1)), "nil")

	// A rate over nu must not become a row of probabilities that sums to over 1.
	open := inspect(chain.Uniformize(truth.Must(chain.BirthDeath(chain.Unbounded, constant(2), constant(2))), 3))
	wantError[*chain.ParamError](t, panicOf(func() { open.Step(2, r) }), "rate of 4")
	wantError[*chain.ParamError](t, panicOf(func() { lawOf(open, 2) }), "rate of 4")

	for _, rate := range []float64{0, -1, math.NaN(), math.Inf(1)} {
		d, u := inspect(chain.Doeblinize(rated{rate: rate}, 5)), inspect(chain.Uniformize(rated{rate: rate}, 5))
		for _, call := range []func(){func() { d.Rate(1) }, func() { d.Step(1, r) }, func() { u.Step(1, r) }} {
			wantError[*chain.MethodError](t, panicOf(call), "for state 1; a rate must be positive")
		}
	}
}
