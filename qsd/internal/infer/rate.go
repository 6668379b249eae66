package infer

import "math"

// EnoughAbsorptions is the count below which the rate is a rough figure.
const EnoughAbsorptions = 30

func (p *Pool) meanRate() (mean, stdErr float64) {
	return Ratio(len(p.Replicas), func(i int) (x, w float64) {
		return p.Design.Flux(p.Replicas[i].Totals), p.Replicas[i].Totals.Time
	})
}

// RestartError returns the relative standard error of the rate of restarts, or 0 if there is none to be had.
func (p *Pool) RestartError() float64 {
	mean, stdErr := p.meanRate()
	if p.Absorptions == 0 && p.Design.Doeblin == 0 || len(p.Replicas) < 2 || mean == 0 {
		return 0
	}
	return stdErr / (mean + p.Design.Doeblin)
}

// RateBounds returns the range of the absorption rate.
func (p *Pool) RateBounds() Bounds {
	if p.Design.Continuous {
		return NotNegative
	}
	return Probability
}

// Rate estimates the absorption rate as the weight absorbed over the time.
func (p *Pool) Rate() Value {
	limits := p.RateBounds()
	mean, stdErr := p.meanRate()
	one := p.Design.CountedFlux(1) / p.Time() // what one absorption adds
	v := limits.Interval(mean, stdErr, p.T)

	switch {
	case p.Absorptions == 0 && (mean == 0 || !p.Design.Hazard):
		return Value{0, one, 0, min(UnseenEvents*one, limits.Hi)}
	case p.Absorptions == 0:
		// The chain has stated a risk where it went. It may run more where it did not.
		return Value{v.Mean, max(v.StdErr, one), v.Lo, min(max(v.Hi, mean+UnseenEvents*one), limits.Hi)}
	case p.Weighted:
	case p.Absorptions < EnoughAbsorptions:
		// The spread of a few counts can be anything, so cover their exact interval too.
		lo, hi := Poisson(p.Absorptions)
		v.StdErr = max(v.StdErr, mean/math.Sqrt(float64(p.Absorptions)))
		v.Lo, v.Hi = min(v.Lo, lo*one), min(max(v.Hi, hi*one), limits.Hi)
	case p.Design.Hazard:
		// A state that was never entered could have added about one absorption.
		return limits.Interval(mean, math.Hypot(stdErr, one), p.T)
	}
	return v
}
