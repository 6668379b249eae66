package qsd_test

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/chains"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
	"github.com/quasistat/quasistat/reference"
)

// counted runs the default method, and checks that it counted and had nothing to warn of.
func counted[S any](t *testing.T, name string, c chain.Chain[S], steps int64, obs ...qsd.Observable[S]) *qsd.Result[S] {
	t.Helper()
	r := estimate(t, c, qsd.Options{Steps: steps}, obs...)
	if sound(t, r); r.Method != qsd.Counting || len(r.Warnings) > 0 || r.Steps != steps {
		t.Errorf("%s: %s took %d steps, and warns %v", name, r.Method, r.Steps, r.Warnings)
	}
	return r
}

// These have a thirtieth of the default budget, and errors that it has to reach.
func TestOneCallAnswersLongAndShortLives(t *testing.T) {
	t.Parallel()
	for name, share := range map[string]float64{
		"queue-100-0.8": 0.004, "voter-100-0.9": 0.004, "complete-100-1.5": 0.01, "queue-100-1.25": 0.05, "complete-100-8": 0.05, "complete-1000-1.5": 0.15,
	} {
		r, want := counted(t, name, chains.Plain(truth.BirthDeath(name), 1), 3e6), truth.Get(name)
		near(t, name+": the rate", r.AbsorptionRate, want.AbsorptionRate, share)
		near(t, name+": the mean", r.MeanBin, want.Mean, 0.004)
		near(t, name+": the rarest way out", r.Entries[1], want.Distribution[0], share)
	}
	for name, share := range map[string]float64{"mm1": 0.004, "linear-bd": 0.004, "schlogl-low": 0.15} {
		r := counted(t, name, chains.Population(name), 3e6)
		rate, mean := chains.Answer(name)
		near(t, name+": the rate", r.AbsorptionRate, rate, share)
		near(t, name+": the mean", r.MeanBin, mean, 0.004)
	}
	wells := chains.Wells(1e-4, 0.011, 0.01, true)
	near(t, "wells: the rate", counted(t, "wells", chains.Plain(wells, 0), 1e7).AbsorptionRate,
		truth.Must(reference.Solve(wells, reference.Options{})).AbsorptionRate, 0.004)
	near(t, "twenty stages: the rate", counted(t, "stages", stages{19}, 1e5).AbsorptionRate, 0.7, 1e-7)
}

// twoQueues holds two independent queues in a state of type S. It ends when either is empty, so
// its QSD is the product of theirs, and its rate the sum.
type twoQueues[S any] struct {
	pack   func(a, b int) S
	unpack func(s S) (a, b int)
}

func (q twoQueues[S]) Start(*chain.Rand) S { return q.pack(1, 1) }
func (q twoQueues[S]) Rate(S) float64      { return 2 }
func (q twoQueues[S]) Copy(_, s S) S       { return q.pack(q.unpack(s)) }
func (q twoQueues[S]) Bin(s S) int         { a, _ := q.unpack(s); return a }

func (q twoQueues[S]) Step(s S, r *chain.Rand) (S, bool) {
	a, b := q.unpack(s)
	first, move := r.IntN(2) == 0, -1
	if r.Float64() < 0.8 {
		move = 1
	}
	if first {
		a = min(a+move, 12)
	} else {
		b = min(b+move, 12)
	}
	return q.pack(a, b), a > 0 && b > 0
}

func countsPairs[S any](t *testing.T, name string, q twoQueues[S]) {
	one := truth.Must(reference.Solve(truth.Must(chain.BirthDeath(12,
		func(int) float64 { return 0.8 }, func(int) float64 { return 0.2 })), reference.Options{}))
	second := func(s S) float64 { _, b := q.unpack(s); return float64(b) }
	r := counted(t, name, q, 1e6, qsd.Observable[S]{Name: "second", Func: second},
		qsd.Observable[S]{Name: "both", Len: 2, Vector: func(s S, out []float64) { out[0], out[1] = float64(q.Bin(s)), -second(s) }})
	near(t, name+": the rate", r.AbsorptionRate, 2*one.AbsorptionRate, 0.1)
	near(t, name+": the second mean", r.Observables["second"], one.MeanBin, 0.001)
	near(t, name+": the vector", r.Vectors["both"][1], -one.MeanBin, 0.001)
	near(t, name+": a derived sum", r.Derive(func(m qsd.Means) float64 { return m.Moment(1) + m.Observables["second"] }), 2*one.MeanBin, 0.001)
	// A queue is full three times in four, and 64 samples have a deviation of 3.5.
	if full := len(slices.DeleteFunc(r.Samples, func(s S) bool { return second(s) < 12 })); math.Abs(float64(full)-48) > 14 {
		t.Errorf("%s: the second queue is full in %d of 64 samples", name, full)
	}
}

