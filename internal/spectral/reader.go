package spectral

import (
	"fmt"
	"math"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/guard"
)

// rowRounding is the relative error that the sum of a row may have.
const rowRounding = 1e-9

// reader reads and checks the rows of a user's chain. It reports a fault by a
// panic with a *chain.MethodError, which guard.Recover returns: a visit has no
// other way to stop Transitions.
type reader[S any] struct {
	chain.Methods[S]
	dead []bool // by bin, up to the last that is listed as absorbing

	from  S
	sum   float64
	visit func(next S, weight float64) // is given the positive weights
	check func(next S, weight float64)
}

func newReader[S any](m chain.Methods[S], visit func(next S, weight float64)) *reader[S] {
	r := &reader[S]{Methods: m, visit: visit}
	r.check = func(next S, weight float64) {
		if weight > 0 && weight <= math.MaxFloat64 {
			r.sum += weight
			r.visit(next, weight)
		} else if weight != 0 {
			r.fault("it gave the weight %v to the move from state %s to %s; a weight must be finite and not negative",
				weight, guard.Show(r.from), guard.Show(next))
		}
	}
	return r
}

// deadBins marks the bins that the chain lists as absorbing.
func deadBins(info chain.Info) (dead []bool) {
	for _, bin := range info.Absorbing {
		if bin < 0 || bin > chain.MaxBin {
			panic(&chain.MethodError{Method: "ChainInfo", Problem: fmt.Sprintf(
				"Absorbing lists the bin %d, outside 0 to %d", bin, chain.MaxBin)})
		}
		dead = reaching(dead, bin)
		dead[bin] = true
	}
	return dead
}

func (r *reader[S]) absorbing(bin int) bool { return bin < len(r.dead) && r.dead[bin] }

// listsStates reports whether the chain says which of its bins are living states,
// as a matrix does. Another chain may have bins that are no state at all.
func listsStates[S any](m chain.Methods[S]) bool {
	info := m.Info
	if m.State == nil || info.Bins == 0 {
		return false
	}
	others := float64(info.Bins - len(info.Absorbing))
	return info.States == others || len(info.Absorbing) > 0 && (info.States == 0 || info.States > others)
}

func (r *reader[S]) fault(format string, args ...any) {
	panic(&chain.MethodError{Method: "Transitions", Problem: fmt.Sprintf(format, args...)})
}

// read visits the moves from s, and returns its absorption.
func (r *reader[S]) read(s S) float64 {
	limit := 1.0
	if r.Rate != nil {
		if limit = r.Rate(s); !guard.ValidRate(limit) {
			panic(guard.RateError(s, limit))
		}
	}
	exit := r.Absorption(s)
	if err := guard.Absorption(s, exit, limit); err != nil {
		panic(err)
	}
	r.from, r.sum = s, exit
	r.Transitions(s, r.check)
	if r.Rate == nil && math.Abs(r.sum-1) > rowRounding {
		r.fault("with Absorption, the probabilities from state %s sum to %.12g, not 1", guard.Show(s), r.sum)
	}
	if r.sum > limit*(1+rowRounding) {
		r.fault("with Absorption, the rates from state %s sum to %.12g, over its Rate of %.12g", guard.Show(s), r.sum, limit)
	}
	return exit
}

// checkBin panics unless bin can be that of the living state s.
func (r *reader[S]) checkBin(s S, bin int) {
	if bin < 0 || bin > chain.MaxBin {
		panic(guard.BinError(s, bin))
	}
	if r.absorbing(bin) {
		panic(&chain.MethodError{Problem: fmt.Sprintf(
			"Start or Transitions gave state %s as living, but ChainInfo lists its bin, %d, as absorbing", guard.Show(s), bin)})
	}
}
