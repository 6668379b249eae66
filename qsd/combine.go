package qsd

import (
	"math"
	"slices"
)

// fewAbsorptions is the count below which the rate is a rough figure.
const fewAbsorptions = 30

// combine pools the replicas' parts, which are in the order of their indexes.
// It returns nil if none has done any work. A sequential run is one that may
// stop because its intervals are narrow.
func combine[S any](d design, parts []part, sequential bool) *Result[S] {
	r := &Result[S]{
		Stop: StopBudget, Method: d.Method, Continuous: d.Continuous, Label: d.Label, Notes: slices.Clone(d.Notes),
		design: d,
	}
	furthest := int64(0)
	for _, p := range parts {
		r.Steps += p.Steps
		furthest = max(furthest, p.Steps)
	}
	for _, p := range parts {
		if p.Escaped {
			r.Stop = StopEscaped
		}
		// A run that is cut short may hardly have begun some replicas.
		if p.Mass > 0 && (p.Steps >= furthest/4 || p.Escaped) {
			r.parts = append(r.parts, p)
			r.Absorptions += p.Totals.Absorptions
		}
	}
	if r.Replicas = len(r.parts); r.Replicas == 0 {
		return nil
	}

	c := pool{d, r.parts, student(r.Replicas)}
	if sequential {
		// The fewer the replicas, the likelier that it stops on a spread that is small by chance.
		c.t *= 1 + 1/float64(r.Replicas-1)
	}
	if c.Method != Splitting {
		// Tours that weigh little count for little.
		r.Absorptions = min(r.Absorptions, int64(math.Round(c.total(func(p *part) float64 { return p.Totals.Deaths }))))
	}
	relax := c.relaxation(c.restartError(r.Absorptions))
	c.t += min(relax.bias, largestBias) + min(relax.lingering, largestBias)
	r.t = c.t
	r.AbsorptionRate = c.rate(r.Absorptions)
	r.Lifetime = inverse(r.AbsorptionRate)
	r.Eigenvalue = eigenvalue(r.AbsorptionRate, d.Continuous)
	if d.Binned {
		r.Entries = c.entries()
		r.Distribution = make([]float64, len(r.Entries))
		for bin, e := range r.Entries {
			r.Distribution[bin] = e.Mean
		}
		r.MeanBin = c.meanBin()
	}
	r.Observables, r.Vectors = make(map[string]Value), make(map[string][]Value)
	for i, o := range d.Observables {
		if values := c.observable(i); o.Len == 0 {
			r.Observables[o.Name] = values[0]
		} else {
			r.Vectors[o.Name] = values
		}
	}
	if d.DependsOnStart {
		r.Notes = append(r.Notes, "the chain is reducible and its limit depends on the start; this is the limit from the given start")
	}
	r.Warnings = diagnosis{c, relax, r.AbsorptionRate, r.MeanBin, r.Absorptions}.warnings()
	return r
}

// pool is the replicas that make an estimate.
type pool struct {
	design
	parts []part
	t     float64 // the number of standard errors in half an interval
}

// total sums a number over the replicas.
func (c pool) total(of func(p *part) float64) (sum float64) {
	for i := range c.parts {
		sum += of(&c.parts[i])
	}
	return sum
}

func (c pool) meanRate() (mean, stdErr float64) {
	return ratio(len(c.parts), func(i int) (x, w float64) { return c.flux(c.parts[i].Totals), c.parts[i].Totals.Time })
}

// restartError returns the relative standard error of the rate of restarts, or 0 if there is none to be had.
func (c pool) restartError(absorptions int64) float64 {
	mean, stdErr := c.meanRate()
	if absorptions == 0 && c.Doeblin == 0 || len(c.parts) < 2 || mean == 0 {
		return 0
	}
	return stdErr / (mean + c.Doeblin)
}

