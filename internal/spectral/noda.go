package spectral

import (
	"math"
	"slices"
)

const (
	epsilon = 0x1p-52

	// margin is how far, relatively, a shift stays below the eigenvalue. A second
	// eigenvalue much closer than that cannot be told from the first.
	margin = 0x1p-42

	maxRounds = 400
)

// noda is inverse iteration with Noda's shifts, in the form of Alfa, Xue and Ye.
// It holds A - shift as a positive u and a non-negative v = (A - shift)u, from
// which it can be factorized without subtraction. The shift rises to the smallest
// eigenvalue from below.
type noda struct {
	*factors
	u, v  []wide
	shift wide

	lo, hi    wide    // the eigenvalue is between shift+lo and shift+hi
	rhs, next []wide  // the last solve: (A - shift)next = rhs
	meanTime  []wide  // the first solve of all, in the chain's own order
	ceiling   float64 // seems to be above the eigenvalue
	slow      int     // rounds in a row that gained little
}

func newNoda(p *plan, m *meter) *noda {
	n := len(p.order)
	s := &noda{
		factors: newFactors(p, m), ceiling: math.Inf(1),
		u: filled(n, one), v: p.arranged(widenAll(p.sides[right].exit)),
	}
	if largest(s.v).zero() {
		// An exit far below any rate that the moves can make changes nothing, and
		// leaves the matrix regular.
		s.v = filled(n, wide{1, -1 << 26})
	}
	return s
}

// noise is the relative error that rounding leaves in a solve.
func (s *noda) noise() float64 { return epsilon * (32 + 4*math.Sqrt(float64(len(s.u)))) }

// solvesPerFactor is how many solves cost as much as a factorization.
func (s *noda) solvesPerFactor() int { return int(min(s.factorCost/s.solveCost, 200)) }

// near reports whether the shift is as close to the eigenvalue as it may come.
func (s *noda) near() bool { return s.lo.less(s.shift.times(widen(4 * margin))) }

// bracket factorizes at the current shift, and bounds the eigenvalue by the
// ratios of Collatz and Wielandt.
func (s *noda) bracket() error {
	if err := s.factor(s.u, s.v); err != nil {
		return err
	}
	first := s.rhs == nil
	if first {
		s.rhs, s.next = make([]wide, len(s.u)), make([]wide, len(s.u))
	}
	previous := s.lo
	copy(s.next, s.u)
	for range s.solvesPerFactor() / 2 {
		scale(s.next, one.over(s.next[0]))
		copy(s.rhs, s.next)
		if err := s.solve(right, s.next); err != nil {
			return err
		}
		if first {
			s.meanTime, first = s.restored(s.next), false
		}
		if s.lo, s.hi = ratios(s.rhs, s.next); spread(s.lo, s.hi) < s.noise() || s.near() {
			break
		}
	}
	if s.slow++; s.lo.times(widen(3)).less(previous) || spread(s.lo, s.hi) < 0.5 {
		s.slow = 0
	}
	return nil
}

// raise moves the shift up to the lower bound that bracket found.
func (s *noda) raise() error {
	s.ceiling = min(s.ceiling, s.shift.plus(s.hi).float())
	step := s.lo.minus(s.shift.plus(s.lo).times(widen(margin)))
	for i := range s.v {
		s.v[i] = s.rhs[i].minus(step.times(s.next[i]))
	}
	s.u, s.next, s.shift = s.next, s.u, s.shift.plus(step)
	if s.slow < 3 {
		return nil
	}
	return s.leap()
}

// leap looks for a better u by bisection. Where the right eigenvector spans many
// orders of magnitude, Noda's steps gain only a few of them each.
func (s *noda) leap() error {
	floor := s.shift.float()
	if s.ceiling = min(s.ceiling, slices.Min(s.diagonal())); s.ceiling <= floor {
		s.ceiling, s.slow = math.Inf(1), 0
		return nil
	}
	found := false
	for range 6 {
		middle := floor + (s.ceiling-floor)/2
		if floor > 0 && floor < s.ceiling/4 {
			middle = math.Sqrt(floor) * math.Sqrt(s.ceiling)
		}
		below, err := s.try(middle)
		if below {
			floor, found = middle, true
			copy(s.next, s.u)
			err = s.solve(right, s.next)
		} else {
			s.ceiling = middle
		}
		if err != nil {
			return err
		}
	}
	if found && !s.adopt(s.next) {
		s.slow = 0
	}
	return nil
}

// adopt starts again from u, if that raises the shift. It takes Au from the moves
// and the differences of u, where rounding amounts to a relative change of the
// weights by epsilon. So it does not matter how u was found.
func (s *noda) adopt(u []wide) bool {
	g := s.graph
	rates := make([]float64, len(u))
	for i := range int32(len(u)) {
		rates[i] = g.exit[i]
		to, weight := g.moves(i)
		for k, j := range to {
			other := u[j]
			rates[i] += weight[k] * (u[i].minus(other).over(u[i]).float() - other.minus(u[i]).over(u[i]).float())
		}
	}
	shift := slices.Min(rates) * (1 - margin)
	if !s.shift.less(widen(shift)) {
		return false
	}
	for i := range u {
		s.u[i], s.v[i] = u[i], u[i].times(widen(rates[i]-shift))
	}
	s.shift = widen(shift)
	return true
}

// eigen returns the smallest eigenvalue and its vectors.
func (s *noda) eigen() (*eigenpair, error) {
	for range maxRounds {
		if err := s.bracket(); err != nil {
			return nil, err
		}
		if s.near() || spread(s.lo, s.hi) < s.noise() && s.solvesPerFactor() > 8 {
			if pair, err := s.finish(); pair != nil || err != nil {
				return pair, err
			}
		}
		if err := s.raise(); err != nil {
			return nil, err
		}
	}
	return nil, errSpent
}

// factorAt factorizes A - shift, or returns errOutlives if the smallest
// eigenvalue is not above that shift.
func (s *noda) factorAt(shift float64) error {
	for round := 0; s.shift.less(widen(shift)); round++ {
		if err := s.bracket(); err != nil {
			return err
		}
		if s.near() || s.shift.plus(s.hi).less(widen(shift)) {
			return errOutlives
		}
		if round == maxRounds {
			return errSpent
		}
		if err := s.raise(); err != nil {
			return err
		}
	}
	back := s.shift.minus(widen(shift)).plus(widen(-shift))
	v := s.scratch
	for i := range v {
		v[i] = s.v[i].plusProduct(back, s.u[i])
	}
	return s.factor(s.u, v)
}
