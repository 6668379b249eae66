package spectral

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	mostSquared    = 512     // states; a squaring then takes some 30 ms
	mostInSquares  = 1 << 25 // entries of all the matrices together
	usualSquarings = 64

	// instant is the first span of continuous time, in steps. Euler's rule over it has
	// the chain's own eigenvectors, and rates that are off by this share at most.
	instant = 0x1p-44
)

// squaringCost is the work of following a chain of n states by squares.
func squaringCost(n int) float64 { return usualSquarings * math.Pow(float64(n), 3) / 4 }

// squares holds the transition matrices over spans of time that double, with
// absorption as their last state. Each row is rescaled to sum to 1, so a chance near 1
// follows from the small ones, and rounding does not double with the span.
type squares struct {
	*course
	unit   float64 // the first span
	powers []*mat.Dense

	// Once the start is forgotten, these are a time since then and its cumulative hazard.
	since, hazardSince float64
}

// newSquares returns nil for a chain that is too large.
func newSquares(c *course) *squares {
	if c.len() > mostSquared {
		return nil
	}
	if c.discrete() {
		return &squares{course: c, unit: 1}
	}
	return &squares{course: c, unit: instant / c.speed}
}

func (s *squares) firstPower() *mat.Dense {
	n := s.len()
	p := mat.NewDense(n+1, n+1, nil)
	for i := range n {
		row := p.RawRowView(i)
		row[n] = s.unit * s.row(int32(i), func(j int32, weight float64) { row[j] = s.unit * weight })
		if !s.discrete() {
			row[i] = 1 - floats.Sum(row)
		}
	}
	p.Set(n, n, 1)
	return p
}

// double adds the next matrix, and notes if the start is forgotten within its span.
func (s *squares) double() error {
	n, level := s.len(), len(s.powers)
	if level*n*n > mostInSquares {
		return errFar
	}
	p := new(mat.Dense)
	if level == 0 {
		p = s.firstPower()
	} else {
		p.Mul(s.powers[level-1], s.powers[level-1])
	}
	for i := range n {
		floats.Scale(1/floats.Sum(p.RawRowView(i)), p.RawRowView(i))
	}
	s.powers = append(s.powers, p)
	span := math.Ldexp(s.unit, level)
	if x, hazard := s.follow(span); s.settled(x, span, hazard) {
		s.since, s.hazardSince = span, hazard
	}
	return s.meter.spend(squaringCost(n) / usualSquarings)
}

// follow returns the law of the survivors and the cumulative hazard at a time that
// the matrices cover.
func (s *squares) follow(t float64) ([]float64, float64) {
	n := s.len()
	x, next := make([]float64, n+1), make([]float64, n+1)
	copy(x, s.start)
	for level := len(s.powers) - 1; level >= 0; level-- {
		if span := math.Ldexp(s.unit, level); t >= span {
			t -= span
			clear(next)
			for i, p := range x {
				floats.AddScaled(next, p, s.powers[level].RawRowView(i))
			}
			x, next = next, x
		}
	}
	alive := floats.Sum(x[:n])
	floats.Scale(1/alive, x[:n])
	return x[:n], hazardOf(alive, x[n])
}

// hazard returns the cumulative hazard at time t, or errFar.
func (s *squares) hazard(t float64) (float64, error) {
	for s.since == 0 && t >= math.Ldexp(s.unit, len(s.powers)) {
		if err := s.double(); err != nil {
			return 0, err
		}
	}
	if s.since > 0 && t >= s.since {
		return s.hazardSince + s.gain(t-s.since), nil
	}
	_, hazard := s.follow(t)
	return hazard, nil
}
