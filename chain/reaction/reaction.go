// Package reaction builds the chain of a reaction network with mass-action
// rates: a chemical system, an epidemic, or predators and their prey.
//
// A state is the count of each species, and time is continuous. The chain is
// absorbed when the network's rule says that it is extinct, and also in a state
// where no reaction can fire, since nothing would ever happen there again.
package reaction

import (
	"fmt"
	"math"
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/param"
)

// Reaction turns the individuals In into the individuals Out. Each list holds
// species, by their index in the counts, once for every individual.
type Reaction struct {
	In, Out []int

	// Rate is how often each distinct choice of individuals reacts. With counts
	// a and b, the reaction fires at Rate for no input, Rate·a for A, Rate·a·b
	// for A and B, and Rate·a·(a-1)/2 for A twice.
	Rate float64
}

// Network describes a model. Its functions are called from several goroutines,
// and must neither change nor keep the counts.
type Network struct {
	// Start holds the first count of each species.
	Start []int

	Reactions []Reaction

	// Extinct says which counts are absorbing. If it is nil, those are the
	// counts that are all zero.
	Extinct func(counts []int) bool

	// Bin is the entry of the distribution that the counts belong to. If it is
	// nil, that is their sum.
	Bin func(counts []int) int

	// Caps, if given, holds the largest count of each species, or
	// chain.Unbounded. A reaction that would pass a cap does not fire. Exact
	// solvers need finitely many states, by caps or by the reactions' own limits.
	Caps []int
}

// New returns the chain of a network. It lists its transitions, so package
// reference can solve it. The error is a [*chain.ParamError], or a
// [*chain.MethodError] if the start is already absorbed.
func New(n Network) (chain.Chain[[]int], error) {
	if len(n.Start) == 0 {
		return nil, &chain.ParamError{Name: "the length of Start", Want: "the number of species, at least 1"}
	}
	if len(n.Caps) != 0 && len(n.Caps) != len(n.Start) {
		return nil, &chain.ParamError{Name: "the length of Caps", Value: float64(len(n.Caps)),
			Want: fmt.Sprint("0 or the number of species, ", len(n.Start))}
	}
	caps := slices.Repeat([]int{math.MaxInt}, len(n.Start))
	for i, count := range n.Start {
		if count < 0 {
			return nil, &chain.ParamError{Name: fmt.Sprintf("Start[%d]", i), Value: float64(count), Want: "0 or more"}
		}
		if len(n.Caps) == 0 || n.Caps[i] == chain.Unbounded {
			continue
		}
		if caps[i] = n.Caps[i]; caps[i] < count {
			return nil, &chain.ParamError{Name: fmt.Sprintf("Caps[%d]", i), Value: float64(caps[i]),
				Want: fmt.Sprintf("at least the starting count of %d, or chain.Unbounded", count)}
		}
	}

	c := &network{start: slices.Clone(n.Start), extinct: n.Extinct, bin: n.Bin}
	if c.extinct == nil {
		c.extinct = func(counts []int) bool { return sum(counts) == 0 }
	}
	if c.bin == nil {
		c.bin = sum
	}
	for i, r := range n.Reactions {
		compiled, err := compile(fmt.Sprintf("Reactions[%d]", i), r, caps)
		if err != nil {
			return nil, err
		}
		c.rules = append(c.rules, compiled)
	}
	if c.extinct(c.start) {
		return nil, &chain.MethodError{Method: "Start", Problem: fmt.Sprintf("the counts %v are extinct already", c.start)}
	}
	if c.dead(c.start) {
		return nil, &chain.MethodError{Method: "Start", Problem: fmt.Sprintf("no reaction can fire from the counts %v", c.start)}
	}
	return c, nil
}

// compile checks a reaction and gathers its terms by species.
func compile(name string, r Reaction, caps []int) (rule, error) {
	if !param.IsRate(r.Rate) {
		return rule{}, &chain.ParamError{Name: name + ".Rate", Value: r.Rate, Want: param.RateRule}
	}
	taken, made := make([]int, len(caps)), make([]int, len(caps))
	for k, species := range slices.Concat(r.In, r.Out) {
		if species < 0 || species >= len(caps) {
			return rule{}, &chain.ParamError{Name: "a species of " + name, Value: float64(species),
				Want: fmt.Sprint("an index of Start, from 0 to ", len(caps)-1)}
		}
		if k < len(r.In) {
			taken[species]++
		} else {
			made[species]++
		}
	}
	compiled := rule{constant: r.Rate}
	for species, limit := range caps {
		for k := range taken[species] {
			compiled.factors = append(compiled.factors, term{species, -k})
			compiled.constant /= float64(k + 1)
		}
		net := made[species] - taken[species]
		if net != 0 {
			compiled.changes = append(compiled.changes, term{species, net})
		}
		if net > 0 && limit < math.MaxInt {
			compiled.limits = append(compiled.limits, term{species, limit - net})
		}
	}
	if len(compiled.changes) == 0 {
		return rule{}, &chain.ParamError{Name: "the net change of " + name, Want: "other than 0: In and Out must differ"}
	}
	return compiled, nil
}

func sum(counts []int) (total int) {
	for _, n := range counts {
		total += n
	}
	return total
}
