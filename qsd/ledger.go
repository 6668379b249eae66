package qsd

import (
	"math"
	"slices"
)

// cacheLine is the room kept around what one goroutine writes at every step.
const cacheLine = 128

// totals are the sums over a stretch of one replica's run.
type totals struct {
	Time        float64
	Deaths      float64 // the weight absorbed: 1 for each absorption, except in splitting
	Risk        float64 // the weight expected to be absorbed
	Absorptions int64   // not counting those that Doeblinization adds
	Gauges      []gauge // by observable
}

func (t *totals) add(other totals) {
	t.Time += other.Time
	t.Deaths += other.Deaths
	t.Risk += other.Risk
	t.Absorptions += other.Absorptions
	t.Gauges = extend(t.Gauges, len(other.Gauges))
	for i, g := range other.Gauges {
		t.Gauges[i].add(g)
	}
}

// gauge returns the sum and weight of entry k of observable i.
func (t totals) gauge(i, k int) (sum, weight float64) {
	if i >= len(t.Gauges) || t.Gauges[i].Sum == nil {
		return 0, 0
	}
	return t.Gauges[i].Sum[k], t.Gauges[i].Weight
}

// epoch is a stretch that ends at twice the step count where it began. The last
// few make the estimate, so a run can stop at any step, or go on for ever.
type epoch struct {
	Start  int64
	Totals totals
	Held   histogram
}

// histogram is the time in each of a range of bins. A large system keeps to a
// narrow range, far from 0.
type histogram struct {
	First int
	Time  []float64
}

func (h *histogram) add(bin int, time float64) {
	if len(h.Time) == 0 {
		h.First = bin
	} else if bin < h.First {
		first := max(bin-len(h.Time)/4, 0)
		h.First, h.Time = first, slices.Concat(make([]float64, h.First-first), h.Time)
	}
	h.Time = extend(h.Time, bin-h.First+1)
	h.Time[bin-h.First] += time
}

// The probes are the few means whose history shows how a replica relaxes.
// The scalar observables that are sampled during the run follow these.
const (
	probeRate = iota
	probeBin
	probeScore      // a fixed random score for each bin, for bins in no useful order
	probeOtherScore // in case two regions happen to score alike
	fixedProbes
)

// segment is a short stretch of history, over which the restart law is about fixed.
type segment struct {
	End      int64 // the step count at its end
	Time     float64
	Restarts int64
	Gain     float64   // the share of the restart law that it replaced
	Before   []float64 // the probes under the restart law at its start
	During   []float64 // their means over the segment; NaN for an observable that it did not sample
}

// ledger is the record of one replica.
type ledger struct {
	Steps    int64
	Time     float64 // of the segments that have ended
	Restarts int64   // likewise

	// Anchor is the replica's first budget. Epochs end at Anchor times the powers of 2.
	Anchor   int64
	EpochEnd int64
	Epochs   []epoch // the last is open

	Segments []segment // the recent ones
	Law      []float64 // the probes under the restart law
	Open     openSegment
}

// openSegment holds the sums of the segment under way.
type openSegment struct {
	Totals    totals
	Restarts  int64
	BinTime   float64
	ScoreTime [2]float64
}

const (
	// burnIn is the inverse of the share of the run that is always left out. At
	// the end of an epoch, the first quarter is.
	burnIn = 6

	// remembered is the inverse of the share of the run whose segments are dropped.
	remembered = 64
)

func newLedger(budget int64) ledger {
	l := ledger{Anchor: budget, Epochs: []epoch{{}}}
	l.EpochEnd = l.endAfter(l.Steps)
	return l
}

// endAfter returns the first end of an epoch after the given step count.
func (l *ledger) endAfter(steps int64) int64 {
	end := l.Anchor
	for end <= steps {
		end *= 2
	}
	for end/2 > max(steps, 15) {
		end /= 2
	}
	return end
}

func (l *ledger) epoch() *epoch { return &l.Epochs[len(l.Epochs)-1] }

// turnEpoch opens the next epoch. The segment must have been closed.
func (l *ledger) turnEpoch() {
	l.Epochs = append(l.span(), epoch{Start: l.Steps})
	l.EpochEnd = l.endAfter(l.Steps)
}

// span returns the epochs that make the estimate now: at least the last that holds anything.
func (l *ledger) span() []epoch {
	first := 0
	for first < len(l.Epochs)-1 && l.Epochs[first].Start < l.Steps/burnIn && l.Epochs[first+1].Start < l.Steps-l.Steps/4 {
		first++
	}
	return slices.Clone(l.Epochs[first:])
}

// visit books time spent in a bin to the open segment.
func (o *openSegment) visit(bin int, time float64) {
	o.Totals.Time += time
	o.BinTime += float64(bin) * time
	h := uint64(bin) * 0x9e3779b97f4a7c15
	h = (h ^ h>>29) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>32) * 0x94d049bb133111eb
	o.ScoreTime[0] += float64(int64(h>>44)) * 0x1p-20 * time
	o.ScoreTime[1] += float64(int64(h<<20>>44)) * 0x1p-20 * time
}

// closeSegment ends the open segment, which replaced the given share of the restart law.
func (l *ledger) closeSegment(d *design, gain float64) {
	o := &l.Open
	time := o.Totals.Time
	if time == 0 {
		return
	}
	during := []float64{
		probeRate: d.flux(o.Totals) / time, probeBin: o.BinTime / time,
		probeScore: o.ScoreTime[0] / time, probeOtherScore: o.ScoreTime[1] / time,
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
	l.Segments = append(l.Segments, segment{l.Steps, time, o.Restarts, gain, before, during})
	for l.Segments[0].End < l.Steps/remembered {
		l.Segments = l.Segments[1:]
	}

	l.Time += time
	l.Restarts += o.Restarts
	l.epoch().Totals.add(o.Totals)
	gauges := o.Totals.Gauges
	for i := range gauges {
		clear(gauges[i].Sum)
		gauges[i].Weight = 0
	}
	*o = openSegment{Totals: totals{Gauges: gauges}}
}

// lastEnd returns the step count at which the open segment began.
func (l *ledger) lastEnd() int64 {
	if len(l.Segments) == 0 {
		return 0
	}
	return l.Segments[len(l.Segments)-1].End
}

// flux returns the estimate of the weight absorbed in t.
func (d *design) flux(t totals) float64 {
	switch {
	case d.Hazard:
		return t.Risk
	case d.Continuous:
		return t.Deaths
	}
	return t.Deaths / (1 - d.Doeblin) // added absorption came first, and hid this share
}
