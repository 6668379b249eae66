package infer

import (
	"maps"
	"math"

	"github.com/quasistat/quasistat/qsd/internal/record"
	"gonum.org/v1/gonum/floats"
)

// Means has the fields of the public type of the same name.
type Means struct {
	Distribution   []float64
	AbsorptionRate float64
	Observables    map[string]float64
}

// Derive estimates a smooth function of the means. rate is the method's estimate of the rate.
//
// The jackknife gives the error. Alone it would claim certainty about whatever was
// never seen, and be too narrow on one side of what was seldom seen. So the interval
// is also given every allowance that the direct intervals of the means make.
func (p *Pool) Derive(rate Value, f func(Means) float64) Value {
	var all record.Summary
	for _, s := range p.Replicas {
		all.Totals.Add(s.Totals)
		all.Occupation.AddAll(s.Occupation)
		all.Mass += s.Mass
	}
	centre := func() Means { return p.means(&all, &record.Summary{}) } // afresh, as f may change it
	value, n := f(centre()), len(p.Replicas)
	if math.IsNaN(value) {
		return AnyNumber.Unknown(0)
	}
	if n < 2 || math.IsInf(value, 0) {
		return AnyNumber.Unknown(value)
	}
	others := make([]Means, n)
	moves := make([]float64, n)
	stdErr := Jackknife(value, n, n, func(i int) float64 {
		m := p.means(&all, &p.Replicas[i])
		others[i] = Means{nil, m.AbsorptionRate, maps.Clone(m.Observables)}
		moves[i] = f(m) - value
		return moves[i]
	})
	v := AnyNumber.Interval(value, stdErr, p.T)

	// Each scalar mean adds what f does between the ends of that mean's own
	// interval, beyond the straight line that the jackknife has covered.
	allow := func(direct Value, get func(Means) float64, set func(*Means, float64)) {
		at := func(x float64) float64 { m := centre(); set(&m, x); return f(m) - value }
		mean := get(centre())
		own := Jackknife(mean, n, n, func(i int) float64 { return get(others[i]) - mean })
		covered := 0.0
		if step := own * slopeStep; step > 0 {
			covered = p.T * math.Abs(at(mean+step)) / slopeStep
		}
		lo, hi := at(direct.Lo), at(direct.Hi)
		v.Lo -= max(-min(lo, hi)-covered, 0)
		v.Hi += max(max(lo, hi)-covered, 0)
		if stdErr == 0 && direct.Hi > direct.Lo {
			v.StdErr = math.Hypot(v.StdErr, math.Abs(hi-lo)*direct.StdErr/(direct.Hi-direct.Lo))
		}
	}
	allow(rate, func(m Means) float64 { return m.AbsorptionRate }, func(m *Means, x float64) { m.AbsorptionRate = x })
	for i, o := range p.Design.Observables {
		if o.Len == 0 {
			allow(p.Observable(i)(0), func(m Means) float64 { return m.Observables[o.Name] },
				func(m *Means, x float64) { m.Observables[o.Name] = x })
		}
	}

	// A sum of rare bins is as skewed as one of them, and so is anything that owes nearly all its error to them.
	cover := func(move float64) { v.Lo, v.Hi = min(v.Lo, value+move), max(v.Hi, value+move) }
	cover(p.growthOfSum(value, moves))
	if p.Design.Binned {
		if part, partMoves := p.rarePart(&all, value, moves, f); floats.Norm(partMoves, 2) > dominance*floats.Distance(moves, partMoves, 2) {
			cover(p.growthOfSum(part, partMoves))
		}

		// What no replica changes, but for rounding, may still depend on the bins that none visited.
		rounded := centre()
		floats.Scale(1+sumRounding, rounded.Distribution)
		if stdErr <= math.Abs(f(rounded)-value) {
			down, up := p.unvisitedMoves(centre, func(m Means) float64 { return f(m) - value })
			v.Lo, v.Hi = v.Lo+down, v.Hi+up
		}
	}
	if math.IsNaN(v.Lo) || math.IsNaN(v.Hi) || math.IsNaN(v.StdErr) {
		return AnyNumber.Unknown(value)
	}
	return v
}

// unevenReplicas allows for replicas of unequal time. Leaving out one that adds
// nothing to a mean raises it by this much at most, as a share of 1/(n-1).
const unevenReplicas = 1.5

