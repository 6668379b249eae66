package splitting

import (
	"math"

	"github.com/quasistat/quasistat/qsd/internal/infer"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

const (
	// fewestBursts is the effective number of segments, in each replica, that the absorbed weight must come from.
	fewestBursts = 8

	// largestError is the relative error of the rate beyond which its law is too skewed for an interval.
	largestError = 0.25

	// largestLuck is the share of the rate that may come by luck. Chains that move a level at a time
	// have a tenth at most, and those whose jumps make the rate too low have over half.
	largestLuck = 0.25

	// fewestDescents is how many the run must have had time for. With fewer, the far levels are still filling.
	fewestDescents = 4
)

// Judge allows for an ensemble that is unrelaxed or too small, and says what no run can know.
func Judge(p *infer.Pool) infer.Verdict {
	p.Weighted = true
	d := p.Diagnose(p.PopulationRelaxation(p.Deaths()))
	return infer.Verdict{Rate: d.Rate, Notes: assumptions(d), Warnings: infer.Collect(
		d.Drift(), d.Unvisited(), relaxed(d), d.Disagreement(), luck(d), walkers(d), absorbed(p), p.Lone())}
}

// Promising reports whether a short run has reached absorption and had time to settle, so that a longer one should find the rate.
func Promising(s *record.Summary) bool {
	return s.Totals.Absorptions > 0 && own(s).Descents >= fewestDescents/2
}

// own returns the method's part of a summary. It is zero in a shard of version 1.
func own(s *record.Summary) (x stored.SplittingSummary) {
	if len(s.Own) > 0 {
		x = stored.Unpack[stored.SplittingSummary](s.Own)
	}
	return x
}

func relaxed(d infer.Diagnosis) infer.Warning {
	p := d.Pool
	if w := d.Relaxed(); w.Code != "" {
		return w
	}
	if p.Count(func(s *record.Summary) bool { return own(s).LateExit }) > 0 {
		return infer.Warn(infer.NotRelaxed, "An exit that the coordinate does not lead to was found only late in the run, so the "+
			"rate may be far too low. Try %s, or a progress coordinate that leads to every exit.", p.Longer(infer.FarLonger))
	}
	if n := p.Mean(func(s *record.Summary) float64 { return own(s).Descents }); n > 0 && n < fewestDescents && p.Absorptions > 0 {
		return infer.Warn(infer.NotRelaxed, "The run lasted only %.2g times as long as the walkers take to reach the rarest states. "+
			"They have not settled, and the rate may be off by orders of magnitude. Try %s.", n, p.Longer(infer.FarLonger))
	}
	return infer.Warning{}
}

// luck looks for a rate that rests on steps which were seldom seen. Others as important were then not seen at all.
func luck(d infer.Diagnosis) infer.Warning {
	p := d.Pool
	flux := func(s *record.Summary) float64 { return p.Design.Flux(s.Totals) }
	share := p.Total(func(s *record.Summary) float64 { return own(s).Luck * flux(s) }) / p.Total(flux)
	if !(share > largestLuck) {
		return infer.Warning{}
	}
	return infer.Warn(infer.RareTransitions, "About %.0f%% of the rate comes through steps that the run seldom saw, such as jumps over "+
		"many levels. Rarer ones were missed, so the rate is likely too low, by more than its error. Try %s.%s",
		100*share, p.Longer(infer.FarLonger), p.OrExact())
}

// assumptions states what a rate rests on that is too small to have been seen by waiting.
func assumptions(d infer.Diagnosis) []string {
	p := d.Pool
	watched := p.Total(func(s *record.Summary) float64 { return s.Totals.Time * max(own(s).Walkers, 1) })
	notes := p.NoteSuddenDeath(d.Rate, watched)
	if p.Count(func(s *record.Summary) bool { return own(s).MayHideExits }) > 0 && d.Rate.Mean > 0 && d.Rate.Hi < infer.UnseenEvents/watched {
		notes = append(notes, "the rate assumes that the progress coordinate, or a single number in a small state, leads to every "+
			"likely way of being absorbed; if another way is likelier, the true rate is higher")
	}
	return notes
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
