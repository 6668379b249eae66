package spectral

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Rates returns the eigenvalues of A by increasing real part. The smallest of
// each class is accurate in relative terms.
func (sp *Space[S]) Rates() (rates []complex128, err error) {
	s, err := sp.system(&meter{context.Background(), maxWork})
	if err != nil {
		return nil, err
	}
	if _, err := s.slowest(filled(int(s.count()), true)); err != nil {
		return nil, err
	}
	for c := range s.count() {
		if !s.single(c) {
			others, err := s.laterRates(c)
			if err != nil {
				return nil, err
			}
			rates = append(rates, others...)
		}
		rates = append(rates, complex(s.rate[c], 0))
		if s.origin+s.rate[c] < leastRate {
			return nil, underflow(s.wideRate(c))
		}
	}
	for k := range rates {
		rates[k] += complex(s.origin, 0)
	}
	slices.SortFunc(rates, byRealPart)
	return rates, nil
}

func byRealPart(a, b complex128) int {
	return cmp.Or(cmp.Compare(real(a), real(b)), cmp.Compare(math.Abs(imag(a)), math.Abs(imag(b))), cmp.Compare(imag(a), imag(b)))
}

// laterRates returns the eigenvalues of class c but the smallest, which it records.
func (s *system) laterRates(c int32) ([]complex128, error) {
	b, err := s.block(c)
	if err != nil {
		return nil, err
	}
	s.blocks[c], b.sweep = b, false // sweeps would drop the tiny entries that balancing needs
	pair, err := s.eigen(c)
	if err != nil {
		return nil, err
	}
	a := balanced(b.sides[right], pair)
	var rates []complex128
	ok := false
	if n, _ := a.Dims(); mat.EqualApprox(a, a.T(), 1e-13) {
		var eigen mat.EigenSym
		if ok = eigen.Factorize(mat.NewSymDense(n, a.RawMatrix().Data), false); ok {
			for _, rate := range eigen.Values(nil) {
				rates = append(rates, complex(rate, 0))
			}
		}
	} else {
		var eigen mat.Eigen
		if ok = eigen.Factorize(a, mat.EigenNone); ok {
			rates = eigen.Values(nil)
		}
	}
	if !ok {
		return nil, imprecise("the dense eigen solver did not converge")
	}
	unit := slices.Max(b.sides[right].diagonal())
	for k, rate := range rates {
		// Rounding can leave a tiny rate below the smallest, or below zero.
		rates[k] = complex(max(b.base+unit*real(rate), s.rate[c]), unit*imag(rate))
	}
	slices.SortFunc(rates, byRealPart)
	return rates[1:], nil
}

// balanced returns a matrix similar to A over its largest entry, whose two
// principal eigenvectors are equal. It is symmetric if the chain is reversible.
// Left as it is, a chain with a drift has eigenvalues that rounding scatters.
func balanced(g *Graph, pair *eigenpair) *mat.Dense {
	x, r := pair.vector[left], pair.vector[right]
	diagonal := g.diagonal()
	unit := slices.Max(diagonal)
	a := mat.NewDense(g.len(), g.len(), nil)
	for i := range g.len() {
		a.Set(i, i, diagonal[i]/unit)
		to, weight := g.moves(int32(i))
		for k, j := range to {
			w := widen(weight[k]).over(widen(unit))
			a.Set(i, int(j), -math.Sqrt(w.times(w).times(x[i].over(x[j])).times(r[j].over(r[i])).float()))
		}
	}
	return a
}