func TestAnyStateThatRepeatsIsCounted(t *testing.T) {
	t.Parallel()
	type padded struct {
		a int8
		b int
	}
	countsPairs(t, "an array", twoQueues[[2]int]{func(a, b int) [2]int { return [2]int{a, b} }, func(s [2]int) (int, int) { return s[0], s[1] }})
	countsPairs(t, "bytes", twoQueues[[3]uint8]{func(a, b int) [3]uint8 { return [3]uint8{0, uint8(a), uint8(b)} }, func(s [3]uint8) (int, int) { return int(s[1]), int(s[2]) }})
	countsPairs(t, "a slice", twoQueues[[]int]{func(a, b int) []int { return []int{a, b} }, func(s []int) (int, int) { return s[0], s[1] }})
	countsPairs(t, "a padded struct", twoQueues[padded]{func(a, b int) padded { return padded{int8(a), b} }, func(s padded) (int, int) { return int(s.a), s.b }})
}

// drifting never repeats a state.
type drifting struct{}

func (drifting) Start(*chain.Rand) float64 { return 0 }
func (drifting) Step(x float64, r *chain.Rand) (float64, bool) {
	return x/2 + r.Float64(), r.IntN(10) > 0
}

func TestAutoGoesOnWithBlocksWhereItCannotCount(t *testing.T) {
	t.Parallel()
	r := estimate(t, drifting{}, qsd.Options{Steps: 1e6})
	if near(t, "the rate", r.AbsorptionRate, 0.1, 0.01); r.Method != qsd.Blocks || r.Steps != 1e6 {
		t.Errorf("real states: %s took %d steps", r.Method, r.Steps)
	}
	// No walker gets as far as the fault, so the release answered.
	fragile := funcs{1, func(n int, r *chain.Rand) (int, bool) {
		_ = make([]int, 200)[n]
		if r.Float64() < 0.3 {
			return n + 1, true
		}
		return n - 1, n > 1 && r.IntN(2) > 0
	}}
	if r := estimate(t, fragile, qsd.Options{Steps: 1e6}); r.Method != qsd.Blocks {
		t.Errorf("a fault in a far state: the method is %s", r.Method)
	}
	if r := estimate(t, truth.Must(chain.Queue(1.25, chain.Unbounded)), qsd.Options{Steps: 1e6}); !warned(r, qsd.NoQSD) {
		t.Errorf("an overloaded queue: %s warns %v", r.Method, r.Warnings)
	}
}

func TestRunEndedInItsTrialGivesAnEstimateAndSavesNoChoice(t *testing.T) {
	file := filepath.Join(t.TempDir(), "run")
	r, err := qsd.EstimateContext(newFuse(3), truth.BirthDeath("complete-100-1"), qsd.Options{Checkpoint: file})
	if _, missing := os.Stat(file); err != nil || r.Stop != qsd.StopCanceled || r.Steps == 0 || missing == nil {
		t.Errorf("got %v, %v; the file: %v", r, err, missing)
	}
	if _, err := qsd.EstimateContext(newFuse(0), truth.BirthDeath("complete-100-1"), qsd.Options{}); err != context.Canceled {
		t.Errorf("with no step taken: %v", err)
	}
}

func TestStatedAbsorptionIsUsedThoughNoDeathIsSeen(t *testing.T) {
	t.Parallel()
	assumes := func(r *qsd.Result[int]) bool {
		return slices.ContainsFunc(r.Notes, func(note string) bool { return strings.Contains(note, "Absorption method") })
	}
	rate, _ := chains.Answer("wipeout-long")
	stated := counted(t, "stated", chains.StatedWipeout(), 1e6)
	near(t, "counting: the rate", stated.AbsorptionRate, rate, 1e-4)
	if plain := counted(t, "plain", chains.Population("wipeout-long"), 1e6); !assumes(plain) || assumes(stated) {
		t.Errorf("the notes are %q without Absorption, and %q with it", plain.Notes, stated.Notes)
	}
	if v := estimate(t, chains.StatedWipeout(), qsd.Options{Steps: 1e5, Method: qsd.Blocks}).AbsorptionRate; math.Abs(v.Mean/1e-8-1) > 1e-6 || v.Hi < rate {
		t.Errorf("blocks: the rate is %+v", v)
	}
}

