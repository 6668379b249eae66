package flemingviot

import (
	"github.com/quasistat/quasistat/qsd/internal/infer"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

func particles(s *record.Summary) float64 {
	return float64(stored.Unpack[stored.FlemingViotSummary](s.Own).Particles)
}

// Judge allows for the bias of a finite number of particles.
func Judge(p *infer.Pool) infer.Verdict {
	renewals := p.Total(func(s *record.Summary) float64 { return s.Totals.Deaths / particles(s) })
	d := p.Diagnose(p.PopulationRelaxation(renewals))
	return infer.Verdict{Rate: d.Rate, Warnings: infer.Collect(
		d.Drift(), d.Unvisited(), d.Relaxed(), d.Disagreement(), d.Forgotten(), fewParticles(d), d.Absorbed(), p.Lone())}
}

func fewParticles(d infer.Diagnosis) infer.Warning {
	p := d.Pool
	if d.Relaxation.Bias <= infer.LargestBias {
		return infer.Warning{}
	}
	code, advice := infer.FewWalkers, "Their number grows only as fast as the errors fall, so use the auto method."
	if p.Cramped() {
		code, advice = infer.StoreTooSmall, "The memory cap limits their number: raise it."
	}
	return infer.Warn(code, "With %.0f particles in a replica, the answer may be biased by %.2g standard errors or more, "+
		"toward a shorter life. %s", p.Mean(particles), d.Relaxation.Bias, advice)
}
