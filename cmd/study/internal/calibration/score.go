package calibration

import (
	"errors"
	"runtime"
	"slices"
	"sync"

	"github.com/quasistat/quasistat/qsd"
)

// Score counts what happened in some runs. The pairs are for the absorption
// rate and for the mean bin.
type Score struct {
	Runs    int
	Warned  int    // of bias. Few absorptions do not count, as the interval must hold regardless.
	Missed  [2]int // the truth is outside the interval
	Silent  [2]int // and there is no warning of bias
	Bounded int    // the runs in which no absorption was seen, so that the rate is a bound

	Entries, EntriesMissed int // of those over 1e-4, in runs with no warning of bias
	Reached                int // the runs that stopped at their tolerance

	Widths  float64      // the sum of half the rate's interval, as a share of the true rate
	Methods []qsd.Method // that ran
}

// Add pools another score with s.
func (s *Score) Add(other Score) {
	s.Runs += other.Runs
	s.Warned += other.Warned
	s.Bounded += other.Bounded
	s.Entries += other.Entries
	s.EntriesMissed += other.EntriesMissed
	s.Reached += other.Reached
	s.Widths += other.Widths
	s.Methods = slices.Compact(slices.Sorted(slices.Values(append(s.Methods, other.Methods...))))
	for i := range 2 {
		s.Missed[i] += other.Missed[i]
		s.Silent[i] += other.Silent[i]
	}
}

// WorstSilent returns the larger count of misses that had no warning.
func (s Score) WorstSilent() int { return max(s.Silent[0], s.Silent[1]) }

// Coverage returns the share of the intervals that held the truth. A rate that
// is only a bound is left out if it holds, since it could hardly fail to.
func (s Score) Coverage() float64 {
	return 1 - float64(s.Missed[0]+s.Missed[1])/float64(2*s.Runs-s.Bounded)
}

func (c Case) judge(e Estimate) Score {
	count := func(b bool) int {
		if b {
			return 1
		}
		return 0
	}
	misses := func(v qsd.Value, truth float64) int { return count(truth < v.Lo || truth > v.Hi) }
	warned := slices.ContainsFunc(e.Warnings, func(w qsd.Warning) bool {
		return w.Code != qsd.FewAbsorptions && w.Code != qsd.ToleranceNotReached
	})
	s := Score{
		Runs: 1, Warned: count(warned), Reached: count(e.Stop == qsd.StopTolerance),
		Missed: [2]int{misses(e.Rate, c.Exact.Rate), misses(e.MeanBin, c.Exact.MeanBin)},
		Widths: (e.Rate.Hi - e.Rate.Lo) / 2 / c.Exact.Rate, Methods: []qsd.Method{e.Method},
		Bounded: count(e.Rate.Mean == 0 && e.Rate.Hi >= c.Exact.Rate),
	}
	if warned {
		return s
	}
	s.Silent = s.Missed
	for bin, p := range c.Exact.Distribution {
		if p > 1e-4 {
			s.Entries++
			s.EntriesMissed += count(bin >= len(e.Entries) || misses(e.Entries[bin], p) > 0)
		}
	}
	return s
}

// Score runs the case from so many seeds, on every core. Each case and budget
// has seeds of its own, so that pooled figures do not share their luck.
func (c Case) Score(seeds int, steps int64) (total Score, err error) {
	first := uint64(steps)
	for _, b := range []byte(c.Name) {
		first = first*31 + uint64(b)
	}
	var lock sync.Mutex
	var group sync.WaitGroup
	workers := runtime.GOMAXPROCS(0)
	for worker := range workers {
		group.Go(func() {
			for i := worker; i < seeds; i += workers {
				e, failed := c.Run(first+uint64(i), steps)
				lock.Lock()
				total.Add(c.judge(e))
				err = errors.Join(err, failed)
				lock.Unlock()
			}
		})
	}
	group.Wait()
	return total, err
}
