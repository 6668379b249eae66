package diffusion_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/chaintest"
	"github.com/quasistat/quasistat/chain/diffusion"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
)

func constant(c float64) func(float64) float64 { return func(float64) float64 { return c } }

const brownianRate = math.Pi * math.Pi / 2

// solved are processes whose rate and distribution function have closed forms.
var solved = []struct {
	name string
	p    diffusion.Process
	rate float64
	cdf  func(x float64) float64
}{
	{"Brownian", diffusion.Process{Hi: 1}, brownianRate,
		func(x float64) float64 { return (1 - math.Cos(math.Pi*x)) / 2 }},
	// The density is exp(2x)·sin(πx).
	{"drifting", diffusion.Process{Hi: 1, Drift: constant(2)}, brownianRate + 2,
		func(x float64) float64 {
			return (math.Pi + math.Exp(2*x)*(2*math.Sin(math.Pi*x)-math.Pi*math.Cos(math.Pi*x))) / (math.Pi * (1 + math.Exp(2)))
		}},
	// The density is (1-x²)·exp(-x²/2), from the second Hermite polynomial.
	{"Ornstein-Uhlenbeck", diffusion.Process{Lo: -1, Hi: 1, Drift: func(x float64) float64 { return -x }, Volatility: constant(math.Sqrt2)}, 2,
		func(x float64) float64 { return (1 + x*math.Exp((1-x*x)/2)) / 2 }},
	{"Wright-Fisher", diffusion.Process{Hi: 1, Volatility: func(x float64) float64 { return math.Sqrt(x * (1 - x)) }}, 1,
		func(x float64) float64 { return x }},
}

// wantNear allows 5 standard errors, which 8 replicas pass once in 600 seeds.
func wantNear(t *testing.T, what string, got qsd.Value, want float64) {
	t.Helper()
	if !(math.Abs(got.Mean-want) <= 5*got.StdErr && got.StdErr < 0.03*want) {
		t.Errorf("%s is %v ± %.2g, want %v", what, got.Mean, got.StdErr, want)
	}
}

func TestClosedForms(t *testing.T) {
	for _, c := range solved {
		t.Run(c.name, func(t *testing.T) {
			c.p.Bins = 4
			got := truth.Must(qsd.Estimate(truth.Must(diffusion.New(c.p)), qsd.Options{Seed: 1, Steps: 3e7}))
			wantNear(t, "the rate", got.AbsorptionRate, c.rate)
			edge := func(k int) float64 { return c.cdf(c.p.Lo + (c.p.Hi-c.p.Lo)*float64(k)/4) }
			for k := range 4 {
				wantNear(t, "an entry", got.Entries[k], edge(k+1)-edge(k))
			}
		})
	}
}

// At a step this long, the rate would be a quarter too low without the bridge.
func TestBridgeMakesBrownianStepsExact(t *testing.T) {
	const step = 0.02
	got := truth.Must(qsd.Estimate(truth.Must(diffusion.New(diffusion.Process{Hi: 1, Bins: 10, TimeStep: step})), qsd.Options{Seed: 1, Steps: 2e6}))
	wantNear(t, "the rate", got.AbsorptionRate, -math.Expm1(-brownianRate*step)/step)
	for k := range 10 {
		wantNear(t, "an entry", got.Entries[k], solved[0].cdf(float64(k+1)/10)-solved[0].cdf(float64(k)/10))
	}
}

// With a pull of 1 and a step of 0.2, Euler's step would give a variance of 0.556.
func TestAWellIsNotWarmed(t *testing.T) {
	well := diffusion.Process{Lo: -9, Hi: 9, Drift: func(x float64) float64 { return -x }, TimeStep: 0.2}
	got := truth.Must(qsd.Estimate(truth.Must(diffusion.New(well)), qsd.Options{Seed: 1, Steps: 2e5},
		qsd.Observable[float64]{Name: "x²", Func: func(x float64) float64 { return x * x }})).Observables["x²"]
	// Heun's error is a share of about step²/4.
	if math.Abs(got.Mean-0.5) > 0.5*0.011+5*got.StdErr {
		t.Errorf("the variance is %v ± %.2g, want 0.5", got.Mean, got.StdErr)
	}
}

