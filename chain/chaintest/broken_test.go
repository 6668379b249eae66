package chaintest_test

import (
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/chaintest"
	"github.com/quasistat/quasistat/internal/testkit/truth"
)

// fails breaks a correct chain, and checks that the error names the method and the fault.
func fails[S any](t *testing.T, name, method, words string, m chain.Methods[S], breakIt func(*chain.Methods[S])) {
	t.Run(name, func(t *testing.T) {
		breakIt(&m)
		var got *chain.MethodError
		var err error
		// With the clock stopped, a slow machine does the same work as a fast one.
		synctest.Test(t, func(*testing.T) { err = chaintest.Check[S](m) })
		if !errors.As(err, &got) || got.Method != method || !strings.Contains(got.Problem, words) {
			t.Fatalf("got %v; want a fault of %q with the words %q", err, method, words)
		}
		t.Log(err)
	})
}

type (
	ints  = chain.Methods[int]
	pairs = chain.Methods[[]int]
)

// pair is a walk and its age, changed in place. It dies faster when it is old.
func pair() pairs {
	return pairs{
		Chain: core[[]int]{
			func(*chain.Rand) []int { return []int{3, 0} },
			func(s []int, r *chain.Rand) ([]int, bool) {
				s[0], s[1] = s[0]+2*r.IntN(2)-1, s[1]+1
				return s, s[0] > 0 && r.IntN(100) >= s[1]
			},
		},
		Bin:  func(s []int) int { return s[0] },
		Copy: func(dst, src []int) []int { return append(dst[:0], src...) },
	}
}

func TestBrokenStorage(t *testing.T) {
	good := pair()
	fails(t, "shallow copy", "Copy", "changed the original", good, func(m *pairs) {
		m.Copy = func(_, src []int) []int { return src }
	})
	fails(t, "shallow only into used storage", "Copy", "reused storage", good, func(m *pairs) {
		m.Copy = func(dst, src []int) []int {
			if dst == nil {
				return slices.Clone(src)
			}
			return src
		}
	})
	fails(t, "storage not cleared", "Copy", "copied over", good, func(m *pairs) {
		m.Copy = func(dst, src []int) []int { return append(dst, src...) }
	})
	fails(t, "bin left out", "Copy", "another bin", good, func(m *pairs) {
		m.Copy = func(_, src []int) []int { return []int{3, src[1]} }
	})
	fails(t, "hidden part left out", "Copy", "absorbed less often", good, func(m *pairs) {
		m.Copy = func(_, src []int) []int { return []int{src[0], 0} }
	})
	fails(t, "no copy", "Copy", "[]int", good, func(m *pairs) { m.Copy = nil })
	fails(t, "shared start", "Start", "new storage", good, func(m *pairs) {
		shared := make([]int, 2)
		m.Chain = core[[]int]{func(*chain.Rand) []int { return append(shared[:0], 3, 0) }, good.Step}
	})
	fails(t, "bins are not whole states", "State", "remove State", good, func(m *pairs) {
		m.State = func(bin int) []int { return []int{bin, 0} }
	})
	fails(t, "shared State", "State", "new storage", good, func(m *pairs) {
		shared := make([]int, 1)
		m.State = func(bin int) []int { return append(shared[:0], bin) }
		m.Chain = core[[]int]{
			func(*chain.Rand) []int { return []int{1} },
			func(s []int, r *chain.Rand) ([]int, bool) { s[0]++; return s, s[0] < 9 },
		}
	})
}

func TestBrokenNumbers(t *testing.T) {
	good := methods(truth.BirthDeath("complete-100-3")) // a path stays far above state 1
	good.Run = nil
	at := func(state int, value float64, f func(int) float64) func(int) float64 {
		return func(s int) float64 {
			if s == state {
				return value
			}
			return f(s)
		}
	}
	for _, rate := range []float64{0, -1, math.NaN(), math.Inf(1)} {
		fails(t, "rate", "Rate", "for state 1;", good, func(m *ints) { m.Rate = at(1, rate, good.Rate) })
	}
	fails(t, "absorption over the rate", "Absorption", "state 1;", good, func(m *ints) { m.Absorption = at(1, 9, good.Absorption) })
	fails(t, "negative bin", "Bin", "bin -1", good, func(m *ints) { m.Bin, m.Info = func(s int) int { return s - 2 }, chain.Info{} })
	fails(t, "State off by one", "State", "State(100) is 101", good, func(m *ints) { m.State = func(bin int) int { return bin + 1 } })
	fails(t, "too few bins", "ChainInfo", "Bins is 100", good, func(m *ints) { m.Info.Bins = 100 })
	fails(t, "too few states", "ChainInfo", "States is 99", good, func(m *ints) { m.Info.States = 99 })
	fails(t, "living bin called absorbing", "ChainInfo", "bin 1,", good, func(m *ints) { m.Info.Absorbing = []int{0, 1} })
	fails(t, "absorbing bins out of order", "ChainInfo", "order", good, func(m *ints) { m.Info.Absorbing = []int{200, 0} })

	own := chain.NewRand(7, 7)
	fails(t, "own randomness in Step", "Step", "same seed", good, func(m *ints) {
		m.Chain = core[int]{good.Start, func(s int, _ *chain.Rand) (int, bool) { return good.Step(s, own) }}
	})
	fails(t, "own randomness in Start", "Start", "same seed", good, func(m *ints) {
		m.Chain = core[int]{func(*chain.Rand) int { return 1 + own.IntN(9) }, good.Step}
	})
	fails(t, "panic", "Step", "broken_test.go", good, func(m *ints) {
		m.Chain = core[int]{good.Start, func(s int, r *chain.Rand) (int, bool) { return r.IntN(s - 100), true }}
	})
	fails(t, "Goexit", "", "goroutine", good, func(m *ints) { m.Bin = func(int) int { runtime.Goexit(); return 0 } })
	if err := chaintest.Check[int](nil); err == nil {
		t.Error("a nil chain passed")
	}
}

