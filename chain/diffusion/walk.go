package diffusion

import (
	"math"

	"github.com/quasistat/quasistat/chain"
)

// walk is a process seen once every time step.
type walk struct {
	p           Process
	rootStep    float64
	binsPerUnit float64
}

func (w *walk) Start(*chain.Rand) float64 { return w.p.Lo + (w.p.Hi-w.p.Lo)/2 }
func (w *walk) Rate(float64) float64      { return 1 / w.p.TimeStep }
func (w *walk) Bin(x float64) int         { return min(int((x-w.p.Lo)*w.binsPerUnit), w.p.Bins-1) }
func (w *walk) ChainInfo() chain.Info     { return chain.Info{Bins: w.p.Bins, States: math.Inf(1)} }

// Step is Euler's, with the drift averaged over its two ends as in Heun's method.
// A drift taken at the start alone warms the process, and the rate of escape
// from a well is exponential in that error.
func (w *walk) Step(x float64, r *chain.Rand) (float64, bool) {
	p := &w.p
	drift, volatility := p.drift(x), p.volatility(x)
	if !finite(drift) || !finite(volatility) || volatility < 0 {
		panic(coefficientError(x, drift, volatility)) // the solvers recover it and return it
	}
	spread := volatility * w.rootStep
	y := x + drift*p.TimeStep + spread*r.NormFloat64()
	if p.Drift != nil && w.inside(y) {
		later := p.Drift(y)
		if !finite(later) {
			panic(coefficientError(y, later, 0))
		}
		y += (later - drift) * p.TimeStep / 2
	}
	return y, w.inside(y) && !touches(x-p.Lo, y-p.Lo, spread, r) && !touches(p.Hi-x, p.Hi-y, spread, r)
}

func (w *walk) inside(x float64) bool { return x > w.p.Lo && x < w.p.Hi }

// touches draws whether a Brownian bridge meets a wall that its ends are at
// distances a and b from. The probability is exp(-2ab/spread²), at any drift.
func touches(a, b, spread float64, r *chain.Rand) bool {
	exponent := 2 * (a / spread) * (b / spread)
	return exponent < 40 && r.ExpFloat64() > exponent
}
