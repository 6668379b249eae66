package spectral

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/quasistat/quasistat/internal/trace"
)

// maxWork bounds an exact solve, at several minutes.
const maxWork = 4e11

// Limit is what a chain settles into from a start, given that it lives.
type Limit struct {
	Rate, Eigenvalue float64
	Left             []float64 // sums to 1
	Right            []float64 // its largest entry is 1
	MeanTime         []float64
	TimeFromStart    float64

	// The logarithms hold where the numbers themselves pass the range of a float64.
	Log10Lifetime, Log10TimeFromStart float64

	Residual       float64 // the largest relative imbalance of a state's flows
	Doubt          float64 // the likely relative error of the worst entry
	DependsOnStart bool
	Tied           bool // two classes that the start leads to share the rate

	system      *system
	rate, time  wide
	left, right []wide // in any scale
}

// leastRate is the smallest float64 that has all its digits.
const leastRate = 0x1p-1022

// Underflow returns an error if Rate is too small to be accurate.
func (l *Limit) Underflow() error {
	if l.Rate >= leastRate {
		return nil
	}
	return underflow(l.rate)
}

func underflow(rate wide) error {
	power := math.Floor(rate.log10())
	return imprecise("the absorption rate, %.3ge%.0f, underflows a float64", math.Pow(10, rate.log10()-power), power)
}

// source returns the start, scaled to sum to 1.
func (sp *Space[S]) source() []wide {
	x := make([]wide, len(sp.States))
	copy(x, widenAll(sp.start))
	scale(x, one.over(total(x)))
	return x
}

// Solve returns the limit from the start of the space. It refuses a rate that underflows.
func (sp *Space[S]) Solve(ctx context.Context) (*Limit, error) {
	l, err := sp.limit(&meter{ctx, maxWork})
	if err == nil {
		err = l.Underflow()
	}
	if err != nil {
		return nil, err
	}
	return l, nil
}

func (sp *Space[S]) limit(m *meter) (*Limit, error) {
	trace.Stage(m.ctx, "solving", 0)
	s, err := sp.system(m)
	if err != nil {
		return nil, err
	}
	var start []int32
	source := sp.source()
	for i, weight := range sp.start {
		if weight > 0 {
			start = append(start, int32(i))
		}
	}
	reached := s.reach(s.rows, start)
	if _, err := s.slowest(reached); err != nil {
		return nil, err
	}
	if err := s.findRates(); err != nil {
		return nil, err
	}
	k, err := s.rank(left, reached)
	if err != nil {
		return nil, err
	}
	l := &Limit{Rate: s.origin + k.rate, Eigenvalue: -k.rate, DependsOnStart: s.dependsOnStart(), Tied: k.leaders > 1, system: s}
	if s.discrete {
		l.Eigenvalue = 1 - s.origin - k.rate
	}
	if l.rate = widen(l.Rate); l.Rate < leastRate {
		l.rate = s.wideRate(int32(slices.Index(k.leading, true)))
		for c, rate := range s.rate {
			// Classes are ranked by their rates as float64.
			if k.leaders > 1 || reached[c] && !k.leading[c] && rate < leastRate {
				return nil, fmt.Errorf("%w, and so does that of another class of states", underflow(l.rate))
			}
		}
	}
	l.Log10Lifetime = -l.rate.log10()

	x, err := s.leadingTerm(left, k, source, &l.Doubt)
	if err != nil {
		return nil, err
	}
	if l.Doubt > 1e-3 {
		return nil, imprecise("the absorption rate is %.10g, but parts of the chain that rarely communicate "+
			"share it so nearly that rounding decides how the distribution is split between them", l.Rate)
	}
	l.left, l.Left = x, floatsOver(x, total(x))
	if l.Residual = residual(sp.graph, x, l.Rate); !(l.Residual < 1e-8) {
		return nil, imprecise("a relative residual of %.2g is left", l.Residual)
	}
	if l.right, err = s.rightVector(k, reached, &l.Doubt); err != nil {
		return nil, err
	}
	l.Right = floatsOver(l.right, largest(l.right))
	times := filled(len(x), one)
	err = s.substitute(right, times, nil, func(c int32, b []wide) ([]wide, error) {
		return s.solve(c, right, -s.origin, b)
	})
	if err != nil {
		return nil, err
	}
	l.MeanTime = floatsOver(times, one)
	l.time = dot(sp.source(), times)
	l.TimeFromStart, l.Log10TimeFromStart = l.time.float(), l.time.log10()
	return l, nil
}

// wideRate returns the rate of class c, which may underflow a float64.
func (s *system) wideRate(c int32) wide {
	if rate, ok := s.tiny[c]; ok {
		return rate
	}
	return widen(s.rate[c])
}