func TestRunTimeIsBounded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		slow := withLanes(func(*ticker) {})
		step := slow.Step
		slow.Chain = core[int]{slow.Start, func(s int, r *chain.Rand) (int, bool) {
			time.Sleep(10 * time.Millisecond)
			return step(s, r)
		}}
		if err := chaintest.Check[int](slow); err != nil {
			t.Errorf("a slow chain: %v", err)
		}

		never := make(chan float64)
		defer close(never)
		slow.Rate = func(int) float64 { return <-never }
		if err := chaintest.Check[int](slow); err == nil || !strings.Contains(err.Error(), "has not returned") {
			t.Errorf("a chain that hangs: %v", err)
		}
	})
}

// walk returns a discrete-time walk on 1 to 100 that steps up with the given
// probabilities, and otherwise down.
func walk(up func(k int) float64) ints {
	entries := []chain.Entry{{From: 100, To: 99, Weight: 1}}
	for k := 1; k < 100; k++ {
		entries = append(entries, chain.Entry{From: k, To: k + 1, Weight: up(k)}, chain.Entry{From: k, To: k - 1, Weight: 1 - up(k)})
	}
	return methods(truth.Must(chain.FromEntries(chain.Stochastic, 101, entries)))
}

func fair() ints { return walk(func(int) float64 { return 0.5 }) }

// tilted is fair but for one state.
func tilted(state int, by float64) ints {
	return walk(func(k int) float64 {
		if k == state {
			return 0.5 + by
		}
		return 0.5
	})
}

func TestBrokenLaw(t *testing.T) {
	good := fair()
	listing := func(change func(s, next int, weight float64) (int, float64)) func(*ints) {
		return func(m *ints) {
			listed := m.Transitions
			m.Transitions = func(s int, visit func(int, float64)) {
				listed(s, func(next int, weight float64) { visit(change(s, next, weight)) })
			}
		}
	}
	fails(t, "one state in 100 off by 0.02", "Transitions", "from state 61 ", good, func(m *ints) { m.Chain = tilted(61, 0.02) })
	fails(t, "absorption off by 0.02", "Absorption", "from state 1 ", good, func(m *ints) { m.Chain, m.Transitions = tilted(1, 0.02), nil })
	fails(t, "absorption denied", "Absorption", "it is 0", good, func(m *ints) {
		m.Absorption, m.Transitions = func(int) float64 { return 0 }, nil
	})
	fails(t, "no Absorption", "Absorption", "Transitions", good, func(m *ints) { m.Absorption = nil })
	fails(t, "wrong target", "Transitions", "does not list", good, listing(func(s, next int, w float64) (int, float64) { return max(s, next), w }))
	fails(t, "dead target", "Transitions", "state 0", good, listing(func(_, _ int, w float64) (int, float64) { return 0, w }))
	fails(t, "short sum", "Transitions", "not 1", good, listing(func(_, next int, w float64) (int, float64) { return next, w * 0.9999 }))
	fails(t, "negative weight", "Transitions", "negative", good, listing(func(_, next int, w float64) (int, float64) { return next, -w }))
	fails(t, "rates over Rate", "Transitions", "over the Rate", small(2), listing(func(_, next int, w float64) (int, float64) { return next, w * 1.01 }))
	fails(t, "Rate too high", "Transitions", "a probability of", small(2), func(m *ints) {
		rate := m.Rate
		m.Rate = func(s int) float64 { return 1.01 * rate(s) }
	})
	fails(t, "state left changed", "Transitions", "put back", pair(), func(m *pairs) {
		m.Absorption = func([]int) float64 { return 0 }
		m.Transitions = func(s []int, visit func([]int, float64)) { s[0]++; visit(s, 1) }
	})
	fails(t, "thin bias over a wide row", "Transitions", "through", ints{}, func(m *ints) {
		m.Chain = core[int]{good.Start, func(_ int, r *chain.Rand) (int, bool) { return int(1000 * math.Pow(r.Float64(), 0.9)), true }}
		m.Absorption = func(int) float64 { return 0 }
		m.Transitions = func(_ int, visit func(int, float64)) {
			for next := range 1000 {
				visit(next, 0.001)
			}
		}
	})
}

