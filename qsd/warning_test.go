package qsd_test

import (
	"cmp"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/chains"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
)

// split ends up in one of two pairs of states, for good.
var split = funcs{0, func(s int, r *chain.Rand) (int, bool) {
	if s == 0 {
		return 2 + 2*r.IntN(2), true
	}
	return s&^1 + r.IntN(2), true
}}

// boxed hides that a chain's bins are whole states, so that they are stored.
type boxed struct{ chain.Chain[int] }

func (boxed) Bin(s int) int { return s }

func TestWarnings(t *testing.T) {
	t.Parallel()
	hiddenWell := truth.Must(chain.FromEntries(chain.Substochastic, 2, []chain.Entry{
		{From: 0, To: 0, Weight: 0.9}, {From: 0, To: 1, Weight: 1e-12}, {From: 1, To: 1, Weight: 0.99}, {From: 1, To: 0, Weight: 1e-12}}))
	countdown := funcs{5, func(s int, _ *chain.Rand) (int, bool) { return s - 1, s > 1 }}
	climb := funcs{0, func(s int, _ *chain.Rand) (int, bool) { return s + 100, true }}
	queue, loopy := truth.BirthDeath("queue-100-0.8"), truth.Must(chain.Loopy(0.98))
	for _, c := range []struct {
		name  string
		code  qsd.Code
		chain chain.Chain[int]
		opts  qsd.Options
	}{
		{"far start", qsd.StartNotForgotten, truth.BirthDeath("queue-100-1.25"), qsd.Options{Steps: 1e5, Doeblin: 0.05}},
		{"long-lived tail", qsd.MemoryTooShort, chains.Plain(queue, 1), qsd.Options{Steps: 1e6}},
		{"small store", qsd.StoreTooSmall, boxed{truth.Must(chain.Queue(0.5, 8))}, qsd.Options{Steps: 4e6, Memory: 256}},
		{"two traps", qsd.ReplicasDisagree, split, qsd.Options{Steps: 1e5, Replicas: 16}},
		{"long life", qsd.FewAbsorptions, truth.BirthDeath("complete-100-1.5"), qsd.Options{Steps: 1e6}},
		{"overloaded queue", qsd.NoQSD, truth.Must(chain.Queue(1.25, chain.Unbounded)), qsd.Options{Steps: 1e6}},
		{"critical queue", qsd.NoQSD, truth.Must(chain.Queue(1, chain.Unbounded)), qsd.Options{Steps: 1e6, Replicas: 32}},
		{"past the last bin", qsd.NoQSD, climb, qsd.Options{Steps: 1e6, Replicas: 2}},
		{"bounded life", qsd.NoQSD, countdown, qsd.Options{Steps: 1e6}},
		{"hidden well", qsd.UnvisitedStates, hiddenWell, qsd.Options{Steps: 1e5}},
		{"slow vanilla", qsd.OutsideCLT, loopy, qsd.Options{Steps: 1e5, Method: qsd.Vanilla}},
		{"young ensemble", qsd.NotRelaxed, truth.BirthDeath("queue-100-1.25"), qsd.Options{Steps: 1e6, Method: qsd.Splitting}},
		{"thin ensemble", qsd.FewWalkers, truth.BirthDeath("complete-100-8"), qsd.Options{Steps: 4e6, Method: qsd.Splitting}},
		{"one replica", qsd.OneReplica, loopy, qsd.Options{Steps: 1e4, Replicas: 1}},
	} {
		t.Run(c.name, func(t *testing.T) {
			c.opts.Method = cmp.Or(c.opts.Method, qsd.Blocks)
			r := estimate(t, c.chain, c.opts)
			sound(t, r)
			if !warned(r, c.code) {
				t.Errorf("no %s among %v", c.code, r.Warnings)
			}
			for _, w := range r.Warnings {
				if strings.Contains(w.Message, "NaN") || strings.Contains(w.Message, "%!") {
					t.Errorf("a garbled message: %v", w)
				}
			}
		})
	}
}

// stages is a disease whose first stage is its slowest. Nothing re-enters that
// stage, yet the QSD keeps it, and the rate is its own: 0.7.
type stages struct{ last int }

func (stages) Start(*chain.Rand) int                   { return 0 }
func (c stages) Step(s int, _ *chain.Rand) (int, bool) { return s + 1, s < c.last }
func (stages) Bin(s int) int                           { return s }
func (stages) Rate(s int) float64                      { return min(0.7+float64(s), 1) }

