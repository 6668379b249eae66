package counting

import (
	"cmp"
	"math"

	"github.com/quasistat/quasistat/qsd/internal/infer"
	"gonum.org/v1/gonum/stat"
)

// evidence is the pooled solution, and the others that show how far it can be trusted.
type evidence struct {
	pool     *infer.Pool
	counts   *pooled
	whole    *solution
	others   []*solution // each without one group
	otherCut *solution   // see recut

	tolerance float64
}

const (
	// pooledWork is how many times a replica's limit on work the pooled chain may take, as it has more states.
	pooledWork = 16

	// A solve's tolerance is this share of the states over the steps, which is about the smallest error there can be.
	toleranceShare, leastTolerance = 1e-4, 1e-11
)

// Judge pools the counts and solves them. It replaces the pool's replicas by
// stand-ins whose mean is that solution, and whose spread is its error.
func Judge(p *infer.Pool) infer.Verdict {
	p.Weighted = true
	e := gather(p)
	if e == nil {
		return infer.Verdict{Rate: p.RateBounds().Unknown(0), Warnings: infer.Collect(infer.Warn(infer.UnvisitedStates,
			"The counted chain could not be solved, and these numbers mean nothing. Use the blocks method."))}
	}
	own := p.Replicas
	rate, bias := e.rate()
	e.standIn(rate)
	d := infer.Diagnosis{Pool: &infer.Pool{Design: p.Design, Replicas: own}, Rate: rate, MeanBin: p.MeanBin()}
	return infer.Verdict{Rate: rate, Notes: p.NoteSuddenDeath(rate, e.time()), Warnings: infer.Collect(
		e.bounded(), e.cut(), d.Unvisited(), e.unseen(), e.thin(bias), cmp.Or(e.seldom(), e.stiff(rate)), cmp.Or(e.torn(own), e.tied(rate)), p.Lone())}
}

// gather solves the pooled counts in every way. It returns nil if it cannot.
func gather(p *infer.Pool) *evidence {
	c := pool(&p.Design, p.Replicas)
	e := &evidence{pool: p, counts: c, tolerance: max(toleranceShare*float64(c.len())/float64(p.Steps), leastTolerance)}
	if e.whole = c.solveAnchored(pooledWork*mostWork, e.tolerance); e.whole == nil {
		return nil
	}
	p.Absorptions = 0
	for k, to := range c.to {
		if to == firstExit {
			p.Absorptions += c.count[k]
		}
	}
	for g := 0; g < len(c.groups) && len(c.groups) > 1; g++ {
		other := c.solve(c.without(g), e.tolerance)
		if other == nil {
			return nil
		}
		e.others = append(e.others, other)
	}
	e.otherCut = cmp.Or(e.recut(), e.whole)
	return e
}

// recut solves the chain with its frontier treated in another way, to see what cutting it there has cost.
// As a rule, moves to it are turned back. But where far states hold much of μ·φ, the cost falls only
// as the square of their number, and the frontier is moved in by enough to double it.
func (e *evidence) recut() *solution {
	const doubling, far, notable = 0.3, 1e-3, 1e-3
	c, s := e.counts, e.whole
	count, outer := c.peeled(s, doubling, func(i int32) bool { return s.law[i] < far*s.mode.Product[i] || s.mode.Product[i] < far*e.tolerance })
	product := 0.0
	for _, i := range outer {
		product += s.mode.Product[i]
	}
	switch {
	case product > notable:
		return c.solve(count, e.tolerance)
	case s.cut > e.tolerance*s.loss():
		return c.solve(c.turnedBack(s), e.tolerance)
	}
	return s
}

// rate returns the estimate of the rate, and the bias of its logarithm that has been taken out.
//
// The rate is a product of many counted ratios, so its logarithm is what is near to normal.
// Thin rows bias it by a multiple of 1/steps, which the jackknife estimates.
func (e *evidence) rate() (rate infer.Value, bias float64) {
	p, mean, n := e.pool, e.whole.rate, len(e.others)
	limits := p.RateBounds()
	if mean < smallestRate {
		bound := infer.UnseenEvents/e.time() + e.whole.cut
		return infer.Value{StdErr: bound / infer.UnseenEvents, Hi: min(bound, limits.Hi)}, 0
	}
	if n == 0 {
		return limits.Unknown(min(mean, limits.Hi)), 0
	}
	moves := make([]float64, n)
	for g, other := range e.others {
		moves[g] = math.Log(other.rate / mean)
	}
	centre := stat.Mean(moves, nil)
	bias = float64(n-1) * centre
	stdErr := infer.Jackknife(1, n, n, func(g int) float64 { return moves[g] - centre })
	if math.IsInf(stdErr, 0) { // one replica saw the only way to absorption
		stdErr, bias = 1, 0
	}
	// The spread of a few rare counts can be anything, so their own variance is a floor. So is what is known to have been missed.
	_, variance := e.rare()
	stdErr = math.Hypot(max(stdErr, math.Sqrt(variance), math.Abs(e.missed())), e.tolerance)
	stdErr = math.Hypot(stdErr, e.otherCut.rate/mean-1)
	stdErr = math.Hypot(stdErr, e.whole.cut/e.whole.loss())
	mean = min(mean*math.Exp(-min(max(bias, -largestBias), largestBias)), limits.Hi)
	width := math.Exp(min(e.student()*stdErr, widest))
	return infer.Value{Mean: mean, StdErr: mean * stdErr, Lo: mean / width, Hi: min(mean*width, limits.Hi)}, bias
}

// widest keeps the ends of an interval finite.
const widest = 30

// student returns the pool's T for the groups in place of the replicas.
func (e *evidence) student() float64 {
	return e.pool.T * infer.Student(len(e.others)) / infer.Student(len(e.pool.Replicas))
}

// time returns how long a plain run would be that sampled the common states as thinly.
// One step more to absorption, from any of them, would add at most its inverse to the rate.
func (e *evidence) time() float64 {
	most := 0.0
	for i, p := range e.whole.law {
		most = max(most, p*e.whole.unit[i])
	}
	return 1 / most
}

// missed returns the share by which the rate would change if the listed moves that were never seen were put in.
func (e *evidence) missed() (share float64) {
	s := e.whole
	for _, m := range e.counts.missed {
		drop := 1.0
		if m.to >= 0 {
			drop = s.mode.Drop(m.from, m.to)
		}
		share += s.mode.Product[m.from] * m.weight * drop / s.loss()
	}
	return share
}

// rare returns the share of the rate that rests on moves seen once or twice, and the
// relative variance from those that were seen too seldom to have been spread evenly.
func (e *evidence) rare() (share, variance float64) {
	const seldom, few = 2, 8
	for i := range int32(e.counts.len()) {
		e.whole.effects(i, func(count int64, effect float64) {
			if count <= seldom {
				share += float64(count) * max(effect, 0)
			}
			if count <= few {
				variance += float64(count) * effect * effect
			}
		})
	}
	return share, variance
}
