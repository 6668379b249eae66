package infer

import (
	"math"

	"github.com/quasistat/quasistat/qsd/internal/record"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// The tests here go bin by bin. They see a small region that the probes, which
// are means over all the bins, do not.

// byChance returns the probability of so many steps in each bin that a replica saw.
// Bins that hold no more may be missed, or vary, only because there are many.
func (p *Pool) byChance(steps float64) float64 {
	return p.Mean(func(s *record.Summary) float64 {
		visited := 0.0
		for range s.Occupation.All() {
			visited++
		}
		return steps * visited / float64(s.Steps-s.Start)
	})
}

// sumByBin sums a function of each replica's time in each bin that it saw.
func (p *Pool) sumByBin(of func(s *record.Summary, time float64) float64) (sums record.Histogram) {
	for i := range p.Replicas {
		for bin, time := range p.Replicas[i].Occupation.All() {
			sums.Add(bin, of(&p.Replicas[i], time))
		}
	}
	return sums
}

// unshared returns the share of the estimate that lies in bins which at most half the replicas saw.
func (p *Pool) unshared() (share float64) {
	seen := p.sumByBin(func(*record.Summary, float64) float64 { return 1 })
	for bin, time := range p.sumByBin(func(_ *record.Summary, time float64) float64 { return time }).All() {
		if 2*int(seen.At(bin)) <= len(p.Replicas) {
			share += time
		}
	}
	return share / p.Total(func(s *record.Summary) float64 { return s.Mass })
}

// restarts returns the number of restarts in the estimate.
func (p *Pool) restarts() (n int) {
	for _, s := range p.Replicas {
		for _, g := range record.Since(s.Segments, s.Start) {
			n += int(g.Restarts)
		}
	}
	return n
}

// erratic returns the share of the estimate that lies in bins whose standard
// deviation between the replicas is over half their mean.
func (p *Pool) erratic() (share float64) {
	const deviation = 0.5
	squares := p.sumByBin(func(s *record.Summary, time float64) float64 { return time / s.Mass * (time / s.Mass) })
	n := float64(len(p.Replicas))
	for bin, sum := range p.sumByBin(func(s *record.Summary, time float64) float64 { return time / s.Mass }).All() {
		if mean := sum / n; squares.At(bin)/n > (1+deviation*deviation)*mean*mean {
			share += mean
		}
	}
	return share
}

// binTrend compares the last epoch with the rest of the span, bin by bin. The finding's probe is the bin.
func (p *Pool) binTrend() (worst finding, found bool) {
	const (
		fewestReplicas = 3    // with fewer, Student's limit is out of all reach
		leastPart      = 0.1  // of the span, that each of the two must hold
		leastBin       = 1e-3 // the probability of a bin that is tested
		leastChange    = 0.01 // as a share of the bin; a smaller one is left to the probes
	)
	var early, late [][]float64
	bins := 0
	for _, s := range p.Replicas {
		bins = max(bins, s.Occupation.End(), len(s.Late))
	}
	for _, s := range p.Replicas {
		lateMass := floats.Sum(s.Late)
		if len(p.Replicas) < fewestReplicas || bins > record.FewBins || !(lateMass > s.Mass*leastPart && lateMass < s.Mass*(1-leastPart)) {
			return finding{}, false
		}
		all, last := s.Occupation.Dense(bins), record.AddTo(make([]float64, bins), s.Late)
		floats.Sub(all, last)
		floats.Scale(1/(s.Mass-lateMass), all)
		floats.Scale(1/lateMass, last)
		early, late = append(early, all), append(late, last)
	}
	n, tested := float64(len(p.Replicas)), 0.0
	changes := make([]float64, len(p.Replicas))
	for bin := range bins {
		var first, last float64
		for i := range changes {
			first, last, changes[i] = first+early[i][bin]/n, last+late[i][bin]/n, late[i][bin]-early[i][bin]
		}
		if max(first, last) < leastBin {
			continue
		}
		tested++
		if t := math.Abs(last-first) / (stat.StdDev(changes, nil) / math.Sqrt(n)); t > worst.excess && math.Abs(last-first) > first*leastChange {
			worst = finding{bin, t, first, last}
		}
	}
	return worst, worst.excess > distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(1-2*falseAlarm/max(tested, 1))
}
