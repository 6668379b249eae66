// Package kinetics is the chain of a reaction network, for packages reaction and
// modelfile alike. A state is the count of each species, and time is continuous.
//
// Step is Gillespie's direct method, and works out every rate. Run has the same
// law, and is faster by a [table] or a [lottery].
package kinetics

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/param"
)

// Term ties a number to a species.
type Term struct{ Species, N int }

// Rule is a reaction whose rate is a product of counts. The fingerprints of
// stored runs depend on its fields.
type Rule struct {
	Constant float64
	Factors  []Term // the rate is Constant times each count+N
	Limits   []Term // it fires only while each count is at most N
	Changes  []Term // firing adds N to each count
}

// Weight is a multiple of a species' count.
type Weight struct {
	Species int
	Times   float64
}

// Reaction is a rule, or any other rate with a rule's limits and changes.
type Reaction struct {
	Rule

	// If Divisor is not nil, the rate is divided by Base plus its weights.
	Base    float64
	Divisor []Weight

	Func  func(counts []int) float64 // if not nil, it stands in for Constant
	Reads []int                      // the species that Func or Divisor depends on
	Name  string                     // for errors
}

// Range is the counts from Lo to Hi. It is empty if Hi is less than Lo.
type Range struct{ Lo, Hi int }

// Network describes a chain. Its functions must neither change nor keep the counts.
type Network struct {
	Start     []int
	Species   []string // their names, for errors; may be nil
	Reactions []Reaction

	// Ends says which counts are absorbing.
	Ends func(counts []int) bool

	// Safe spares most calls to Ends. A reaction from a living state must not make
	// Ends true if it leaves each count that it changes in that species' range.
	Safe []Range

	// Bin gives the bin of some counts. If it is nil, that is their sum.
	Bin func(counts []int) int

	// Stalled is the advice in the error for a state where no reaction can fire and
	// Ends is false. If it is empty, such a state is absorbing.
	Stalled string
}

// Chain is the chain of a network.
type Chain struct {
	net     Network
	effects []effect    // by reaction
	tabled  func() bool // whether Run uses a table, and not a lottery
	runners sync.Pool   // a run does not depend on which it gets
}

// New returns the chain of a network, which it keeps.
func New(n Network) *Chain {
	c := &Chain{net: n, effects: effectsOf(n)}
	c.tabled = sync.OnceValue(c.suitsTable)
	return c
}

// Start returns the first counts.
func (c *Chain) Start(*chain.Rand) []int { return slices.Clone(c.net.Start) }

// Copy copies the counts.
func (c *Chain) Copy(dst, src []int) []int { return append(dst[:0], src...) }

// Bin returns the bin of the counts.
func (c *Chain) Bin(counts []int) (bin int) {
	if c.net.Bin != nil {
		return c.net.Bin(counts)
	}
	for _, n := range counts {
		bin += n
	}
	return bin
}

// At returns the rate of the reaction, unchecked.
func (r *Reaction) At(counts []int) float64 {
	for _, limit := range r.Limits {
		if counts[limit.Species] > limit.N {
			return 0
		}
	}
	rate := r.Constant
	if r.Func != nil {
		rate = r.Func(counts)
	}
	for _, f := range r.Factors {
		rate *= float64(counts[f.Species] + f.N)
	}
	if r.Divisor == nil {
		return rate
	}
	sum := r.Base
	for _, w := range r.Divisor {
		sum += w.Times * float64(counts[w.Species])
	}
	return rate / sum
}

// rate returns the rate of a reaction.
func (c *Chain) rate(r *Reaction, counts []int) float64 {
	rate := r.At(counts)
	if !param.IsRate(rate) {
		c.failRate(r, rate, counts)
	}
	return rate
}

// Rate returns the sum of the reactions' rates.
func (c *Chain) Rate(counts []int) (total float64) {
	for i := range c.net.Reactions {
		total += c.rate(&c.net.Reactions[i], counts)
	}
	if total == 0 {
		c.checkStall(counts)
	}
	return total
}

