package spectral

import (
	"errors"
	"math"
	"slices"
)

// errOutlives says that a block decays no faster than the shift of a solve.
var errOutlives = errors.New("a class outlives the limit")

// eigenpair is the smallest eigenvalue of a block with its two vectors.
type eigenpair struct {
	rate     wide      // above the block's base
	vector   [2][]wide // by side, in any scale
	doubt    float64   // the likely relative error of the worst entry
	meanTime []wide    // without the base, if it was found on the way
	swept    bool      // found by sweeps, which leave the same doubt in the rate
}

// block solves one communicating class of two or more states.
type block struct {
	meter *meter
	sides [2]*Graph // by side: the rows that a product with a vector runs along

	// base is the exit that all states share. It is taken out of the graph, since
	// it moves every eigenvalue alike and would hide the gaps between them.
	base float64

	plan  *plan // nil if the block is too large to factorize
	noda  *noda
	sweep bool // try sweeps before a factorization
	pair  *eigenpair
}

func newBlock(g *Graph, m *meter) (*block, error) {
	b := &block{meter: m, base: slices.Min(g.exit)}
	shifted := &Graph{first: g.first, to: g.to, weight: g.weight, exit: make([]float64, g.len())}
	for i, exit := range g.exit {
		shifted.exit[i] = exit - b.base
	}
	if err := m.spend(2000 + 20*g.size()); err != nil {
		return nil, err
	}
	b.sides = [2]*Graph{right: shifted, left: shifted.reversed()}
	var err error
	b.plan, err = newPlan(b.sides[right], b.sides[left], m)
	if b.sweep = b.plan == nil; !b.sweep {
		// Sweeps take longer the farther apart the states are.
		sweeps := 100 + 10*float64(b.plan.depth)
		b.sweep = b.plan.factorCost > max(min(1e8, m.left/16), 3*g.size()*sweeps)
	}
	return b, err
}

func (b *block) direct() *noda {
	if b.noda == nil {
		b.noda = newNoda(b.plan, b.meter)
	}
	return b.noda
}

// trySweeps runs f if sweeps are the cheaper way, and reports whether that
// settled the matter. They may spend what a factorization would cost.
func (b *block) trySweeps(f func(s *sweeper) error) (done bool, err error) {
	if !b.sweep {
		return false, nil
	}
	share := *b.meter
	if b.plan != nil {
		share.left = min(share.left/2, b.plan.factorCost)
	}
	before := share.left
	err = f(newSweeper(b.sides, &share))
	b.meter.left -= before - share.left
	if b.plan != nil && errors.Is(err, ErrPrecision) {
		b.sweep = false
		return false, nil
	}
	return true, err
}

// eigen returns the block's principal eigenpair.
func (b *block) eigen() (*eigenpair, error) {
	if b.pair != nil {
		return b.pair, nil
	}
	done, err := b.trySweeps(func(s *sweeper) (err error) {
		b.pair, err = s.eigen()
		return err
	})
	if !done {
		b.pair, err = b.direct().eigen()
	}
	return b.pair, err
}

// solve returns the product of x and the inverse of A - shift.
func (b *block) solve(side side, shift float64, x []wide) (y []wide, err error) {
	shift -= b.base
	if shift >= slices.Max(b.sides[right].exit) {
		return nil, errOutlives
	}
	isMeanTime := shift == 0 && side == right && !slices.ContainsFunc(x, func(a wide) bool { return a != one })
	if isMeanTime && b.pair != nil && b.pair.meanTime != nil {
		return b.pair.meanTime, nil
	}
	done, err := b.trySweeps(func(s *sweeper) (err error) {
		if b.pair == nil {
			if b.pair, err = s.eigen(); err != nil {
				return err
			}
		}
		y, err = s.solve(side, shift, x, b.pair)
		return err
	})
	if done {
		return y, err
	}
	if err := b.direct().factorAt(shift); err != nil {
		return nil, err
	}
	return b.substitute(side, x)
}

// roughSolve is solve to a few digits, which most often takes one factorization.
func (b *block) roughSolve(side side, shift float64, x []wide) ([]wide, error) {
	diagonal := b.sides[right].diagonal()
	rounding := epsilon * slices.Max(diagonal) * math.Sqrt(float64(len(diagonal)))
	if b.sweep || shift-b.base < 1e4*rounding {
		return b.solve(side, shift, x)
	}
	below, err := b.direct().try(shift - b.base)
	if err != nil {
		return nil, err
	}
	if !below {
		return nil, errOutlives
	}
	return b.substitute(side, x)
}

func (b *block) substitute(side side, x []wide) ([]wide, error) {
	y := b.plan.arranged(x)
	err := b.noda.solve(side, y)
	return b.plan.restored(y), err
}
