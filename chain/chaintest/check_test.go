package chaintest_test

import (
	"flag"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/chaintest"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"gonum.org/v1/gonum/mat"
)

var streams = flag.Int("streams", 1, "check each correct chain on this many random streams; over 1 adds the slow chains")

// passes checks a correct chain. Packages reaction and diffusion check their own.
func passes[S any](t *testing.T, name string, c chain.Chain[S]) {
	t.Run(name, func(t *testing.T) {
		if err := chaintest.Check(c); err != nil {
			t.Fatal(err)
		}
		for stream := 1; stream < *streams; stream++ {
			// A Start that draws numbers shifts all that Check draws after it.
			m := methods(c)
			m.Chain = core[S]{step: c.Step, start: func(r *chain.Rand) S {
				for range stream {
					r.Uint64()
				}
				return c.Start(r)
			}}
			if err := chaintest.Check[S](m); err != nil {
				t.Errorf("stream %d: %v", stream, err)
			}
		}
	})
}

func methods[S any](c chain.Chain[S]) chain.Methods[S] { return truth.Must(chain.Inspect(c)) }

// core is a chain of two functions.
type core[S any] struct {
	start func(*chain.Rand) S
	step  func(S, *chain.Rand) (S, bool)
}

func (c core[S]) Start(r *chain.Rand) S             { return c.start(r) }
func (c core[S]) Step(s S, r *chain.Rand) (S, bool) { return c.step(s, r) }

// dense returns a chain whose n rows are full, with entries over many magnitudes.
func dense(n int) chain.Chain[int] {
	r, m := chain.NewRand(1, 0), mat.NewDense(n, n, nil)
	for i := range n {
		for j := range n {
			m.Set(i, j, math.Exp(5*r.NormFloat64()))
		}
		m.Set(i, i, 0)
	}
	return truth.Must(chain.FromMatrix(chain.Generator, m, 2))
}

func TestBuiltInChainsPass(t *testing.T) {
	complete, loopy := truth.BirthDeath("complete-100-3"), truth.Must(chain.Loopy(0.98))
	rate := func(x float64) func(int) float64 { return func(int) float64 { return x } }
	open := truth.Must(chain.BirthDeath(chain.Unbounded, rate(1.5), rate(1)))
	passes(t, "loopy", loopy)
	passes(t, "queue", truth.BirthDeath("queue-100-1.25"))
	passes(t, "unbounded queue", truth.Must(chain.Queue(0.8, chain.Unbounded)))
	passes(t, "complete", complete)
	passes(t, "voter", truth.BirthDeath("voter-100-0.9"))
	passes(t, "unbounded birth-death", open)
	passes(t, "stiff generator", dense(40))
	passes(t, "Doeblinized, discrete", truth.Must(chain.Doeblinize(loopy, 0.3)))
	passes(t, "Doeblinized, continuous", truth.Must(chain.Doeblinize(complete, 5)))
	passes(t, "uniformized", truth.Must(chain.Uniformize(complete, 0)))
	passes(t, "both", truth.Must(chain.Doeblinize(truth.Must(chain.Uniformize(open, 4)), 0.1)))
}

func TestContactChainsPass(t *testing.T) {
	kite := truth.Must(contact.FromEdges(10, truth.Kite(), false))
	edges := truth.Kite()
	for i := range edges {
		edges[i].Weight = 1 + float64(i)/3
	}
	passes(t, "ring", truth.Must(contact.Process(truth.Must(contact.Ring(12)), 3.3)))
	passes(t, "complete", truth.Must(contact.Process(truth.Must(contact.Complete(8)), 2)))
	passes(t, "kite", truth.Must(contact.Process(kite, 2)))
	passes(t, "directed and weighted", truth.Must(contact.SIS(truth.Must(contact.FromEdges(10, edges, true)), 0.8)))
	if *streams > 1 {
		passes(t, "short-lived lattice", truth.Must(contact.SIS(truth.Must(contact.Lattice(2, 2)), 0.3)))
		passes(t, "large lattice", truth.Must(contact.Process(truth.Must(contact.Lattice(100, 100)), 1.7)))
		passes(t, "transformed", truth.Must(chain.Doeblinize(truth.Must(chain.Uniformize(truth.Must(contact.SIS(kite, 1)), 50)), 0.05)))
	}
}

