package spectral

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// A projection with the scale γ serves the times from earliest·γ to scaleRatio times that.
	earliest, scaleRatio = 4, 16

	batch         = 8       // vectors between tests of convergence
	mostVectors   = 160     // in a basis
	mostInBasis   = 1 << 26 // entries of all its vectors together
	usualVectors  = 48
	converged     = 1e-10 // the relative change in survival that ends a projection
	exhausted     = 1e-14 // the length at which a new vector is only rounding
	projectedBlur = 2e-11 // the rounding of a projected hazard: about epsilon·2^halvings·Σ|weights|

	// The exponential of a projection is a short span, squared halvings times. The short
	// span is extrapolated from 1 to stages steps of the implicit Euler rule.
	halvings, stages = 12, 4

	// longestCycle is how many steps' hazard a periodic chain is taken to swing by.
	longestCycle = 4
)

// krylov follows a large chain over long times by the method of van den Eshof and
// Hochbruck: Arnoldi's projection of the inverse of I + γA, for a γ near the time. The
// factors keep tiny rates, and the cost does not grow with the time or the fastest rate.
type krylov struct {
	*course
	plan        *plan // nil if the chain is too large to factorize
	factors     *factors
	parity      []float64               // see [course.parity]
	projections map[float64]*projection // by γ
}

func newKrylov(c *course) (*krylov, error) {
	p, err := newPlan(c.Graph, c.reversed(), c.meter)
	return &krylov{course: c, plan: p, parity: c.parity(), projections: make(map[float64]*projection)}, err
}

// parity returns 1 for the states that the chain can be in after an even number of
// steps and -1 for the others, or nil if they overlap. Where they do not, as for a walk
// by ±1, each slow mode has a twin that changes sign with every step and state.
func (c *course) parity() []float64 {
	if !c.discrete() {
		return nil
	}
	sign := make([]float64, c.len())
	for i := range sign {
		if c.start[i] > 0 || sign[i] == 0 {
			if sign[i] < 0 {
				return nil
			}
			sign[i] = 1
		}
		overlap := false
		c.row(int32(i), func(j int32, _ float64) { overlap, sign[j] = overlap || sign[j] == sign[i], -sign[i] })
		if overlap {
			return nil
		}
	}
	return sign
}

// cost is the work of a projection, or all that is left if there can be none.
func (k *krylov) cost() float64 {
	if k.plan == nil {
		return k.meter.left * 0.99
	}
	return k.plan.factorCost + usualVectors*k.plan.solveCost
}

// hazard returns the cumulative hazard at time t, and its likely error. A projection
// sees only slow changes, so it misses the swing of any other cycle than parity's, which roughness shows.
func (k *krylov) hazard(t, roughness float64) (h, doubt float64, err error) {
	if k.plan == nil {
		return 0, 0, errFar
	}
	gamma := math.Pow(scaleRatio, math.Floor(math.Log(t/earliest)/math.Log(scaleRatio)))
	p := k.projections[gamma]
	if p == nil {
		if p, err = k.project(gamma); err != nil {
			return 0, 0, err
		}
		k.projections[gamma] = p
	}
	h, doubt = p.hazard(t)
	if h > extinct {
		return h, 0, nil
	}
	doubt += projectedBlur + h*math.Pow(h/(1<<halvings), stages)/120
	if k.discrete() && k.parity == nil {
		doubt += longestCycle * roughness * max(h/t, k.rate)
	}
	return h, doubt, k.meter.ctx.Err()
}

