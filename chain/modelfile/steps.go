package modelfile

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/modelfile/internal/expr"
	"github.com/quasistat/quasistat/chain/modelfile/internal/syntax"
	"github.com/quasistat/quasistat/internal/kinetics"
)

const (
	// maxOutcomes is the most ways in which one step may go, for an exact solver.
	maxOutcomes = 1 << 24

	// fewOutcomes is the most that a simulation lists from each state: about a millisecond's work.
	fewOutcomes = 1 << 15
)

// steppedVariables returns the names that have a next line.
func steppedVariables(r *resolver) []*syntax.Symbol {
	for _, s := range r.Stepped {
		if s.Rule != nil || s.Const {
			syntax.Fail(s.Next.At, "%s has a next line, so it cannot also be const or have a := rule", s.Name)
		}
	}
	if r.Until == nil {
		syntax.Fail(syntax.Place{}, "a model with next lines needs an until line to say when it ends, such as until %s == 0", r.Stepped[0].Name)
	}
	return r.Stepped
}

// variablesThatMatter marks the variables on which until and bin depend, now or some steps later.
func (d *draft) variablesThatMatter() []bool {
	var reads [][]int
	var waiting []int
	matters := d.readByQuestions()
	for i, s := range d.variables {
		if reads = append(reads, d.compile(s.Next.At, d.resolve(s.Next, scope{})).Reads()); matters[i] {
			waiting = append(waiting, i)
		}
	}
	for i := 0; i < len(waiting); i++ {
		for _, v := range reads[waiting[i]] {
			if !matters[v] {
				matters[v], waiting = true, append(waiting, v)
			}
		}
	}
	return matters
}

func (d *draft) stepModel() *Model {
	var outputs []node
	for _, s := range d.variables {
		outputs = append(outputs, d.resolve(s.Next, scope{}))
	}
	next := d.compile(d.variables[0].Next.At, outputs...)
	if d.bin.node == nil {
		d.defaultBin(d.readByUntil()[:1]) // it reads some, or none would matter
	}

	// Each property is assumed wherever the start has it, and given up where a step loses it.
	whole, within := make([]bool, len(d.start)), make([]expr.Interval, len(d.start))
	for i, x := range d.start {
		if whole[i], within[i] = expr.IsWhole(x), expr.Anything(); x >= 0 {
			within[i] = expr.NotNegative()
		}
	}
	for changed := true; changed; {
		changed = false
		d.spend(next.Size(), d.variables[0].Next.At)
		stillWhole, bounds := next.Whole(whole), next.Bounds(within)
		for i := range whole {
			if whole[i] && !stillWhole[i] {
				whole[i], changed = false, true
			}
			if bounds[i].Lo < within[i].Lo {
				within[i], changed = expr.Anything(), true
			}
		}
	}
	for i, b := range next.Bounds(within) {
		within[i] = b.Join(expr.Interval{Lo: d.start[i], Hi: d.start[i]})
	}

	if slices.Contains(whole, false) {
		model, c := stepChain[float64](d, next, within, whole)
		model.Reals = c
		return model
	}
	model, c := stepChain[int](d, next, within, whole)
	model.Counts = c
	return model
}

func stepChain[N expr.Scalar](d *draft, next *expr.Program, within []expr.Interval, whole []bool) (*Model, chain.Chain[[]N]) {
	c := &steps[N]{start: convert[N](d.start), next: next, exits: newExits[N](d), names: d.names}
	for _, s := range d.variables {
		c.lines = append(c.lines, d.opts.describe("next "+s.Name, s.Next.At))
	}
	draws := next.Draws()
	continuous := slices.IndexFunc(draws, func(n node) bool { return n.Op < expr.Poisson })
	if continuous >= 0 && d.opts.Exact {
		e := d.draws[draws[continuous]]
		syntax.Fail(e.At, "%s has a continuum of outcomes, so they cannot be listed for an exact answer; use qsd.Estimate", e.Name)
	}
	survey := sync.OnceValue(func() expr.Interval { return pilot(c, d.bin.program) })
	b := d.chooseBins(within, whole, survey)
	c.bin, c.remember = binFunc[N](d, b), b.wholeStates

	// A simulation asks for Absorption at each step, unless bins are whole states.
	listed := d.opts.Exact
	if !listed && continuous < 0 && b.wholeStates {
		listed, _ = expr.Outcomes(next, []N{N(survey().Hi)}, fewOutcomes, func([]N, float64) {})
	}
	m := methodsOf(c, b, d.info(b, c.exits.list(), next.Digests()))
	if !listed {
		m.Absorption, m.Transitions, m.ExitWeights = nil, nil, nil
	}
	return d.model(b), m
}

// steps is the chain of a model in discrete time.
type steps[N expr.Scalar] struct {
	start        []N
	next         *expr.Program
	exits        *exits[N]
	bin          func([]N) int
	names, lines []string // of each variable, for errors

	remember    bool     // there is one variable, by whose value Absorption is kept
	absorptions sync.Map // from N to float64
}

func (c *steps[N]) Start(*chain.Rand) []N      { return slices.Clone(c.start) }
func (c *steps[N]) Copy(dst, src []N) []N      { return append(dst[:0], src...) }
func (c *steps[N]) Bin(state []N) int          { return c.bin(state) }
func (c *steps[N]) Exit(state []N) chain.Label { return c.exits.label(state) }

func (c *steps[N]) Step(state []N, r *chain.Rand) ([]N, bool) {
	if fault := expr.Advance(c.next, state, r); fault != nil {
		c.fail(state, fault)
	}
	return state, !c.exits.ends(state)
}

func (c *steps[N]) Transitions(state []N, visit func(next []N, probability float64)) {
	complete, fault := expr.Outcomes(c.next, state, maxOutcomes, visit)
	if fault != nil {
		c.fail(state, fault)
	} else if !complete {
		panic(&chain.MethodError{Problem: fmt.Sprintf("a step from %s can go more than %d ways, too many for an exact answer; use qsd.Estimate",
			kinetics.Show(c.names, state), maxOutcomes)})
	}
}

func (c *steps[N]) Absorption(state []N) (total float64) {
	if c.remember {
		if known, ok := c.absorptions.Load(state[0]); ok {
			return known.(float64)
		}
	}
	c.Transitions(state, func(next []N, probability float64) {
		if c.exits.ends(next) {
			total += probability
		}
	})
	if total = min(total, 1); c.remember {
		c.absorptions.Store(state[0], total)
	}
	return total
}

func (c *steps[N]) fail(state []N, f *expr.Fault) {
	cause := "a variable must stay finite, and a whole one within 9e15; one that grows without bound has no quasi-stationary distribution"
	if math.IsNaN(f.Value) {
		if cause = f.Cause; cause == "" {
			cause = "look for 0/0, a root or logarithm of a negative number, or a piecewise with no case that holds"
		}
	}
	panic(&chain.MethodError{Problem: fmt.Sprintf("%s gives %v from %s; %s", c.lines[f.Output], f.Value, kinetics.Show(c.names, state), cause)})
}