func TestStoreKeepsASlowFirstStageOrSaysThatItLostIt(t *testing.T) {
	t.Parallel()
	near(t, "two stages: the rate", estimate(t, stages{1}, qsd.Options{Steps: 1e6, Method: qsd.Blocks}).AbsorptionRate, 0.7, 0.01)

	// Here the first stage holds 1e-10 of the QSD, too little for any store.
	for seed := range uint64(4) {
		if r := estimate(t, stages{19}, qsd.Options{Seed: seed, Steps: 1e6, Method: qsd.Blocks}); r.AbsorptionRate.Lo > 0.7 && len(r.Warnings) == 0 {
			t.Errorf("twenty stages: the rate is %+v, with no warning", r.AbsorptionRate)
		}
	}
}

func TestSplittingBreaksTheLockstepOfRigidStages(t *testing.T) {
	near(t, "the rate", estimate(t, stages{1}, qsd.Options{Steps: 1e6, Method: qsd.Splitting}).AbsorptionRate, 0.7, 0.01)
}

// The way into a lasting state is a rare tour, which spread restarts weigh lightly.
func TestEndlessTourRegainsItsWeight(t *testing.T) {
	c := chains.Plain(truth.Must(chain.BirthDeath(200,
		func(k int) float64 { return 2 * float64(k) * min(0.15+float64(k)/25, 1) * (1 - float64(k)/200) },
		func(k int) float64 { return float64(k) })), 1)
	high := estimate(t, chains.Plain(c, 100), qsd.Options{Steps: 4e6, Method: qsd.Blocks})
	if low := estimate(t, c, qsd.Options{Steps: 4e6, Method: qsd.Blocks}); low.Absorptions > 0 || low.Lifetime.Lo < high.Lifetime.Lo*0.9 {
		t.Errorf("from a low start the lifetime is %+v after %d absorptions, and from a high one %+v", low.Lifetime, low.Absorptions, high.Lifetime)
	}
}

func TestNoWarningWhereAllIsWell(t *testing.T) {
	t.Parallel()
	for name, r := range map[string]*qsd.Result[int]{
		"vanilla in its regime": estimate(t, truth.Must(chain.Loopy(0.1)), qsd.Options{Steps: 1e6, Method: qsd.Vanilla}),
		"a store with room":     estimate(t, boxed{truth.Must(chain.Queue(0.5, 8))}, qsd.Options{Steps: 4e6}),
		"many short replicas":   estimate(t, truth.BirthDeath("complete-100-1.5"), qsd.Options{Steps: 3e7, Replicas: 300}),
		"rare samples and events": estimate(t, boxed{truth.Must(chain.Queue(2, 8))}, qsd.Options{Steps: 4e6},
			qsd.Observable[int]{Name: "length", Every: 50_000, Func: func(k int) float64 { return float64(k) }},
			qsd.Observable[int]{Name: "short", Every: 2000, Func: func(k int) float64 { return float64(1 / k) }}),
		"many states": estimate(t, chains.Random(1, false, 50_000, 3, 1, 0.2), qsd.Options{Steps: 4e5}),
	} {
		if len(r.Warnings) > 0 {
			t.Errorf("%s: %v", name, r.Warnings)
		}
	}
}

func TestFewAbsorptionsNamesSplitting(t *testing.T) {
	r := estimate(t, truth.BirthDeath("complete-100-3"), qsd.Options{Steps: 1e5, Method: qsd.Blocks})
	if len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0].Message, "splitting") {
		t.Errorf("the warnings are %v", r.Warnings)
	}
}

// With about two absorptions a run, a normal interval would miss a third of the time.
func TestIntervalHoldsWithAHandfulOfAbsorptions(t *testing.T) {
	t.Parallel()
	const rate, runs = 2e-4, 300
	c := funcs{0, func(s int, r *chain.Rand) (int, bool) { return 1 - s, r.Float64() >= rate }}
	misses := 0
	for seed := range uint64(runs) {
		if v := estimate(t, c, qsd.Options{Seed: seed, Steps: 14_000}).AbsorptionRate; v.Lo > rate || v.Hi < rate {
			misses++
		}
	}
	if misses > 26 { // 5% of the runs, plus three standard deviations
		t.Errorf("%d of %d intervals miss", misses, runs)
	}
}
