package qsd_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/internal/testkit/chains"
	"github.com/quasistat/quasistat/internal/testkit/proptest"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
	"github.com/quasistat/quasistat/reference"
	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"
)

func TestEveryMethodFindsTheReference(t *testing.T) {
	t.Parallel()
	for i, shape := range []struct {
		continuous, plain bool
		period            int
	}{{false, false, 1}, {false, true, 2}, {false, false, 3}, {true, false, 1}, {true, true, 2}} {
		c := chains.Random(uint64(i), shape.continuous, 12, 4, shape.period, 0.1)
		want := truth.Must(reference.Solve(c, reference.Options{}))
		if shape.plain {
			c = chains.Plain(c, 0)
		}
		for _, method := range methods {
			t.Run(fmt.Sprintf("%+v/%s", shape, method), func(t *testing.T) {
				r := estimate(t, c, qsd.Options{Seed: 1, Steps: 1e6, Method: method})
				sound(t, r)
				near(t, "the rate", r.AbsorptionRate, want.AbsorptionRate, 0.03)
				near(t, "the lifetime", r.Lifetime, want.Lifetime, 0.03)
				near(t, "the eigenvalue", r.Eigenvalue, want.Eigenvalue, 0.03)
				for bin, p := range want.Distribution[:12] {
					near(t, fmt.Sprint("entry ", bin), r.Entries[bin], p, 0.1)
				}
			})
		}
	}
}

func TestZeroOptionsOnThePapersModels(t *testing.T) {
	t.Parallel()
	r := estimate(t, truth.BirthDeath("complete-100-1.5"), qsd.Options{})
	want := truth.Get("complete-100-1.5")
	near(t, "contact: the mean", r.MeanBin, want.Mean, 0.002)
	near(t, "contact: the rate", r.AbsorptionRate, want.AbsorptionRate, 0.1)
	if len(r.Warnings) > 0 || r.Steps != 1e8 || len(r.Distribution) != 101 || r.Entries[0] != (qsd.Value{}) {
		t.Errorf("contact: %d steps, %d bins, entry 0 is %v, warnings %v", r.Steps, len(r.Distribution), r.Entries[0], r.Warnings)
	}

	r = estimate(t, truth.BirthDeath("queue-100-1.25"), qsd.Options{Steps: 1e7})
	near(t, "queue: the mean", r.MeanBin, truth.Get("queue-100-1.25").Mean, 0.001)

	r = estimate(t, truth.Must(chain.Loopy(0.98)), qsd.Options{Steps: 1e7})
	near(t, "loopy: entry 1", r.Entries[1], 0.5, 0.01)
	near(t, "loopy: the rate", r.AbsorptionRate, 0.98, 1e-6)
}

func TestNoAbsorptionGivesABoundWithinTheBudget(t *testing.T) {
	const steps = 300_001
	for _, method := range []qsd.Method{qsd.Blocks, qsd.Vanilla, qsd.Projected, qsd.Polyak} {
		r := estimate(t, truth.BirthDeath("complete-100-3"), qsd.Options{Steps: steps, Method: method})
		sound(t, r)
		near(t, string(method)+": the mean", r.MeanBin, truth.Get("complete-100-3").Mean, 0.01)
		if life := r.Lifetime; r.Steps != steps || !(life.Lo > 100) || !math.IsInf(life.Mean, 1) || !math.IsInf(life.Hi, 1) {
			t.Errorf("%s: %d steps, lifetime %+v", method, r.Steps, life)
		}
		if !warned(r, qsd.FewAbsorptions) || warned(r, qsd.UnfinishedTour) != (method != qsd.Blocks) {
			t.Errorf("%s: warnings %v", method, r.Warnings)
		}
	}
}

func TestDoeblinReportsTheChainAsGiven(t *testing.T) {
	t.Parallel()
	for _, continuous := range []bool{false, true} {
		listed := chains.Random(7, continuous, 9, 4, 1, 0.3)
		want := truth.Must(reference.Solve(listed, reference.Options{}))
		for _, c := range []chain.Chain[int]{listed, chains.Plain(listed, 0)} {
			for _, method := range []qsd.Method{qsd.Auto, qsd.Polyak} {
				r := estimate(t, c, qsd.Options{Steps: 1e6, Method: method, Doeblin: 0.2})
				near(t, fmt.Sprint(method, " on ", continuous, ": the rate"), r.AbsorptionRate, want.AbsorptionRate, 0.02)
				near(t, fmt.Sprint(method, " on ", continuous, ": the mean"), r.MeanBin, want.MeanBin, 0.02)
			}
		}
	}
}

