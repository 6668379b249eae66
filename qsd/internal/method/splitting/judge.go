package splitting

import (
	"math"

	"github.com/quasistat/quasistat/qsd/internal/infer"
	"github.com/quasistat/quasistat/qsd/internal/record"
)

const (
	// fewestBursts is the effective number of segments, in each replica, that the absorbed weight must come from.
	fewestBursts = 8

	// largestError is the relative error of the rate beyond which its law is too skewed for an interval.
	largestError = 0.25
)

// Judge allows for an ensemble that is unrelaxed or too small.
func Judge(p *infer.Pool) infer.Verdict {
	p.Weighted = true
	d := p.Diagnose(p.PopulationRelaxation(p.Deaths()))
	return infer.Verdict{Rate: d.Rate, Warnings: infer.Collect(
		d.Drift(), d.Unvisited(), d.Relaxed(), d.Disagreement(), walkers(d), absorbed(p), p.Lone())}
}

func walkers(d infer.Diagnosis) infer.Warning {
	p := d.Pool
	code, advice := infer.FewWalkers, "Try "+p.Longer(infer.FarLonger)+", or a progress coordinate that tells better how near absorption is."
	if p.Cramped() {
		code, advice = infer.StoreTooSmall, "The memory cap limits the walkers: raise it."
	}
	switch n := bursts(p); {
	case p.Count(func(s *record.Summary) bool { return s.Wiped }) > 0:
		return infer.Warn(code, "All the walkers of a replica were absorbed at once, and it began anew. That biases the answer "+
			"toward the start. This chain dies quickly enough for the auto method.")
	case p.Absorptions == 0:
	case n < fewestBursts*float64(len(p.Replicas)) || len(p.Replicas) > 1 && d.Rate.StdErr > d.Rate.Mean*largestError:
		return infer.Warn(code, "Most of the absorbed weight came in about %.0f bursts. The rate rests on a few walkers, "+
			"and is more likely too low than too high. %s", n, advice)
	case d.Relaxation.Bias > infer.LargestBias:
		return infer.Warn(code, "A few walkers carry the weight that lives longest. The answer may be biased by %.2g standard "+
			"errors or more, toward a shorter life. %s", d.Relaxation.Bias, advice)
	}
	return infer.Warning{}
}

func absorbed(p *infer.Pool) infer.Warning {
	switch {
	case p.Absorptions >= infer.EnoughAbsorptions:
		return infer.Warning{}
	case p.Count(func(s *record.Summary) bool { return s.Underflow }) > 0:
		return infer.Warn(infer.Underflow, "Weights fell below %g before absorption was reached. The rate is too small to be held, "+
			"and the lifetime is only a lower bound. Estimate smaller systems and extrapolate.", smallestWeight)
	}
	return infer.Warn(infer.FewAbsorptions, "The number of walkers that reached absorption was only %d. The lifetime is a rough figure "+
		"or a bound. Try %s, or a progress coordinate that leads to absorption.", p.Absorptions, p.Longer(infer.FarLonger))
}

// bursts returns the effective number of segments that the absorbed weight comes from.
func bursts(p *infer.Pool) float64 {
	var flux []float64
	for _, s := range p.Replicas {
		for _, g := range record.Since(s.Segments, s.Start) {
			flux = append(flux, g.Time*g.During[record.ProbeRate])
		}
	}
	if len(flux) == 0 {
		return 0
	}
	infer.Normalize(flux)
	sum, squares := 0.0, math.SmallestNonzeroFloat64
	for _, f := range flux {
		sum, squares = sum+f, squares+f*f
	}
	return sum * sum / squares
}