// The time step's share of the lifetime is the error of the rate, twice over.
func TestDefaultStepFollowsTheUnits(t *testing.T) {
	for _, c := range []struct {
		p    diffusion.Process
		rate float64
	}{
		{diffusion.Process{Hi: 1}, brownianRate},
		{diffusion.Process{Lo: 5e6, Hi: 6e6, Volatility: constant(1e-3)}, brownianRate * 1e-18},
		{diffusion.Process{Hi: 1, Drift: constant(-1), Volatility: constant(0.01)}, brownianRate*1e-4 + 5000},
	} {
		m := truth.Must(chain.Inspect(truth.Must(diffusion.New(c.p))))
		if share := c.rate / m.Rate(m.Start(nil)); math.Abs(share-0.002) > 1e-9 {
			t.Errorf("at a rate of %v a step is %v of the lifetime, want 0.002", c.rate, share)
		}
		if first, last := m.Bin(math.Nextafter(c.p.Lo, c.p.Hi)), m.Bin(math.Nextafter(c.p.Hi, c.p.Lo)); first != 0 || last != 99 {
			t.Errorf("the bins run from %d to %d", first, last)
		}
	}
}

func TestKeepsTheRulesOfAChain(t *testing.T) {
	inside := func(x float64) float64 { return 1 + math.Sqrt(x*(1-x)) } // NaN outside
	if err := chaintest.Check(truth.Must(diffusion.New(diffusion.Process{Hi: 1, Drift: inside, Volatility: inside, TimeStep: 0.01}))); err != nil {
		t.Error(err)
	}
}

func TestBadProcesses(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	// This is bad only between the points that New looks at.
	nearZero := func(bad float64) func(float64) float64 {
		return func(x float64) float64 {
			if x < 0.001 {
				return bad
			}
			return 1
		}
	}
	for _, c := range []struct {
		name string
		p    diffusion.Process
	}{
		{"Hi", diffusion.Process{}}, {"Hi", diffusion.Process{Lo: 2, Hi: 1}}, {"Hi", diffusion.Process{Hi: inf}},
		{"Hi", diffusion.Process{Lo: 1, Hi: 1 + 1e-15}}, {"Lo", diffusion.Process{Lo: nan, Hi: 1}},
		{"Bins", diffusion.Process{Hi: 1, Bins: -1}}, {"Bins", diffusion.Process{Hi: 1, Bins: chain.MaxBin + 2}},
		{"TimeStep", diffusion.Process{Hi: 1, TimeStep: -1}}, {"TimeStep", diffusion.Process{Hi: 1, TimeStep: nan}},
		{"Drift(", diffusion.Process{Hi: 1, Drift: constant(inf)}}, {"Volatility(", diffusion.Process{Hi: 1, Volatility: constant(0)}},
		{"Drift(", diffusion.Process{Hi: 1, Drift: nearZero(nan), TimeStep: 0.01}},
		{"Volatility(", diffusion.Process{Hi: 1, Volatility: nearZero(-1), TimeStep: 0.01}},
	} {
		walk, err := diffusion.New(c.p)
		if err == nil {
			_, err = qsd.Estimate(walk, qsd.Options{Seed: 1, Steps: 1e7})
		}
		var got *chain.ParamError
		if !errors.As(err, &got) || !strings.HasPrefix(got.Name, c.name) {
			t.Errorf("%+v: got %v, want an error in %s", c.p, err, c.name)
		}
	}
}

// BenchmarkDefaultStep measures the errors that the default time step leaves: in
// the rate, and at most in the distribution function.
func BenchmarkDefaultStep(b *testing.B) {
	for _, c := range solved {
		b.Run(c.name, func(b *testing.B) {
			var got *qsd.Result[float64]
			for b.Loop() {
				got = truth.Must(qsd.Estimate(truth.Must(diffusion.New(c.p)), qsd.Options{Seed: 1, Steps: 5e8}))
			}
			sum, worst := 0.0, 0.0
			for k, p := range got.Distribution {
				sum += p
				worst = max(worst, math.Abs(sum-c.cdf(c.p.Lo+(c.p.Hi-c.p.Lo)*float64(k+1)/100)))
			}
			b.ReportMetric(100*(got.AbsorptionRate.Mean/c.rate-1), "%rate-error")
			b.ReportMetric(100*got.AbsorptionRate.StdErr/c.rate, "%rate-stderr")
			b.ReportMetric(worst, "cdf-error")
			b.ReportMetric(float64(len(got.Warnings)), "warnings")
		})
	}
}
