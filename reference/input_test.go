package reference_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/reference"
)

// custom is a user's discrete-time chain on int states, without ChainInfo.
type custom struct {
	listed[int]
	start func(r *chain.Rand) int
	moves func(s int, visit func(int, float64))
	exit  func(s int) float64
}

func (c custom) Transitions(s int, visit func(int, float64)) { c.moves(s, visit) }
func (c custom) Absorption(s int) float64                    { return c.exit(s) }

func (c custom) Start(r *chain.Rand) int {
	if c.start == nil {
		return 0
	}
	return c.start(r)
}

func half(int) float64 { return 0.5 }

func moveTo(next int, weight float64) custom {
	return custom{exit: half, moves: func(_ int, visit func(int, float64)) { visit(next, weight) }}
}

func TestFaultyChains(t *testing.T) {
	with := func(change func(m *chain.Methods[int])) chain.Chain[int] {
		m := truth.Must(chain.Inspect[int](moveTo(0, 0.5)))
		change(&m)
		return m
	}
	for words, c := range map[string]chain.Chain[int]{
		"the chain is nil":        nil,
		"weight NaN":              moveTo(0, math.NaN()),
		"weight -0.5":             moveTo(0, -0.5),
		"weight +Inf":             moveTo(0, math.Inf(1)),
		"sum to 0.9, not 1":       moveTo(0, 0.4),
		"reached state -1":        moveTo(-1, 0.5),
		"reached state 99999999":  moveTo(99999999, 0.5),
		"panic":                   custom{exit: half},
		"Transitions: an exact":   with(func(m *chain.Methods[int]) { m.Transitions = nil }),
		"Absorption: an exact":    with(func(m *chain.Methods[int]) { m.Absorption = nil }),
		"Absorption: it returned": with(func(m *chain.Methods[int]) { m.Absorption = func(int) float64 { return 2 } }),
		"Rate: it returned 0":     with(func(m *chain.Methods[int]) { m.Rate = func(int) float64 { return 0 } }),
		"over its Rate":           with(func(m *chain.Methods[int]) { m.Rate = func(int) float64 { return 0.75 } }),
		"as absorbing":            with(func(m *chain.Methods[int]) { m.Info.Absorbing = []int{0} }),
	} {
		_, err := reference.Solve(c, reference.Options{})
		if _, ok := errors.AsType[*chain.MethodError](err); !ok || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want a MethodError with %q", err, words)
		}
	}
}

func TestBadStarts(t *testing.T) {
	for _, start := range [][]float64{{}, {0, 0}, {1, 1}, {0, -1}, {0, math.NaN()}, {0, math.Inf(1)}, {0, 1, 1, 1}} {
		_, err := reference.Solve(truth.Must(chain.Loopy(0.5)), reference.Options{Start: start})
		if _, ok := errors.AsType[*chain.ParamError](err); !ok {
			t.Errorf("the start %v gave %v", start, err)
		}
	}
	_, err := reference.Solve(spreadCase("sis-kite-1"), reference.Options{Start: []float64{0, 1}})
	if _, ok := errors.AsType[*chain.MethodError](err); !ok {
		t.Errorf("weights on bins that are not states gave %v", err)
	}
}

func TestClosedClassIsNamed(t *testing.T) {
	c := custom{
		exit: func(s int) float64 { return map[int]float64{0: 0.5}[s] },
		moves: func(s int, visit func(int, float64)) {
			visit(map[int]int{0: 7, 7: 4, 4: 7}[s], map[int]float64{0: 0.5, 7: 1, 4: 1}[s])
		},
	}
	_, err := reference.Solve(c, reference.Options{})
	if closed, ok := errors.AsType[*chain.ClosedError](err); !ok || !slices.Equal(closed.States, []int{4, 7}) {
		t.Errorf("got %v", err)
	}
}

func TestRandomStart(t *testing.T) {
	// One start in a thousand is in state 2, which lives longest.
	c := custom{
		start: func(r *chain.Rand) int { return 5 - 3*(r.IntN(1000)/999) },
		exit:  func(s int) float64 { return float64(s) / 8 },
		moves: func(s int, visit func(int, float64)) { visit(s, 1-float64(s)/8) },
	}
	s := solve(t, c)
	allNear(t, "Distribution", s.Distribution, []float64{0, 0, 1, 0, 0, 0}, 0)
	allNear(t, "MeanTime", s.MeanTime, []float64{4, 1.6}, 1e-15)
	if !slices.Equal(s.States, []int{2, 5}) || !hasNote(s, "random") {
		t.Errorf("states %v, notes %q", s.States, s.Notes)
	}
}

