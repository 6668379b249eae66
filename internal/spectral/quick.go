package spectral

import (
	"context"
	"math"
	"slices"
)

// Quick solves chains that were estimated from counts. They need fewer digits than
// [Space.Solve] gives, but there are many of them, and they may be reducible or
// closed by chance. It is inverse iteration on the whole chain, with no regard to classes.
type Quick struct {
	first, to []int32
	factors   *factors
	hint      wide // the shift that the last solve ended with
}

// NewQuick prepares to solve chains in which state i moves to the states
// to[first[i]:first[i+1]], never to itself. anchor is a state that the chain is often in.
// It returns nil if a solve would take more than so many operations.
func NewQuick(first, to []int32, anchor int32, work float64) *Quick {
	g := &Graph{first: first, to: to, weight: make([]float64, len(to)), exit: make([]float64, len(first)-1)}
	p, _ := newPlanEnding(anchor, g, g.reversed(), &meter{context.Background(), 2 * work})
	if p == nil {
		return nil
	}
	return &Quick{first: first, to: to, factors: newFactors(p, &meter{context.Background(), math.Inf(1)})}
}

// Work returns about how many operations a solve takes.
func (q *Quick) Work() float64 { return q.factors.factorCost }

// Mode is the slowest mode of a chain: its rate, its left vector μ and its right vector φ.
type Mode struct {
	Rate      float64   // 0 if it underflows, or the chain is never absorbed
	Log10Rate float64   // -Inf in the second case, or below 1e-1233
	Left      []float64 // sums to 1
	Product   []float64 // μ·φ, which sums to 1

	right []wide
	short []float64 // 1 - φ/φ(anchor), where that is small; else NaN
}

// Drop returns the share by which φ falls in a move from i to j. Times Product[i], that is
// the derivative of the rate by the weight of the move. Where the chain lives long, φ is
// the same in every digit of a float64, so the drop is found from its shortfall.
func (m *Mode) Drop(i, j int32) float64 {
	const rounding = 1e-11
	drop, scale := (m.short[j]-m.short[i])/(1-m.short[i]), math.Abs(m.short[i])
	if math.IsNaN(drop) {
		drop, scale = 1-min(m.right[j].over(m.right[i]).float(), 1/epsilon), 1
	}
	if math.Abs(drop) < rounding*scale {
		return 0
	}
	return drop
}

// leastExit is added to every state. It is far below any rate that moves can make, and keeps a closed chain regular.
var leastExit = wide{1, -1 << 20}

// faintest, about 1e-1233, is the smallest rate whose way to absorption is followed.
var faintest = wide{1, -8}

// Solve returns the limit from the given start, with each entry to the relative tolerance,
// or nil if it does not converge. The start must lead to every state that has moves.
func (q *Quick) Solve(weight, exit, start []float64, tolerance float64) *Mode {
	const (
		// A shift this near to the rate leaves only classes of equal rate to tell apart,
		// and their orders of growth show in so many solves.
		nearest, lastSolves = 0x1p-40, 30

		// fewestSolves follow a factorization, since the first shows only where it started.
		fewestSolves = 3
	)
	f := q.factors
	f.graph, f.totals = (&Graph{first: q.first, to: q.to, weight: weight, exit: exit}).renumbered(f.order, f.place), nil
	n := len(exit)
	it := iteration{
		factors: f, exit: widenAll(f.graph.exit), ones: filled(n, one), tolerance: max(tolerance, epsilon*(32+4*math.Sqrt(float64(n)))),
		vector: [2][]wide{left: f.arranged(widenAll(start)), right: filled(n, one)}, before: make([]wide, n),
		hi: widen(slices.Max(f.diagonal())).plus(leastExit),
	}
	for i := range it.exit {
		it.exit[i] = it.exit[i].plus(leastExit)
	}
	if !it.factorAt(q.hint) && !it.factorAt(wide{}) {
		return nil
	}
	for range maxRounds {
		near := it.lo.minus(it.shift).less(it.lo.times(widen(nearest)))
		solves := max(int(f.factorCost/f.solveCost), fewestSolves)
		if near {
			solves = lastSolves
		}
		for k := range solves {
			if it.step() || near && k == solves-1 {
				// The next chain is much like this one. It is hinted a shift that is safely as far below.
				q.hint = it.shift.minus(it.estimate.minus(it.shift)).minus(it.shift.times(widen(hintMargin)))
				return it.mode()
			}
		}
		if !it.raise(nearest / 2) {
			return nil
		}
	}
	return nil
}

// hintMargin is by how much the rates of two chains from nearly the same counts may differ.
const hintMargin = 1e-3

// iteration is the state of one solve. Its vectors are in the order of elimination.
type iteration struct {
	*factors
	exit, ones []wide
	vector     [2][]wide
	before     []wide // the left vector, before the last step
	tolerance  float64

	shift, estimate wide
	lo, hi          wide // the rate lies between them
}

