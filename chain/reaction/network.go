package reaction

import (
	"slices"

	"github.com/quasistat/quasistat/chain"
)

// term ties a number to a species.
type term struct{ species, n int }

// rule is a reaction, ready to run.
type rule struct {
	constant float64
	factors  []term // the rate is the constant times each count+n
	limits   []term // it fires only while each count is at most n
	changes  []term // firing adds n to each count
}

func (r *rule) rate(counts []int) float64 {
	for _, limit := range r.limits {
		if counts[limit.species] > limit.n {
			return 0
		}
	}
	rate := r.constant
	for _, f := range r.factors {
		ways := counts[f.species] + f.n
		if ways <= 0 {
			return 0
		}
		rate *= float64(ways)
	}
	return rate
}

// fire applies the reaction, or with times of -1 takes it back.
func (r *rule) fire(counts []int, times int) {
	for _, change := range r.changes {
		counts[change.species] += times * change.n
	}
}

// network is the chain. Its Step is that of Gillespie's direct method.
type network struct {
	start   []int
	rules   []rule
	extinct func([]int) bool
	bin     func([]int) int
}

func (c *network) Start(*chain.Rand) []int   { return slices.Clone(c.start) }
func (c *network) Copy(dst, src []int) []int { return append(dst[:0], src...) }
func (c *network) Bin(counts []int) int      { return c.bin(counts) }

func (c *network) Rate(counts []int) (total float64) {
	for i := range c.rules {
		total += c.rules[i].rate(counts)
	}
	return total
}

func (c *network) Step(counts []int, r *chain.Rand) ([]int, bool) {
	// If rounding carries u past the end, the last reaction that can fire does.
	u, chosen := r.Float64()*c.Rate(counts), 0
	for i := 0; i < len(c.rules) && u >= 0; i++ {
		if rate := c.rules[i].rate(counts); rate > 0 {
			u, chosen = u-rate, i
		}
	}
	c.rules[chosen].fire(counts, 1)
	return counts, !c.dead(counts)
}

func (c *network) dead(counts []int) bool {
	if c.extinct(counts) {
		return true
	}
	for i := range c.rules {
		if c.rules[i].rate(counts) > 0 {
			return false
		}
	}
	return true
}

func (c *network) Absorption(counts []int) float64 {
	return c.moves(counts, func([]int, float64) {})
}

func (c *network) Transitions(counts []int, visit func(next []int, rate float64)) {
	c.moves(counts, visit)
}

// moves visits the living states that one reaction leads to, and returns the
// rate of the other reactions.
func (c *network) moves(counts []int, visit func(next []int, rate float64)) (absorption float64) {
	for i := range c.rules {
		r := &c.rules[i]
		rate := r.rate(counts)
		if rate == 0 {
			continue
		}
		if r.fire(counts, 1); c.dead(counts) {
			absorption += rate
		} else {
			visit(counts, rate)
		}
		r.fire(counts, -1)
	}
	return absorption
}
