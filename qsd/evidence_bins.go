package qsd

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// The tests here go bin by bin. They see a small region that the probes, which
// are means over all the bins, do not.

// byChance returns the probability of so many steps in each bin that a replica saw.
// Bins that hold no more may be missed, or vary, only because there are many.
func (c pool) byChance(steps float64) float64 {
	return c.mean(func(p *part) float64 {
		visited := 0.0
		for _, time := range p.Held {
			if time > 0 {
				visited++
			}
		}
		return steps * visited / float64(p.Steps-p.Start)
	})
}

// unshared returns the share of the estimate that lies in bins which at most half the replicas saw.
func (c pool) unshared() (share float64) {
	var held []float64
	var seen []int32
	for _, p := range c.parts {
		held, seen = addTo(held, p.Held), extend(seen, len(p.Held))
		for bin, time := range p.Held {
			if time > 0 {
				seen[bin]++
			}
		}
	}
	for bin, time := range held {
		if 2*int(seen[bin]) <= len(c.parts) {
			share += time
		}
	}
	return share / c.total(func(p *part) float64 { return p.Mass })
}

// restarts returns the number of restarts in the estimate.
func (c pool) restarts() (n int) {
	for _, p := range c.parts {
		for _, s := range since(p.Segments, p.Start) {
			n += int(s.Restarts)
		}
	}
	return n
}

// erratic returns the share of the estimate that lies in bins whose standard
// deviation between the replicas is over half their mean.
func (c pool) erratic() (share float64) {
	var sums, squares []float64
	for _, p := range c.parts {
		sums, squares = extend(sums, len(p.Held)), extend(squares, len(p.Held))
		for bin, time := range p.Held {
			sums[bin] += time / p.Mass
			squares[bin] += time / p.Mass * (time / p.Mass)
		}
	}
	n := float64(len(c.parts))
	for bin, sum := range sums {
		if mean := sum / n; squares[bin]/n > 1.25*mean*mean {
			share += mean
		}
	}
	return share
}

// binTrend compares the last epoch with the rest of the span, in each bin that
// holds a thousandth or more. The finding's probe is the bin.
func (c pool) binTrend() (worst finding, found bool) {
	var early, late [][]float64
	bins := 0
	for _, p := range c.parts {
		bins = max(bins, len(p.Held))
	}
	for _, p := range c.parts {
		lateMass := floats.Sum(p.Late)
		if len(c.parts) < 3 || bins > spreadBins || !(lateMass > p.Mass/10 && lateMass < p.Mass*0.9) {
			return finding{}, false
		}
		all, last := addTo(make([]float64, bins), p.Held), addTo(make([]float64, bins), p.Late)
		floats.Sub(all, last)
		floats.Scale(1/(p.Mass-lateMass), all)
		floats.Scale(1/lateMass, last)
		early, late = append(early, all), append(late, last)
	}
	n, tested := float64(len(c.parts)), 0.0
	changes := make([]float64, len(c.parts))
	for bin := range bins {
		var first, last float64
		for i := range changes {
			first, last, changes[i] = first+early[i][bin]/n, last+late[i][bin]/n, late[i][bin]-early[i][bin]
		}
		if max(first, last) < 1e-3 {
			continue
		}
		tested++
		// A change of under a hundredth is left to the probes.
		if t := math.Abs(last-first) / (stat.StdDev(changes, nil) / math.Sqrt(n)); t > worst.excess && math.Abs(last-first) > first/100 {
			worst = finding{bin, t, first, last}
		}
	}
	return worst, worst.excess > distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(1-2*falseAlarm/max(tested, 1))
}
