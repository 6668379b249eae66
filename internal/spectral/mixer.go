package spectral

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	memory = 12   // how many past steps a mixer combines
	chunk  = 1024 // entries that are worked on together, to stay in the cache
	small  = 1e-5 // below this, two terms of the series give log and exp
)

// mixer speeds up an iteration on positive vectors by Anderson's method. It works
// on logarithms, so entries stay positive and the small count as much as the large.
type mixer struct {
	residual []float64 // log(step(x)/x)
	previous []float64 // the residual before it
	move     []float64 // the change last made to log x

	// Differences between successive residuals, and between successive log step(x).
	residuals, images [memory][]float64
	gram              [memory][memory]float64
	steps             int     // since the last reset
	size, least       float64 // of the residual: now, and since the last reset
}

func newMixer(n int) *mixer {
	return &mixer{residual: make([]float64, n), previous: make([]float64, n), move: make([]float64, n)}
}

func (a *mixer) reset() { a.steps, a.least = 0, math.Inf(1) }

// observe takes y = step(x), and returns the range of the relative changes.
func (a *mixer) observe(x, y []float64) float64 {
	a.residual, a.previous = a.previous, a.residual
	lo, hi := 0.0, 0.0
	for i := range x {
		f := (y[i] - x[i]) / x[i]
		switch {
		case x[i] < negligible && y[i] < negligible:
			f, x[i] = 0, y[i]
		case math.Abs(f) < small:
			f -= f * f / 2
		default:
			f = math.Log(y[i] / x[i])
		}
		if a.residual[i] = f; f < lo {
			lo = f
		} else if !(f <= hi) {
			hi = max(hi, f)
		}
	}
	a.size = hi - lo
	return a.size
}

// advance moves x to the combination of past steps with the least residual.
func (a *mixer) advance(x []float64) {
	// Far from the fixed point, the step is too far from linear to extrapolate.
	if a.size > 1 || a.size > 100*a.least {
		a.reset()
	}
	a.least = min(a.least, a.size)
	var weights []float64
	if a.steps > 0 {
		weights = a.weights(a.remember((a.steps-1)%memory, min(a.steps, memory)))
	}
	for lo := 0; lo < len(x); lo += chunk {
		hi := min(lo+chunk, len(x))
		move := a.move[lo:hi]
		copy(move, a.residual[lo:hi])
		for k, weight := range weights {
			floats.AddScaled(move, -weight, a.images[k][lo:hi])
		}
		for k, d := range move {
			factor := 1 + d + d*d/2
			if math.Abs(d) >= small {
				if weights != nil {
					move[k] = max(-2, min(d, 2))
				}
				factor = math.Exp(move[k])
			}
			x[lo+k] = floored(x[lo+k] * factor)
		}
	}
	a.steps++
}

// remember stores the last step in a slot, and returns the product of the
// residual with each of the slots in use.
func (a *mixer) remember(slot, used int) []float64 {
	n := len(a.move)
	if a.residuals[slot] == nil {
		a.residuals[slot], a.images[slot] = make([]float64, n), make([]float64, n)
	}
	products := make([]float64, used)
	clear(a.gram[slot][:])
	for lo := 0; lo < n; lo += chunk {
		hi := min(lo+chunk, n)
		difference := floats.SubTo(a.residuals[slot][lo:hi], a.residual[lo:hi], a.previous[lo:hi])
		floats.AddTo(a.images[slot][lo:hi], a.move[lo:hi], difference)
		for k := range used {
			a.gram[slot][k] += floats.Dot(a.residuals[k][lo:hi], difference)
			products[k] += floats.Dot(a.residuals[k][lo:hi], a.residual[lo:hi])
		}
	}
	for k := range used {
		a.gram[k][slot] = a.gram[slot][k]
	}
	return products
}

// weights solves the least-squares problem, or returns nil.
func (a *mixer) weights(products []float64) []float64 {
	n := len(products)
	gram, target := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	for k := range n {
		for l := range k {
			gram.SetSym(k, l, a.gram[k][l]/math.Sqrt(a.gram[k][k]*a.gram[l][l]))
		}
		gram.SetSym(k, k, 1+1e-12)
		target.SetVec(k, products[k]/math.Sqrt(a.gram[k][k]))
	}
	var cholesky mat.Cholesky
	if !cholesky.Factorize(gram) || cholesky.SolveVecTo(target, target) != nil {
		return nil
	}
	weights := target.RawVector().Data
	for k := range weights {
		weights[k] /= math.Sqrt(a.gram[k][k])
	}
	if floats.HasNaN(weights) {
		return nil
	}
	return weights
}
