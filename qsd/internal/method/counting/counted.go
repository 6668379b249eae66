package counting

import (
	"slices"

	"github.com/quasistat/quasistat/internal/spectral"
	"gonum.org/v1/gonum/floats"
)

// counted is a chain as it was counted. The moves of state i are first[i]:first[i+1] of to and count.
// A state that has no counts lies on the frontier: a move to it is cut off, and ends the chain.
type counted struct {
	first, to []int32 // a target is a state, beyond or firstExit
	count     []int64

	rate, hazard []float64
	stated       bool // the chain gave the hazards, so that deaths need not be counted
	start        []float64
	anchor       int32 // a state that the chain is often in

	solver *spectral.Quick
}

func (c *counted) len() int { return len(c.rate) }

// leads reports whether move k of state i leads to another state.
func (c *counted) leads(i, k int32) bool { return c.to[k] >= 0 && c.to[k] != i }

// prepare gets ready to solve, and reports whether a solve takes at most so many operations.
func (c *counted) prepare(work float64) bool {
	first, to := make([]int32, 1, len(c.first)), make([]int32, 0, len(c.to))
	for i := range int32(c.len()) {
		for k := c.first[i]; k < c.first[i+1]; k++ {
			if c.leads(i, k) {
				to = append(to, c.to[k])
			}
		}
		first = append(first, int32(len(to)))
	}
	c.solver = spectral.NewQuick(first, to, c.anchor, work)
	return c.solver != nil
}

// solution is the QSD of a counted chain.
type solution struct {
	chain *counted
	count []int64
	mode  *spectral.Mode

	law  []float64 // by state; zero on the frontier
	unit []float64 // by state: the rate of a move that was counted once; zero on the frontier
	rate float64   // of absorption
	cut  float64   // the rate at which the chain reaches the frontier
}

// solve solves the chain with the given counts in place of its own. It returns nil if it cannot.
func (c *counted) solve(count []int64, tolerance float64) *solution {
	n := c.len()
	s := &solution{chain: c, count: count, unit: make([]float64, n)}
	death, lost := make([]float64, n), make([]float64, n)
	weights, exits := make([]float64, 0, len(c.to)), make([]float64, n)
	sudden := 4 * slices.Max(c.rate) // faster than any mode, so that the frontier keeps none of the limit
	for i, reached := range c.reached(count) {
		i := int32(i)
		var steps, deaths, past int64
		for k := c.first[i]; reached && k < c.first[i+1]; k++ {
			switch steps += count[k]; c.to[k] {
			case firstExit:
				deaths += count[k]
			case beyond:
				past += count[k]
			}
		}
		switch {
		case steps == 0:
			exits[i] = sudden
		case !c.stated:
			s.unit[i] = c.rate[i] / float64(steps)
			death[i] = s.unit[i] * float64(deaths)
		default:
			s.unit[i], death[i] = max(c.rate[i]-c.hazard[i], c.rate[i]*0x1p-60)/float64(max(steps-deaths, 1)), c.hazard[i]
			if steps == deaths && c.hazard[i] < c.rate[i] {
				past = 1 // it is not known where the survivors go
			}
		}
		lost[i] = s.unit[i] * float64(past)
		exits[i] += death[i] + lost[i]
		for k := c.first[i]; k < c.first[i+1]; k++ {
			if c.leads(i, k) {
				weights = append(weights, s.unit[i]*float64(count[k]))
			}
		}
	}
	if s.mode = c.solver.Solve(weights, exits, c.roots(), tolerance); s.mode == nil {
		return nil
	}
	s.law = slices.Clone(s.mode.Left)
	for i, p := range s.law {
		if s.unit[i] == 0 {
			s.cut, s.law[i] = s.cut+p*sudden, 0
		}
	}
	mass := floats.Sum(s.law)
	if !(mass > 0) {
		return nil
	}
	floats.Scale(1/mass, s.law)
	s.rate, s.cut = floats.Dot(s.law, death), s.cut/mass+floats.Dot(s.law, lost)
	return s
}

// roots returns the start. The anchor has a trace of it, since the way there may have been dropped.
func (c *counted) roots() []float64 {
	const trace = 1e-30
	roots := slices.Clone(c.start)
	roots[c.anchor] += trace
	return roots
}

// reached marks the states that the roots lead to.
func (c *counted) reached(count []int64) []bool {
	reached := make([]bool, c.len())
	var open []int32
	for i, weight := range c.roots() {
		if weight > 0 {
			reached[i], open = true, append(open, int32(i))
		}
	}
	for len(open) > 0 {
		i := open[len(open)-1]
		open = open[:len(open)-1]
		for k := c.first[i]; k < c.first[i+1]; k++ {
			if j := c.to[k]; j >= 0 && count[k] > 0 && !reached[j] {
				reached[j], open = true, append(open, j)
			}
		}
	}
	return reached
}

// solveAnchored prepares and solves, again if the anchor turns out to be a rare state.
func (c *counted) solveAnchored(work, tolerance float64) (s *solution) {
	const rare = 1e-6 // of the commonest state; the drops of φ lose about as many digits
	for range 2 {
		if !c.prepare(work) {
			return nil
		}
		if s = c.solve(c.count, tolerance); s == nil {
			return nil
		}
		old := c.anchor
		if c.anchor = int32(floats.MaxIdx(s.law)); s.law[old] >= rare*s.law[c.anchor] {
			break
		}
	}
	return s
}

// smallestRate is the least that is followed: below it a float64 soon underflows.
const smallestRate = 1e-290

// loss returns the rate at which the chain ends, by absorption or at the frontier.
func (s *solution) loss() float64 { return max(s.rate+s.cut, smallestRate) }

// effects calls visit for each counted move of state i, with the change in the
// rate, as a share of it, that one more such step would make.
func (s *solution) effects(i int32, visit func(count int64, effect float64)) {
	c := s.chain
	scale := s.mode.Product[i] * s.unit[i] / s.loss()
	for k := c.first[i]; scale > 0 && k < c.first[i+1]; k++ {
		switch j := c.to[k]; {
		case s.count[k] == 0, j == firstExit && c.stated:
		case j < 0:
			visit(s.count[k], scale)
		default:
			visit(s.count[k], scale*s.mode.Drop(i, j))
		}
	}
}

// relevance returns, by state, the rate at which the chain enters it, as a share of the loss. In the
// second list a move counts for more if the chain lives longer from its source than it does on the whole.
func (s *solution) relevance() (plain, weighted []float64) {
	c := s.chain
	plain, weighted = make([]float64, c.len()), make([]float64, c.len())
	for i := range int32(c.len()) {
		weight := max(s.law[i], s.mode.Product[i])
		for k := c.first[i]; k < c.first[i+1]; k++ {
			if j := c.to[k]; c.leads(i, k) {
				flow := s.unit[i] * float64(s.count[k]) / s.loss()
				plain[j], weighted[j] = plain[j]+s.law[i]*flow, weighted[j]+weight*flow
			}
		}
		// A state of the start may hold the QSD, and never be entered.
		plain[i], weighted[i] = plain[i]+s.law[i], weighted[i]+weight
	}
	return plain, weighted
}
