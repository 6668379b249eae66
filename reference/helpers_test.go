package reference_test

import (
	"math"
	"math/bits"
	"strconv"
	"strings"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/reference"
)

// listed supplies the methods that an exact solver never calls.
type listed[S any] struct{}

func (listed[S]) Step(S, *chain.Rand) (S, bool) { panic("an exact solver took a step") }

// spread is the contact process or SIS on a small graph. A state is the set of
// active nodes, and an active node infects each neighbour at the rate push gives.
type spread struct {
	listed[uint32]
	neighbours [][]int
	push       func(degree int) float64
}

func newSpread(nodes int, edges []chain.Entry, push func(degree int) float64) spread {
	c := spread{neighbours: make([][]int, nodes), push: push}
	for _, e := range edges {
		c.neighbours[e.From] = append(c.neighbours[e.From], e.To)
		c.neighbours[e.To] = append(c.neighbours[e.To], e.From)
	}
	return c
}

func (c spread) Start(*chain.Rand) uint32 { return 1<<len(c.neighbours) - 1 }
func (c spread) Bin(s uint32) int         { return bits.OnesCount32(s) }
func (c spread) Rate(uint32) float64      { return 1000 }

func (c spread) Absorption(s uint32) float64 {
	if c.Bin(s) == 1 {
		return 1
	}
	return 0
}

func (c spread) Transitions(s uint32, visit func(uint32, float64)) {
	for i, neighbours := range c.neighbours {
		if bit := uint32(1) << i; s&bit == 0 {
			active := 0
			for _, j := range neighbours {
				active += int(s >> j & 1)
			}
			visit(s|bit, float64(active)*c.push(len(neighbours)))
		} else if s != bit {
			visit(s&^bit, 1)
		}
	}
}

// spreadCase returns the chain of a ring, lattice or kite case.
func spreadCase(name string) spread {
	parts := strings.Split(name, "-")
	lambda := truth.Must(strconv.ParseFloat(parts[2], 64))
	push := func(degree int) float64 { return lambda / float64(degree) }
	var edges []chain.Entry
	switch parts[0] {
	case "ring":
		n := truth.Must(strconv.Atoi(parts[1]))
		for i := range n {
			edges = append(edges, chain.Entry{From: i, To: (i + 1) % n})
		}
		return newSpread(n, edges, push)
	case "lattice":
		for i := range 16 {
			edges = append(edges, chain.Entry{From: i, To: (i + 4) % 16}, chain.Entry{From: i, To: i&^3 | (i+1)&3})
		}
		return newSpread(16, edges, push)
	case "sis":
		push = func(int) float64 { return lambda }
	}
	return newSpread(10, truth.Kite(), push)
}

// block returns the discrete-time chain with the given transient block.
func block(rows ...[]float64) chain.Chain[int] {
	var entries []chain.Entry
	for i, row := range rows {
		for j, p := range row {
			entries = append(entries, chain.Entry{From: i, To: j, Weight: p})
		}
	}
	return truth.Must(chain.FromEntries(chain.Substochastic, len(rows), entries))
}

// rates builds a continuous-time chain on 0 to n, where n is absorbing.
type rates struct {
	n       int
	entries []chain.Entry
}

func (r *rates) add(from, to int, rate float64) {
	r.entries = append(r.entries, chain.Entry{From: from, To: to, Weight: rate})
}

func (r *rates) chain() chain.Chain[int] {
	return truth.Must(chain.FromEntries(chain.Generator, r.n+1, r.entries))
}

func solve[S any](t failer, c chain.Chain[S], start ...float64) *reference.Solution[S] {
	t.Helper()
	s, err := reference.Solve(c, reference.Options{Start: start})
	if err != nil {
		t.Fatalf("%v", err)
	}
	return s
}

type failer interface {
	Helper()
	Fatalf(string, ...any)
}

// near checks a relative error. Values below the normal range count as equal.
func near(t failer, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)+1e-305) {
		t.Fatalf("%s is %.16g, want %.16g (relative error %.2g)", what, got, want, got/want-1)
	}
}

func allNear(t failer, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) < len(want) {
		t.Fatalf("%s has %d entries, want %d", what, len(got), len(want))
	}
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance*want[i]) {
			near(t, what+"["+strconv.Itoa(i)+"]", got[i], want[i], tolerance)
		}
	}
}

func hasNote[S any](s *reference.Solution[S], words string) bool {
	return strings.Contains(strings.Join(s.Notes, "\n"), words)
}
