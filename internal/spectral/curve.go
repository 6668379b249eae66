package spectral

import (
	"context"
	"errors"
	"math"
	"slices"
)

const (
	// forgotten is how near the law of the survivors must be to the QSD, for the
	// rate of the QSD to give the rest of the curve.
	forgotten = 1e-10

	// extinct is a cumulative hazard past which survival rounds to zero.
	extinct = 750

	// sameLevel is the relative rounding that a quantile forgives, so that a level
	// which a discrete time meets exactly counts as met.
	sameLevel = 1e-14

	// timeDigits is the relative width at which the search for a quantile ends.
	timeDigits = 1e-12

	// worthless is the relative error at which an answer is refused.
	worthless = 1e-3
)

// Curve is the law of the time T to absorption from the start.
//
// It is held as the cumulative hazard -log P(T > t), which keeps both P(T > t) and
// P(T ≤ t) accurate when they are tiny. The chain is followed step by step
// (stepper.go) until it has forgotten its start. If that takes too long, a small
// chain goes to squaring (squares.go) and a large one to projection (krylov.go).
type Curve struct {
	// Doubt is the likely relative error of the worst answer so far, where it is above rounding.
	Doubt float64

	*course
	meanTime  float64
	steps     *stepper
	squares   *squares // nil if the chain is too large
	krylov    *krylov  // nil until it is needed
	roughness float64  // of the last steps
}

// course is the part of a chain that its start leads to, with the nearest states first.
type course struct {
	*Graph
	meter *meter
	start []float64

	// speed is the number of steps in a unit of time, and idle the chance that a step
	// leaves a state as it is. Continuous time is uniformized.
	speed float64
	idle  []float64

	qsd   []float64
	rate  float64 // the absorption rate
	decay wide    // the cumulative hazard that the QSD gains in a unit of time
	near  float64 // forgotten, or the error of the QSD if that is larger

	// worth is the right eigenvector, scaled to a mean of 1 under the QSD, and
	// lasting is its product with the QSD. Both are nil if that mean is zero.
	worth, lasting []float64
}

// Curve returns the survival curve of the space, whose limit is l.
func (sp *Space[S]) Curve(ctx context.Context, l *Limit) *Curve {
	source := sp.source()
	order, place := sp.graph.nearestFirst(source)
	c := &course{
		Graph: sp.graph.renumbered(order, place), meter: &meter{ctx, maxWork},
		start: floatsOver(gather(source, order), one), qsd: gather(l.Left, order),
		speed: 1, rate: l.Rate, decay: l.rate, near: max(forgotten, min(4*l.Doubt, mostDoubt)),
	}
	if sp.graph.stay != nil {
		c.stay = gather(sp.graph.stay, order)
		c.idle = c.stay
		if l.Rate > epsilon {
			c.decay = widen(hazardOf(l.Eigenvalue, l.Rate))
		}
	} else {
		// Every state idles a little, or a chain that alternates between two sets would never settle.
		const spare = 1.0625
		c.idle = c.diagonal()
		c.speed = spare * slices.Max(c.idle)
		for i, out := range c.idle {
			c.idle[i] = 1 - out/c.speed
		}
	}
	x, r := gather(l.left, order), gather(l.right, order)
	if mean := dot(x, r); !mean.zero() {
		c.worth = floatsOver(r, mean.over(total(x)))
		for i := range x {
			x[i] = x[i].times(r[i])
		}
		c.lasting = floatsOver(x, mean)
	}
	return &Curve{course: c, meanTime: l.TimeFromStart, steps: newStepper(c), squares: newSquares(c)}
}

// nearestFirst orders the states that the start leads to by their distance from it.
func (g *Graph) nearestFirst(start []wide) (order, place []int32) {
	place = filled(g.len(), int32(-1))
	meet := func(i int32) {
		if place[i] < 0 {
			place[i], order = int32(len(order)), append(order, i)
		}
	}
	for i, weight := range start {
		if !weight.zero() {
			meet(int32(i))
		}
	}
	for k := 0; k < len(order); k++ {
		to, _ := g.moves(order[k])
		for _, j := range to {
			meet(j)
		}
	}
	return order, place
}

func (c *course) discrete() bool { return c.stay != nil }

// hazardOf returns -log(alive) from whichever of two shares that sum to 1 is the more accurate.
func hazardOf(alive, dead float64) float64 {
	if dead < alive {
		return -math.Log1p(-dead)
	}
	return -math.Log(alive)
}