// rightVector extends to the classes that were not reached, unless one of them
// lasts as long as the limit. Then no non-negative vector need do so.
func (s *system) rightVector(k *ranking, reached []bool, doubt *float64) ([]wide, error) {
	chosen := filled(len(reached), true)
	for c, ok := range reached {
		if !ok && !s.fleeting[c] && !s.slower(k.rate, s.rate[c]) {
			chosen = reached
		}
	}
	k, err := s.rank(right, chosen)
	if err != nil {
		return nil, err
	}
	return s.leadingTerm(right, k, filled(s.rows.len(), one), doubt)
}

// leadingTerm overwrites x with the direction that its product with the inverse
// of A - z takes as z rises to the rate. That is an eigenvector, and on the left
// it is the limit from the start x. Each leading class on a path adds an order to
// the pole, so a class keeps only its inflow of the highest order.
func (s *system) leadingTerm(side side, k *ranking, x []wide, doubt *float64) ([]wide, error) {
	for i, c := range s.class {
		if k.entry(c) != 0 {
			x[i] = wide{}
		}
	}
	counts := func(from, to int32) bool { return k.depth[from] == k.entry(to) }
	err := s.substitute(side, x, counts, func(c int32, b []wide) ([]wide, error) {
		switch {
		case k.depth[c] < 0, k.depth[c] == 0 && k.leaders == 1:
			return make([]wide, len(b)), nil
		case !k.leading[c]:
			return s.solve(c, side, k.rate, b)
		case s.single(c) && k.leaders == 1:
			return []wide{one}, nil
		case s.single(c):
			return b, nil
		}
		pair, err := s.eigen(c)
		if err != nil {
			return nil, err
		}
		*doubt = max(*doubt, pair.doubt)
		y, other := slices.Clone(pair.vector[side]), pair.vector[1-side]
		if k.leaders > 1 {
			scale(y, dot(b, other).over(dot(y, other)))
		}
		return y, nil
	})
	if errors.Is(err, errOutlives) {
		err = imprecise("the rates of two classes are too close to rank")
	}
	for i, c := range s.class {
		if k.depth[c] != k.deepest {
			x[i] = wide{}
		}
	}
	return x, err
}

// substitute solves a block triangular system in place, class by class. solve
// turns all that flows into a class into its part of x. If counts is not nil, it
// says whether the part of one class flows into another.
func (s *system) substitute(side side, x []wide, counts func(from, to int32) bool, solve func(c int32, b []wide) ([]wide, error)) error {
	var c, i int32
	push := func(j int32, weight float64) {
		if to := s.class[j]; to != c && (counts == nil || counts(c, to)) {
			x[j] = x[j].plusProduct(x[i], widen(weight))
		}
	}
	pull := func(j int32, weight float64) {
		if from := s.class[j]; from != c && (counts == nil || counts(from, c)) {
			x[i] = x[i].plusProduct(x[j], widen(weight))
		}
	}
	for step := range s.count() {
		c = s.inTurn(side, step)
		members := s.members(c)
		if side == right && step > 0 {
			for _, i = range members {
				s.rows.row(i, pull)
			}
		}
		y, err := solve(c, gather(x, members))
		if err != nil {
			return err
		}
		for k := range members {
			i = members[k]
			if x[i] = y[k]; side == left && step < s.count()-1 {
				s.rows.row(i, push)
			}
		}
	}
	return nil
}

// solve returns the product of b and the inverse of A - shift on class c.
func (s *system) solve(c int32, side side, shift float64, b []wide) ([]wide, error) {
	if s.single(c) {
		if s.rate[c] <= shift {
			return nil, errOutlives
		}
		b[0] = b[0].over(widen(s.rate[c] - shift))
		return b, nil
	}
	block, err := s.block(c)
	if err != nil {
		return nil, err
	}
	defer s.retire(c, block)
	return block.solve(side, shift, b)
}

// residual compares the flow into each state, plus the rate's share, with the
// flow out, and returns the largest relative difference. It reads only the
// chain's own weights, so it checks all that came between.
func residual(g *Graph, x []wide, rate float64) (worst float64) {
	in := make([]wide, len(x))
	for i := range int32(len(x)) {
		to, weight := g.moves(i)
		for k, j := range to {
			in[j] = in[j].plusProduct(x[i], widen(weight[k]))
		}
	}
	least := total(x).times(widen(1e20 * negligible))
	for i, out := range g.diagonal() {
		if least.less(x[i]) {
			worst = max(worst, math.Abs((in[i].over(x[i]).float()+rate)/out-1))
		}
	}
	return worst
}
