package spectral

import (
	"context"
	"errors"
	"math"
	"slices"
)

// maxWork bounds an exact solve, at several minutes.
const maxWork = 4e11

// Limit is what a chain settles into from a start, given that it lives.
type Limit struct {
	Rate, Eigenvalue float64
	Left             []float64 // sums to 1
	Right            []float64 // its largest entry is 1
	MeanTime         []float64

	Residual       float64 // the largest relative imbalance of a state's flows
	Doubt          float64 // the likely relative error of the worst entry
	DependsOnStart bool
	Tied           bool // two classes that the start leads to share the rate
}

// Solve returns the limit from the start of the space.
func (sp *Space[S]) Solve(ctx context.Context) (*Limit, error) {
	s, err := sp.system(ctx)
	if err != nil {
		return nil, err
	}
	var start []int32
	source := make([]wide, len(sp.States))
	for i, weight := range sp.start {
		if weight > 0 {
			start, source[i] = append(start, int32(i)), widen(weight)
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
	l := &Limit{Rate: s.origin + k.rate, Eigenvalue: -k.rate, DependsOnStart: s.dependsOnStart(), Tied: k.leaders > 1}
	if s.discrete {
		l.Eigenvalue = 1 - s.origin - k.rate
	}
	if l.Rate < 0x1p-1022 {
		return nil, s.underflow(int32(slices.Index(k.leading, true)))
	}

	x, err := s.leadingTerm(left, k, source, &l.Doubt)
	if err != nil {
		return nil, err
	}
	if l.Doubt > 1e-3 {
		return nil, imprecise("the absorption rate is %.10g, but parts of the chain that rarely communicate "+
			"share it so nearly that rounding decides how the distribution is split between them", l.Rate)
	}
	l.Left = floatsOver(x, total(x))
	if l.Residual = residual(sp.graph, x, l.Rate); !(l.Residual < 1e-8) {
		return nil, imprecise("a relative residual of %.2g is left", l.Residual)
	}
	if l.Right, err = s.rightVector(k, reached, &l.Doubt); err != nil {
		return nil, err
	}
	times := filled(len(x), one)
	err = s.substitute(right, times, nil, func(c int32, b []wide) ([]wide, error) {
		return s.solve(c, right, -s.origin, b)
	})
	if err != nil {
		return nil, err
	}
	l.MeanTime = floatsOver(times, one)
	return l, nil
}

// underflow is the error for the rate of class c.
func (s *system) underflow(c int32) error {
	size := math.Log10(s.rate[c])
	if s.rate[c] == 0 && !s.single(c) {
		if pair, err := s.eigen(c); err == nil {
			size = pair.rate.log10()
		}
	}
	return imprecise("the absorption rate, about 1e%.0f, underflows a float64", size)
}

// rightVector extends to the classes that were not reached, unless one of them
// lasts as long as the limit. Then no non-negative vector need do so.
func (s *system) rightVector(k *ranking, reached []bool, doubt *float64) ([]float64, error) {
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
	r, err := s.leadingTerm(right, k, filled(s.rows.len(), one), doubt)
	if err != nil {
		return nil, err
	}
	return floatsOver(r, largest(r)), nil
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
