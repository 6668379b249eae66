package qsd

import (
	"math"
	"slices"
)

// tail describes the longest tenth of some stays: their number, and the total
// time by which they outlasted the rest. Where a stay ends at a steady rate, the
// ratio of the two estimates that rate.
type tail struct {
	Count  int
	Excess float64
}

const (
	// mostScouting is the most steps that scouts take in an epoch.
	mostScouting = 1 << 14

	// scoutedRestarts is the fewest restarts by which a start can have been forgotten.
	scoutedRestarts = 100
)

// scout follows the chain from its start, for as long as it stays in bins that
// the last epoch never saw, again and again for at most so many steps.
//
// Nothing may re-enter those bins, and then the restart law cannot get them back
// once it has lost them. That is right if the chain leaves them faster than it is
// absorbed. If it leaves them more slowly, the QSD has been forgotten.
func (r *replica[S]) scout(seen histogram, steps int64) (t tail, taken int64) {
	forgotten := func(s S) bool {
		k := r.bin(s) - seen.First
		return k < 0 || k >= len(seen.Time) || seen.Time[k] == 0
	}
	var stays []float64
	for remembered := 0; taken < steps && remembered < 64; {
		s, stay, alive := r.start(r.rand), 0.0, true
		for ; alive && taken < steps && forgotten(s); taken++ {
			if r.Rate == nil {
				stay++
			} else {
				stay += r.rand.ExpFloat64() / r.rate(s)
			}
			s, alive = r.Step(s, r.rand)
		}
		if stay == 0 {
			remembered++
		} else if taken < steps {
			stays, remembered = append(stays, stay), 0
		}
	}
	slices.Sort(stays)
	for _, stay := range stays {
		if over := stay - stays[len(stays)*9/10]; over > 0 {
			t = tail{t.Count + 1, t.Excess + over}
		}
	}
	return t, taken
}

func (t tail) rate() float64 { return float64(t.Count) / t.Excess }

// slowerThan reports whether the stays end more slowly than the given rate, by so many standard errors.
func (t tail) slowerThan(rate, errors float64) bool {
	return t.Count >= 10 && math.Log(rate/t.rate())*math.Sqrt(float64(t.Count)) > errors
}

// scouts pools what the replicas' scouts last found.
func (c pool) scouts() (t tail) {
	for _, p := range c.parts {
		t = tail{t.Count + p.Scouts.Count, t.Excess + p.Scouts.Excess}
	}
	return t
}