// shortcut is a long-lived queue with one listed move, too rare to see, from its top to its bottom.
func shortcut(weight float64) chain.Chain[int] {
	entries := []chain.Entry{{From: 30, To: 1, Weight: weight}}
	for k := 1; k <= 30; k++ {
		if entries = append(entries, chain.Entry{From: k, To: k - 1, Weight: 1}); k < 30 {
			entries = append(entries, chain.Entry{From: k, To: k + 1, Weight: 3})
		}
	}
	return truth.Must(chain.FromEntries(chain.Generator, 31, entries))
}

func TestCountingWarns(t *testing.T) {
	t.Parallel()
	twins := funcs{0, func(s int, r *chain.Rand) (int, bool) { // two classes that live equally long
		if s == 0 {
			return 1 + r.IntN(2), true
		}
		return s, r.Float64() < 0.9
	}}
	for _, c := range []struct {
		code  qsd.Code
		says  string
		chain chain.Chain[int]
		steps int64
	}{
		{qsd.NoQSD, "bounded number", funcs{5, func(s int, _ *chain.Rand) (int, bool) { return s - 1, s > 1 }}, 1e4},
		{qsd.NoQSD, "infinity", truth.Must(chain.Queue(1.25, chain.Unbounded)), 1e5},
		{qsd.UnvisitedStates, "leaves the", chains.Population("schlogl-low"), 1e5},
		{qsd.UnvisitedStates, "would outlive", chains.Wells(1e-9, 0.02, 0.01, false), 1e5},
		{qsd.FewAbsorptions, "No way to absorption", split, 1e4},
		{qsd.Underflow, "too small to be held", truth.Must(chain.Queue(8, 400)), 2e6},
		{qsd.RareTransitions, "once or twice", chains.Population("catastrophe-long"), 3e6},
		{qsd.RareTransitions, "too rare to have been seen", shortcut(1e-11), 1e6},
		{qsd.RareTransitions, "step too fast", chains.Plain(chains.Stiff(), 1), 2e4},
		{qsd.ReplicasDisagree, "chance decides", twins, 1e5},
	} {
		r := estimate(t, c.chain, qsd.Options{Steps: c.steps, Method: qsd.Counting})
		if sound(t, r); !slices.ContainsFunc(r.Warnings, func(w qsd.Warning) bool { return w.Code == c.code && strings.Contains(w.Message, c.says) }) {
			t.Errorf("no %s that says %q among %v", c.code, c.says, r.Warnings)
		}
	}
	if r := estimate(t, logistic(0.004), qsd.Options{Steps: 1e5, Method: qsd.Counting, Replicas: 1}); !warned(r, qsd.OneReplica) {
		t.Errorf("one replica warns %v", r.Warnings)
	}
	// A missed move that matters a little widens the interval in place of a warning.
	slight := shortcut(1e-15)
	near(t, "a slight shortcut: the rate", counted(t, "slight", slight, 1e7).AbsorptionRate, truth.Must(reference.Solve(slight, reference.Options{})).AbsorptionRate, 0.1)
}

func TestCountingPoolsMoreReplicasThanItHasGroups(t *testing.T) {
	t.Parallel()
	r := estimate(t, truth.BirthDeath("complete-100-1"), qsd.Options{Steps: 2e6, Replicas: 21, Method: qsd.Counting})
	want := truth.Get("complete-100-1")
	near(t, "the rate", r.AbsorptionRate, want.AbsorptionRate, 0.002)
	near(t, "the mean", r.MeanBin, want.Mean, 0.002)
	derived := r.Derive(func(m qsd.Means) float64 { return m.AbsorptionRate })
	if math.Abs(derived.StdErr/r.AbsorptionRate.StdErr-1) > 0.01 || r.Replicas != 21 {
		t.Errorf("%d replicas give the rate %+v, and derived %+v", r.Replicas, r.AbsorptionRate, derived)
	}
}

