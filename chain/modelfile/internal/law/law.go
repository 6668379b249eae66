// Package law draws from the probability laws of a model file, and lists the
// outcomes of the discrete ones. Parameters must be in range; the caller checks.
package law

import (
	"math"

	"github.com/quasistat/quasistat/chain"
)

// Below this mean, a search from 0 is faster than rejection, whose constants also need it.
const smallMean = 10

// Gamma draws from the law of the given shape and scale 1, by the method of Marsaglia and Tsang (2000).
func Gamma(r *chain.Rand, shape float64) float64 {
	if shape == 0 {
		return 0
	} else if shape < 1 {
		return Gamma(r, shape+1) * math.Exp(-r.ExpFloat64()/shape)
	}
	d := shape - 1.0/3
	c := 1 / math.Sqrt(9*d)
	for {
		x := r.NormFloat64()
		v := 1 + c*x
		if v <= 0 {
			continue
		}
		v = v * v * v
		if u := r.Float64(); u < 1-0.0331*x*x*x*x || math.Log(u) < x*x/2+d*(1-v+math.Log(v)) {
			return d * v
		}
	}
}

// Poisson draws by inversion, or by Hörmann's transformed rejection (PTRS, 1993).
func Poisson(r *chain.Rand, mean float64) float64 {
	if mean < smallMean {
		return invert(r, math.Exp(-mean), mean, 0)
	}
	b := 0.931 + 2.53*math.Sqrt(mean)
	a, sure := -0.059+0.02483*b, 0.9277-3.6224/(b-2)
	for {
		u, v := r.Float64()-0.5, r.Float64()
		edge := 0.5 - math.Abs(u)
		k := math.Floor((2*a/edge+b)*u + mean + 0.43)
		if edge >= 0.07 && v <= sure {
			return k
		}
		if k < 0 || edge < 0.013 && v > edge {
			continue
		}
		if math.Log(v*(1.1239+1.1328/(b-3.4))/(a/(edge*edge)+b)) <= logPoisson(k, mean) {
			return k
		}
	}
}

// Binomial draws by inversion, or by Hörmann's transformed rejection (BTRS, 1993).
func Binomial(r *chain.Rand, n, p float64) float64 {
	if p > 0.5 {
		return n - Binomial(r, n, 1-p)
	}
	q := 1 - p
	if n*p < smallMean {
		return min(invert(r, math.Exp(n*math.Log1p(-p)), n*p/q, -p/q), n)
	}
	sd := math.Sqrt(n * p * q)
	b := 1.15 + 2.53*sd
	a, sure := -0.0873+0.0248*b+0.01*p, 0.92-4.2/b
	for {
		u, v := r.Float64()-0.5, r.Float64()
		edge := 0.5 - math.Abs(u)
		k := math.Floor((2*a/edge+b)*u + n*p + 0.5)
		if k < 0 || k > n {
			continue
		}
		if edge >= 0.07 && v <= sure {
			return k
		}
		// A binomial probability is in proportion to a product of two Poisson ones.
		weight := func(k float64) float64 { return logPoisson(k, n*p) + logPoisson(n-k, n*q) }
		if math.Log(v*(2.83+5.1/b)*sd/(a/(edge*edge)+b)) <= weight(k)-weight(math.Floor((n+1)*p)) {
			return k
		}
	}
}

// NegativeBinomial draws the number of failures before size successes, each of probability p.
func NegativeBinomial(r *chain.Rand, size, p float64) float64 {
	return Poisson(r, Gamma(r, size)*(1-p)/p)
}

// invert draws from the law that has P(0) = first and P(k+1) = P(k)·(a + b·k)/(k+1).
func invert(r *chain.Rand, first, a, b float64) float64 {
	for { // rounding may leave a sliver above the sum of all, and then it starts again
		u := r.Float64()
		for k, p := 0.0, first; p > 0; k++ {
			if u -= p; u < 0 {
				return k
			}
			p *= (a + b*k) / (k + 1)
		}
	}
}

// logPoisson is the logarithm of a Poisson probability. For a large k it uses
// Stirling's series in a form whose big terms do not cancel.
func logPoisson(k, mean float64) float64 {
	const stirlingFrom = 30 // the first term left out is then 3e-14
	if k < stirlingFrom {
		factorial, _ := math.Lgamma(k + 1)
		return k*math.Log(mean) - mean - factorial
	}
	x := 1 / (k * k)
	return k - mean - k*math.Log1p((k-mean)/mean) - math.Log(2*math.Pi*k)/2 - (1.0/12-(1.0/360-x/1260)*x)/k
}