// urn holds balls by colour in a map, behind an interface and beside scratch space.
type urn struct {
	balls   map[int]int
	label   any
	colours []int // scratch
}

type urns struct{}

func (urns) Start(*chain.Rand) *urn { return &urn{balls: map[int]int{0: 2, 1: 2, 2: 2}, label: "urn"} }
func (urns) Copy(_, src *urn) *urn  { return &urn{balls: maps.Clone(src.balls), label: src.label} }
func (urns) Bin(u *urn) int         { return len(u.balls) }
func (urns) Step(u *urn, r *chain.Rand) (*urn, bool) {
	u.colours = slices.AppendSeq(u.colours[:0], maps.Keys(u.balls))
	slices.Sort(u.colours)
	colour := u.colours[r.IntN(len(u.colours))]
	if u.balls[colour] += 2*r.IntN(2) - 1; u.balls[colour] == 0 {
		delete(u.balls, colour)
	}
	return u, len(u.balls) > 0
}

func TestUnusualChainsPass(t *testing.T) {
	passes(t, "map, interface and scratch space", urns{})
	passes(t, "no bins", core[float64]{
		func(r *chain.Rand) float64 { return r.Float64() },
		func(x float64, r *chain.Rand) (float64, bool) { return x + r.NormFloat64(), math.Abs(x) < 5 },
	})
	passes(t, "sure to die at once", truth.Must(chain.Queue(1, 1)))
	passes(t, "shared but never changed", chain.Methods[[]int]{
		Chain: core[[]int]{
			func(*chain.Rand) []int { return []int{1} },
			func(s []int, r *chain.Rand) ([]int, bool) { return []int{s[0] + 1}, r.IntN(4) > 0 },
		},
		Copy: func(_, src []int) []int { return src },
	})
	passes(t, "lanes in ticks", withLanes(func(*ticker) {}))
	if *streams > 1 {
		passes(t, "lanes in continuous time", withLanes(func(l *ticker) { l.move = (*ticker).exact }))
	}
}

// ticker is lanes for any chain on int states, one lane after another.
type ticker struct {
	m      chain.Methods[int]
	tick   float64
	move   func(l *ticker, s int, r *chain.Rand) (int, bool)
	after  func(l *ticker, t *chain.Tally)
	states [chain.LaneCount]int
}

// small is a contact process whose rates are at most 7.
func small(lambda float64) chain.Methods[int] {
	return methods(truth.Must(chain.CompleteContact(6, lambda)))
}

func withLanes(change func(*ticker)) chain.Methods[int] {
	m := small(2)
	m.Run = nil
	m.Lanes = func() chain.Lanes[int] {
		l := &ticker{m: m, tick: 0.1, move: (*ticker).uniformized, after: func(*ticker, *chain.Tally) {}}
		change(l)
		return l
	}
	return m
}

func (l *ticker) uniformized(s int, r *chain.Rand) (int, bool) {
	if r.Float64() < l.m.Rate(s)*l.tick {
		return l.m.Step(s, r)
	}
	return s, true
}

func (l *ticker) exact(s int, r *chain.Rand) (_ int, alive bool) {
	for left := l.tick; ; {
		if left -= r.ExpFloat64() / l.m.Rate(s); left < 0 {
			return s, true
		}
		if s, alive = l.m.Step(s, r); !alive {
			return s, false
		}
	}
}

func (l *ticker) Set(lane, s int)     { l.states[lane] = s }
func (l *ticker) Get(_, lane int) int { return l.states[lane] }
func (l *ticker) Advance(r *chain.Rand, t *chain.Tally) (absorbed uint64) {
	t.Reserve(l.m.Info.Bins)
	steps := 0.0
	for lane, s := range l.states {
		t.Add(s, l.tick)
		steps += l.m.Rate(s) * l.tick
		var alive bool
		if l.states[lane], alive = l.move(l, s, r); !alive {
			absorbed |= 1 << lane
		}
	}
	t.Time -= chain.LaneCount * l.tick
	t.Steps -= max(1, int(steps))
	l.after(l, t)
	return absorbed
}
