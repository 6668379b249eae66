package spectral

import (
	"errors"
	"math"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/chains"
	"github.com/quasistat/quasistat/internal/testkit/truth"
)

func curveOf(t *testing.T, c chain.Chain[int], start int) *Curve {
	sp, l, err := Find(t.Context(), truth.Must(chain.Inspect(c)), Start[int]{States: []int{start}, Weights: []float64{1}}, 1<<20)
	if err != nil {
		t.Fatal(err)
	}
	return sp.Curve(t.Context(), l)
}

// wantCurve holds survival at the given times, and the quantiles at those levels, to a closed form.
func wantCurve(t *testing.T, name string, c *Curve, survival func(t float64) float64, times ...float64) {
	t.Helper()
	for _, time := range times {
		want := survival(time)
		got, err := c.Survival(time)
		if err != nil || !(math.Abs(got/want-1) < max(2e-9, c.Doubt)) {
			t.Errorf("%s: survival to %g is %v (%v), want %v", name, time, got, err, want)
		}
		if want < 1e-4 || want > 0.999 {
			continue
		}
		if c.discrete() {
			if survival(time-1) < want*(1+1e-12) {
				continue // nothing is absorbed at this time
			}
			want = (want + survival(time-1)) / 2
		}
		if got, err := c.Quantile(1 - want); err != nil || !(math.Abs(got/time-1) < max(1e-8, c.Doubt)) {
			t.Errorf("%s: the quantile at %v is %v (%v), want %v", name, 1-want, got, err, time)
		}
	}
}

// line is a fair walk on 1 to n that moves each way with the given weight, and its
// survival from the given start, as a sum of sines.
func line(kind chain.Kind, n, start int, weight float64) (chain.Chain[int], func(float64) float64) {
	var entries []chain.Entry
	for i := 1; i <= n; i++ {
		entries = append(entries, chain.Entry{From: i, To: i - 1, Weight: weight}, chain.Entry{From: i, To: i + 1, Weight: weight})
		if kind == chain.Stochastic {
			entries = append(entries, chain.Entry{From: i, To: i, Weight: 1 - 2*weight})
		}
	}
	return truth.Must(chain.FromEntries(kind, n+2, entries, 0, n+1)), func(t float64) (sum float64) {
		for k := 1; k <= n; k += 2 {
			angle := float64(k) * math.Pi / float64(n+1)
			rate := 4 * weight * math.Pow(math.Sin(angle/2), 2)
			left := math.Exp(-rate * t)
			if kind == chain.Stochastic {
				if left = math.Pow(1-rate, t); rate < 0.5 {
					left = math.Exp(t * math.Log1p(-rate))
				}
			}
			sum += 2 / float64(n+1) * math.Sin(angle*float64(start)) / math.Tan(angle/2) * left
		}
		return sum
	}
}

func TestCurveOfAWalk(t *testing.T) {
	for _, c := range []struct {
		name   string
		kind   chain.Kind
		n      int
		weight float64
		times  []float64
	}{
		{"by steps", chain.Generator, 9, 1, []float64{0, 0.3, 7, 100, 5000}},
		{"periodic, by squares", chain.Stochastic, 61, 0.5, []float64{3, 1001, 5001, 30000}},
		{"slow, by squares", chain.Stochastic, 20, 1e-12, []float64{1e12, 1e14, 1e16}},
		{"projected", chain.Generator, 600, 3, []float64{3e4}},
		{"discrete, projected", chain.Stochastic, 600, 0.25, []float64{1e5}},
		{"periodic, projected", chain.Stochastic, 601, 0.5, []float64{9001, 9002}},
	} {
		walk, survival := line(c.kind, c.n, 3, c.weight)
		curve := curveOf(t, walk, 3)
		curve.steps.allowance = min(curve.steps.allowance, 1e6)
		if wantCurve(t, c.name, curve, survival, c.times...); curve.Doubt > 1e-8 {
			t.Errorf("%s: the doubt is %v", c.name, curve.Doubt)
		}
	}
}

