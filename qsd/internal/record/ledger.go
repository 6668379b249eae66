package record

import (
	"math"
	"slices"
	"sort"
)

// Ledger is the record of one replica. Sums by [Epoch] make the estimate, and
// means by [Segment] make the history that is searched for bias.
type Ledger struct {
	Steps    int64
	Time     float64 // of the segments that have ended
	Restarts int64   // likewise

	// Anchor is the replica's first budget. Epochs end at Anchor times the powers of 2.
	Anchor   int64
	EpochEnd int64
	Epochs   []Epoch // the last is open

	Segments []Segment // the recent ones
	Law      []float64 // the probes under the restart law
	Open     OpenSegment
}

// Epoch is a stretch that ends at twice the step count where it began. The last
// few make the estimate, so a run can stop at any step, or go on for ever.
type Epoch struct {
	Start      int64
	Totals     Totals
	Occupation Histogram
}

// The probes are the few means whose history shows how a replica relaxes.
// The scalar observables that are sampled during the run follow these.
const (
	ProbeRate = iota
	ProbeBin
	ProbeScore      // a fixed random score for each bin, for bins in no useful order
	ProbeOtherScore // in case two regions happen to score alike
	FixedProbes
)

// Segment is a short stretch of history, over which the restart law is about fixed.
type Segment struct {
	End      int64 // the step count at its end
	Time     float64
	Restarts int64
	Gain     float64   // the share of the restart law that it replaced
	Before   []float64 // the probes under the restart law at its start
	During   []float64 // their means over the segment; NaN for an observable that it did not sample
}

// Since returns the segments that end after the given step count.
func Since(segments []Segment, steps int64) []Segment {
	return segments[sort.Search(len(segments), func(i int) bool { return segments[i].End > steps }):]
}

// OpenSegment holds the sums of the segment under way.
type OpenSegment struct {
	Totals    Totals
	Restarts  int64
	BinTime   float64
	ScoreTime [2]float64
}

const (
	// burnIn is the inverse of the share of the run that is always left out. At
	// the end of an epoch, the first quarter is.
	burnIn = 6

	// leastSpan is the inverse of the share of the run that the estimate always holds.
	leastSpan = 4

	// remembered is the inverse of the share of the run whose segments are dropped.
	remembered = 64

	// shortestEpoch keeps the first epoch from being empty.
	shortestEpoch = 16
)

// NewLedger returns the ledger of a replica that is to take so many steps.
func NewLedger(budget int64) Ledger {
	l := Ledger{Anchor: budget, Epochs: []Epoch{{}}}
	l.EpochEnd = l.EndAfter(l.Steps)
	return l
}

// EndAfter returns the first end of an epoch after the given step count.
func (l *Ledger) EndAfter(steps int64) int64 {
	end := l.Anchor
	for end <= steps {
		end *= 2
	}
	for end/2 > max(steps, shortestEpoch-1) {
		end /= 2
	}
	return end
}

// Epoch returns the open epoch.
func (l *Ledger) Epoch() *Epoch { return &l.Epochs[len(l.Epochs)-1] }

// TurnEpoch opens the next epoch. The segment must have been closed.
func (l *Ledger) TurnEpoch() {
	l.Epochs = append(l.Span(), Epoch{Start: l.Steps})
	l.EpochEnd = l.EndAfter(l.Steps)
}

// Span returns the epochs that make the estimate now: at least the last that holds anything.
func (l *Ledger) Span() []Epoch {
	first := 0
	for first < len(l.Epochs)-1 && l.Epochs[first].Start < l.Steps/burnIn && l.Epochs[first+1].Start < l.Steps-l.Steps/leastSpan {
		first++
	}
	return slices.Clone(l.Epochs[first:])
}

// Visit books time spent in a bin to the open segment.
func (o *OpenSegment) Visit(bin int, time float64) {
	o.Totals.Time += time
	o.BinTime += float64(bin) * time
	// The two scores are 20 bits each of a hash of the bin, with SplitMix64's multipliers.
	h := uint64(bin) * 0x9e3779b97f4a7c15
	h = (h ^ h>>29) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>32) * 0x94d049bb133111eb
	o.ScoreTime[0] += float64(int64(h>>44)) * 0x1p-20 * time
	o.ScoreTime[1] += float64(int64(h<<20>>44)) * 0x1p-20 * time
}

// CloseSegment ends the open segment, which replaced the given share of the restart law.
func (l *Ledger) CloseSegment(d *Design, gain float64) {
	o := &l.Open
	time := o.Totals.Time
	if time == 0 {
		return
	}
	during := []float64{
		ProbeRate: d.Flux(o.Totals) / time, ProbeBin: o.BinTime / time,
		ProbeScore: o.ScoreTime[0] / time, ProbeOtherScore: o.ScoreTime[1] / time,
	}
	for i, g := range o.Totals.Gauges {
		if d.Observables[i].Len == 0 {
			during = append(during, math.NaN())
			if g.Weight > 0 {
				during[len(during)-1] = g.Sum[0] / g.Weight
			}
		}
	}
	before := l.Law
	if before == nil {
		before = during
	}
	l.Law = slices.Clone(before)
	for k, now := range during {
		if math.IsNaN(before[k]) {
			l.Law[k] = now
		} else if !math.IsNaN(now) {
			l.Law[k] += gain * (now - before[k])
		}
	}
	l.Segments = append(l.Segments, Segment{l.Steps, time, o.Restarts, gain, before, during})
	for l.Segments[0].End < l.Steps/remembered {
		l.Segments = l.Segments[1:]
	}

	l.Time += time
	l.Restarts += o.Restarts
	l.Epoch().Totals.Add(o.Totals)
	gauges := o.Totals.Gauges
	for i := range gauges {
		clear(gauges[i].Sum)
		gauges[i].Weight = 0
	}
	*o = OpenSegment{Totals: Totals{Gauges: gauges}}
}

// SegmentSteps returns the steps in the open segment.
func (l *Ledger) SegmentSteps() int64 {
	if len(l.Segments) == 0 {
		return l.Steps
	}
	return l.Steps - l.Segments[len(l.Segments)-1].End
}