func TestWorkersDoNotChangeTheBits(t *testing.T) {
	t.Parallel()
	count := qsd.Observable[*contact.State]{Name: "count", Func: func(s *contact.State) float64 { return float64(s.Count()) }, Every: 50}
	for _, method := range methods {
		one := qsd.Options{Seed: 5, Steps: 200_003, Method: method, Workers: 1}
		many := one
		many.Workers = 5
		voter := truth.BirthDeath("voter-100-0.9")
		sameBits(t, estimate(t, voter, many), estimate(t, voter, one))
		sameBits(t, estimate(t, ring(6, 3), many, count), estimate(t, ring(6, 3), one, count))

		many.Seed++
		if estimate(t, voter, many).MeanBin == estimate(t, voter, one).MeanBin {
			t.Errorf("%s: the seed changes nothing", method)
		}
	}
}

func TestAnySmallRunIsSound(t *testing.T) {
	t.Parallel()
	proptest.Check(t, func(rt *rapid.T) {
		opts := qsd.Options{
			Seed:     rapid.Uint64().Draw(rt, "seed"),
			Replicas: rapid.IntRange(1, 9).Draw(rt, "replicas"),
			Steps:    int64(math.Exp(rapid.Float64Range(2.3, 10).Draw(rt, "log steps"))),
			Method:   rapid.SampledFrom(methods).Draw(rt, "method"),
			Doeblin:  rapid.SampledFrom([]float64{0, 0, 0.5}).Draw(rt, "doeblin"),
		}
		c := chains.Random(opts.Seed, rapid.Bool().Draw(rt, "continuous"), rapid.IntRange(2, 30).Draw(rt, "states"),
			2, rapid.IntRange(1, 2).Draw(rt, "period"), rapid.Float64Range(1e-4, 0.99).Draw(rt, "leak"))
		if rapid.Bool().Draw(rt, "plain") {
			c = chains.Plain(c, 0)
		}
		listed, stored := estimate(t, c, opts), estimate(t, sites{5, 2}, opts)
		sound(t, listed)
		sound(t, stored)
		if listed.Steps > opts.Steps || stored.Steps > opts.Steps {
			rt.Fatalf("took %d and %d steps of %d", listed.Steps, stored.Steps, opts.Steps)
		}
	})
}

func TestCancelingGivesTheEstimateSoFar(t *testing.T) {
	c := truth.BirthDeath("complete-100-1")
	ctx, cancel := context.WithCancel(t.Context())
	var reported int64
	r, err := qsd.EstimateContext(ctx, c, qsd.Options{Steps: 1e15, Replicas: 4, Progress: func(done, budget int64) {
		if reported = done; budget != 1e15 || done > 1e6 {
			cancel()
		}
	}})
	if err != nil || r.Stop != qsd.StopCanceled || r.Steps != reported || r.Steps < 1e6 || !warned(r, qsd.Interrupted) {
		t.Fatalf("got %+v, %v after a report of %d steps", r, err, reported)
	}
	if want := truth.Get("complete-100-1").Mean; math.Abs(r.MeanBin.Mean-want) > 0.1*want {
		t.Errorf("the mean so far is %v, want about %v", r.MeanBin, want)
	}
	if _, err := qsd.EstimateContext(ctx, c, qsd.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a context that is done gives %v", err)
	}

	ctx, cancel = context.WithTimeout(t.Context(), 300*time.Millisecond)
	defer cancel()
	if r, err := qsd.EstimateContext(ctx, c, qsd.Options{Tolerance: 1e-9}); err != nil || r.Stop != qsd.StopDeadline {
		t.Errorf("a deadline gives %+v, %v", r, err)
	}
}

// Stopping favours small spreads, and Student's factor alone then covers as little as 90%.
func TestToleranceWidensTheIntervals(t *testing.T) {
	const student = 2.3646 // for 8 replicas
	for tolerance, want := range map[float64]float64{0: student, 0.5: student * 8 / 7} {
		v := estimate(t, truth.BirthDeath("complete-100-3"), qsd.Options{Tolerance: tolerance, ToleranceOn: qsd.OfMeanBin, Steps: 4e6}).MeanBin
		if got := (v.Hi - v.Lo) / 2 / v.StdErr; math.Abs(got-want) > 0.01 {
			t.Errorf("tolerance %v: the interval is ±%.3f standard errors, want %.3f", tolerance, got, want)
		}
	}
}

