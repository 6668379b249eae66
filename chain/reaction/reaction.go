// Package reaction builds the chain of a reaction network: a chemical system, an
// epidemic, or predators and their prey. Rates follow mass action, or any function.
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
	"github.com/quasistat/quasistat/internal/guard"
	"github.com/quasistat/quasistat/internal/kinetics"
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

	// Func, if given in place of Rate, returns the rate at which the reaction
	// fires. It must be 0 where firing would take a count below zero.
	Func func(counts []int) float64

	// Reads lists all the species that Func depends on, so that it is called only
	// when one of them changes. If it is nil, Func may read any.
	Reads []int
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
	// chain.Unbounded. A reaction that would pass a cap does not fire.
	Caps []int
}

// New returns the chain of a network. It lists its transitions, so package
// reference can solve it. The error is a [*chain.ParamError], or a
// [*chain.MethodError] if the start is already absorbed or has a bad rate.
func New(n Network) (_ chain.Chain[[]int], err error) {
	defer guard.Recover(&err)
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

	net := kinetics.Network{Start: slices.Clone(n.Start), Ends: n.Extinct, Bin: n.Bin}
	safe := kinetics.Range{Lo: 0, Hi: -1} // nothing is known of the user's rule
	if n.Extinct == nil {
		net.Ends, safe = allZero, kinetics.Range{Lo: 1, Hi: math.MaxInt}
	}
	net.Safe = slices.Repeat([]kinetics.Range{safe}, len(n.Start))
	c := &network{start: net.Start}
	for i, r := range n.Reactions {
		compiled, err := compile(fmt.Sprintf("Reactions[%d]", i), r, caps)
		if err != nil {
			return nil, err
		}
		net.Reactions, c.rules = append(net.Reactions, compiled), append(c.rules, compiled.Rule)
	}
	kernel := kinetics.New(net)
	c.kernel = func() *kinetics.Chain { return kernel }
	if net.Ends(c.start) {
		return nil, &chain.MethodError{Method: "Start", Problem: fmt.Sprintf("the counts %v are extinct already", c.start)}
	}
	if kernel.Rate(c.start) == 0 {
		return nil, &chain.MethodError{Method: "Start", Problem: fmt.Sprintf("no reaction can fire from the counts %v", c.start)}
	}
	return c, nil
}

// compile checks a reaction and gathers its terms by species.
func compile(name string, r Reaction, caps []int) (c kinetics.Reaction, err error) {
	switch {
	case !param.IsRate(r.Rate):
		return c, &chain.ParamError{Name: name + ".Rate", Value: r.Rate, Want: param.RateRule}
	case r.Func != nil && r.Rate != 0:
		return c, &chain.ParamError{Name: name + ".Rate", Value: r.Rate, Want: "left out, since Func gives the rate"}
	}
	for _, species := range slices.Concat(r.In, r.Out, r.Reads) {
		if species < 0 || species >= len(caps) {
			return c, &chain.ParamError{Name: "a species of " + name, Value: float64(species),
				Want: fmt.Sprint("an index of Start, from 0 to ", len(caps)-1)}
		}
	}
	taken, made := make([]int, len(caps)), make([]int, len(caps))
	for _, species := range r.In {
		taken[species]++
	}
	for _, species := range r.Out {
		made[species]++
	}
	c.Name, c.Constant, c.Func = name, r.Rate, r.Func
	for species, limit := range caps {
		if r.Func != nil && (r.Reads == nil || slices.Contains(r.Reads, species)) {
			c.Reads = append(c.Reads, species)
		}
		for k := 0; k < taken[species] && r.Func == nil; k++ {
			c.Factors = append(c.Factors, kinetics.Term{Species: species, N: -k})
			c.Constant /= float64(k + 1)
		}
		net := made[species] - taken[species]
		if net != 0 {
			c.Changes = append(c.Changes, kinetics.Term{Species: species, N: net})
		}
		if net > 0 && limit < math.MaxInt {
			c.Limits = append(c.Limits, kinetics.Term{Species: species, N: limit - net})
		}
	}
	if len(c.Changes) == 0 {
		return c, &chain.ParamError{Name: "the net change of " + name, Want: "other than 0: In and Out must differ"}
	}
	return c, nil
}

func allZero(counts []int) bool {
	return !slices.ContainsFunc(counts, func(n int) bool { return n != 0 })
}