// logistic is a population with a capacity of 10, in time steps of the given length.
func logistic(dt float64) funcs {
	return funcs{5, func(n int, r *chain.Rand) (int, bool) {
		switch u := r.Float64() / dt / float64(n); {
		case u < 1+float64(n)/20:
			return n - 1, n > 1
		case u < 2.5+float64(n)/20:
			return n + 1, true
		}
		return n, true
	}}
}

func TestStepsThatMostlyStayPutAreCounted(t *testing.T) {
	t.Parallel()
	want := truth.Must(reference.Solve(truth.Must(chain.BirthDeath(100,
		func(n int) float64 { return 1.5 * float64(n) }, func(n int) float64 { return float64(n) * (1 + float64(n)/20) })), reference.Options{}))
	r := counted(t, "short steps", logistic(1e-4), 1e7)
	near(t, "the rate", r.AbsorptionRate, 1e-4*want.AbsorptionRate, 0.15)
	near(t, "the mean", r.MeanBin, want.MeanBin, 0.04)
}

func TestObservableThatFailsOnlyInFarStatesDoesNotEndTheRun(t *testing.T) {
	t.Parallel()
	counted(t, "with no observable", logistic(0.004), 1e6)
	for name, f := range map[string]func(int) float64{
		"a short table": func(n int) float64 { return make([]float64, 50)[n] },
		"a logarithm":   func(n int) float64 { return math.Log(float64(50 - n)) },
	} {
		if r := estimate(t, logistic(0.004), qsd.Options{Steps: 1e6}, qsd.Observable[int]{Name: name, Func: f}); r.Method != qsd.Blocks {
			t.Errorf("%s: the method is %s", name, r.Method)
		}
	}
}

// mirrored falls into one of two states that live equally long, and that share a bin.
type mirrored struct{ funcs }

func (mirrored) Bin(int) int { return 0 }

func TestTieIsFoundWhereTheReplicasDoNotShowIt(t *testing.T) {
	t.Parallel()
	twins := func(second float64) funcs {
		return funcs{0, func(s int, r *chain.Rand) (int, bool) {
			if s == 0 {
				return 1 + r.IntN(2), true
			}
			r.Uint64() // so that the counts vary freely
			return s, r.Float64() < []float64{0.9, second}[s-1]
		}}
	}
	side := qsd.Observable[int]{Name: "side", Func: func(s int) float64 { return float64(s) }}
	for seed := range uint64(6) {
		for _, second := range []float64{0.9, 0.8} {
			hidden := estimate(t, mirrored{twins(second)}, qsd.Options{Seed: seed, Steps: 1e5, Method: qsd.Counting}, side)
			few := estimate(t, twins(second), qsd.Options{Seed: seed, Steps: 1e5, Method: qsd.Counting, Replicas: 2})
			if tie := second == 0.9; warned(hidden, qsd.ReplicasDisagree) != tie || warned(few, qsd.ReplicasDisagree) != tie {
				t.Errorf("seed %d, survival %v: one bin warns %v, and three replicas warn %v", seed, second, hidden.Warnings, few.Warnings)
			}
		}
	}
}

// flagged is a chain on ints whose states are dear to compare.
type flagged struct{ chain.Methods[int] }

type flaggedState struct {
	unused bool
	n      int
}

func (c flagged) Start(r *chain.Rand) flaggedState { return flaggedState{false, c.Methods.Start(r)} }
func (c flagged) Rate(s flaggedState) float64      { return c.Methods.Rate(s.n) }
func (c flagged) Bin(s flaggedState) int           { return s.n }

func (c flagged) Step(s flaggedState, r *chain.Rand) (flaggedState, bool) {
	n, alive := c.Methods.Step(s.n, r)
	return flaggedState{s.unused, n}, alive
}

func TestDearStatesAreCountedOnlyWhereAWalkerFails(t *testing.T) {
	t.Parallel()
	// With this seed the trial's rate is 17 times too low.
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r, err := qsd.EstimateContext(ctx, sites{8, 3}, qsd.Options{Progress: func(_, _ int64) { cancel() }})
	if err != nil || r.Method != qsd.Blocks {
		t.Errorf("a small ring: got %v, %v", r, err)
	}
	rate, _ := chains.Answer("schlogl-low")
	wells := flagged{truth.Must(chain.Inspect(chains.Population("schlogl-low")))}
	near(t, "a hidden well: the rate", counted(t, "a hidden well", wells, 3e6).AbsorptionRate, rate, 0.15)
}
