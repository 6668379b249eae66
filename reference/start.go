package reference

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/guard"
	"github.com/quasistat/quasistat/internal/spectral"
	"gonum.org/v1/gonum/floats"
)

// Exit is the chance that the chain ends in one way.
type Exit struct {
	Label              string
	FromStart, FromQSD float64
}

// check returns the error for a time or a level that is out of range.
func (o Options) check() error {
	for k, t := range o.Survival {
		if !(t >= 0) || math.IsInf(t, 0) {
			return &chain.ParamError{Name: fmt.Sprintf("Options.Survival[%d]", k), Value: t, Want: "a time that is finite and not negative"}
		}
	}
	for k, p := range o.Quantiles {
		if !(p > 0 && p < 1) {
			return &chain.ParamError{Name: fmt.Sprintf("Options.Quantiles[%d]", k), Value: p, Want: "a level above 0 and below 1"}
		}
	}
	return nil
}

// followStart fills in the answers about the start.
func (s *Solution[S]) followStart(ctx context.Context, m chain.Methods[S], space *spectral.Space[S], limit *spectral.Limit, opts Options) error {
	s.TimeFromStart = limit.TimeFromStart
	if limit.Underflow() != nil || math.IsInf(s.TimeFromStart, 1) {
		s.note("times this long pass the range of a float64: the lifetime is 10^%.10g, and the mean time from the start is 10^%.10g",
			limit.Log10Lifetime, limit.Log10TimeFromStart)
	}
	if m.ExitWeights != nil {
		// The rest of the answer is worth having without the exits.
		exits, err := space.Exits(ctx, m, limit)
		if errors.Is(err, ErrPrecision) {
			s.note("the exits are left out: %v", err)
		} else if err != nil {
			return err
		}
		for _, exit := range exits {
			s.Exits = append(s.Exits, Exit(exit))
		}
	}
	if len(opts.Survival)+len(opts.Quantiles) == 0 {
		return nil
	}
	curve := space.Curve(ctx, limit)
	for _, t := range opts.Survival {
		p, err := curve.Survival(t)
		if err != nil {
			return fmt.Errorf("survival to time %v: %w", t, err)
		}
		s.Survival = append(s.Survival, p)
	}
	for _, p := range opts.Quantiles {
		t, err := curve.Quantile(p)
		if err != nil {
			return fmt.Errorf("the quantile of level %v: %w", p, err)
		}
		s.Quantiles = append(s.Quantiles, t)
	}
	if curve.Doubt > eightDigits {
		s.note("the chain is large and forgets its start slowly, so the survival probabilities and quantiles may be right to only %d digits",
			int(-math.Log10(curve.Doubt)))
	}
	return nil
}

// eightDigits is the relative error that the survival curve may have without a note.
const eightDigits = 1e-8

// AsStart returns c with this QSD as its start. That answers a question such as how
// soon a control chart that has long run in control signals after a shift. [Solve]
// takes the law of that start exactly, and a simulation draws from it.
//
// Use [chain.Inspect] to reach the optional methods of the result.
func (s *Solution[S]) AsStart(c chain.Chain[S]) (_ chain.Chain[S], err error) {
	defer guard.Recover(&err)
	m, err := chain.Inspect(c)
	if err != nil {
		return nil, err
	}
	d := drawn[S]{Chain: m.Chain, clone: m.Copy}
	for i, p := range s.Probability {
		if p == 0 {
			continue
		}
		state := s.States[i]
		if !living(m, state) {
			return nil, &chain.MethodError{Problem: fmt.Sprintf("the QSD holds the state %s, which is not a living state of this chain", guard.Show(state))}
		}
		d.states, d.weights = append(d.states, state), append(d.weights, p)
	}
	if d.states == nil {
		return nil, &chain.ParamError{Name: "the sum of Probability", Want: "positive"}
	}
	d.below = floats.CumSum(make([]float64, len(d.weights)), d.weights)
	m.Chain, m.Info.Fingerprint = d, ""
	return m, nil
}

// living reports whether all that the chain tells of its states allows s.
func living[S any](m chain.Methods[S], s S) bool {
	if m.Bin != nil {
		bin := m.Bin(s)
		if _, dead := slices.BinarySearch(m.Info.Absorbing, bin); dead || m.Info.Bins > 0 && bin >= m.Info.Bins {
			return false
		}
	}
	if m.Exit == nil {
		return true
	}
	exit := m.Exit(s)
	return exit == "" || exit == chain.Other
}

// drawn is a chain whose start has a known law.
type drawn[S any] struct {
	chain.Chain[S]
	clone          func(dst, src S) S
	states         []S
	weights, below []float64 // below holds the running sums
}

func (d drawn[S]) Start(r *chain.Rand) (s S) {
	i, _ := slices.BinarySearch(d.below, r.Float64()*d.below[len(d.below)-1])
	return d.clone(s, d.states[i])
}
