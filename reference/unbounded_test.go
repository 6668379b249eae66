package reference_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/chains"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/reference"
	"gonum.org/v1/gonum/stat/distuv"
)

// counts is a chain in continuous time on two counts. It ends where it is dead.
type counts struct {
	listed[[2]int]
	start [2]int
	moves func(x, y float64, move func(dx, dy int, rate float64))
	dead  func(s [2]int) bool
}

func (c counts) Start(*chain.Rand) [2]int { return c.start }
func (counts) Bin(s [2]int) int           { return s[0] }
func (counts) Rate([2]int) float64        { return 1e30 }

func (c counts) each(s [2]int, dead bool, visit func([2]int, float64)) {
	c.moves(float64(s[0]), float64(s[1]), func(dx, dy int, rate float64) {
		if next := [2]int{s[0] + dx, s[1] + dy}; c.dead(next) == dead {
			visit(next, rate)
		}
	})
}

func (c counts) Transitions(s [2]int, visit func([2]int, float64)) { c.each(s, false, visit) }

func (c counts) Absorption(s [2]int) (sum float64) {
	c.each(s, true, func(_ [2]int, rate float64) { sum += rate })
	return sum
}

func firstIsGone(s [2]int) bool { return s[0] == 0 }

func sir(n, r0, a float64, susceptible, infected int) counts {
	return counts{start: [2]int{infected, susceptible}, dead: firstIsGone, moves: func(i, s float64, move func(int, int, float64)) {
		move(0, 1, n)
		move(0, -1, s)
		move(1, -1, r0*a*s*i/n)
		move(-1, 0, a*i)
	}}
}

func lotka(k1, k2 float64, start [2]int) counts {
	return counts{start: start, dead: func(s [2]int) bool { return s[0] == 0 || s[1] == 0 }, moves: func(x, y float64, move func(int, int, float64)) {
		move(1, 0, 2*x)
		move(0, 1, 2*y)
		move(-1, 0, x*(1+(x+0.3*y)/k1))
		move(0, -1, y*(1+(y+0.3*x)/k2))
	}}
}

// generations has a Poisson number of young, and lists it until the probability underflows.
func generations(start int, mean func(n float64) float64) custom {
	return custom{
		start: func(*chain.Rand) int { return start },
		exit:  func(n int) float64 { return math.Exp(-mean(float64(n))) },
		moves: func(n int, visit func(int, float64)) {
			law := distuv.Poisson{Lambda: mean(float64(n))}
			for k, p := 1, 1.0; law.Lambda > 0 && (p > 0 || float64(k) < law.Lambda); k++ {
				p = law.Prob(float64(k))
				visit(k, p)
			}
		},
	}
}

// unbounded says so in the chain's Info, which spares the attempt to list it whole.
func unbounded[S any](c chain.Chain[S]) chain.Chain[S] {
	m := truth.Must(chain.Inspect(c))
	m.Info.States = math.Inf(1)
	return m
}

func ladder(capacity int, birth, death func(n float64) float64) chain.Chain[int] {
	return truth.Must(chain.BirthDeath(capacity, func(n int) float64 { return birth(float64(n)) }, func(n int) float64 { return death(float64(n)) }))
}

func times(x float64) func(float64) float64 { return func(n float64) float64 { return x * n } }

func wantModel[S any](t testing.TB, name string, c chain.Chain[S], start ...float64) {
	t.Helper()
	s := solve(t, c, start...)
	rate, mean := chains.Answer(name)
	near(t, name+": the rate", s.AbsorptionRate, rate, 1e-8)
	near(t, name+": the mean", s.MeanBin, mean, 1e-8)
	if b, ok := t.(*testing.B); ok {
		b.ReportMetric(float64(len(s.States)), "states")
		b.ReportMetric(1e12*math.Abs(s.AbsorptionRate/rate-1), "error*1e12")
		b.ReportMetric(1e12*s.CutError, "CutError*1e12")
	}
}

