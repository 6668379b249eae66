package chain_test

import (
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/quasistat/quasistat/chain"
)

func TestExitsOfMatricesAndTransforms(t *testing.T) {
	type shares = map[chain.Label]float64
	wide := inspect(chain.FromMatrix(chain.Substochastic, square(
		0, 0, 0, 0,
		0.1, 0, 0.3, 0.2,
		0, 0, 0, 0,
		0, 1, 0, 0), 0, 2))
	ladder := inspect(chain.FromMatrix(chain.Generator, square(0, 0, 0, 1, -4, 3, 0, 0, 0)))
	for name, c := range map[string]struct {
		m      chain.Methods[int]
		labels []chain.Label
		want   shares // of a step from state 1
	}{
		"block":       {wide, []chain.Label{"0", "2", chain.Other}, shares{"0": 0.1, "2": 0.3, chain.Other: 0.4}},
		"generator":   {ladder, []chain.Label{"0", "2"}, shares{"0": 0.25, "2": 0.75}},
		"uniformized": {inspect(chain.Uniformize(ladder, 8)), []chain.Label{"0", "2"}, shares{"0": 0.125, "2": 0.375}},
		"doeblinized": {inspect(chain.Doeblinize(ladder, 4)), []chain.Label{"0", "2", chain.Other}, shares{"0": 0.125, "2": 0.375, chain.Other: 0.5}},
		"block, more": {inspect(chain.Doeblinize(wide, 0.5)), []chain.Label{"0", "2", chain.Other}, shares{"0": 0.05, "2": 0.15, chain.Other: 0.7}},
		"unbounded":   {inspect(chain.Queue(3, chain.Unbounded)), []chain.Label{"0"}, shares{"0": 0.25}},
	} {
		m, rate, listed := c.m, 1.0, shares{}
		if m.Rate != nil {
			rate = m.Rate(1)
		}
		m.ExitWeights(1, func(exit chain.Label, weight float64) { listed[exit] += weight / rate })
		if !maps.EqualFunc(listed, c.want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) || !slices.Equal(m.Info.Exits(), c.labels) {
			t.Errorf("%s: it lists %v of %q, want %v of %q", name, listed, m.Info.Exits(), c.want, c.labels)
		}
		const n = 4000
		r, stepped, ran := chain.NewRand(1, 0), map[chain.Label]int{}, map[chain.Label]int{}
		for range n {
			if end, alive := m.Step(1, r); !alive {
				stepped[m.Exit(end)]++
			}
			if m.Run == nil {
				continue
			}
			if end, alive := m.Run(1, r, &chain.Tally{Steps: 1, Time: 9}); !alive {
				ran[m.Exit(end)]++
			}
		}
		for exit, p := range c.want {
			wantShare(t, name+", Step to "+string(exit), stepped[exit], n, p)
			if m.Run != nil {
				wantShare(t, name+", Run to "+string(exit), ran[exit], n, p)
			}
		}
	}
}

// door has a method named Exit for a purpose of its own.
type door struct{ plain[int] }

func (door) Exit(int) string                             { return "north" }
func (door) Transitions(_ int, visit func(int, float64)) { visit(0, 1) }
func (door) Absorption(int) float64                      { return 0 }

func TestAnotherMethodNamedExitIsLeftAlone(t *testing.T) {
	m := inspect(door{}, nil)
	if m.Exit != nil || m.ExitWeights != nil {
		t.Error("it was taken for the optional method")
	}
	wantLaw(t, m, 0, law{0: 1})
}
