// Package diffusion builds the chain of a one-dimensional diffusion
//
//	dX = Drift(X) dt + Volatility(X) dW
//
// in Itô's sense, which is killed when it leaves an interval.
//
// The chain moves by a fixed time step, and reports rates and lifetimes in the
// equation's unit of time. A path can leave the interval and return within one
// step, so each step is killed with the probability that a Brownian bridge
// between its ends does so. Without that correction the error would fall only
// as the square root of the time step.
//
// The error that is left is not part of a result's intervals. The rate of
// Brownian motion comes out low by a share of rate·TimeStep/2, which is 0.1% at
// the default step, and its density is exact. To see the error for another
// process, run it again with a shorter step.
package diffusion

import (
	"fmt"
	"math"

	"github.com/quasistat/quasistat/chain"
)

// Process describes a diffusion that is absorbed when it leaves an interval. Its
// functions are called only inside the interval, from several goroutines.
type Process struct {
	// Lo and Hi are the ends of the interval. The process starts midway.
	Lo, Hi float64

	// Drift is the mean change of x in a unit of time. It is 0 if it is nil.
	Drift func(x float64) float64

	// Volatility is the size of the noise: in a short time dt, the change of x has the
	// standard deviation Volatility(x)·√dt. It is 1 if it is nil. It must be positive,
	// but may fall to 0 at the ends.
	Volatility func(x float64) float64

	// Bins is the number of equal parts into which the distribution divides the
	// interval; 0 means 100. The density in part k is Distribution[k]·Bins/(Hi-Lo).
	Bins int

	// TimeStep is the time that a step takes. If it is 0, it is 1/500 of the
	// time in which the process crosses the interval, is pushed out of it, or
	// meets another drift or volatility, judged from their values at 256 points.
	TimeStep float64
}

// New returns the chain of a process. Its states are positions, and its Rate is
// one over the time step. The error is a [*chain.ParamError].
func New(p Process) (chain.Chain[float64], error) {
	switch width := p.Hi - p.Lo; {
	case !finite(p.Lo):
		return nil, &chain.ParamError{Name: "Lo", Value: p.Lo, Want: "finite"}
	case !finite(width) || !(width > 1e-9*math.Abs(p.Lo)):
		return nil, &chain.ParamError{Name: "Hi", Value: p.Hi, Want: "finite, and above Lo by more than rounding"}
	case p.Bins < 0 || p.Bins > chain.MaxBin+1:
		return nil, &chain.ParamError{Name: "Bins", Value: float64(p.Bins), Want: fmt.Sprint("from 0 to ", chain.MaxBin+1)}
	}
	if p.Bins == 0 {
		p.Bins = 100
	}
	speed, err := p.speed()
	if err != nil {
		return nil, err
	}
	if p.TimeStep == 0 {
		p.TimeStep = 0.002 / speed
	}
	if !(p.TimeStep > 0 && finite(p.TimeStep) && finite(1/p.TimeStep)) {
		return nil, &chain.ParamError{Name: "TimeStep", Value: p.TimeStep, Want: "positive and finite"}
	}
	return &walk{p, math.Sqrt(p.TimeStep), float64(p.Bins) / (p.Hi - p.Lo)}, nil
}

// speed returns how fast things happen to the process, per unit of time. For
// constant coefficients it is the absorption rate. The coefficients' changes
// enter as averages, so that one that is singular at an end does not stall the run.
func (p *Process) speed() (float64, error) {
	const points = 256
	width := p.Hi - p.Lo
	var drift, volatility, widest, driftChange, volatilityChange float64
	push := math.Inf(1)
	for k := range points {
		x := p.Lo + width*(float64(k)+0.5)/points
		b, s := p.drift(x), p.volatility(x)
		if !finite(b) || !finite(s) || s <= 0 {
			return 0, coefficientError(x, b, s)
		}
		if k > 0 {
			driftChange += math.Abs(b - drift)
			volatilityChange += math.Abs(s - volatility)
			push = min(push, max(0, b/s*drift/volatility/2))
		}
		drift, volatility, widest = b, s, max(widest, s)
	}
	crossing, bending := math.Pi*widest/width, volatilityChange/width
	return crossing*crossing/2 + push + driftChange/width + bending*bending, nil
}

func (p *Process) drift(x float64) float64 {
	if p.Drift == nil {
		return 0
	}
	return p.Drift(x)
}

func (p *Process) volatility(x float64) float64 {
	if p.Volatility == nil {
		return 1
	}
	return p.Volatility(x)
}

// coefficientError names the bad one of the drift and the volatility at x.
func coefficientError(x, drift, volatility float64) error {
	if !finite(drift) {
		return &chain.ParamError{Name: fmt.Sprintf("Drift(%v)", x), Value: drift, Want: "finite"}
	}
	return &chain.ParamError{Name: fmt.Sprintf("Volatility(%v)", x), Value: volatility, Want: "positive and finite"}
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