// Step fires one reaction.
func (c *Chain) Step(counts []int, r *chain.Rand) ([]int, bool) {
	var known [16]float64 // the first rates; any others are worked out twice
	reactions, total := c.net.Reactions, 0.0
	for i := range reactions {
		rate := c.rate(&reactions[i], counts)
		if total += rate; i < len(known) {
			known[i] = rate
		}
	}
	if total == 0 {
		c.checkStall(counts)
		return counts, false
	}
	// If rounding carries u past the end, the last reaction that can fire does.
	u, chosen := r.Float64()*total, 0
	for i := 0; i < len(reactions) && u >= 0; i++ {
		rate := known[i%len(known)]
		if i >= len(known) {
			rate = c.rate(&reactions[i], counts)
		}
		if rate > 0 {
			u, chosen = u-rate, i
		}
	}
	return counts, c.fire(chosen, counts)
}

// fire applies a reaction to a living state, and reports whether it still lives.
func (c *Chain) fire(i int, counts []int) (alive bool) {
	e := &c.effects[i]
	if !e.apply(counts) && c.ends(i, counts) {
		return false
	}
	return c.net.Stalled != "" || c.CanFire(counts)
}

// ends reports whether reaction i, which has left a count outside its safe range, ended the chain.
func (c *Chain) ends(i int, counts []int) bool {
	for _, change := range c.effects[i].changes {
		if counts[change.species] < 0 {
			c.failCount(i, change.species, counts)
		}
	}
	return c.net.Ends(counts)
}

// CanFire reports whether some reaction has a positive rate.
func (c *Chain) CanFire(counts []int) bool {
	for i := range c.net.Reactions {
		if c.rate(&c.net.Reactions[i], counts) > 0 {
			return true
		}
	}
	return false
}

// Absorption returns the rate of the reactions that would end the chain.
func (c *Chain) Absorption(counts []int) (total float64) {
	for i := range c.net.Reactions {
		if rate := c.rate(&c.net.Reactions[i], counts); rate > 0 && c.fatal(i, counts) {
			total += rate
		}
	}
	return total
}

// fatal reports whether reaction i would end the chain.
func (c *Chain) fatal(i int, counts []int) bool {
	alive := c.fire(i, counts)
	c.effects[i].undo(counts)
	return !alive
}

// Moves visits the other states that one reaction leads to: the living ones, and
// if all is set the absorbing ones too.
func (c *Chain) Moves(counts []int, all bool, visit func(next []int, rate float64)) {
	total := 0.0
	for i := range c.net.Reactions {
		r := &c.net.Reactions[i]
		rate := c.rate(r, counts)
		if total += rate; rate == 0 || len(r.Changes) == 0 {
			continue
		}
		if c.fire(i, counts) || all {
			visit(counts, rate)
		}
		c.effects[i].undo(counts)
	}
	if total == 0 {
		c.checkStall(counts)
	}
}

// The methods of a chain have no error result, so these panic, and the solvers recover.

func (c *Chain) checkStall(counts []int) {
	if c.net.Stalled != "" {
		panic(&chain.MethodError{Problem: fmt.Sprintf("no reaction can fire at %s, %s", c.show(counts), c.net.Stalled)})
	}
}

func (c *Chain) failRate(r *Reaction, rate float64, counts []int) {
	panic(&chain.MethodError{Problem: fmt.Sprintf("%s has the rate %v at %s; a rate must be %s",
		r.Name, rate, c.show(counts), param.RateRule)})
}

// failCount is given the counts after the reaction.
func (c *Chain) failCount(i, species int, counts []int) {
	c.effects[i].undo(counts)
	name := fmt.Sprint("species ", species)
	if c.net.Species != nil {
		name = c.net.Species[species]
	}
	panic(&chain.MethodError{Problem: fmt.Sprintf("%s would take %s below zero at %s; its rate must be 0 where too few are left",
		c.net.Reactions[i].Name, name, c.show(counts))})
}

func (c *Chain) show(counts []int) string {
	if c.net.Species == nil {
		return fmt.Sprint("the counts ", counts)
	}
	return Show(c.net.Species, counts)
}

// Show writes a state as "S = 3, I = 0".
func Show[N int | float64](names []string, state []N) string {
	words := make([]string, len(state))
	for i, x := range state {
		words[i] = fmt.Sprint(names[i], " = ", x)
	}
	return strings.Join(words, ", ")
}