func (c pool) rate(absorptions int64) Value {
	limits := probability
	if c.Continuous {
		limits = notNegative
	}
	mean, stdErr := c.meanRate()
	counted := c.design
	counted.Hazard = false
	one := counted.flux(totals{Deaths: 1}) / c.total(func(p *part) float64 { return p.Totals.Time }) // what one absorption adds

	if absorptions == 0 {
		return Value{0, one, 0, min(max(unseenEvents*one, mean), limits.hi)}
	}
	if c.Method == Splitting {
		return limits.interval(mean, stdErr, c.t)
	}
	if c.Hazard && absorptions >= fewAbsorptions {
		// A state that was never entered could have added about one absorption.
		return limits.interval(mean, math.Hypot(stdErr, one), c.t)
	}
	v := limits.interval(mean, stdErr, c.t)
	if absorptions < fewAbsorptions {
		// The spread of a few counts can be anything, so cover their exact interval too.
		lo, hi := poisson(absorptions)
		v.StdErr = max(v.StdErr, mean/math.Sqrt(float64(absorptions)))
		v.Lo, v.Hi = min(v.Lo, lo*one), min(max(v.Hi, hi*one), limits.hi)
	}
	return v
}

func eigenvalue(rate Value, continuous bool) Value {
	base := 1.0
	if continuous {
		base = 0
	}
	return Value{base - rate.Mean, rate.StdErr, base - rate.Hi, base - rate.Lo}
}

func (c pool) entries() []Value {
	bins := c.Bins
	for _, p := range c.parts {
		bins = max(bins, len(p.Held))
	}
	entries := c.values(bins, probability, func(i, bin int) (x, w float64) {
		p := &c.parts[i]
		if bin >= len(p.Held) {
			return 0, p.Mass
		}
		return p.Held[bin], p.Mass
	})
	for _, bin := range c.Absorbing {
		if bin >= 0 && bin < bins && entries[bin].Mean == 0 {
			entries[bin] = Value{}
		}
	}
	return entries
}

// values estimates n quantities with the same bounds. One that was only ever seen
// at a bound gets the interval of a count of zero, where an event is as large as
// those that made the rarest of the others, or else a step.
func (c pool) values(n int, limits bounds, sums func(replica, k int) (x, w float64)) []Value {
	values := make([]Value, n)
	event := 1 / c.total(func(p *part) float64 { return float64(p.Steps - p.Start) })
	rarest := math.Inf(1)
	for k := range values {
		mean, stdErr := ratio(len(c.parts), func(i int) (x, w float64) { return sums(i, k) })
		values[k] = limits.interval(mean, stdErr, c.t)
		if mean > 0 && stdErr > mean/2 && stdErr <= 2*mean {
			event = max(event, stdErr*(stdErr/mean))
			rarest = min(rarest, mean)
		}
	}
	if c.Method == Splitting {
		event = min(event, rarest)
	}
	for k, v := range values {
		switch {
		case v.StdErr > 0 || limits == anyNumber:
		case v.Mean == limits.lo:
			values[k].Hi = min(unseenEvents*event, limits.hi)
		case v.Mean == limits.hi:
			values[k].Lo = max(limits.hi-unseenEvents*event, limits.lo)
		}
	}
	return values
}

func (c pool) meanBin() Value {
	sums := make([]float64, len(c.parts))
	for i, p := range c.parts {
		for bin, time := range p.Held {
			sums[i] += float64(bin) * time
		}
	}
	// The range is that of the living states, where the chain names them.
	limits := notNegative
	dead := func(bin float64) bool { _, found := slices.BinarySearch(c.Absorbing, int(bin)); return found }
	for dead(limits.lo) {
		limits.lo++
	}
	if c.Bins > 0 {
		for limits.hi = float64(c.Bins - 1); dead(limits.hi); {
			limits.hi--
		}
	}
	mean, stdErr := ratio(len(c.parts), func(i int) (x, w float64) { return sums[i], c.parts[i].Mass })
	return limits.interval(mean, stdErr, c.t)
}

// observable estimates observable i. Its range is taken from the values seen.
func (c pool) observable(i int) []Value {
	var seen gauge
	for _, p := range c.parts {
		if i < len(p.Totals.Gauges) {
			seen.Min, seen.Max = min(seen.Min, p.Totals.Gauges[i].Min), max(seen.Max, p.Totals.Gauges[i].Max)
		}
	}
	limits := anyNumber
	if seen.Min == 0 {
		if limits = notNegative; seen.Max <= 1 {
			limits = probability
		}
	}
	return c.values(max(c.Observables[i].Len, 1), limits, func(replica, k int) (x, w float64) {
		return c.parts[replica].Totals.gauge(i, k)
	})
}