func TestToleranceStopsWhenItIsReached(t *testing.T) {
	t.Parallel()
	r := estimate(t, truth.BirthDeath("complete-100-1"), qsd.Options{Tolerance: 0.02})
	if half := (r.Lifetime.Hi - r.Lifetime.Lo) / 2; r.Stop != qsd.StopTolerance || half > 0.02*r.Lifetime.Mean || r.Steps > 1e8 {
		t.Errorf("stopped by %s after %d steps, with a lifetime of %+v", r.Stop, r.Steps, r.Lifetime)
	}

	immortal := truth.BirthDeath("complete-100-3")
	r = estimate(t, immortal, qsd.Options{Tolerance: 0.01, Steps: 4e6, Method: qsd.Blocks})
	if r.Stop != qsd.StopBudget || r.Steps != 4e6 || !warned(r, qsd.ToleranceNotReached) {
		t.Errorf("with no absorption: stopped by %s after %d steps; %v", r.Stop, r.Steps, r.Warnings)
	}
	r = estimate(t, immortal, qsd.Options{Tolerance: 0.01, Steps: 4e7, ToleranceOn: qsd.OfMeanBin})
	if r.Stop != qsd.StopTolerance || r.Steps >= 4e7 {
		t.Errorf("on the mean alone: stopped by %s after %d steps", r.Stop, r.Steps)
	}

	// This one is precise long before it is right.
	r = estimate(t, truth.BirthDeath("queue-100-0.8"), qsd.Options{Tolerance: 0.3, Steps: 2e6, Method: qsd.Blocks})
	if r.Stop != qsd.StopBudget || !warned(r, qsd.ToleranceNotReached) {
		t.Errorf("with a bias: stopped by %s; %v", r.Stop, r.Warnings)
	}
}

func TestReducibleChainGivesTheLimitFromItsStart(t *testing.T) {
	t.Parallel()
	for start, want := range [][]float64{{0.5, 0.3125, 0.125, 0.0625}, {0, 1. / 3, 1. / 3, 1. / 3}} {
		weights := make([]float64, 4)
		weights[start] = 1
		listed := estimate(t, chains.Stages(), qsd.Options{Steps: 4e6, Start: weights})
		plain := estimate(t, chains.Plain(chains.Stages(), start), qsd.Options{Steps: 4e6})
		for _, r := range []*qsd.Result[int]{listed, plain} {
			near(t, "the eigenvalue", r.Eigenvalue, 0.5-0.1*float64(start), 0.01)
			for bin, p := range want {
				near(t, fmt.Sprint("entry ", bin), r.Entries[bin], p, 0.03)
			}
		}
		if len(listed.Notes) != 1 {
			t.Errorf("the notes %q do not say that the start matters", listed.Notes)
		}
	}
}

func TestEqualEigenvaluesInSequenceAreRightOrWarn(t *testing.T) {
	c := truth.Must(chain.FromEntries(chain.Substochastic, 2, []chain.Entry{
		{From: 0, To: 0, Weight: 0.9}, {From: 0, To: 1, Weight: 0.05}, {From: 1, To: 1, Weight: 0.9}}))
	for _, steps := range []int64{1e4, 1e5, 1e6} {
		if r := estimate(t, c, qsd.Options{Steps: steps}); r.Entries[0].Lo > 1e-3 && !warned(r, qsd.StartNotForgotten) {
			t.Errorf("%d steps: entry 0 is %+v with no warning; its limit is 0", steps, r.Entries[0])
		}
	}
}

func TestStatesThatAreNotBins(t *testing.T) {
	t.Parallel()
	want := truth.Get("ring-12-3.297848")
	count := func(s occupancy) float64 { return float64(s.count) }
	observables := []qsd.Observable[occupancy]{
		{Name: "count", Func: count},
		{Name: "now and then", Func: count, Every: 100},
		{Name: "sites", Len: 12, Every: 20, Vector: func(s occupancy, out []float64) {
			for x, on := range s.on {
				if on {
					out[x] = 1
				}
			}
		}},
	}
	for _, method := range methods {
		if method == qsd.Counting {
			continue // each state has twelve neighbours, which makes a solve dear; it has a test of its own
		}
		r := estimate(t, sites{12, 3.297848}, qsd.Options{Steps: 4e6, Method: method, Samples: 400}, observables...)
		sound(t, r)
		name := string(method) + ": "
		near(t, name+"the rate", r.AbsorptionRate, want.AbsorptionRate, 0.08)
		near(t, name+"the mean", r.MeanBin, want.Mean, 0.03)
		near(t, name+"the count", r.Observables["count"], want.Mean, 0.01)
		near(t, name+"the occasional count", r.Observables["now and then"], want.Mean, 0.02)
		near(t, name+"a site", r.Vectors["sites"][7], want.Mean/12, 0.03)
		near(t, name+"the moment ratio", r.Derive(func(m qsd.Means) float64 { return m.Moment(2) / (m.Moment(1) * m.Moment(1)) }),
			want.MomentRatio, 0.01)
		near(t, name+"the density", r.Derive(func(m qsd.Means) float64 { return m.Observables["count"] / 12 }), want.Mean/12, 0.01)

		// The count has a deviation of 2.5, and samples may repeat: allow for 100 distinct ones.
		mean := 0.0
		for _, s := range r.Samples {
			mean += count(s) / 400
		}
		if len(r.Samples) != 400 || math.Abs(mean-want.Mean) > 4*0.25 {
			t.Errorf("%s%d samples have the mean %v", name, len(r.Samples), mean)
		}
	}
}

