package spectral

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/quasistat/quasistat/internal/guard"
)

const (
	unseenWork = 5e7
	mostBlamed = 5
)

// Unseen is what lies in the states that a simulation never visited.
type Unseen struct {
	// Checked is false if finding out would cost too much. The rest is then zero.
	Checked bool

	// Outlives says that some of those states decay no faster than the given rate,
	// or are a class that feeds the limit. No finite weight for them then fits
	// the simulation, and the three sums are zero.
	Outlives bool

	// Mass, BinMass and Risk are the sums of x, bin·x and absorption·x, where x
	// is the weight of those states on the scale of the given distribution.
	Mass, BinMass, Risk float64

	// States are a few of the bins most to blame.
	States []int
}

// Unseen weighs the states U that the start leads to and where a simulation's
// distribution over bins is zero. It solves x(-Q - rate) = inflow on U, with P - I
// for Q in discrete time. It is safe for concurrent use.
func (s *Survey) Unseen(distribution []float64, rate float64) Unseen {
	seen := func(i int32) bool { return int(i) < len(distribution) && distribution[i] > 0 }
	for _, source := range s.sources {
		if !slices.ContainsFunc(source, seen) {
			return Unseen{Checked: true, Outlives: true, States: firstBins(source)}
		}
	}
	var states []int32
	for i, watched := range s.watched {
		if watched && !seen(int32(i)) {
			if states = append(states, int32(i)); len(states) > unseenWork/500 {
				return Unseen{}
			}
		}
	}
	if states == nil {
		return Unseen{Checked: true}
	}
	if !(rate >= 0) {
		return Unseen{}
	}
	u, err := s.weigh(states, distribution, rate)
	if err != nil {
		return Unseen{}
	}
	return u
}

func (s *Survey) weigh(states []int32, distribution []float64, rate float64) (_ Unseen, err error) {
	defer guard.Recover(&err)
	r, m := s.rows(), &meter{context.Background(), unseenWork}
	index := make([]int32, len(s.watched))
	for k, i := range states {
		index[i] = int32(k) + 1
	}
	place := func(i int32) int32 { return index[i] - 1 }
	g, err := restrict(r, states, place, false, m)
	if err != nil {
		return Unseen{}, err
	}

	x := make([]wide, len(states))
	var from wide
	var read float64
	enter := func(j int32, weight float64) {
		if read++; place(j) >= 0 {
			x[place(j)] = x[place(j)].plusProduct(from, widen(weight))
		}
	}
	for i, p := range distribution[:min(len(distribution), len(s.watched))] {
		if p > 0 && s.watched[i] {
			from, read = widen(p), 2
			r.row(int32(i), enter)
			if err := m.spend(8 * read); err != nil {
				return Unseen{}, err
			}
		}
	}

	// The graph has no self-loops left, so it is solved as if time were continuous.
	sys := newSystem(g, classify(g, everyState), false, m)
	if err := m.spend(30 * g.size()); err != nil {
		return Unseen{}, err
	}
	var last int32
	err = sys.substitute(left, x, nil, func(c int32, b []wide) ([]wide, error) {
		if last = c; sys.single(c) {
			return sys.solve(c, left, rate, b)
		}
		block, err := sys.block(c)
		if err != nil {
			return nil, err
		}
		return block.roughSolve(left, rate, b)
	})
	if errors.Is(err, errOutlives) {
		return Unseen{Checked: true, Outlives: true, States: firstBins(gather(states, sys.members(last)))}, nil
	}
	if err != nil {
		return Unseen{}, err
	}
	return summarize(r, states, floatsOver(x, one)), nil
}

func summarize(r rows, states []int32, x []float64) Unseen {
	u := Unseen{Checked: true}
	for k, i := range states {
		if x[k] > 0 {
			u.Mass += x[k]
			u.BinMass += float64(i) * x[k]
			u.Risk += r.row(i, func(int32, float64) {}) * x[k]
		}
	}
	if math.IsInf(u.Mass, 0) || math.IsInf(u.BinMass+u.Risk, 0) {
		u = Unseen{Checked: true, Outlives: true}
	}
	for range mostBlamed {
		k := slices.Index(x, slices.Max(x))
		if x[k] == 0 {
			break
		}
		u.States, x[k] = append(u.States, int(states[k])), 0
	}
	return u
}

func firstBins(states []int32) (bins []int) {
	for _, i := range states[:min(len(states), mostBlamed)] {
		bins = append(bins, int(i))
	}
	return bins
}
