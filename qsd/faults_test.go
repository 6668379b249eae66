package qsd_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
)

type brokenSchedule struct{ from int64 }

func (s brokenSchedule) Step(n int64) float64 {
	if n >= s.from {
		panic("no more")
	}
	return 1 / float64(n)
}

func TestPanicInAnOptionIsNotBlamedOnTheChain(t *testing.T) {
	c := truth.BirthDeath("complete-100-1")
	blames := func(option string, opts qsd.Options, obs ...qsd.Observable[int]) {
		opts.Steps = 1e5
		_, err := qsd.Estimate(c, opts, obs...)
		if e, ok := errors.AsType[*qsd.OptionError](err); !ok || e.Option != option || !strings.Contains(e.Problem, "faults_test.go") {
			t.Errorf("a panic in %s gives %v", option, err)
		}
	}
	blames("Schedule", qsd.Options{Method: qsd.Polyak, Schedule: brokenSchedule{1}})
	blames("Schedule", qsd.Options{Method: qsd.Polyak, Schedule: brokenSchedule{20}})
	blames("Progress", qsd.Options{Progress: func(_, _ int64) { panic("no bar") }})
	blames("Observable", qsd.Options{}, qsd.Observable[int]{Name: "x", Func: func(int) float64 { panic("no value") }})
}

// souring is a walk that takes the root of a negative number now and then, and is never absorbed after that.
type souring struct{}

func (souring) Start(*chain.Rand) float64 { return 1 }
func (souring) Bin(float64) int           { return 0 }
func (souring) Step(x float64, r *chain.Rand) (float64, bool) {
	x = math.Sqrt(x + r.Float64() - 0.7)
	return x, !(x > 1.2)
}

func TestStateThatBecomesNaNIsAnError(t *testing.T) {
	for _, method := range methods {
		if _, err := qsd.Estimate(souring{}, qsd.Options{Steps: 1e6, Method: method, Samples: -1}); err == nil || !strings.Contains(err.Error(), "NaN") {
			t.Errorf("%s gives %v", method, err)
		}
	}
}

func TestMergeRefusesAnotherStateType(t *testing.T) {
	files := runShards(t, t.TempDir(), 2, truth.BirthDeath("complete-100-1"), qsd.Options{Steps: 1e4})
	_, err := qsd.Merge[uint](files, qsd.MergeOptions{})
	if e, ok := errors.AsType[*qsd.FileError](err); !ok || !strings.Contains(e.Problem, "int, not uint") {
		t.Errorf("got %v", err)
	}
}

// In most of these runs no absorption is seen, and state 1 is never visited.
func TestDerivedIntervalHoldsAsOftenAsADirectOne(t *testing.T) {
	t.Parallel()
	c, want := truth.BirthDeath("complete-100-1.5"), truth.Get("complete-100-1.5")
	low := qsd.Observable[int]{Name: "low", Func: func(k int) float64 { return float64(1 / k) }}
	holds := func(v qsd.Value, x float64) bool { return v.Lo <= x*(1+1e-9) && x*(1-1e-9) <= v.Hi }
	for seed := range uint64(60) {
		r := estimate(t, c, qsd.Options{Seed: seed, Steps: 2e5, Method: qsd.Blocks}, low)
		for name, q := range map[string]struct {
			direct qsd.Value
			of     func(qsd.Means) float64
			truth  float64
		}{
			"the rate":      {r.AbsorptionRate, func(m qsd.Means) float64 { return m.AbsorptionRate }, want.AbsorptionRate},
			"the lifetime":  {r.Lifetime, func(m qsd.Means) float64 { return 1 / m.AbsorptionRate }, 1 / want.AbsorptionRate},
			"an entry":      {r.Entries[1], func(m qsd.Means) float64 { return m.Distribution[1] }, want.Distribution[0]},
			"an observable": {r.Observables["low"], func(m qsd.Means) float64 { return m.Observables["low"] }, want.Distribution[0]},
		} {
			if v := r.Derive(q.of); holds(q.direct, q.truth) && !holds(v, q.truth) || v.Lo == v.Hi {
				t.Errorf("seed %d: %s is %v, and derived %v; want %v", seed, name, q.direct, v, q.truth)
			}
		}
		mean := r.Derive(func(m qsd.Means) float64 { return m.Moment(1) })
		if ratio := (mean.Hi - mean.Lo) / (r.MeanBin.Hi - r.MeanBin.Lo); math.Abs(ratio-1) > 0.05 {
			t.Errorf("seed %d: the derived mean's interval is %.2f times as wide as the direct one", seed, ratio)
		}
	}
}

func TestGraphThatStatesShareIsNotChargedToEachWalker(t *testing.T) {
	c := truth.Must(contact.Process(truth.Must(contact.Lattice(100, 100)), 2))
	if _, err := qsd.Estimate(c, qsd.Options{Steps: 1e4, Method: qsd.Splitting, Memory: 1 << 20}); err != nil {
		t.Error(err)
	}
}
