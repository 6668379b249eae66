package qsd

import (
	"slices"
	"sort"

	"github.com/quasistat/quasistat/chain"
	"gonum.org/v1/gonum/floats"
)

// part is what one replica adds to a result. A shard file holds these, so all
// that needs the chain is worked out here.
type part struct {
	Index    int
	Steps    int64
	Start    int64 // the step count at which the estimate's span begins
	Totals   totals
	Held     []float64 // the estimate of the distribution, by bin
	Late     []float64 // the part of Held that is from the last epoch, if there are few bins
	Mass     float64   // the sum of Held
	Segments []segment

	Unfinished float64 // the share of the steps that are in a tour still under way
	Cramped    bool
	Escaped    bool
	Underflow  bool // splitting met a weight too small to hold
	Wiped      bool // splitting lost all its walkers at once
	Scouts     tail
	Survey     findings
}

// findings is what a chain that lists its transitions reveals about an estimate.
type findings struct {
	Transient float64 // the probability put on states that the limit leaves

	// Of the states never visited: whether some outlive the estimate, and what
	// they would add to the probability, the mean bin and the absorption rate.
	Outlived            bool
	Mass, BinMass, Risk float64
	States              []int
}

// part sums up the replica as it stands, and changes nothing in it.
func (r *replica[S]) part() part {
	l := &r.Ledger
	span := l.span()
	p := part{
		Index: r.Index, Steps: l.Steps, Start: span[0].Start, Segments: slices.Clone(l.Segments),
		Cramped: r.Cramped, Escaped: r.Escaped, Scouts: r.Scouts,
	}
	if l.Steps == 0 {
		return p
	}
	for _, e := range span {
		p.Totals.add(e.Totals)
		p.Held = extend(p.Held, e.Held.First+len(e.Held.Time))
		addTo(p.Held[e.Held.First:], e.Held.Time)
	}
	p.Totals.add(l.Open.Totals)
	if last := span[len(span)-1]; !r.opts.takesSchedule() && len(p.Held) <= spreadBins {
		if last.Start == l.Steps && len(span) > 1 {
			last = span[len(span)-2]
		}
		p.Late = append(make([]float64, last.Held.First), last.Held.Time...)
	}
	r.method.finish(&p)
	if r.State == nil || p.Mass == 0 {
		return p
	}

	p.Totals.Gauges = make([]gauge, len(r.observables))
	for bin, time := range p.Held {
		for i := 0; time > 0 && i < len(r.observables); i++ {
			r.observables[i].observe(&p.Totals.Gauges[i], r.State(bin), time, r.scratch)
		}
	}
	if r.survey != nil {
		p.Survey = r.examine(p)
	}
	return p
}

func (r *replica[S]) examine(p part) (f findings) {
	distribution := extend(slices.Clone(p.Held), r.Info.Bins)
	floats.Scale(1/p.Mass, distribution)
	for bin, kept := range r.survey.Support {
		if !kept {
			f.Transient += distribution[bin]
		}
	}
	if u := r.survey.Unseen(distribution, r.design.flux(p.Totals)/p.Totals.Time); u.Checked {
		f.Outlived, f.Mass, f.BinMass, f.Risk, f.States = u.Outlives, u.Mass, u.BinMass, u.Risk, u.States
	}
	return f
}

// samples draws the replica's share of the sample states, from a stream of their own.
func (r *replica[S]) samples(p part) (states []S) {
	n := share(int64(r.opts.Samples), r.opts.Replicas, r.Index)
	if n == 0 || p.Mass == 0 {
		return nil
	}
	random := chain.NewRand(r.opts.Seed, sampleStreams+uint64(r.Index))
	if r.State == nil {
		for range n {
			states = append(states, r.method.sample(random, p.Start))
		}
		return states
	}
	sums := floats.CumSum(make([]float64, len(p.Held)), p.Held)
	for range n {
		states = append(states, r.State(drawBin(sums, random)))
	}
	return states
}

// drawBin draws a bin, given the running sums of the bins' weights.
func drawBin(sums []float64, r *chain.Rand) int {
	target := (1 - r.Float64()) * sums[len(sums)-1]
	return sort.Search(len(sums), func(bin int) bool { return sums[bin] >= target && sums[bin] > 0 })
}

// share returns replica i's part of a total.
func share(total int64, replicas, i int) int64 {
	return (total + int64(replicas-1-i)) / int64(replicas)
}
