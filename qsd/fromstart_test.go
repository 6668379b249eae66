package qsd_test

import (
	"context"
	"errors"
	"fmt"
	"math"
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

// covers checks that the truth is within two arms of the interval, which a right one
// misses once in 500 seeds, and that neither arm is over a share of the truth.
func covers(t *testing.T, name string, v qsd.Value, want, share float64) {
	t.Helper()
	below, above := v.Mean-v.Lo, v.Hi-v.Mean
	if !(want >= v.Mean-2*below && want <= v.Mean+2*above && min(below, above) >= 0 && max(below, above) <= share*want) {
		t.Errorf("%s is %+v, want %v to within %v of it", name, v, want, share)
	}
}

func TestAnswersFromTheStartAgreeWithTheExactSolver(t *testing.T) {
	fixation, fromOne := chains.Fixation(), []float64{1: 1}
	for name, c := range map[string]struct {
		chain  chain.Chain[int]
		method qsd.Method
		times  []float64
	}{
		"discrete":     {fixation, qsd.Auto, []float64{200, 1, 10.5, 0}},
		"blocks":       {fixation, qsd.Blocks, nil},
		"fleming-viot": {fixation, qsd.FlemingViot, nil},
		"continuous":   {truth.BirthDeath("complete-100-1"), qsd.Auto, []float64{0.01, 1, 30}},
		"periodic":     {chains.Random(3, false, 30, 2, 3, 0.5), qsd.Auto, []float64{9, 10, 11}},
	} {
		t.Run(name, func(t *testing.T) {
			levels := []float64{0.9, 0.3}
			want := truth.Must(reference.Solve(c.chain, reference.Options{Start: fromOne, Survival: c.times, Quantiles: levels}))
			r := estimate(t, c.chain, qsd.Options{Steps: 2e6, Method: c.method, Start: fromOne, Survival: c.times, Quantiles: levels})
			covers(t, "the mean time", r.TimeFromStart, want.TimeFromStart, 0.1)
			covers(t, "the logarithm of the lifetime", r.Log10Lifetime, math.Log10(want.Lifetime), 0.1)
			for i, p := range want.Survival {
				covers(t, fmt.Sprint("survival to ", c.times[i]), r.Survival[i], p, 0.25)
			}
			for i, time := range want.Quantiles {
				covers(t, fmt.Sprint("quantile ", levels[i]), r.Quantiles[i], time, 0.15)
			}
			for i, e := range want.Exits {
				covers(t, "exit "+e.Label+" from the start", r.Exits[i].FromStart, e.FromStart, 0.15)
				covers(t, "exit "+e.Label+" from the QSD", r.Exits[i].FromQSD, e.FromQSD, 0.15)
			}
			if r.Steps != 2e6 || len(r.Exits) != len(want.Exits) {
				t.Errorf("%d steps, and %d exits for %d", r.Steps, len(r.Exits), len(want.Exits))
			}
		})
	}
}

func TestTheRateSuppliesTheTailOfALongLife(t *testing.T) {
	want := truth.Starts()[1]
	r := estimate(t, truth.BirthDeath("complete-100-3"), qsd.Options{
		Steps: 1e7, Start: []float64{1: 1}, Method: qsd.Splitting, Survival: []float64{1, 1e18}, Quantiles: []float64{0.25, 0.5},
	})
	covers(t, "the mean time", r.TimeFromStart, want.TimeFromStart, 2)
	covers(t, "survival to 1", r.Survival[0], want.Survival["1"], 0.02)
	covers(t, "survival to 1e18", r.Survival[1], want.Survival["1e+18"], 1)
	covers(t, "the first quartile", r.Quantiles[0], want.Quantiles["0.25"], 0.1)
	covers(t, "the median", r.Quantiles[1], want.Quantiles["0.5"], 2)
	if warned(r, qsd.PathsTooShort) {
		t.Error(r.Warnings)
	}
}

func TestPathsThatRememberTheirStartGiveAWarningAndBounds(t *testing.T) {
	for name, c := range map[string]struct {
		chain chain.Chain[int]
		steps int64
	}{
		"a slow stage":  {chains.Stiff(), 2e6},
		"two wells":     {chains.Wells(1e-4, 1e-4, 1e-6, true), 1e6},
		"too few steps": {chains.Fixation(), 100},
	} {
		times := []float64{1e4}
		want := truth.Must(reference.Solve(c.chain, reference.Options{Survival: times}))
		r := estimate(t, c.chain, qsd.Options{Steps: c.steps, Survival: times})
		if s := r.Survival[0]; !warned(r, qsd.PathsTooShort) || !math.IsInf(r.TimeFromStart.Hi, 1) || s.Lo > want.Survival[0] || s.Hi < want.Survival[0] {
			t.Errorf("%s: mean time %+v, survival %+v for %v, warnings %v", name, r.TimeFromStart, s, want.Survival, r.Warnings)
		}
	}
}

// countdown dies at exactly one step, late enough that deaths are timed to several steps.
type countdown struct{}

func (countdown) Start(*chain.Rand) int                 { return 2001 }
func (countdown) Step(n int, _ *chain.Rand) (int, bool) { return n - 1, n > 1 }

func TestAFixedTimeOfDeathIsWithinTheIntervals(t *testing.T) {
	r := estimate(t, countdown{}, qsd.Options{Steps: 2e6, Method: qsd.Blocks, Survival: []float64{1999, 2000, 2001, 1e6}, Quantiles: []float64{0.5}})
	for i, want := range []float64{1, 1, 0, 0} {
		if s := r.Survival[i]; !(s.Lo <= want && want <= s.Hi) {
			t.Errorf("survival %d is %+v, want %v", i, s, want)
		}
	}
	covers(t, "the median", r.Quantiles[0], 2001, 0.002)
	if math.Abs(r.TimeFromStart.Lo-2001) > 1e-6 {
		t.Errorf("the mean time is %+v", r.TimeFromStart)
	}
}

// strip is a walk on a real number, with an exit at each side and no list of them.
type strip struct{ unnamed bool }

func (strip) Start(*chain.Rand) []float64       { return []float64{1} }
func (strip) Rate([]float64) float64            { return 3 }
func (strip) Copy(dst, src []float64) []float64 { return append(dst[:0], src...) }
func (strip) Step(x []float64, r *chain.Rand) ([]float64, bool) {
	x[0] += float64(2*r.IntN(2) - 1)
	return x, x[0] > 0 && x[0] < 4
}

func (c strip) Exit(x []float64) chain.Label {
	if c.unnamed {
		return ""
	}
	return map[float64]chain.Label{0: "lost", 4: "fixed"}[x[0]]
}

var position = qsd.Observable[[]float64]{Name: "x", Func: func(x []float64) float64 { return x[0] }}

func TestACustomChainNamesItsExits(t *testing.T) {
	r := estimate(t, strip{}, qsd.Options{Steps: 4e5, FromStart: true}, position)
	if len(r.Exits) != 2 || r.Exits[0].Label != "fixed" {
		t.Fatalf("the exits are %+v", r.Exits)
	}
	// A fair game from 1 of 4 is won one time in four, after 3 rounds on average.
	covers(t, "fixation from the start", r.Exits[0].FromStart, 0.25, 0.1)
	covers(t, "fixation from the QSD", r.Exits[0].FromQSD, 0.5, 0.1)
	covers(t, "the mean time", r.TimeFromStart, 1, 0.05)

	_, err := qsd.Estimate(strip{unnamed: true}, qsd.Options{Steps: 1e4, FromStart: true})
	if e, ok := errors.AsType[*chain.MethodError](err); !ok || e.Method != "Exit" {
		t.Errorf("an exit with no label gives %v", err)
	}
}

func TestPathsKeepTheirBitsThroughCheckpointsAndShards(t *testing.T) {
	dir := t.TempDir()
	opts := qsd.Options{Steps: 2e5, Workers: 2, Survival: []float64{0.5, 40}, Quantiles: []float64{0.5}}
	want := estimate(t, strip{}, opts, position)

	paused, pauses := opts, 0
	paused.Workers, paused.Checkpoint, paused.CheckpointEvery = 1, filepath.Join(dir, "run"), 2e6
	for ; ; pauses++ {
		ctx, cancel := context.WithCancel(t.Context())
		paused.Progress = func(int64, int64) { cancel() }
		r, err := qsd.EstimateContext(ctx, strip{}, paused, position)
		if cancel(); err != nil {
			t.Fatal(err)
		} else if r.Stop == qsd.StopBudget {
			sameBits(t, r, want)
			break
		}
	}
	if pauses == 0 {
		t.Error("the run was never paused")
	}
	paused.Survival, paused.Quantiles = nil, nil
	if _, err := qsd.Estimate(strip{}, paused, position); err == nil || !strings.Contains(err.Error(), "about the start") {
		t.Errorf("resuming with no paths gives %v", err)
	}

	files := []string{filepath.Join(dir, "0"), filepath.Join(dir, "1")}
	for i, file := range files {
		opts.Shard = qsd.Shard{Index: i, Count: 2, File: file}
		estimate(t, strip{}, opts, position)
	}
	sameBits(t, truth.Must(qsd.Merge[[]float64](files, qsd.MergeOptions{})), want)
	opts.Survival = []float64{0.5, 41}
	estimate(t, strip{}, opts, position)
	if _, err := qsd.Merge[struct{}](files, qsd.MergeOptions{}); err == nil || !strings.Contains(err.Error(), "other survival times") {
		t.Errorf("merging other questions gives %v", err)
	}
}

func TestEveryBudgetGivesIntervalsInOrder(t *testing.T) {
	for _, c := range []chain.Chain[int]{chains.Fixation(), truth.BirthDeath("complete-100-3"), chains.Course(1e-300), chains.Stages(), countdown{}} {
		for _, replicas := range []int{1, 2, 40} {
			for _, steps := range []int64{40, 2e3, 5e4} {
				r := estimate(t, c, qsd.Options{Steps: steps, Replicas: replicas, Method: qsd.Blocks,
					Survival: []float64{0, 1e-300, 3, 1e3, math.MaxFloat64}, Quantiles: []float64{1e-300, 0.5, 1 - 1e-16}})
				all := slices.Concat(r.Survival, r.Quantiles, []qsd.Value{r.TimeFromStart, r.Log10Lifetime})
				for _, e := range r.Exits {
					all = append(all, e.FromStart, e.FromQSD)
				}
				for i, v := range all {
					if !(v.Lo <= v.Mean && v.Mean <= v.Hi && v.StdErr >= 0) || i < len(r.Survival) && (v.Lo < 0 || v.Hi > 1) {
						t.Errorf("%T, %d steps in %d replicas: value %d is %+v", c, steps, replicas, i, v)
					}
				}
			}
		}
	}
}

func TestBadQuestionsAreRefused(t *testing.T) {
	for _, x := range []float64{-1, math.NaN(), math.Inf(1)} {
		for option, opts := range map[string]qsd.Options{"Survival": {Survival: []float64{1, x}}, "Quantiles": {Quantiles: []float64{0.5, x}}} {
			_, err := qsd.Estimate(countdown{}, opts)
			if e, ok := errors.AsType[*qsd.OptionError](err); !ok || e.Option != option || !strings.Contains(e.Problem, "entry 1") {
				t.Errorf("%s of %v gives %v", option, x, err)
			}
		}
	}
}

// dice throws two dice at each step, the second of them never above the first.
type dice struct{}

func (dice) Start(*chain.Rand) [2]int { return [2]int{} }
func (dice) Step(_ [2]int, r *chain.Rand) ([2]int, bool) {
	first := r.IntN(3)
	return [2]int{first, r.IntN(first + 1)}, r.IntN(10) > 0
}

func TestAnObservableWithABinGivesAJointLaw(t *testing.T) {
	opts := qsd.Options{Steps: 2e5}
	if r := estimate(t, dice{}, opts); !strings.Contains(strings.Join(r.Notes, " "), "no distribution") {
		t.Errorf("with no bins the notes are %q", r.Notes)
	}
	r := estimate(t, dice{}, opts, qsd.Observable[[2]int]{Name: "pair", Len: 6, Bin: func(s [2]int) int { return 3*s[0] + s[1] }})
	for cell, want := range map[int]float64{0: 1.0 / 3, 3: 1.0 / 6, 4: 1.0 / 6} {
		covers(t, fmt.Sprint("cell ", cell), r.Vectors["pair"][cell], want, 0.05)
	}
	if notes := strings.Join(r.Notes, " "); !strings.Contains(notes, "0.33 of the QSD lies outside") || strings.Contains(notes, "no distribution") {
		t.Errorf("with the last row cut off the notes are %q", r.Notes)
	}
}
