package reference

import (
	"context"
	"math"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/guard"
	"github.com/quasistat/quasistat/internal/spectral"
)

// Eigenvalues is the spectrum of a chain's transient block.
type Eigenvalues struct {
	// Values are in decreasing order of their real parts, so the principal one is
	// first. The others are as accurate as a dense solver makes them: at best to
	// 1e-16 of the largest rate of leaving a state.
	Values []complex128

	// AbsorptionRate is 1 - Values[0] in discrete time and -Values[0] in
	// continuous time. It is accurate however small it is.
	AbsorptionRate float64

	// SecondRate is the same for the real part of Values[1], or +Inf for a chain
	// of one state. The chain forgets its start at the difference of the two rates.
	SecondRate float64

	// CLT says that the condition of Blanchet, Glynn and Zheng holds, under which
	// the error of the vanilla method falls as the square root of the tours. For
	// every other eigenvalue μ, it asks that Re 1/(1-μ) < 1/(2·AbsorptionRate) in
	// discrete time, and that -Re μ > 2·AbsorptionRate in continuous time.
	CLT bool
}

// Spectrum returns all the eigenvalues of c, on the states that [Solve] lists.
// It takes up to 1,024 states, and time that grows as their cube. Its errors are
// those of Solve.
func Spectrum[S any](c chain.Chain[S]) (_ *Eigenvalues, err error) {
	defer guard.Recover(&err)
	m, err := chain.Inspect(c)
	if err != nil {
		return nil, err
	}
	space, err := spectral.List(context.Background(), m, nil, 1024)
	if err != nil {
		return nil, err
	}
	rates, err := space.Rates()
	if err != nil {
		return nil, err
	}

	e := &Eigenvalues{AbsorptionRate: real(rates[0]), SecondRate: math.Inf(1), CLT: true}
	discrete := m.Rate == nil
	for k, rate := range rates {
		value, clt := -rate, real(rate) > 2*e.AbsorptionRate
		if discrete {
			value, clt = 1-rate, real(1/rate) < 0.5/e.AbsorptionRate
		}
		if e.Values = append(e.Values, value); k > 0 {
			e.SecondRate, e.CLT = min(e.SecondRate, real(rate)), e.CLT && clt
		}
	}
	return e, nil
}
