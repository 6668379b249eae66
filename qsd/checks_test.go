package qsd_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
)

// These tests follow a few checks from a chain to its result. The internal packages test every one.

func says[S any](t *testing.T, r *qsd.Result[S], code qsd.Code, phrase string) {
	t.Helper()
	if !slices.ContainsFunc(r.Warnings, func(w qsd.Warning) bool { return w.Code == code && strings.Contains(w.Message, phrase) }) {
		t.Errorf("no %s with %q among %v", code, phrase, r.Warnings)
	}
}

func TestIntervalIsWidenedForBias(t *testing.T) {
	const student = 2.3646 // for 8 replicas
	// An observable of either sign has no bound to skew its interval.
	signed := qsd.Observable[int]{Name: "x", Func: func(k int) float64 { return float64(k - 5) }}
	v := estimate(t, truth.BirthDeath("complete-100-1"), qsd.Options{Steps: 2e5, Method: qsd.Blocks}, signed).Observables["x"]
	if added := (v.Hi-v.Lo)/2/v.StdErr - student; !(added > 0.01 && added < 1.001) {
		t.Errorf("the interval has %.3f standard errors added, want some and at most 1", added)
	}
}

// ageing counts its steps, and changes its bin at the 12,000th.
type ageing struct{}

func (ageing) Start(*chain.Rand) int                 { return 0 }
func (ageing) Step(s int, _ *chain.Rand) (int, bool) { return s + 1, true }
func (ageing) Bin(s int) int                         { return min(s/12_000, 1) }

func TestTrendWithinTheRunWarns(t *testing.T) {
	says(t, estimate(t, ageing{}, qsd.Options{Steps: 8 * 20_000, Method: qsd.Blocks}), qsd.StartNotForgotten, "Within the run")
}

// State 1 is entered once in 1e9 steps. It does not outlive state 0, yet holds a tenth of the QSD.
func TestUnvisitedMassWarns(t *testing.T) {
	c := truth.Must(chain.FromEntries(chain.Substochastic, 2, []chain.Entry{
		{From: 0, To: 0, Weight: 0.9}, {From: 0, To: 1, Weight: 1e-9}, {From: 1, To: 1, Weight: 0.9 - 8e-9}}))
	says(t, estimate(t, c, qsd.Options{Steps: 1e5, Method: qsd.Blocks, Start: []float64{1}}), qsd.UnvisitedStates, "of the probability")
}

func TestToleranceIsNotMetInTheFirstRound(t *testing.T) {
	const firstRound = 8 << 16
	r := estimate(t, truth.Must(chain.Loopy(0.1)), qsd.Options{Steps: 8 * firstRound, Tolerance: 0.5, Method: qsd.Blocks})
	if r.Stop != qsd.StopTolerance || r.Steps != 2*firstRound {
		t.Errorf("the run ended by %s after %d steps, want the tolerance after %d", r.Stop, r.Steps, 2*firstRound)
	}
}

func TestDerivedErrorOfAMeanIsItsDirectError(t *testing.T) {
	r := estimate(t, truth.BirthDeath("complete-100-1"), qsd.Options{Steps: 1e5, Method: qsd.Blocks})
	if v := r.Derive(func(m qsd.Means) float64 { return -3 * m.Moment(1) }); !(math.Abs(v.StdErr/r.MeanBin.StdErr-3) < 1e-6) {
		t.Errorf("the mean has the error %v, and three times the mean has %v", r.MeanBin.StdErr, v.StdErr)
	}
}

// Half the steps from state 0 and most from state 1 are absorbed, so the particles are replaced all the time.
func TestFlemingViotWarnsOfTooFewParticles(t *testing.T) {
	c := funcs{0, func(s int, r *chain.Rand) (int, bool) { return r.IntN(2), r.IntN(2+6*s) == 0 }}
	opts := qsd.Options{Steps: 4e5, Replicas: 32, Method: qsd.FlemingViot}
	says(t, estimate(t, c, opts), qsd.FewWalkers, "particles in a replica")
	opts.Memory = 100
	says(t, estimate(t, c, opts), qsd.StoreTooSmall, "With 4 particles")
}