// factorAt factorizes A - shift, and reports whether the shift is below the rate. A pivot
// can be had in two ways, and each row takes the one that subtracts less.
func (it *iteration) factorAt(shift wide) bool {
	diagonal := it.diagonal()
	exits, times := it.scratch, make([]wide, len(diagonal))
	below, _ := it.eliminate(func(i int32, returning wide) wide {
		exits[i] = it.lower.pull(i, exits, it.exit[i])
		if !shift.zero() {
			times[i] = it.lower.pull(i, times, shift)
		}
		if times[i].less(widen(diagonal[i]).plus(leastExit)) {
			return it.upper.pull(i, it.ones, exits[i]).minus(times[i])
		}
		return widen(diagonal[i]).minus(shift).minus(returning)
	})
	if it.shift = shift; !below && shift.less(it.hi) {
		it.hi = shift
	}
	if below && it.estimate.zero() {
		it.lo = it.hi // nothing is known yet
	}
	return below
}

// step multiplies both vectors by the inverse, and reports whether they have converged.
func (it *iteration) step() bool {
	x, y := it.vector[left], it.vector[right]
	copy(it.before, y)
	_ = it.solve(right, y) // the meter has no limit
	gap, most := ratios(it.before, y)
	if it.lo = it.shift.plus(gap); it.shift.plus(most).less(it.hi) {
		it.hi = it.shift.plus(most)
	}
	scale(y, gap)
	copy(it.before, x)
	_ = it.solve(left, x)
	scale(x, gap)
	sum, product := total(x), dot(x, y)
	it.estimate = it.shift.plus(gap.times(dot(it.before, y)).over(product))

	// An entry may fade for ever, in a class that the limit leaves. It is let go once it is too small to matter.
	faint := widen(math.Pow(it.tolerance, 10)).times(it.lo.over(widen(slices.Max(it.diagonal()))).plus(faintest))
	for i, now := range x {
		if !now.zero() && math.Abs(it.before[i].over(now).float()-1) > it.tolerance &&
			!(now.less(faint.times(sum)) && now.times(y[i]).less(faint.times(product))) {
			return false
		}
	}
	return true
}

// raise moves the shift toward the rate: boldly to near the estimate, else by
// bisection, else to the lower bound less a margin.
func (it *iteration) raise(margin float64) bool {
	const boldness, attempts = 0.99, 4
	safe := it.lo.times(widen(1 - margin))
	toward := func(x wide, share float64) wide { return safe.plus(x.minus(safe).times(widen(share))) }
	for k := 0; k < attempts && spread(it.lo, it.hi) > margin; k++ {
		shift := toward(it.hi, 0.5)
		if k == 0 && it.lo.less(it.estimate) && it.estimate.less(it.hi) {
			shift = toward(it.estimate, boldness)
		}
		if shift = shift.times(widen(1 - margin)); it.factorAt(shift) {
			it.lo = it.hi // it is not known how near this shift is
			return true
		}
	}
	for ; margin < 1; margin *= 16 { // rounding may have put the bound a little too high
		if it.factorAt(it.lo.times(widen(1 - margin))) {
			it.hi = largest([]wide{it.hi, it.lo})
			return true
		}
	}
	return false
}

func (it *iteration) mode() *Mode {
	const fading = 1.02 // an entry that still shrinks so much faster than the rest tends to zero
	x, y := it.vector[left], it.vector[right]
	limit := total(it.before).over(total(x)).times(widen(fading))
	for i := range x {
		if x[i].times(limit).less(it.before[i]) {
			x[i] = wide{}
		}
	}
	sum := total(x)
	rate := dot(x, widenAll(it.graph.exit)).over(sum)
	m := &Mode{Rate: rate.float(), Log10Rate: rate.log10(), Left: floatsOver(it.restored(x), sum), right: it.restored(y)}
	for i := range x {
		x[i] = x[i].times(y[i])
	}
	m.Product = floatsOver(it.restored(x), total(x))

	// The shortfall s solves (A - shift)s = exit - shift - (rate - shift)φ, and is 0 at the anchor, which is last.
	last := int32(len(x) - 1)
	plus, minus := it.exit, x
	for i := range minus {
		minus[i] = it.shift.plusProduct(rate.minus(it.shift), y[i].over(y[last]))
	}
	for _, z := range [][]wide{plus, minus} {
		for i := range last {
			z[i] = it.lower.pull(i, z, z[i])
		}
		z[last] = wide{}
		for i := last - 1; i >= 0; i-- {
			z[i] = it.upper.pull(i, z, z[i]).over(it.pivot[i])
		}
	}
	m.short = make([]float64, len(x))
	for k, i := range it.order {
		if m.short[i] = plus[k].float() - minus[k].float(); !(plus[k].plus(minus[k]).float() < 0.5) {
			m.short[i] = math.NaN()
		}
	}
	return m
}
