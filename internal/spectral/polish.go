package spectral

import (
	"math"
	"slices"
)

// finish finds both eigenvectors with the factors in hand. It returns nil if a
// closer shift is needed.
func (s *noda) finish() (*eigenpair, error) {
	// From a flat start, the tiny entries would take many solves to fall to their
	// size. From the one state where the surviving chain spends most of its time,
	// they are right after the first.
	weight := s.scratch
	for i := range weight {
		weight[i] = one.over(s.next[i])
	}
	if err := s.solve(left, weight); err != nil {
		return nil, err
	}
	for i := range weight {
		weight[i] = weight[i].times(s.next[i])
	}
	centre := slices.Index(weight, largest(weight))

	pair := &eigenpair{meanTime: s.meanTime}
	for _, side := range []side{right, left} {
		x := make([]wide, len(s.u))
		x[centre] = one
		lo, hi, err := s.settle(side, x)
		if err != nil || spread(s.shift.plus(lo), s.shift.plus(hi)) > 1e-11 {
			return nil, err
		}
		distance := lo.plus(hi).times(widen(0.5))
		pair.rate = s.shift.plus(distance)
		miss, contraction, err := s.probe(side, x)
		if err != nil || miss > 1e-11 && !s.near() {
			return nil, err
		}
		// Rounding moves the rate of each part of the chain by about epsilon, and
		// the vector by that over the gap to the next eigenvalue.
		gaps := pair.rate.over(distance).float() * contraction / max(1-contraction, epsilon)
		pair.vector[side], pair.doubt = s.restored(x), max(pair.doubt, miss, epsilon*gaps)
	}
	return pair, nil
}

func (s *noda) patience() int { return 60 + 2*s.solvesPerFactor() }

// settle runs inverse iteration on x until it stops changing. It returns bounds
// on the distance from the shift to the eigenvalue.
func (s *noda) settle(side side, x []wide) (lo, hi wide, err error) {
	old, last := s.scratch, 1.0
	for range s.patience() {
		copy(old, x)
		if err := s.solve(side, x); err != nil {
			return lo, hi, err
		}
		lo, hi = ratios(old, x)
		scale(x, hi)
		change := spread(lo, hi)
		if change < s.noise() || change < 1e-10 && change >= last {
			break
		}
		last = change
	}
	return lo, hi, nil
}

// probe disturbs the eigenvector x and iterates. It returns how near that comes
// back to x, and the factor by which a step shrinks the disturbance. A vector that
// merely changes slowly has a small residual too, but it does not come back.
func (s *noda) probe(side side, x []wide) (miss, contraction float64, err error) {
	y := s.scratch
	for i := range y {
		y[i] = x[i].times(widen(disturbance(i, len(y))))
	}
	miss = spread(ratios(y, x))
	for range s.patience() {
		if err := s.solve(side, y); err != nil {
			return 0, 0, err
		}
		lo, hi := ratios(y, x)
		scale(y, one.over(hi))
		last := miss
		if miss = spread(lo, hi); miss < 8*s.noise() || miss < 1e-10 && miss > 0.9*last {
			break
		}
		contraction = max(contraction, miss/last)
	}
	return miss, contraction, nil
}

// disturbance is a factor from 1 to 3 for entry i of n. It has a trend, which
// parts distant regions of a chain, and a part without pattern for the rest.
func disturbance(i, n int) float64 {
	_, jitter := math.Modf(1e4 * math.Sqrt(float64(2*i+3)))
	return 1 + float64(i)/float64(n) + jitter
}
