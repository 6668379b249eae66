package infer

import (
	"math"
	"slices"

	"github.com/quasistat/quasistat/qsd/internal/record"
)

// Pool is the replicas that make an estimate.
type Pool struct {
	Design      record.Design
	Replicas    []record.Summary
	Steps       int64   // of the whole run
	Absorptions int64   // that the estimate rests on
	T           float64 // the number of standard errors in half an interval

	// Weighted says that walkers have weights of every size, so that the rate is no count of absorptions.
	Weighted bool
}

// Judge is a method's own part in a result. It may widen the pool's intervals.
type Judge func(p *Pool) Verdict

// Verdict is the absorption rate, and what there is to say about the estimate.
type Verdict struct {
	Rate     Value
	Warnings []Warning
	Notes    []string
}

// laggard is how many times fewer steps than the furthest a replica may have and still count.
const laggard = 4

// NewPool pools summaries that are in the order of their indexes. It returns nil if none has
// done any work. A sequential run is one that may stop because its intervals are narrow.
func NewPool(d record.Design, summaries []record.Summary, sequential bool) *Pool {
	p, furthest := &Pool{Design: d}, int64(0)
	for _, s := range summaries {
		p.Steps += s.Steps + record.Share(d.TrialSteps, d.Replicas, s.Index)
		furthest = max(furthest, s.Steps)
	}
	for _, s := range summaries {
		// A run that is cut short may hardly have begun some replicas.
		if s.Mass > 0 && (s.Steps >= furthest/laggard || s.Escaped) {
			p.Replicas = append(p.Replicas, s)
			p.Absorptions += s.Totals.Absorptions
		}
	}
	n := len(p.Replicas)
	if n == 0 {
		return nil
	}
	if p.T = Student(n); sequential {
		// The fewer the replicas, the likelier that it stops on a spread that is small by chance.
		p.T *= 1 + 1/float64(n-1)
	}
	return p
}

// Total sums a number over the replicas.
func (p *Pool) Total(of func(s *record.Summary) float64) (sum float64) {
	for i := range p.Replicas {
		sum += of(&p.Replicas[i])
	}
	return sum
}

// Mean averages a number over the replicas.
func (p *Pool) Mean(of func(s *record.Summary) float64) float64 {
	return p.Total(of) / float64(len(p.Replicas))
}

// Count returns the number of replicas of which something holds.
func (p *Pool) Count(holds func(s *record.Summary) bool) (n int) {
	for i := range p.Replicas {
		if holds(&p.Replicas[i]) {
			n++
		}
	}
	return n
}

// Time returns the time in the estimate.
func (p *Pool) Time() float64 {
	return p.Total(func(s *record.Summary) float64 { return s.Totals.Time })
}

// Deaths returns the weight absorbed in the estimate.
func (p *Pool) Deaths() float64 {
	return p.Total(func(s *record.Summary) float64 { return s.Totals.Deaths })
}

// Bins returns the length of the distribution.
func (p *Pool) Bins() int {
	bins := p.Design.Bins
	for _, s := range p.Replicas {
		bins = max(bins, s.Occupation.End())
	}
	return bins
}

// Entries returns a function that estimates the probability of a bin.
func (p *Pool) Entries() func(bin int) Value {
	entry := p.values(p.Bins(), Probability, func(i, bin int) (x, w float64) {
		return p.Replicas[i].Occupation.At(bin), p.Replicas[i].Mass
	})
	return func(bin int) Value {
		if v := entry(bin); v.Mean > 0 || !p.absorbing(bin) {
			return v
		}
		return Value{}
	}
}

func (p *Pool) absorbing(bin int) bool {
	_, found := slices.BinarySearch(p.Design.Absorbing, bin)
	return found
}

// values estimates n quantities with the same bounds. One that was only ever seen
// at a bound gets the interval of a count of zero, where an event is as large as
// those that made the rarest of the others, or else a step.
func (p *Pool) values(n int, limits Bounds, sums func(replica, k int) (x, w float64)) func(k int) Value {
	ratio := func(k int) (mean, stdErr float64) {
		return Ratio(len(p.Replicas), func(i int) (x, w float64) { return sums(i, k) })
	}
	event := 1 / p.Total(func(s *record.Summary) float64 { return float64(s.Steps - s.Start) })
	rarest := math.Inf(1)
	for k := range n {
		// An error of about the mean itself comes from one to four events.
		if mean, stdErr := ratio(k); mean > 0 && stdErr > mean/2 && stdErr <= 2*mean {
			event = max(event, stdErr*(stdErr/mean))
			rarest = min(rarest, mean)
		}
	}
	if p.Weighted {
		event = min(event, rarest)
	}
	return func(k int) Value {
		mean, stdErr := ratio(k)
		v := limits.Interval(mean, stdErr, p.T)
		switch {
		case v.StdErr > 0 || limits == AnyNumber:
		case v.Mean == limits.Lo:
			v.Hi = min(UnseenEvents*event, limits.Hi)
		case v.Mean == limits.Hi:
			v.Lo = max(limits.Hi-UnseenEvents*event, limits.Lo)
		}
		return v
	}
}

// MeanBin estimates the mean of the distribution. It is zero for a chain that has no bins.
func (p *Pool) MeanBin() Value {
	if !p.Design.Binned {
		return Value{}
	}
	sums := make([]float64, len(p.Replicas))
	for i, s := range p.Replicas {
		for bin, time := range s.Occupation.All() {
			sums[i] += float64(bin) * time
		}
	}
	// The range is that of the living states, where the chain names them.
	limits := NotNegative
	for p.absorbing(int(limits.Lo)) {
		limits.Lo++
	}
	if p.Design.Bins > 0 {
		for limits.Hi = float64(p.Design.Bins - 1); p.absorbing(int(limits.Hi)); {
			limits.Hi--
		}
	}
	mean, stdErr := Ratio(len(p.Replicas), func(i int) (x, w float64) { return sums[i], p.Replicas[i].Mass })
	return limits.Interval(mean, stdErr, p.T)
}

// Observable returns a function that estimates an entry of observable i. Its range is taken from the values seen.
func (p *Pool) Observable(i int) func(k int) Value {
	var least, most float64
	for _, s := range p.Replicas {
		if i < len(s.Totals.Gauges) {
			least, most = min(least, s.Totals.Gauges[i].Min), max(most, s.Totals.Gauges[i].Max)
		}
	}
	limits := AnyNumber
	if least == 0 {
		if limits = NotNegative; most <= 1 {
			limits = Probability
		}
	}
	return p.values(max(p.Design.Observables[i].Len, 1), limits, func(replica, k int) (x, w float64) {
		return p.Replicas[replica].Totals.Gauge(i, k)
	})
}
