package record

import "math"

// Design is what must be known of a run to turn its replicas into a result.
type Design struct {
	Seed     uint64
	Replicas int
	Method   string // the one that ran, never "auto"
	Doeblin  float64
	Lanes    bool
	Label    string

	Questions Questions

	// Chosen says that auto picked the method. The TrialSteps that it took count toward the budget.
	Chosen     bool
	TrialSteps int64

	Continuous     bool
	Binned         bool
	Hazard         bool // the chain states its absorption rates
	Listed         bool // and its transitions too
	Solvable       bool // and does not say that it is too large for the exact solver
	ByExit         bool // the chain names its exits, and they were asked for
	Bins           int  // 0 if the chain does not say
	Absorbing      []int
	Observables    []ObservableName
	Notes          []string
	DependsOnStart bool
}

// ObservableName describes an observable. Len is 0 for a scalar.
type ObservableName struct {
	Name      string
	Len       int
	Histogram bool // its entries are the chances of its bars
}

// Flux returns the estimate of the weight absorbed in t.
func (d *Design) Flux(t Totals) float64 {
	if d.Hazard {
		return t.Risk
	}
	return d.CountedFlux(t.Deaths)
}

// CountedFlux returns the weight absorbed that so many deaths stand for.
func (d *Design) CountedFlux(deaths float64) float64 {
	if d.Continuous {
		return deaths
	}
	return deaths / (1 - d.Doeblin) // added absorption came first, and hid this share
}

// Share returns replica i's part of a total.
func Share(total int64, replicas, i int) int64 {
	return (total + int64(replicas-1-i)) / int64(replicas)
}

// FewBins is the most bins that are followed one by one.
const FewBins = 4096

// Summary is what one replica adds to a result. A shard file holds these, so all
// that needs the chain has been worked out.
type Summary struct {
	Index      int
	Steps      int64
	Start      int64 // the step count at which the estimate's span begins
	Totals     Totals
	Occupation Histogram // the estimate of the distribution
	Late       []float64 // the part of Occupation that is from the last epoch, up to FewBins
	Mass       float64   // the sum of Occupation
	Segments   []Segment

	Unfinished float64 // the share of the steps that are in a tour still under way
	Cramped    bool    // the memory cap is what limits the answer
	Escaped    bool    // the replica stopped at the last bin
	Underflow  bool    // splitting met a weight too small to hold
	Wiped      bool    // splitting lost all its walkers at once
	Scouts     Tail
	Survey     Findings
	Paths      Paths // from the start

	// Own is the method's own stored struct, encoded. Only the method reads it.
	Own []byte
}

// MeanBetween returns the mean of a probe over the segments that end after the
// share from of the steps and up to the share to. It is NaN if there is none.
func (s *Summary) MeanBetween(probe int, from, to float64) float64 {
	var sum, time float64
	for _, g := range s.Segments {
		if at := float64(g.End) / float64(s.Steps); at > from && at <= to && !math.IsNaN(g.During[probe]) {
			sum, time = sum+g.Time*g.During[probe], time+g.Time
		}
	}
	return sum / time
}

// Findings is what a chain that lists its transitions reveals about an estimate.
type Findings struct {
	Transient float64 // the probability put on states that the limit leaves

	// Of the states never visited: whether some outlive the estimate, and what
	// they would add to the probability, the mean bin and the absorption rate.
	Outlived            bool
	Mass, BinMass, Risk float64
	States              []int
}

// Tail describes the longest of some stays: their number, and the total time by
// which they outlasted the rest. Where a stay ends at a steady rate, the ratio of
// the two estimates that rate.
type Tail struct {
	Count  int
	Excess float64
}

// fewestStays is the count below which the logarithm of a Tail's rate is far from normal.
const fewestStays = 10

// Rate returns the rate at which the stays end.
func (t Tail) Rate() float64 { return float64(t.Count) / t.Excess }

// SlowerThan reports whether the stays end more slowly than the given rate, by so many standard errors.
func (t Tail) SlowerThan(rate, errors float64) bool {
	return t.Count >= fewestStays && math.Log(rate/t.Rate())*math.Sqrt(float64(t.Count)) > errors
}