// switches is a row of switches that flip one at a time, changed in place. It has
// no bins, and it lists each move in two halves.
type switches struct {
	listed[[]byte]
	n int
}

func (c switches) Start(*chain.Rand) []byte  { return make([]byte, c.n) }
func (switches) Copy(dst, src []byte) []byte { return append(dst[:0], src...) }
func (switches) Absorption([]byte) float64   { return 0.25 }

func (c switches) Transitions(s []byte, visit func([]byte, float64)) {
	for k := range 2 * c.n {
		s[k/2] ^= 1
		visit(s, 0.375/float64(c.n))
		s[k/2] ^= 1
	}
}

func TestStatesChangedInPlace(t *testing.T) {
	s := solve(t, switches{n: 3})
	allNear(t, "Probability", s.Probability, slices.Repeat([]float64{0.125}, 8), 1e-14)
	slices.SortFunc(s.States, slices.Compare)
	if len(slices.CompactFunc(s.States, slices.Equal)) != 8 || s.Distribution != nil || s.AbsorptionRate != 0.25 {
		t.Errorf("got %+v", s)
	}
}

func TestTooLarge(t *testing.T) {
	claims := truth.Must(chain.Inspect[int](custom{}))
	claims.Info.States = 1e9
	climbs := custom{exit: half, moves: func(s int, visit func(int, float64)) { visit(s+256, 0.5) }}
	for _, c := range []chain.Chain[int]{claims, climbs} {
		_, err := reference.Solve(c, reference.Options{})
		if !errors.Is(err, reference.ErrTooLarge) || !strings.Contains(err.Error(), "qsd.Estimate") {
			t.Errorf("got %v", err)
		}
	}
}

func TestHugeUnstatedSpaceIsRefusedEarly(t *testing.T) {
	m, listings := truth.Must(chain.Inspect[uint64](flips{})), 0
	m.Transitions = func(s uint64, visit func(uint64, float64)) {
		listings++
		flips{}.Transitions(s, visit)
	}
	// 2^21 states are the neighbours of 33,000 or more.
	if _, err := reference.Solve(m, reference.Options{}); !errors.Is(err, reference.ErrTooLarge) || listings > 50_000 {
		t.Errorf("got %v after listing the moves of %d states", err, listings)
	}
}

// flips is 64 switches in a word.
type flips struct{ listed[uint64] }

func (flips) Start(*chain.Rand) uint64  { return 0 }
func (flips) Bin(uint64) int            { return 0 }
func (flips) Absorption(uint64) float64 { return 0.5 }

func (flips) Transitions(s uint64, visit func(uint64, float64)) {
	for k := range 64 {
		visit(s^1<<k, 0.5/64)
	}
}

func BenchmarkRefusal(b *testing.B) {
	for name, n := range map[string]int{"40-bytes": 40, "1000-bytes": 1000} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := reference.Solve(switches{n: n}, reference.Options{}); !errors.Is(err, reference.ErrTooLarge) {
					b.Fatal(err)
				}
			}
		})
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	c := custom{exit: half, moves: func(s int, visit func(int, float64)) {
		if visit((s+1)%100, 0.5); s == 99 {
			cancel()
		}
	}}
	if _, err := reference.SolveContext(ctx, c, reference.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// dividing moves from x to 0 or to x/x, which from 0 is NaN.
type dividing struct{ listed[float64] }

func (dividing) Start(*chain.Rand) float64  { return 1 }
func (dividing) Absorption(float64) float64 { return 0.5 }

func (dividing) Transitions(x float64, visit func(float64, float64)) {
	visit(0, 0.25)
	visit(math.Abs(x)/x, 0.25)
}

func TestStateThatIsNaN(t *testing.T) {
	_, err := reference.Solve(dividing{}, reference.Options{})
	if e, ok := errors.AsType[*chain.MethodError](err); !ok || !strings.Contains(e.Problem, "holds a NaN") {
		t.Errorf("got %v", err)
	}
}
