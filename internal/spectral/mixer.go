package spectral

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// memory is how many past steps a mixer combines.
const memory = 12

// mixer speeds up an iteration on positive vectors by Anderson's method. It works
// on logarithms, so entries stay positive and the small count as much as the large.
type mixer struct {
	residual []float64 // log(step(x)/x)
	previous []float64 // the residual before it
	move     []float64 // the change last made to log x

	// Differences between successive residuals, and between successive log step(x).
	residuals, images [memory][]float64
	gram              [memory][memory]float64
	steps             int // since the last reset
	least             float64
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
		f := 0.0
		if !(x[i] < negligible && y[i] < negligible) {
			f = math.Log(y[i] / x[i])
		} else {
			x[i] = y[i]
		}
		a.residual[i], lo, hi = f, min(lo, f), max(hi, f)
	}
	return hi - lo
}

// advance moves x to the combination of past steps with the least residual.
func (a *mixer) advance(x []float64) {
	// Far from the fixed point, the step is too far from linear to extrapolate.
	size := floats.Norm(a.residual, math.Inf(1))
	if size > 0.5 || size > 100*a.least {
		a.reset()
	}
	a.least = min(a.least, size)
	if a.steps > 0 {
		a.remember((a.steps - 1) % memory)
	}
	copy(a.move, a.residual)
	for k, weight := range a.weights(min(a.steps, memory)) {
		floats.AddScaled(a.move, -weight, a.images[k])
	}
	if reach := floats.Norm(a.move, math.Inf(1)); a.steps > 0 && reach > 2 {
		floats.Scale(2/reach, a.move)
	}
	for i, move := range a.move {
		x[i] = max(x[i]*math.Exp(move), floor)
	}
	a.steps++
}

func (a *mixer) remember(slot int) {
	if a.residuals[slot] == nil {
		a.residuals[slot], a.images[slot] = make([]float64, len(a.move)), make([]float64, len(a.move))
	}
	difference := floats.SubTo(a.residuals[slot], a.residual, a.previous)
	floats.AddTo(a.images[slot], a.move, difference)
	for k := range min(a.steps, memory) {
		a.gram[k][slot] = floats.Dot(a.residuals[k], difference)
		a.gram[slot][k] = a.gram[k][slot]
	}
}

// weights solves the least-squares problem on the first n slots, or returns nil.
func (a *mixer) weights(n int) []float64 {
	if n == 0 {
		return nil
	}
	gram, target := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	for k := range n {
		for l := range k {
			gram.SetSym(k, l, a.gram[k][l]/math.Sqrt(a.gram[k][k]*a.gram[l][l]))
		}
		gram.SetSym(k, k, 1+1e-12)
		target.SetVec(k, floats.Dot(a.residuals[k], a.residual)/math.Sqrt(a.gram[k][k]))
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
