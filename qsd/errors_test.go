package qsd_test

import (
	"errors"
	"math"
	"runtime"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
	"github.com/quasistat/quasistat/sa"
)

func TestBadOptionIsNamed(t *testing.T) {
	c := truth.Must(chain.Loopy(0.5))
	for _, bad := range []struct {
		option string
		opts   qsd.Options
	}{
		{"Steps", qsd.Options{Steps: -1}},
		{"Steps", qsd.Options{Steps: 7}},
		{"Workers", qsd.Options{Workers: -1}},
		{"Replicas", qsd.Options{Replicas: -1}},
		{"Replicas", qsd.Options{Replicas: 1, Tolerance: 0.1}},
		{"Replicas", qsd.Options{Shard: qsd.Shard{Count: 9, File: "x"}}},
		{"Method", qsd.Options{Method: "best"}},
		{"Tolerance", qsd.Options{Tolerance: math.NaN()}},
		{"Tolerance", qsd.Options{Tolerance: 0.1, Shard: qsd.Shard{Count: 2, File: "x"}}},
		{"ToleranceOn", qsd.Options{Tolerance: 0.1, ToleranceOn: qsd.OfObservables}},
		{"Doeblin", qsd.Options{Doeblin: 1}},
		{"Doeblin", qsd.Options{Doeblin: -0.1}},
		{"Schedule", qsd.Options{Method: qsd.Polyak, Schedule: sa.Power{Scale: 1, Exponent: 0.4}}},
		{"Schedule", qsd.Options{Method: qsd.Polyak, Schedule: sa.Func(func(n int64) float64 { return float64(3 - n) })}},
		{"Schedule", qsd.Options{Schedule: sa.Harmonic(1)}},
		{"Start", qsd.Options{Start: []float64{1, 0, 0}}},
		{"Start", qsd.Options{Start: []float64{0, 0, 0, 1}}},
		{"Start", qsd.Options{Start: []float64{0, -1, 2}}},
		{"Start", qsd.Options{Start: []float64{0, 0}}},
		{"Memory", qsd.Options{Memory: 10, Method: qsd.Splitting}},
		{"Lanes", qsd.Options{Lanes: true}},
		{"Shard", qsd.Options{Shard: qsd.Shard{Index: 2, Count: 2, File: "x"}}},
		{"Shard", qsd.Options{Shard: qsd.Shard{Count: 2}}},
		{"Shard", qsd.Options{Shard: qsd.Shard{Count: 2, File: "x"}, Checkpoint: "./x"}},
	} {
		_, err := qsd.Estimate(c, bad.opts)
		if e, ok := errors.AsType[*qsd.OptionError](err); !ok || e.Option != bad.option {
			t.Errorf("%+v gives %v, want an error about %s", bad.opts, err, bad.option)
		}
	}
}

func TestBadObservableIsNamed(t *testing.T) {
	one := func(occupancy) float64 { return 1 }
	for _, bad := range [][]qsd.Observable[occupancy]{
		{{Func: one}},
		{{Name: "x", Func: one}, {Name: "x", Func: one}},
		{{Name: "x"}},
		{{Name: "x", Vector: func(occupancy, []float64) {}}},
		{{Name: "x", Func: one, Every: -1}},
		{{Name: "x", Func: func(occupancy) float64 { return math.NaN() }}},
		{{Name: "x", Func: func(occupancy) float64 { return -1 }, Coordinate: true}},
	} {
		_, err := qsd.Estimate(sites{5, 2}, qsd.Options{Steps: 1e4, Method: qsd.Splitting}, bad...)
		if e, ok := errors.AsType[*qsd.OptionError](err); !ok || e.Option != "Observable" {
			t.Errorf("%+v gives %v", bad, err)
		}
	}
}

type idle struct{ funcs }

func (idle) Run(s int, _ *chain.Rand, _ *chain.Tally) (int, bool) { return s, true }

// idleStored never gets as far as the time limit that it stops for.
type idleStored struct{ idle }

func (idleStored) Bin(s int) int { return s }

type overAbsorbing struct{ funcs }

func (overAbsorbing) Absorption(int) float64 { return 2 }

func TestFaultyChainIsAnError(t *testing.T) {
	cycle := funcs{0, func(s int, r *chain.Rand) (int, bool) { return (s + 1) % 5, r.IntN(50) > 0 }}
	badAt3 := func(rate float64) chain.Chain[int] {
		return timed{cycle, func(s int) float64 {
			if s == 3 {
				return rate
			}
			return 1
		}}
	}
	jump := func(to int) funcs { return funcs{0, func(int, *chain.Rand) (int, bool) { return to, true }} }
	for _, bad := range []struct {
		chain chain.Chain[int]
		says  string
	}{
		{nil, "nil"},
		{badAt3(0), "Rate: it returned 0 for state 3"},
		{badAt3(math.NaN()), "Rate: it returned NaN"},
		{badAt3(math.Inf(1)), "Rate: it returned +Inf"},
		{badAt3(-1), "Rate: it returned -1"},
		{jump(-1), "bin -1"},
		{jump(chain.MaxBin + 1), "outside 0 to 4194303"},
		{boxed{jump(-1)}, "bin -1"},
		{overAbsorbing{cycle}, "Absorption: it returned 2"},
		{funcs{0, func(int, *chain.Rand) (int, bool) { panic("out of luck") }}, "out of luck"},
		{funcs{0, func(s int, _ *chain.Rand) (int, bool) { return []int{1}[s], true }}, "errors_test.go"},
	} {
		for _, method := range methods {
			_, err := qsd.Estimate(bad.chain, qsd.Options{Steps: 1e5, Method: method})
			if _, ok := errors.AsType[*chain.MethodError](err); !ok || !strings.Contains(err.Error(), bad.says) {
				t.Errorf("%s gives %v, want a MethodError that says %q", method, err, bad.says)
			}
		}
	}
	quitter := funcs{0, func(int, *chain.Rand) (int, bool) { runtime.Goexit(); return 0, false }}
	if _, err := qsd.Estimate(quitter, qsd.Options{}); err == nil || !strings.Contains(err.Error(), "ended its goroutine") {
		t.Errorf("a Step that ends its goroutine gives %v", err)
	}
	for _, c := range []chain.Chain[int]{idle{cycle}, idleStored{idle{cycle}}} {
		if _, err := qsd.Estimate(c, qsd.Options{Steps: 1e5}); err == nil || !strings.Contains(err.Error(), "Run") {
			t.Errorf("a Run that takes no steps gives %v", err)
		}
	}
}

func TestMatrixWithABoundedLifeHasNoQSD(t *testing.T) {
	c := truth.Must(chain.FromEntries(chain.Substochastic, 3, []chain.Entry{{From: 0, To: 1, Weight: 0.5}, {From: 1, To: 2, Weight: 0.5}}))
	if _, err := qsd.Estimate(c, qsd.Options{}); !errors.Is(err, chain.ErrNoQSD) {
		t.Errorf("got %v", err)
	}
}