// settled reports whether x, the law of the survivors at time t, is the QSD for all
// that follows: in the bulk, in the rare states that live long, and, beside the
// hazard so far, in the rare states that die.
func (c *course) settled(x []float64, t, hazard float64) bool {
	if hazard > extinct || c.worth == nil {
		return hazard > extinct
	}
	var bulk, lasting, dying float64
	for i, p := range x {
		gap := math.Abs(p - c.qsd[i])
		bulk, dying = bulk+gap, dying+gap*c.exit[i]
		if p > 0 {
			p *= c.worth[i]
		}
		lasting += math.Abs(p - c.lasting[i])
	}
	return bulk < c.near && lasting < c.near && dying <= c.near*(c.rate+hazard/t)+floor
}

// gain is the cumulative hazard of the QSD over a time.
func (c *course) gain(t float64) float64 { return c.decay.times(widen(t)).float() }

// errFar says that a way of following the chain cannot reach a time.
var errFar = imprecise("the chain is too large to factorize, and forgets its start too slowly to follow; simulate it with qsd.Estimate")

// hazard returns the cumulative hazard at time t, and its likely absolute error.
func (c *Curve) hazard(t float64) (h, doubt float64, err error) {
	if c.discrete() {
		t = math.Floor(t)
	}
	if h, err = c.steps.hazard(t); !errors.Is(err, errFar) {
		return h, 0, err
	}
	if c.squares != nil {
		if h, err = c.squares.hazard(t); !errors.Is(err, errFar) {
			return h, 0, err
		}
	}
	if c.krylov == nil {
		if c.krylov, err = newKrylov(c.course); err != nil {
			return 0, 0, err
		}
		// Steps are the surer way, so they may spend as much as the other would.
		c.steps.allowance += c.krylov.cost()
		return c.hazard(t)
	}
	if c.discrete() && c.roughness == 0 {
		if c.roughness, err = c.steps.roughness(); err != nil {
			return 0, 0, err
		}
	}
	return c.krylov.hazard(t, c.roughness)
}

// accept records the relative error of an answer, or refuses it.
func (c *Curve) accept(doubt float64) error {
	if !(doubt < worthless) {
		return imprecise("the chain is large and forgets its start slowly, and this part of its curve could not be resolved")
	}
	c.Doubt = max(c.Doubt, doubt)
	return nil
}

// Survival returns P(T > t).
func (c *Curve) Survival(t float64) (float64, error) {
	h, doubt, err := c.hazard(t)
	if err != nil {
		return 0, err
	}
	return math.Exp(-h), c.accept(doubt)
}

// Quantile returns the least t with P(T ≤ t) ≥ p, which is +Inf past the range of a float64.
func (c *Curve) Quantile(p float64) (_ float64, err error) {
	goal := -math.Log1p(-p) * (1 - sameLevel)
	reached := func(t float64) bool {
		var h float64
		if err == nil {
			h, _, err = c.hazard(t)
		}
		return err != nil || h >= goal
	}
	lo, hi := 0.0, 1/c.speed
	// Each scale of time costs a projection, so leap to near where an exponential law would be.
	leap := min(c.meanTime*goal/4, math.MaxFloat64)
	for !reached(hi) {
		if hi == math.MaxFloat64 {
			return math.Inf(1), nil
		}
		if c.krylov != nil && leap > hi {
			if !reached(leap) {
				hi = leap
			}
			leap = 0
		}
		if c.discrete() {
			hi = math.Floor(hi)
		}
		lo, hi = hi, min(2*hi, math.MaxFloat64)
	}
	for {
		middle := lo + (hi-lo)/2
		if c.discrete() {
			middle = math.Floor(middle)
		}
		if middle <= lo || middle >= hi || hi-lo < timeDigits*hi {
			break
		}
		if reached(middle) {
			hi = middle
		} else {
			lo = middle
		}
	}
	if err != nil {
		return 0, err
	}
	h, doubt, err := c.hazard(hi)
	if err != nil || doubt == 0 {
		return hi, err
	}
	// An error in the hazard moves the time by more where the curve is flat.
	const span = 0.01
	earlier, _, err := c.hazard(hi * (1 - span))
	if err != nil {
		return 0, err
	}
	return hi, c.accept(doubt * span / math.Abs(h-earlier))
}