// coin has no bins, and is periodic.
type coin struct{}

func (coin) Start(*chain.Rand) string { return "heads" }

func (coin) Step(s string, r *chain.Rand) (string, bool) {
	if s == "heads" {
		return "tails", true
	}
	return "heads", r.Float64() < 0.64
}

func TestChainWithoutBins(t *testing.T) {
	heads := qsd.Observable[string]{Name: "heads", Every: 2, Func: func(s string) float64 {
		if s == "heads" {
			return 1
		}
		return 0
	}}
	r := estimate(t, coin{}, qsd.Options{Steps: 1e6}, heads)
	near(t, "the eigenvalue", r.Eigenvalue, 0.8, 0.01)
	near(t, "heads", r.Observables["heads"], 0.8/1.8, 0.01)
	if r.Distribution != nil {
		t.Errorf("the distribution is %v", r.Distribution)
	}
}

func TestObservablesAndSamplesOfWholeStates(t *testing.T) {
	want := truth.Get("complete-100-0.5")
	r := estimate(t, truth.BirthDeath("complete-100-0.5"), qsd.Options{Steps: 2e6, Samples: 10_000, Method: qsd.Blocks},
		qsd.Observable[int]{Name: "minus", Func: func(k int) float64 { return -float64(k) }},
		qsd.Observable[int]{Name: "never", Func: func(k int) float64 { return float64(k / 100) }})
	near(t, "minus", r.Observables["minus"], -want.Mean, 0.01)
	if never := r.Observables["never"]; never.Lo != 0 || never.Hi < want.Distribution[99] || never.Hi > 1e-3 {
		t.Errorf("a rare event has the interval %+v", never)
	}
	ones := float64(len(slices.DeleteFunc(r.Samples, func(k int) bool { return k != 1 }))) / 10_000
	if math.Abs(ones-want.Distribution[0]) > 5*0.005 {
		t.Errorf("a share of %v of the samples is in state 1, want %v", ones, want.Distribution[0])
	}
	if v := r.Derive(func(qsd.Means) float64 { return math.NaN() }); !math.IsInf(v.Hi, 1) || math.IsNaN(v.Mean) {
		t.Errorf("a NaN derives %+v", v)
	}
}

func TestUnitOfTimeDoesNotMatter(t *testing.T) {
	scaled := func(unit float64) chain.Chain[int] {
		return truth.Must(chain.BirthDeath(10, func(int) float64 { return unit }, func(k int) float64 { return unit * float64(k) / 4 }))
	}
	for _, method := range methods {
		opts := qsd.Options{Steps: 1e5, Method: method}
		slow, fast := estimate(t, scaled(0x1p-40), opts), estimate(t, scaled(0x1p40), opts)
		if !floats.EqualApprox(slow.Distribution, fast.Distribution, 1e-9) || math.Abs(slow.Lifetime.Hi/fast.Lifetime.Hi/0x1p80-1) > 1e-9 {
			t.Errorf("%s: %v and %v", method, slow.Distribution, fast.Distribution)
		}
	}
}

func TestStepsDoNotAllocate(t *testing.T) {
	allocations := func(run func(steps int64)) float64 {
		return testing.AllocsPerRun(1, func() { run(2_200_000) }) - testing.AllocsPerRun(1, func() { run(200_000) })
	}
	plain := chains.Plain(truth.BirthDeath("complete-100-1"), 1)
	for _, method := range methods {
		for name, run := range map[string]func(int64){
			"plain":  func(steps int64) { estimate(t, plain, qsd.Options{Steps: steps, Method: method, Replicas: 1}) },
			"stored": func(steps int64) { estimate(t, sites{8, 3}, qsd.Options{Steps: steps, Method: method, Replicas: 1}) },
		} {
			// What remains is the history, and a store or an ensemble that grows.
			if n := allocations(run); n > 2e6/100 {
				t.Errorf("%s, %s: %v allocations in 2e6 more steps", method, name, n)
			}
		}
	}
}