func TestCurveOfTwoSlowStages(t *testing.T) {
	// Each stage is a ring that is run round at once, and left at a tiny rate.
	for _, size := range []int{2, 300} {
		for _, second := range []float64{1e-15, 3e-15} {
			const first = 1e-15
			var entries []chain.Entry
			for i := range size {
				entries = append(entries,
					chain.Entry{From: i, To: (i + 1) % size, Weight: 1e3}, chain.Entry{From: i, To: size, Weight: first},
					chain.Entry{From: size + i, To: size + (i+1)%size, Weight: 7}, chain.Entry{From: size + i, To: 2 * size, Weight: second})
			}
			curve := curveOf(t, truth.Must(chain.FromEntries(chain.Generator, 2*size+1, entries)), 0)
			curve.steps.allowance = 0
			wantCurve(t, "stages", curve, func(t float64) float64 {
				if second == first {
					return (1 + first*t) * math.Exp(-first*t)
				}
				return (second*math.Exp(-first*t) - first*math.Exp(-second*t)) / (second - first)
			}, 5e14, 3e15, 3e16)
		}
	}
}

func TestCurveOwnsUpToALongerCycle(t *testing.T) {
	// A walk whose every move takes three steps survives as the plain one does, a third as fast.
	const n = 200
	var entries []chain.Entry
	for i := 3; i <= 3*n; i += 3 {
		entries = append(entries, chain.Entry{From: i, To: i + 1, Weight: 1}, chain.Entry{From: i + 1, To: i + 2, Weight: 1},
			chain.Entry{From: i + 2, To: i, Weight: 0.5},
			chain.Entry{From: i + 2, To: i - 3, Weight: 0.25}, chain.Entry{From: i + 2, To: i + 3, Weight: 0.25})
	}
	_, survival := line(chain.Stochastic, n, 3, 0.25)
	c := curveOf(t, truth.Must(chain.FromEntries(chain.Stochastic, 3*n+4, entries)), 9)
	c.steps.allowance = 0
	got, err := c.Survival(3e5)
	if miss := math.Abs(got/survival(1e5) - 1); err != nil || miss > c.Doubt || c.Doubt > 100*miss {
		t.Errorf("it is off by %v, with the doubt %v and the error %v", miss, c.Doubt, err)
	}
}

func TestQuantilesAtTheEdges(t *testing.T) {
	coin := curveOf(t, truth.Must(chain.Loopy(0.1)), 1)
	for level, want := range map[float64]float64{1e-300: 1, 0.1: 1, 0.19: 2, 0.1900001: 3, 0.271: 3} {
		if got, err := coin.Quantile(level); got != want {
			t.Errorf("the quantile at %v is %v (%v), want %v", level, got, err, want)
		}
	}
	// Three steps down come first, so P(T ≤ t) begins as t³/6.
	walk, _ := line(chain.Generator, 9, 3, 1)
	if got, err := curveOf(t, walk, 3).Quantile(1e-60 / 6); err != nil || math.Abs(got/1e-20-1) > 1e-10 {
		t.Errorf("the quantile is %v (%v), want 1e-20", got, err)
	}
}

func TestCurveThatCannotBeFollowed(t *testing.T) {
	walk, _ := line(chain.Generator, 600, 3, 1)
	c := curveOf(t, walk, 3)
	c.steps.allowance, c.krylov = 0, &krylov{course: c.course}
	if _, err := c.Survival(1e5); !errors.Is(err, ErrPrecision) {
		t.Errorf("got %v", err)
	}
}

func TestCurveOfRandomChains(t *testing.T) {
	// The three ways share no arithmetic, so each checks the others.
	for seed := range uint64(12) {
		curve := curveOf(t, chains.Random(seed, seed%2 == 0, 12, 3, 1+int(seed%3), 1e-3), 1)
		curve.steps.allowance = math.Inf(1)
		projected := truth.Must(newKrylov(curve.course))
		const time = 5001
		want := truth.Must(curve.steps.hazard(time))
		if got := truth.Must(curve.squares.hazard(time)); math.Abs(got/want-1) > 1e-9 {
			t.Errorf("seed %d: squares give the hazard %v, and steps %v", seed, got, want)
		}
		got, doubt, err := projected.hazard(time, truth.Must(curve.steps.roughness()))
		if err != nil || math.Abs(got-want) > doubt+1e-9*want {
			t.Errorf("seed %d: the projection gives %v ± %v (%v), and steps %v", seed, got, doubt, err, want)
		}
	}
}