// growthOfSum returns how much further from 0 a sum may lie, by Wilson's interval, given how it moves
// when each replica is left out. It returns 0 unless all the replicas add to it with the same sign.
func (p *Pool) growthOfSum(sum float64, moves []float64) float64 {
	n := len(moves)
	for _, move := range moves {
		if sum == 0 || !(move/sum*float64(n-1) < unevenReplicas) {
			return 0
		}
	}
	stdErr := Jackknife(sum, n, n, func(i int) float64 { return moves[i] })
	return math.Copysign(NotNegative.Interval(math.Abs(sum), stdErr, p.T).Hi, sum) - sum
}

// rareError is the relative error from which a bin is rare. Wilson's interval then leans by a tenth of its half or more.
const rareError = 0.1

// dominance is how many times the error of the rest the rare bins' error must be to shape an
// interval. The ratio of two errors from 8 replicas doubles by chance one time in 20.
const dominance = 2

// rarePart returns what the rare bins add to the value of f, and how that moves when
// each replica is left out, given how f itself does.
func (p *Pool) rarePart(all *record.Summary, value float64, moves []float64, f func(Means) float64) (part float64, partMoves []float64) {
	var rare []int
	entry := p.Entries()
	for bin := range all.Occupation.All() {
		if v := entry(bin); v.StdErr > rareError*v.Mean {
			rare = append(rare, bin)
		}
	}
	withoutRare := func(leftOut *record.Summary) float64 {
		m := p.means(all, leftOut)
		for _, bin := range rare {
			m.Distribution[bin] = 0
		}
		rest := floats.Sum(m.Distribution)
		if rest <= 0 {
			return math.NaN()
		}
		floats.Scale(1/rest, m.Distribution)
		return f(m)
	}
	base := withoutRare(&record.Summary{})
	for i, move := range moves {
		partMoves = append(partMoves, move-(withoutRare(&p.Replicas[i])-base))
	}
	return value - base, partMoves
}

// slopeStep is the step, in standard errors, over which the slope of a derived quantity is taken.
const slopeStep = 1e-3

// unvisitedMoves returns how far a quantity moves, down and up, if one bin that was never
// visited holds all that its interval allows. The bin is found by halving the candidates.
func (p *Pool) unvisitedMoves(centre func() Means, move func(Means) float64) (down, up float64) {
	var candidates []int
	entry, allowed := p.Entries(), 0.0
	for bin := range p.Bins() {
		if v := entry(bin); v.Mean == 0 && v.Hi > 0 {
			candidates, allowed = append(candidates, bin), v.Hi
		}
	}
	fill := func(bins []int) float64 {
		m := centre()
		floats.Scale(1-allowed, m.Distribution)
		for _, bin := range bins {
			m.Distribution[bin] = allowed / float64(len(bins))
		}
		return move(m)
	}
	furthest := func(sign float64) float64 {
		bins := candidates
		for len(bins) > 1 {
			first, second := bins[:len(bins)/2], bins[len(bins)/2:]
			if bins = first; sign*fill(second) > sign*fill(first) {
				bins = second
			}
		}
		return sign * max(sign*fill(bins), 0)
	}
	if len(candidates) == 0 {
		return 0, 0
	}
	return furthest(-1), furthest(1)
}

// means returns the averages over all the replicas but one.
func (p *Pool) means(all, without *record.Summary) Means {
	d := &p.Design
	m := Means{Observables: make(map[string]float64)}
	if d.Binned {
		m.Distribution = all.Occupation.Dense(d.Bins)
		floats.Sub(m.Distribution[without.Occupation.First:without.Occupation.End()], without.Occupation.Time)
		floats.Scale(1/(all.Mass-without.Mass), m.Distribution)
	}
	m.AbsorptionRate = (d.Flux(all.Totals) - d.Flux(without.Totals)) / (all.Totals.Time - without.Totals.Time)
	for i, o := range d.Observables {
		if o.Len == 0 {
			sum, weight := all.Totals.Gauge(i, 0)
			ownSum, ownWeight := without.Totals.Gauge(i, 0)
			m.Observables[o.Name] = (sum - ownSum) / (weight - ownWeight)
		}
	}
	return m
}
