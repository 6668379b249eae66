package reference_test

import (
	"errors"
	"math"
	"strconv"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/reference"
	"gonum.org/v1/gonum/stat/distuv"
)

func ask[S any](t failer, c chain.Chain[S], opts reference.Options) *reference.Solution[S] {
	t.Helper()
	opts.FromStart = true
	s, err := reference.Solve(c, opts)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return s
}

// wrightFisher is a population of 100 genes, whose next share is drawn about mean(share).
func wrightFisher(mean func(x float64) float64) chain.Chain[int] {
	var entries []chain.Entry
	for i := 1; i < 100; i++ {
		next := distuv.Binomial{N: 100, P: mean(float64(i) / 100)}
		for j := range 101 {
			entries = append(entries, chain.Entry{From: i, To: j, Weight: next.Prob(float64(j))})
		}
	}
	return truth.Must(chain.FromEntries(chain.Stochastic, 101, entries, 0, 100))
}

func split(answers map[string]float64) (asked, want []float64) {
	for key, value := range answers {
		asked, want = append(asked, truth.Must(strconv.ParseFloat(key, 64))), append(want, value)
	}
	return asked, want
}

func TestAnswersFromAStart(t *testing.T) {
	chains := []chain.Chain[int]{
		truth.BirthDeath("complete-100-1.5"), truth.BirthDeath("complete-100-3"), truth.BirthDeath("complete-10000-1.5"),
		wrightFisher(func(x float64) float64 { return x * 1.01 / (1 + 0.01*x) }),
	}
	for k, want := range truth.Starts() {
		t.Run(want.About, func(t *testing.T) {
			times, survival := split(want.Survival)
			levels, quantiles := split(want.Quantiles)
			s := ask(t, chains[k], reference.Options{Start: []float64{0, 1}, Survival: times, Quantiles: levels})
			allNear(t, "Survival", s.Survival, survival, 1e-9)
			allNear(t, "Quantiles", s.Quantiles, quantiles, 1e-9)
			last := s.Exits[len(s.Exits)-1]
			for what, pair := range map[string][2]float64{
				"Log10Lifetime": {s.Log10Lifetime, want.Log10Lifetime}, "MeanBin": {s.MeanBin, want.MeanBin},
				"TimeFromStart":           {s.TimeFromStart, want.TimeFromStart},
				"fixation from the start": {last.FromStart, want.FixationFromStart}, "fixation from the QSD": {last.FromQSD, want.FixationFromQSD},
			} {
				if pair[1] != 0 {
					near(t, what, pair[0], pair[1], 1e-10)
				}
			}
		})
	}
}

func TestLifetimePastFloat64(t *testing.T) {
	c := truth.BirthDeath("complete-10000-1.5")
	if s, err := reference.Solve(c, reference.Options{}); s != nil || !errors.Is(err, reference.ErrPrecision) {
		t.Errorf("without FromStart the error is %v", err)
	}
	s := ask(t, c, reference.Options{Start: []float64{0, 1}, Survival: []float64{1e308}, Quantiles: []float64{0.9}})
	if !math.IsInf(s.Lifetime, 1) || !math.IsInf(s.TimeFromStart, 1) || !math.IsInf(s.Quantiles[0], 1) || !hasNote(s, "10^312.5866") {
		t.Errorf("lifetime %v, mean time %v, quantile %v, notes %q", s.Lifetime, s.TimeFromStart, s.Quantiles, s.Notes)
	}
	// The chance of reaching the bulk before 0, as in the gambler's ruin.
	sum, odds := 0.0, 1.0
	for k := 1; k < 3333; k++ {
		sum, odds = sum+odds, odds*9999/(1.5*float64(10000-k))
	}
	near(t, "Survival", s.Survival[0], math.Exp(-math.Pow(10, 308-truth.Starts()[2].Log10Lifetime))/sum, 1e-9)
}

func TestBadQuestions(t *testing.T) {
	for _, opts := range []reference.Options{
		{Survival: []float64{-1}}, {Survival: []float64{math.NaN()}}, {Survival: []float64{math.Inf(1)}},
		{Quantiles: []float64{0}}, {Quantiles: []float64{1}}, {Quantiles: []float64{math.NaN()}},
	} {
		_, err := reference.Solve(truth.Must(chain.Loopy(0.5)), opts)
		if _, ok := errors.AsType[*chain.ParamError](err); !ok {
			t.Errorf("%v gave %v", opts, err)
		}
	}
}

// gambler wins a coin with the chance p, and stops at 0 or 200. Its state is no integer.
type gambler struct {
	listed[[1]int]
	p float64
}

func (gambler) Start(*chain.Rand) [1]int { return [1]int{3} }

func (gambler) Exit(s [1]int) chain.Label { return map[int]chain.Label{0: "ruin", 200: "goal"}[s[0]] }

func (c gambler) Absorption(s [1]int) float64 { return map[int]float64{1: 1 - c.p, 199: c.p}[s[0]] }

func (c gambler) Transitions(s [1]int, visit func([1]int, float64)) {
	visit([1]int{s[0] + 1}, c.p)
	visit([1]int{s[0] - 1}, 1-c.p)
}

func TestExitsOfACustomChain(t *testing.T) {
	exits := ask(t, gambler{p: 0.25}, reference.Options{}).Exits
	if len(exits) != 2 || exits[0].Label != "goal" || exits[1].Label != "ruin" {
		t.Fatalf("got %v", exits)
	}
	near(t, "the goal from the start", exits[0].FromStart, 26/(math.Pow(3, 200)-1), 1e-12)
	near(t, "the goal from the QSD", exits[0].FromQSD, 1/(math.Pow(3, 100)+1), 1e-10)

	m := truth.Must(chain.Inspect(gambler{p: 0.25}))
	m.ExitWeights = func([1]int, func(chain.Label, float64)) {}
	_, err := reference.Solve(m, reference.Options{FromStart: true})
	if _, ok := errors.AsType[*chain.MethodError](err); !ok {
		t.Errorf("absorbing moves that are not listed gave %v", err)
	}
}

func TestStartFromAnotherQSD(t *testing.T) {
	before := solve(t, gambler{p: 0.51})
	c := truth.Must(before.AsStart(gambler{p: 0.5}))
	var mean, square, time float64
	for i, p := range before.Probability {
		k := float64(before.States[i][0])
		mean, square, time = mean+p*k, square+p*k*k, time+p*k*(200-k)
	}
	s := ask(t, c, reference.Options{})
	near(t, "TimeFromStart", s.TimeFromStart, time, 1e-12)
	near(t, "the chance of the goal", s.Exits[0].FromStart, mean/200, 1e-12)

	const n = 10000
	r, drawn := chain.NewRand(1, 0), 0.0
	for range n {
		drawn += float64(c.Start(r)[0]) / n
	}
	near(t, "the mean of the draws", drawn, mean, 5*math.Sqrt((square-mean*mean)/n)/mean)

	if _, err := solve(t, truth.Must(chain.Queue(1, 9))).AsStart(truth.Must(chain.Queue(1, 5))); err == nil {
		t.Error("a queue of 5 was started from lengths up to 9")
	}
}
