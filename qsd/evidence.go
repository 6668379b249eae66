package qsd

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// relaxation is what the replicas' histories show of the two biases.
type relaxation struct {
	// persistence is the slowest ratio r; see fit.
	persistence float64

	// fading is the power of the step count by which the start fades.
	fading float64

	// bias bounds the bias of a short memory, in standard errors of any estimate.
	bias float64

	// lingering is the bias that vanilla's start leaves in the mean bin, in standard errors.
	lingering float64
}

// relaxation pools the histories. rateErr is the relative standard error of the
// rate of restarts, from the spread between the replicas.
//
// The restart law is renormalized as it goes. That gives too little weight to the
// stretches in which the chain lived long, and to first order the bias of any
// mean is its covariance with the rate, times the number of times that the law
// was renewed. Cauchy and Schwarz then bound it by the standard errors.
func (c pool) relaxation(rateErr float64) (x relaxation) {
	var h history
	var renewals, span float64
	var restarts int64
	var segments float64
	n := float64(len(c.parts))
	for _, p := range c.parts {
		h = append(h, since(p.Segments, p.Start/6))
		from, to := p.Steps, p.Start
		for i, s := range p.Segments {
			if s.End > p.Start && i > 0 {
				renewals, restarts = renewals+s.Gain/n, restarts+s.Restarts
				segments++
				from, to = min(from, p.Segments[i-1].End), s.End
			}
		}
		span += max(math.Log(float64(to)/float64(from)), 0) / n
	}
	x.persistence = h.persistence(0.5)
	if span > 0 {
		x.fading = renewals * max(1-x.persistence, 0) / span
	}
	if c.Method == Splitting {
		x.bias = c.total(func(p *part) float64 { return p.Totals.Deaths }) * rateErr * 0.75
		return x
	}
	if c.Method == Vanilla {
		x.lingering = c.lingering(x.persistence)
	}
	time := c.total(func(p *part) float64 { return p.Totals.Time })
	rateErr = math.Sqrt((rateErr*rateErr + math.Pow(h.restartNoise(time, c.Doeblin), 2)) / 2)
	if restarts >= fewAbsorptions { // with fewer, the restart law hardly enters the answer
		// What persists through a segment with no restart in it is not the law's doing.
		x.bias = renewals * n * rateErr * min(x.persistence, 1) * min(float64(restarts)/segments, 1)
		if x.persistence > 0.985 {
			x.bias *= 2 // the two slowest rates may be equal, and the first order is then too kind
		}
	}
	return x
}

// lingering follows the error of vanilla's law, which fades as t^-(1-r), from the
// oldest segments to the end.
func (c pool) lingering(persistence float64) float64 {
	var left, now []float64
	for _, p := range c.parts {
		if len(p.Segments) < 3 {
			return 0
		}
		first, last := p.Segments[1], p.Segments[len(p.Segments)-1]
		age := float64(p.Steps) / float64(p.Segments[0].End)
		fade := math.Pow(age, max(1-persistence, 0.5))
		left, now = append(left, (first.Before[probeBin]-last.Before[probeBin])/(fade-1)), append(now, last.Before[probeBin])
	}
	stdErr := stat.StdDev(now, nil) / math.Sqrt(float64(len(now)))
	if !(stdErr > 0) {
		return 0
	}
	return math.Abs(stat.Mean(left, nil)) / stdErr
}

// means returns each replica's mean of a probe between two shares of its run,
// or nil if a replica has no segment there.
func (c pool) means(probe int, from, to float64) []float64 {
	means := make([]float64, len(c.parts))
	for i := range c.parts {
		if means[i] = c.parts[i].meanBetween(probe, from, to); math.IsNaN(means[i]) {
			return nil
		}
	}
	return means
}

// finding is a test on one probe: a ratio to its threshold, and the two numbers compared.
type finding struct {
	probe       int
	excess      float64
	first, last float64
}

// falseAlarm is the chance that one test on one probe fires by luck.
const falseAlarm = 0.001

// trend compares the stretch before the estimate's span with the span, where a
// fading start is several times larger, and the span's two parts with each other.
func (c pool) trend(probe int) (worst finding) {
	for _, cut := range []float64{0.25, 0.5} {
		early, late := c.means(probe, cut/2, cut), c.means(probe, cut, 1)
		if early == nil || late == nil {
			continue
		}
		scale := normalize(early, late)
		n := float64(len(early))
		first, earlyVar := stat.MeanVariance(early, nil)
		last, lateVar := stat.MeanVariance(late, nil)
		// Without a trend, variance goes as the inverse of length, so both
		// stretches estimate it. A trend may swell the early one, so it is capped.
		ratio := (1 - cut) / (cut / 2)
		unit := (min(earlyVar/ratio, 4*lateVar) + lateVar) / 2
		stdErr := math.Sqrt(unit*(1+ratio)/n) + 1e-9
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

// discord compares the spread between the replicas with that between the
// quarters of each one's span.
func (c pool) discord(probe int) finding {
	const batches = 4
	var columns [][]float64
	for k := range batches {
		column := c.means(probe, 0.25+0.75*float64(k)/batches, 0.25+0.75*float64(k+1)/batches)
		if column == nil {
			return finding{}
		}
		columns = append(columns, column)
	}
	scale := normalize(columns...)
	n := float64(len(c.parts))
	means, within := make([]float64, len(c.parts)), 1e-18
	for i := range means {
		var row [batches]float64
		for k := range row {
			row[k] = columns[k][i]
		}
		mean, variance := stat.MeanVariance(row[:], nil)
		means[i], within = mean, within+variance/n
	}
	// The quarters are correlated even in a healthy run, which this allows for.
	const correlation = 4
	limit := correlation * distuv.F{D1: n - 1, D2: n * (batches - 1)}.Quantile(1-falseAlarm)
	return finding{probe, batches * stat.Variance(means, nil) / within / limit, slices.Min(means) * scale, slices.Max(means) * scale}
}

// normalize divides the lists by their largest magnitude, and returns it.
func normalize(lists ...[]float64) float64 {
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
func (c pool) growth(probe int, of func(mean float64) float64) (first, last float64, steady bool) {
	steady = true
	for to := 0.125; to <= 1; to *= 2 {
		means := c.means(probe, to/2, to)
		if means == nil {
			return 0, 0, false
		}
		value := of(stat.Mean(means, nil))
		if to == 0.125 {
			first = value
		}
		steady, last = steady && value > 1.05*last, value
	}
	return first, last, steady && last > 1.6*first
}

// contributors returns the effective number of segments that the flux of splitting comes from.
func (c pool) contributors() float64 {
	var flux []float64
	for _, p := range c.parts {
		for _, s := range since(p.Segments, p.Start) {
			flux = append(flux, s.Time*s.During[probeRate])
		}
	}
	if len(flux) == 0 {
		return 0
	}
	normalize(flux)
	sum, squares := 0.0, math.SmallestNonzeroFloat64
	for _, f := range flux {
		sum, squares = sum+f, squares+f*f
	}
	return sum * sum / squares
}
