package tours

import (
	"math"

	"github.com/quasistat/quasistat/qsd/internal/infer"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"gonum.org/v1/gonum/stat"
)

const (
	// slowestVanilla is the least power of time by which vanilla's start must fade.
	// It is at most 1, and the check of the CLT's condition is the sharper one.
	slowestVanilla = 0.4

	// noiseFading is the power of time by which the noise fades.
	noiseFading = 0.5

	// notableTour is the share of the run that one unfinished tour may take.
	notableTour = 0.1
)

// Judge is for the projected and polyak methods.
func Judge(p *infer.Pool) infer.Verdict {
	d := p.Diagnose(p.WindowRelaxation())
	return verdict(d, start(d, d.SlowestWindow()))
}

// JudgeVanilla also allows for a start that is never forgotten, only diluted.
func JudgeVanilla(p *infer.Pool) infer.Verdict {
	x := p.WindowRelaxation()
	x.StartBias = startBias(p, x.RateRatio)
	d := p.Diagnose(x)
	if x.RateRatio > infer.HighRateRatio {
		return verdict(d, infer.Warn(infer.OutsideCLT, "The second absorption rate seems to be only %.3g times the first, "+
			"and vanilla needs well over 2. Its error then falls more slowly than the error bars say, and it stays near its start. "+
			"Use the auto or polyak method.", max(1/x.RateRatio, 1)))
	}
	return verdict(d, start(d, slowestVanilla))
}

func verdict(d infer.Diagnosis, start infer.Warning) infer.Verdict {
	return infer.Verdict{Rate: d.Rate, Warnings: infer.Collect(
		d.Drift(), d.Unvisited(), start, d.Disagreement(), d.Memory(), unfinished(d.Pool), d.Absorbed(), d.Pool.Lone())}
}

func start(d infer.Diagnosis, slowest float64) infer.Warning {
	if unfinished(d.Pool).Code != "" {
		slowest = 0 // there are too few tours to tell, and that has its own warning
	}
	return d.Start(slowest)
}

func unfinished(p *infer.Pool) infer.Warning {
	if share := p.Mean(func(s *record.Summary) float64 { return s.Unfinished }); share > notableTour {
		return infer.Warn(infer.UnfinishedTour, "The budget ended in a tour that had taken %.0f%% of the steps. This method learns only "+
			"between tours, so the answer is little more than the time spent in that one. Use the auto method, or Doeblinize.", 100*share)
	}
	return infer.Warning{}
}

// startBias follows the error of vanilla's law, which fades as t^-(1-r), from the oldest
// segments to the end. It returns what is left in the mean bin, in standard errors.
func startBias(p *infer.Pool, rateRatio float64) float64 {
	var left, now []float64
	for _, s := range p.Replicas {
		if len(s.Segments) < 3 { // one to start the clock, and two to compare
			return 0
		}
		first, last := s.Segments[1].Before[record.ProbeBin], s.Segments[len(s.Segments)-1].Before[record.ProbeBin]
		age := float64(s.Steps) / float64(s.Segments[0].End)
		fade := math.Pow(age, max(1-rateRatio, noiseFading))
		left, now = append(left, (first-last)/(fade-1)), append(now, last)
	}
	stdErr := stat.StdDev(now, nil) / math.Sqrt(float64(len(now)))
	if !(stdErr > 0) {
		return 0
	}
	return math.Abs(stat.Mean(left, nil)) / stdErr
}