func (k *krylov) project(gamma float64) (*projection, error) {
	n := k.len()
	if k.factors == nil {
		k.factors = newFactors(k.plan, k.meter)
	}
	exits := k.plan.arranged(widenAll(k.exit))
	for i := range exits {
		exits[i] = exits[i].plus(widen(1 / gamma))
	}
	if err := k.factors.factor(filled(n, one), exits); err != nil {
		return nil, err
	}

	most := min(mostVectors, max(mostInBasis/n, 3*batch))
	p := &projection{gamma: gamma, discrete: k.discrete(), h: mat.NewDense(most+1, most, nil)}
	v := gather(k.start, k.plan.order)
	norm := floats.Norm(v, 2)
	floats.Scale(1/norm, v)
	var basis [][]float64
	sign := make([]float64, n)
	if k.parity != nil {
		sign = gather(k.parity, k.plan.order)
	}
	for m := range most {
		mass, twin := norm*floats.SumCompensated(v), norm*accurateDot(v, sign)
		basis, p.mass[0], p.mass[1] = append(basis, v), append(p.mass[0], mass+twin), append(p.mass[1], mass-twin)
		v = floats.ScaleTo(make([]float64, n), 1/gamma, v)
		k.factors.solveSigned(v)
		for range 2 { // once leaves the vectors short of orthogonal
			for j, u := range basis {
				part := floats.Dot(u, v)
				floats.AddScaled(v, -part, u)
				p.h.Set(j, m, p.h.At(j, m)+part)
			}
		}
		if err := k.meter.spend(k.plan.solveCost + 2*float64(n*m)); err != nil {
			return nil, err
		}
		length := floats.Norm(v, 2)
		if p.complete = length < exhausted; p.complete || (m+1)%batch == 0 && m > batch && p.converged() {
			break
		}
		p.h.Set(m+1, m, length)
		floats.Scale(1/length, v)
	}
	return p, nil
}

// solveSigned is solve from the left, for a vector of either sign and of ordinary size.
func (f *factors) solveSigned(x []float64) {
	push := func(t *triangle, i int) {
		for p := t.first[i]; p < t.first[i+1]; p++ {
			x[t.column[p]] += t.at(p).float() * x[i]
		}
	}
	for i := range x {
		x[i] /= f.pivot[i].float()
		push(&f.upper, i)
	}
	for i := len(x) - 1; i >= 0; i-- {
		push(&f.lower, i)
	}
}

// projection is the inverse of I + γA on a basis whose first vector is the start.
type projection struct {
	gamma    float64
	discrete bool
	h        *mat.Dense
	mass     [2][]float64 // at even and odd times, what each vector of the basis adds to survival
	complete bool         // the basis holds all that the start leads to
}

func (p *projection) converged() bool {
	for t := earliest * p.gamma; t <= earliest*scaleRatio*p.gamma && !math.IsInf(t, 1); t *= 2 {
		if h, doubt := p.hazard(t); !(doubt < converged*max(1, h)) {
			return false
		}
	}
	return true
}

// hazard returns the cumulative hazard at time t, and what the last batch of vectors changed.
func (p *projection) hazard(t float64) (h, doubt float64) {
	// Survival that underflows is held at a hazard that rounds to zero.
	at := func(m int) float64 { return min(-math.Log(p.survival(t, m)), 2*extinct) }
	m := len(p.mass[0])
	if h = at(m); p.complete {
		return max(h, 0), 0
	}
	return max(h, 0), math.Abs(h - at(max(m-batch, 1)))
}

// survival uses the first m vectors. It never inverts the projection, whose fastest
// modes are lost in rounding. Over a span s, j implicit steps give (I + sA/j)^-j. That
// tends to exp(-sA) as 1/j goes to 0, and is (I - A)^s at 1/j = -1/s.
func (p *projection) survival(t float64, m int) float64 {
	h := p.h.Slice(0, m, 0, m)
	span, goal := t/(1<<halvings), 0.0
	if p.discrete {
		goal = -1 / span
	}
	sum := mat.NewDense(m, m, nil)
	for j := 1; j <= stages; j++ {
		share := span / p.gamma / float64(j)
		var below, step, steps mat.Dense
		below.Scale(1-share, h)
		for i := range m {
			below.Set(i, i, below.At(i, i)+share)
		}
		if step.Solve(&below, h) != nil {
			return math.NaN()
		}
		weight := 1.0 // Lagrange's
		for i := 1; i <= stages; i++ {
			if i != j {
				weight *= (goal - 1/float64(i)) / (1/float64(j) - 1/float64(i))
			}
		}
		steps.Pow(&step, j)
		steps.Scale(weight, &steps)
		sum.Add(sum, &steps)
	}
	var whole mat.Dense
	whole.Pow(sum, 1<<halvings)
	return mat.Dot(mat.NewVecDense(m, p.mass[int(math.Mod(t, 2))][:m]), whole.ColView(0))
}
