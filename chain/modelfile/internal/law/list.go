package law

import (
	"math"
	"slices"
)

// Negligible is the probability below which an outcome is not listed. It is near the
// least that a float64 holds, since a long life may end by a very rare draw.
const Negligible = 1e-300

// Counting is a law on 0, 1, 2, … with P(k+1) = P(k)·(a + b·k)/(k+1), up to its last value.
type Counting struct{ a, b, first, last float64 }

// OfPoisson returns the law of [Poisson].
func OfPoisson(mean float64) Counting { return Counting{mean, 0, 0, math.Inf(1)} }

// OfBinomial returns the law of [Binomial].
func OfBinomial(n, p float64) Counting {
	if p == 1 {
		return Counting{0, 0, n, n}
	}
	odds := p / (1 - p)
	return Counting{n * odds, -odds, 0, n}
}

// OfNegativeBinomial returns the law of [NegativeBinomial].
func OfNegativeBinomial(size, p float64) Counting {
	return Counting{size * (1 - p), 1 - p, 0, math.Inf(1)}
}

// List returns the first outcome and the probabilities from there on, in the storage
// of buf. It leaves out those below floor times the largest, and returns nil if more
// than limit remain.
func (c Counting) List(buf []float64, floor float64, limit int) (first float64, p []float64) {
	ratio := func(k float64) float64 { return (c.a + c.b*k) / (k + 1) }
	mode := min(max(math.Ceil((c.a-1)/(1-c.b)), c.first), c.last)
	p, first = append(buf[:0], 1), mode
	for w := 1.0; first > c.first && len(p) <= limit; first-- {
		if w /= ratio(first - 1); w < floor {
			break
		}
		p = append(p, w)
	}
	slices.Reverse(p)
	for k, w := mode, 1.0; k < c.last && len(p) <= limit; k++ {
		if w *= ratio(k); w < floor {
			break
		}
		p = append(p, w)
	}
	if len(p) > limit {
		return 0, nil
	}
	sum := 0.0
	for _, w := range p {
		sum += w
	}
	for i := range p {
		p[i] /= sum
	}
	return first, p
}
