package spectral

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/quasistat/quasistat/chain"
)

const (
	firstCut = 64 // states, besides those of the start

	// mostEscape bounds the chance of passing the cut before absorption, from the start and
	// from the QSD. Growth aims lower, since it sees that chance only one state at a time.
	mostEscape = 1e-11
	aimEscape  = 1e-4 * mostEscape

	// likelyEscape is the chance above which a set is far from enough.
	likelyEscape = 1e-6

	// Each set is from leastGrowth to mostGrowth times as large as the last.
	leastGrowth, mostGrowth = 1.25, 2

	// The answer has settled when the cut costs mostCost. A chain such as a queue gains
	// digits only as a power of its length, and after patience may stop at tolerableCost.
	mostCost, tolerableCost = 5e-9, 1e-5
	patience                = 1e10

	// Past costlyWork, a first answer whose cut costs little is not solved again on a larger set.
	costlyWork = 1e9
)

// Find lists the states of a chain, or enough of them if they are unbounded, and solves
// it. The rate of the limit may underflow.
func Find[S any](ctx context.Context, m chain.Methods[S], start Start[S], maxStates int) (*Space[S], *Limit, error) {
	sp, err := list(ctx, m, start, maxStates)
	// A chain that has a last bin and no count of its states is finite but huge, like a lattice.
	mayBeUnbounded := m.Info.States == 0 || math.IsInf(m.Info.States, 1) && m.Info.Bins == 0
	if errors.Is(err, ErrTooLarge) && mayBeUnbounded {
		return grow(ctx, m, start, maxStates)
	}
	if err != nil {
		return nil, nil, err
	}
	l, err := sp.limit(&meter{ctx, maxWork})
	return sp, l, err
}

// Cut says what was left out of an unbounded chain.
type Cut struct {
	Cost     float64 // the likely relative error of the rate, the mean bin and the mean time
	Searched int     // the states among which no other place was found where the chain lasts longer
}

// round is the answer on the first states of a region, where passing the cut counts as absorption.
type round[S any] struct {
	*Space[S]
	limit   *Limit // nil until the start is unlikely to reach the cut
	meanBin float64

	// visits is the time in each state during one life, from the start plus from the QSD.
	visits []wide
	escape wide // the chance that those lives pass the cut
}

// grower solves a chain on ever more states.
type grower[S any] struct {
	*region[S]
	meter *meter
	why   string // the last set was not enough
}

func (g *grower[S]) spent() float64 { return maxWork - g.meter.left }

func grow[S any](ctx context.Context, m chain.Methods[S], start Start[S], maxStates int) (*Space[S], *Limit, error) {
	r, err := newRegion(ctx, m, start, maxStates)
	if err != nil {
		return nil, nil, err
	}
	g := &grower[S]{region: r, meter: &meter{ctx, maxWork}}
	answer, err := g.settle()
	if err == nil {
		return answer.Space, answer.limit, nil
	}
	if g.why != "" && (errors.Is(err, ErrTooLarge) || errors.Is(err, ErrPrecision)) {
		err = fmt.Errorf("%w: the answer does not settle as states are added, and there may be no quasi-stationary distribution: %s; "+
			"bound the chain, or simulate it with qsd.Estimate", ErrTooLarge, g.why)
	}
	return nil, nil, err
}

func (g *grower[S]) settle() (*round[S], error) {
	last := new(round[S])
	least := len(g.start) + firstCut
	for most := least; ; {
		if err := g.expand(least, most); err != nil {
			return nil, err
		}
		now, err := g.solve(g.len())
		if err != nil || g.whole() {
			return now, err
		}
		growth := leastGrowth
		switch {
		case !now.escape.less(widen(mostEscape)):
			g.why = fmt.Sprintf("it leaves the likeliest %d with probability %.2g", g.len(), min(now.escape.float(), 1))
			if widen(likelyEscape).less(now.escape) {
				growth = mostGrowth
			}
		case now.limit == nil:
			g.why, growth = fmt.Sprintf("it passes through the likeliest %d and never returns", g.len()), mostGrowth
		case last.limit != nil || g.spent() > costlyWork && now.cost(last) < mostCost:
			cost := now.cost(last)
			if cost > mostCost && (cost > tolerableCost || g.spent() < patience) {
				g.why, growth = fmt.Sprintf("at %d it still moves by %.2g of itself", g.len(), cost), mostGrowth
				break
			}
			now.Cut = &Cut{Cost: cost}
			if now, err = g.lookBeyond(now); err != nil || now.Cut != nil || g.whole() {
				return now, err
			}
		}
		g.aim(now.visits)
		last, least, most = now, int(growth*float64(g.len())), mostGrowth*g.len()
	}
}

// escapeFrom solves the first n states for the life from the start only, which is cheap.
func (g *grower[S]) escapeFrom(n int) (*round[S], error) {
	sp := g.space(n)
	s, err := sp.system(g.meter)
	if err != nil {
		return nil, err
	}
	visits, err := s.occupation(sp.source())
	if err != nil {
		return nil, err
	}
	return &round[S]{Space: sp, visits: visits, escape: dot(visits, sp.cut)}, nil
}

// solve returns the round on the first n states.
func (g *grower[S]) solve(n int) (*round[S], error) {
	r, err := g.escapeFrom(n)
	if err != nil || !r.escape.less(widen(mostEscape)) {
		return r, err
	}
	r.limit, err = r.Space.limit(g.meter)
	if errors.Is(err, chain.ErrNoQSD) && !g.whole() {
		return r, nil
	} else if err != nil {
		return nil, err
	}
	life := one.over(total(r.limit.left).times(r.limit.rate))
	for i, x := range r.limit.left {
		r.visits[i] = r.visits[i].plusProduct(x, life)
	}
	r.escape = dot(r.visits, r.cut)
	for i, bin := range r.Bins {
		r.meanBin += float64(bin) * r.limit.Left[i]
	}
	return r, nil
}

// change is the largest relative difference between the answers of two rounds.
func (r *round[S]) change(from *round[S]) float64 {
	a, b := r.limit, from.limit
	moved := 0.0 // the total variation between the two laws
	for i, p := range b.Left {
		moved += max(p-a.Left[i], 0)
	}
	return max(moved, math.Abs(a.rate.over(b.rate).float()-1), math.Abs(a.time.over(b.time).float()-1),
		math.Abs(r.meanBin-from.meanBin)/max(r.meanBin, 1))
}

// cost estimates the error that is left, as if it fell only as 1 over the number of states.
// With no answer to compare, it takes what one more layer of states would change, to
// first order, times the number of states. That is right in size even for a queue.
func (r *round[S]) cost(last *round[S]) float64 {
	if last.limit == nil {
		lasting := slices.Clone(r.limit.left)
		for i, worth := range r.limit.right {
			lasting[i] = lasting[i].times(worth)
		}
		if largest(lasting).zero() {
			return 1
		}
		layer := dot(lasting, r.cut).over(total(lasting).times(r.limit.rate))
		return max(layer.float()*float64(len(r.States)), r.escape.float())
	}
	added := float64(len(r.States))/float64(len(last.States)) - 1
	return max(r.change(last)/added, r.escape.float())
}