func TestBrokenRun(t *testing.T) {
	good := small(2)
	// around replaces Run by one that meddles with the tally before and after.
	around := func(meddle func(t *chain.Tally) (after func())) func(*ints) {
		return func(m *ints) {
			m.Run = func(s int, r *chain.Rand, t *chain.Tally) (int, bool) {
				defer meddle(t)()
				return good.Run(s, r, t)
			}
		}
	}
	fails(t, "a step too many", "Run", "Steps", good, around(func(t *chain.Tally) func() {
		t.Steps++
		return func() { t.Steps-- }
	}))
	fails(t, "time limit ignored", "Run", "holding time is over Time", good, around(func(t *chain.Tally) func() {
		t.Time += 1000
		return func() { t.Time -= 1000 }
	}))
	fails(t, "time not taken", "Run", "take from Time", good, around(func(t *chain.Tally) func() {
		time := t.Time
		return func() { t.Time = time }
	}))
	fails(t, "early return", "Run", "must go on", good, around(func(t *chain.Tally) func() {
		withheld := t.Steps / 2
		t.Steps -= withheld
		return func() { t.Steps += withheld }
	}))
	fails(t, "wrong bin", "Run", "in bin 7, not", good, func(m *ints) {
		m.Run = func(s int, r *chain.Rand, t *chain.Tally) (int, bool) {
			own := chain.Tally{Steps: t.Steps, Time: t.Time}
			s, alive := good.Run(s, r, &own)
			t.Steps, t.Time = own.Steps, own.Time
			t.Reserve(8)
			own.Drain(func(bin int, time float64) { t.Add(bin+1, time) })
			return s, alive
		}
	})
	fails(t, "no Reserve", "", "tally.go", good, func(m *ints) {
		m.Run = func(s int, _ *chain.Rand, t *chain.Tally) (int, bool) { t.Add(s, 1); return s, true }
	})
	fails(t, "no Risk", "Run", "Risk", good, func(m *ints) { m.State = nil })
	own := chain.NewRand(7, 7)
	fails(t, "own randomness", "Run", "same seed", good, func(m *ints) {
		m.Run = func(s int, _ *chain.Rand, t *chain.Tally) (int, bool) { return good.Run(s, own, t) }
	})
	fails(t, "all states off by 0.02", "Run", "than Step", fair(), func(m *ints) { m.Run = walk(func(int) float64 { return 0.52 }).Run })
	fails(t, "one state in 100 off by 0.1", "Run", "than Step", fair(), func(m *ints) { m.Run = tilted(61, 0.1).Run })
}

func TestBrokenLanes(t *testing.T) {
	broken := func(name, words string, change func(*ticker)) {
		fails(t, name, "Lanes", words, withLanes(change), func(*ints) {})
	}
	after := func(f func(*ticker, *chain.Tally)) func(*ticker) { return func(l *ticker) { l.after = f } }
	broken("no time taken", "positive time", after(func(_ *ticker, t *chain.Tally) { t.Time = 0 }))
	broken("time of one lane taken", "must book", after(func(_ *ticker, t *chain.Tally) { t.Time /= chain.LaneCount }))
	broken("no steps taken", "from Steps", after(func(_ *ticker, t *chain.Tally) { t.Steps = 0 }))
	broken("a memory between calls", "keep nothing", after(func(l *ticker, _ *chain.Tally) { l.move = (*ticker).exact }))
	broken("another lambda", "than Step", func(l *ticker) { l.m = small(2.7) })
	fails(t, "no Risk", "Lanes", "Risk", withLanes(func(*ticker) {}), func(m *ints) { m.State = nil })
}

// rooted takes the root of a number that sooner or later is negative.
func rooted[S any](wrap func(float64) S, unwrap func(S) float64) chain.Methods[S] {
	return chain.Methods[S]{
		Chain: core[S]{
			func(*chain.Rand) S { return wrap(4) },
			func(s S, r *chain.Rand) (S, bool) {
				x := math.Sqrt(unwrap(s) + 2*r.Float64() - 1)
				return wrap(x), !(x > 5)
			},
		},
		Copy: func(_, src S) S { return wrap(unwrap(src)) },
	}
}

func failsOnNaN[S any](t *testing.T, name string, wrap func(float64) S, unwrap func(S) float64) {
	fails(t, name, "", "holds a NaN", rooted(wrap, unwrap), func(*chain.Methods[S]) {})
}

func TestStateBecomesNaN(t *testing.T) {
	type stock struct{ size [2]float64 }
	same := func(x float64) float64 { return x }
	failsOnNaN(t, "number", same, same)
	failsOnNaN(t, "struct", func(x float64) stock { return stock{[2]float64{1, x}} }, func(s stock) float64 { return s.size[1] })
	failsOnNaN(t, "large slice", func(x float64) []float64 { return append(make([]float64, 500), x) }, func(s []float64) float64 { return s[500] })
}
