package infer

import (
	"math"

	"github.com/quasistat/quasistat/qsd/internal/record"
)

// Relaxation is what the replicas' histories show of the two biases.
type Relaxation struct {
	// RateRatio is r, the ratio of the slowest absorption rate to the next.
	RateRatio float64

	// Fading is the power of the step count by which the start fades.
	Fading float64

	// Bias bounds the bias of a short memory or of few walkers, in standard errors of any estimate.
	Bias float64

	// StartBias is the bias that the start leaves in the mean bin, in standard errors.
	// Only a method that never forgets its start has any.
	StartBias float64

	history  record.History
	renewals float64 // of the restart law, in the span of one replica
	restarts int64   // in all the spans
	segments float64 // likewise
}

const (
	// LargestBias is the bias, in standard errors, up to which the intervals are
	// widened to allow for it. Beyond it the first-order bound cannot be trusted.
	LargestBias = 1.0

	// lookBack is how many times earlier than the span the history begins. A longer
	// one gives a better slope, as the law then moves more.
	lookBack = 6

	// equalRates is the RateRatio above which the two slowest rates may be equal.
	// The first-order bound then understates the bias, and is doubled.
	equalRates = 0.985

	// populationBias is the bias of a population that restarts its dead from its living, for
	// each renewal and relative error of the rate. The calibration study set it.
	populationBias = 0.75
)

// Relaxation pools the histories. It leaves the biases to the method.
func (p *Pool) Relaxation() (x Relaxation) {
	span, n := 0.0, float64(len(p.Replicas))
	for _, s := range p.Replicas {
		x.history = append(x.history, record.Since(s.Segments, s.Start/lookBack))
		from, to := s.Steps, s.Start
		for i, g := range s.Segments {
			if g.End > s.Start && i > 0 {
				x.renewals, x.restarts = x.renewals+g.Gain/n, x.restarts+g.Restarts
				x.segments++
				from, to = min(from, s.Segments[i-1].End), g.End
			}
		}
		span += max(math.Log(float64(to)/float64(from)), 0) / n
	}
	x.RateRatio = x.history.RateRatio(record.Cautious)
	if span > 0 {
		x.Fading = x.renewals * max(1-x.RateRatio, 0) / span
	}
	return x
}

// WindowRelaxation is Relaxation for a walker that restarts from a window of its past.
// Tours that weigh little count for little, so it also lowers the pool's Absorptions.
//
// The restart law is renormalized as it goes. That gives too little weight to the
// stretches in which the chain lived long, and to first order the bias of any
// mean is its covariance with the rate, times the number of times that the law
// was renewed. Cauchy and Schwarz then bound it by the standard errors.
func (p *Pool) WindowRelaxation() Relaxation {
	p.Absorptions = min(p.Absorptions, int64(math.Round(p.Deaths())))
	x := p.Relaxation()
	if x.restarts < EnoughAbsorptions {
		return x // the restart law hardly enters the answer
	}
	// The spread of the replicas and the history each estimate the rate's error.
	rateErr := p.RestartError()
	rateErr = math.Sqrt((rateErr*rateErr + math.Pow(x.history.RestartNoise(p.Time(), p.Design.Doeblin), 2)) / 2)
	// What persists through a segment with no restart in it is not the law's doing.
	x.Bias = x.renewals * float64(len(p.Replicas)) * rateErr * min(x.RateRatio, 1) * min(float64(x.restarts)/x.segments, 1)
	if x.RateRatio > equalRates {
		x.Bias *= 2
	}
	return x
}

// PopulationRelaxation is Relaxation for populations of walkers, which were
// absorbed and replaced so many times over in all.
func (p *Pool) PopulationRelaxation(renewals float64) Relaxation {
	x := p.Relaxation()
	x.Bias = renewals * p.RestartError() * populationBias
	return x
}
