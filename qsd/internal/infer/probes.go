package infer

import (
	"fmt"
	"math"
	"slices"

	"github.com/quasistat/quasistat/qsd/internal/record"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// finding is a test on one probe: a ratio to its threshold, and the two numbers compared.
type finding struct {
	probe       int
	excess      float64
	first, last float64
}

const (
	// falseAlarm is the chance that one test on one probe fires by luck.
	falseAlarm = 0.001

	// normalCount is the number of absorptions in a replica from which its rate is about normal, as the tests take it to be.
	normalCount = 50

	// spanStart is the share of the run that comes before the span of the estimate.
	spanStart = 0.25

	// rounding is the relative difference between two means that rounding alone can make.
	rounding = 1e-9
)

// worst runs a test on every probe that has enough data, and returns the
// strongest finding if it is over its threshold.
func (p *Pool) worst(test func(probe int) finding) (worst finding, found bool) {
	n := len(p.Replicas)
	for probe := range (record.History{p.Replicas[0].Segments}).Probes() {
		if n < 2 || probe == record.ProbeRate && !p.Weighted && p.Absorptions < normalCount*int64(n) {
			continue
		}
		if f := test(probe); f.excess > worst.excess {
			worst = f
		}
	}
	return worst, worst.excess > 1
}

func (p *Pool) probeName(probe int) string {
	if probe < record.FixedProbes {
		return [...]string{"the absorption rate", "the mean bin", "a random score of the bins", "a random score of the bins"}[probe]
	}
	scalars := slices.DeleteFunc(slices.Clone(p.Design.Observables), func(o record.ObservableName) bool { return o.Len > 0 })
	return fmt.Sprintf("the mean of %q", scalars[probe-record.FixedProbes].Name)
}

// probeMeans returns each replica's mean of a probe between two shares of its run,
// or nil if a replica has no segment there.
func (p *Pool) probeMeans(probe int, from, to float64) []float64 {
	means := make([]float64, len(p.Replicas))
	for i := range p.Replicas {
		if means[i] = p.Replicas[i].MeanBetween(probe, from, to); math.IsNaN(means[i]) {
			return nil
		}
	}
	return means
}

// trend compares the stretch before the estimate's span with the span, where a
// fading start is several times larger, and the span's two parts with each other.
func (p *Pool) trend(probe int) (worst finding) {
	const mostSwelling = 4 // a trend may swell the early variance, so it counts for this many times the late one at most
	for _, cut := range []float64{spanStart, 2 * spanStart} {
		early, late := p.probeMeans(probe, cut/2, cut), p.probeMeans(probe, cut, 1)
		if early == nil || late == nil {
			continue
		}
		scale := Normalize(early, late)
		n := float64(len(early))
		first, earlyVar := stat.MeanVariance(early, nil)
		last, lateVar := stat.MeanVariance(late, nil)
		// Without a trend, variance goes as the inverse of length, so both stretches estimate it.
		ratio := (1 - cut) / (cut / 2)
		unit := (min(earlyVar/ratio, mostSwelling*lateVar) + lateVar) / 2
		stdErr := math.Sqrt(unit*(1+ratio)/n) + rounding
		limit := distuv.StudentsT{Sigma: 1, Nu: 2 * (n - 1)}.Quantile(1 - falseAlarm/2)
		// A rare event in one replica is no trend, though nothing else may vary.
		agree := 0.0
		for i := range early {
			if (early[i]-late[i])*(first-last) > 0 {
				agree++
			}
		}
		if excess := math.Abs(first-last) / stdErr / limit; excess > worst.excess && agree > n/2 {
			worst = finding{probe, excess, first * scale, last * scale}
		}
	}
	return worst
}

// discord compares the variance between the replicas with that between the
// quarters of each one's span.
func (p *Pool) discord(probe int) finding {
	const (
		batches     = 4
		correlation = 4 // the quarters are correlated even in a healthy run, which this factor allows for
	)
	var columns [][]float64
	for k := range batches {
		column := p.probeMeans(probe, spanStart+(1-spanStart)*float64(k)/batches, spanStart+(1-spanStart)*float64(k+1)/batches)
		if column == nil {
			return finding{}
		}
		columns = append(columns, column)
	}
	scale := Normalize(columns...)
	n := float64(len(p.Replicas))
	means, within := make([]float64, len(p.Replicas)), rounding*rounding
	for i := range means {
		var row [batches]float64
		for k := range row {
			row[k] = columns[k][i]
		}
		mean, variance := stat.MeanVariance(row[:], nil)
		means[i], within = mean, within+variance/n
	}
	limit := correlation * distuv.F{D1: n - 1, D2: n * (batches - 1)}.Quantile(1-falseAlarm)
	return finding{probe, batches * stat.Variance(means, nil) / within / limit, slices.Min(means) * scale, slices.Max(means) * scale}
}

// Normalize divides the lists by their largest magnitude, and returns it. Their squares then cannot underflow.
func Normalize(lists ...[]float64) float64 {
	scale := math.SmallestNonzeroFloat64
	for _, list := range lists {
		scale = max(scale, slices.Max(list), -slices.Min(list))
	}
	for _, list := range lists {
		for i := range list {
			list[i] /= scale
		}
	}
	return scale
}

// growth returns a function of a probe's mean in the last doubling of the run and
// three doublings before, and whether it rose steadily between them, as a power
// of time would.
func (p *Pool) growth(probe int, of func(mean float64) float64) (first, last float64, steady bool) {
	const (
		earliest = 0.125
		eachRise = 1.05 // the least factor in every doubling
		allRise  = 1.6  // and in all three: the fourth root of time gives 1.68
	)
	steady = true
	for to := earliest; to <= 1; to *= 2 {
		means := p.probeMeans(probe, to/2, to)
		if means == nil {
			return 0, 0, false
		}
		value := of(stat.Mean(means, nil))
		if to == earliest {
			first = value
		}
		steady, last = steady && value > eachRise*last, value
	}
	return first, last, steady && last > allRise*first
}