func ricker() custom {
	return generations(40, func(n float64) float64 { return n * math.Exp(1.5*(1-n/40)) })
}

func TestUnboundedModels(t *testing.T) {
	wantModel(t, "ricker-long", unbounded[int](ricker()))
	wantModel(t, "wf-balanced-long", wrightFisher(func(x float64) float64 { return x * (2 - x) / (1 + 2*x*(1-x)) }))
	// Its state is counted from 50, where it is absorbed.
	schlogl := ladder(chain.Unbounded,
		func(k float64) float64 { return 0.015*(k+50)*(k+49) + 200 },
		func(k float64) float64 { return 1e-4*(k+50)*(k+49)*(k+48)/6 + 3.5*(k+50) })
	s := solve(t, schlogl, append(make([]float64, 32), 1)...)
	rate, mean := chains.Answer("schlogl-low")
	near(t, "the rate", s.AbsorptionRate, rate, 1e-8)
	near(t, "the mean", s.MeanBin+50, mean, 1e-8)
}

func TestLinearBirthsAndDeaths(t *testing.T) {
	// With no Info, it is found to be too large to list.
	c := custom{
		start: func(*chain.Rand) int { return 1024 },
		exit:  func(int) float64 { return 0.25 },
		moves: func(n int, visit func(int, float64)) { visit(n+1024, 0.25); visit(1024, 0.5) },
	}
	near(t, "the mean of a count with resets", solve(t, c).MeanBin, 1536, 1e-9)

	// Kendall's law: P(T > t) = (1-b)/(exp((1-b)t) - b).
	const b = 0.5
	s := ask(t, ladder(chain.Unbounded, times(b), times(1)), reference.Options{Survival: []float64{3, 40}, Quantiles: []float64{0.99}})
	near(t, "the rate", s.AbsorptionRate, 1-b, 1e-9)
	near(t, "TimeFromStart", s.TimeFromStart, -math.Log(1-b)/b, 1e-9)
	allNear(t, "Survival", s.Survival, []float64{(1 - b) / (math.Exp((1-b)*3) - b), (1 - b) / (math.Exp((1-b)*40) - b)}, 1e-8)
	near(t, "the quantile", s.Quantiles[0], math.Log(b+100*(1-b))/(1-b), 1e-9)
	if !hasNote(s, "likeliest") || !(s.CutError > 0 && s.CutError < 1e-8) || s.Exits[0] != (reference.Exit{Label: "0", FromStart: 1, FromQSD: 1}) {
		t.Errorf("notes %q, CutError %v, exits %v", s.Notes, s.CutError, s.Exits)
	}
}

func BenchmarkUnbounded(b *testing.B) {
	for name, c := range map[string]counts{
		"sir": sir(500, 5, 20, 100, 20), "sir-long": sir(700, 3, 5, 233, 93), "lotka-long": lotka(150, 150, [2]int{115, 115}),
	} {
		b.Run(name, func(b *testing.B) { wantModel(b, name, c) })
	}
	b.Run("ricker-long", func(b *testing.B) { wantModel(b, "ricker-long", ricker()) })
	b.Run("mm1", func(b *testing.B) {
		wantModel(b, "mm1", ladder(chain.Unbounded, func(float64) float64 { return 0.5 }, func(float64) float64 { return 1 }))
	})
}

func BenchmarkNoQSD(b *testing.B) {
	for name, c := range map[string]chain.Chain[int]{
		"growing":  ladder(chain.Unbounded, times(1.1), times(1)),
		"critical": ladder(chain.Unbounded, times(1), times(1)),
	} {
		b.Run(name, func(b *testing.B) {
			_, err := reference.Solve(c, reference.Options{})
			if !errors.Is(err, reference.ErrTooLarge) || !strings.Contains(err.Error(), "does not settle") {
				b.Fatal(err)
			}
			b.Log(err)
		})
	}
}
