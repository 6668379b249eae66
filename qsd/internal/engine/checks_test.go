package engine

import (
	"math"
	"slices"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"gonum.org/v1/gonum/floats"
)

func modelOf(c chain.Chain[int]) *Model[int] {
	return truth.Must(NewModel(truth.Must(chain.Inspect(c)), Settings{}, record.Design{Replicas: 1}, nil))
}

// idle is a method that adds nothing to its ledger.
type idle struct{ Estimator[int] }

func (idle) Finish(s *record.Summary) { s.Mass = s.Occupation.Sum() }

// surveyed returns the findings on a run of 100 steps that saw the rate 0.1. The chain
// stays in state 0 with probability 0.89, moves to 1 with 0.01, and stays there with the given one.
func surveyed(stay float64, occupation ...float64) record.Findings {
	c := truth.Must(chain.FromEntries(chain.Substochastic, 2, []chain.Entry{
		{From: 0, To: 0, Weight: 0.89}, {From: 0, To: 1, Weight: 0.01}, {From: 1, To: 1, Weight: stay}}))
	m := truth.Must(NewModel(truth.Must(chain.Inspect(c)), Settings{Start: []float64{1}}, record.Design{Replicas: 1}, nil))
	r := NewReplica(m, 0, func(*Replica[int]) Estimator[int] { return idle{} })
	r.Ledger = record.Ledger{Steps: 100, Epochs: []record.Epoch{
		{Totals: record.Totals{Time: 100, Risk: 10}, Occupation: record.Histogram{Time: occupation}}}}
	return r.Summary().Survey
}

func TestSummaryComparesTheEstimateWithTheTransitions(t *testing.T) {
	// State 1 is due the weight x for which x·(0.5 - 0.1) = 0.01.
	if f := surveyed(0.5, 100); f.Outlived || !slices.Equal(f.States, []int{1}) ||
		!floats.EqualApprox([]float64{f.Mass, f.BinMass, f.Risk, f.Transient}, []float64{0.025, 0.025, 0.0125, 0}, 1e-9) {
		t.Errorf("a brief state that was missed gives %+v", f)
	}
	if f := surveyed(0.99, 100); !f.Outlived || !slices.Equal(f.States, []int{1}) {
		t.Errorf("a lasting state that was missed gives %+v", f)
	}
	if f := surveyed(0.99, 25, 75); f.Outlived || f.Mass != 0 || f.Transient != 0.25 {
		t.Errorf("a quarter of the time in a state that the limit leaves gives %+v", f)
	}
}

// lobby starts in state 0, leaves it with probability 0.1 a step, and stays in state 1 for good.
type lobby struct{}

func (lobby) Start(*chain.Rand) int { return 0 }
func (lobby) Step(s int, r *chain.Rand) (int, bool) {
	if r.IntN(10) == 0 {
		s = 1
	}
	return s, true
}

type timedLobby struct{ lobby }

func (timedLobby) Rate(int) float64 { return 5 }

// fatalLobby is absorbed where a lobby would move on.
type fatalLobby struct{ lobby }

func (fatalLobby) Step(s int, r *chain.Rand) (int, bool) { return s, r.IntN(10) > 0 }

// trap is absorbed at once, but for one time in 1000, when it moves to a state that lasts for ever.
type trap struct{ lobby }

func (trap) Step(s int, r *chain.Rand) (int, bool) { return 2, s == 2 || r.IntN(1000) == 0 }

func TestScoutsMeasureTheStayInForgottenBins(t *testing.T) {
	const steps = 100_000
	scout := func(c chain.Chain[int], seen ...float64) (*Replica[int], int64) {
		r := &Replica[int]{Model: modelOf(c), Rand: chain.NewRand(1, 0)}
		r.Ledger.Epochs = []record.Epoch{{Occupation: record.Histogram{Time: seen}}, {}}
		r.Scouts = record.Tail{Count: 1e6, Excess: 1} // from an earlier epoch
		return r, r.Scout(steps)
	}
	for c, want := range map[chain.Chain[int]]float64{lobby{}: 0.1, timedLobby{}: 0.5, fatalLobby{}: 0.1} {
		// The longest tenth of 10,000 stays give the rate to 3%.
		r, taken := scout(c, 0, 1)
		if n := r.Scouts.Count; n < 800 || n > 1100 || math.Abs(r.Scouts.Rate()/want-1) > 4*0.03 {
			t.Errorf("%T: %d stays end at the rate %v, want about 1000 and %v", c, n, r.Scouts.Rate(), want)
		}
		if taken != steps || r.Ledger.Steps != steps {
			t.Errorf("%T: %d steps were taken and %d booked, want %d", c, taken, r.Ledger.Steps, steps)
		}
	}
	if r, _ := scout(trap{}, 0, 1); r.Scouts.Count > 0 {
		t.Errorf("a stay that the budget cut short counts as one that ended: %+v", r.Scouts)
	}
	if r, taken := scout(lobby{}, 1, 1); taken != 0 || r.Scouts != (record.Tail{}) {
		t.Errorf("from a start that is remembered, scouts take %d steps and find %+v", taken, r.Scouts)
	}
}

func TestScoutsGoOutOnlyWhereAStartCanBeForgotten(t *testing.T) {
	plain, listed, binless := modelOf(lobby{}), modelOf(truth.Must(chain.Loopy(0.5))), modelOf(lobby{})
	binless.Design.Binned = false
	for name, c := range map[string]struct {
		model                 *Model[int]
		steps, restarts, want int64
	}{
		"a short run":        {plain, 3200, 100, 100},
		"a long run":         {plain, 1e9, 100, 1 << 14},
		"the warm-up":        {plain, 999, 100, 0},
		"few restarts":       {plain, 3200, 99, 0},
		"listed transitions": {listed, 3200, 100, 0},
		"no bins":            {binless, 3200, 100, 0},
	} {
		r := Replica[int]{Model: c.model, WarmUp: 1000, Ledger: record.Ledger{Steps: c.steps, Restarts: c.restarts}}
		if got := r.ScoutingSteps(); got != c.want {
			t.Errorf("%s: scouts get %d steps, want %d", name, got, c.want)
		}
	}
}
