package spectral

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/guard"
)

// Exit is the chance of one way of being absorbed.
type Exit struct {
	Label              string
	FromStart, FromQSD float64
}

// Exits returns the chance of each exit of m, which must have ExitWeights. It panics
// with a *chain.MethodError if they disagree with Absorption.
func (sp *Space[S]) Exits(ctx context.Context, m chain.Methods[S], l *Limit) ([]Exit, error) {
	fromQSD := sp.exitShares(m, l.left)
	var labels []chain.Label
	if m.Info.Exits != nil {
		labels = m.Info.Exits()
	}
	fromStart := fromQSD
	if len(fromQSD) > 1 {
		l.system.meter.ctx, l.system.meter.left = ctx, maxWork
		time, err := l.system.occupation(sp.source())
		if err != nil {
			return nil, err
		}
		fromStart = sp.exitShares(m, time)
	} else {
		for only := range fromQSD {
			fromQSD[only] = 1
		}
	}
	var exits []Exit
	listed := make(map[chain.Label]bool)
	for _, label := range slices.Concat(labels, slices.Sorted(maps.Keys(fromQSD))) {
		if !listed[label] {
			listed[label], exits = true, append(exits, Exit{string(label), fromStart[label], fromQSD[label]})
		}
	}
	return exits, nil
}

// exitShares splits the absorption of the weights x among the exits of all the states.
func (sp *Space[S]) exitShares(m chain.Methods[S], x []wide) map[chain.Label]float64 {
	flux := make(map[chain.Label]wide)
	var all wide
	for i, s := range sp.States {
		if sp.graph.exit[i] == 0 {
			continue
		}
		sum, want := 0.0, m.Absorption(s)
		m.ExitWeights(s, func(exit chain.Label, weight float64) {
			if sum += math.Abs(weight); weight > 0 {
				flux[exit], all = flux[exit].plusProduct(x[i], widen(weight)), all.plusProduct(x[i], widen(weight))
				want -= weight
			}
		})
		if !(math.Abs(want) <= rowRounding*sum) {
			panic(&chain.MethodError{Method: "Transitions", Problem: fmt.Sprintf(
				"the absorbing moves from state %s sum to %.12g, but Absorption is %.12g; a chain with Exit lists them too",
				guard.Show(s), sum, m.Absorption(s))})
		}
	}
	shares := make(map[chain.Label]float64, len(flux))
	for exit, f := range flux {
		shares[exit] = f.over(all).float()
	}
	return shares
}

// occupation overwrites the start x with the mean time spent in each state.
func (s *system) occupation(x []wide) ([]wide, error) {
	return x, s.substitute(left, x, nil, func(c int32, b []wide) ([]wide, error) {
		if largest(b).zero() {
			return b, nil
		}
		return s.solve(c, left, -s.origin, b)
	})
}
