package chain

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/quasistat/quasistat/internal/param"
)

// Doeblinize returns c with absorption added to every state: with probability
// added at each step, or at that rate in continuous time. The quasi-stationary
// distribution is unchanged. The absorption rate a becomes added + (1-added)·a
// in discrete time, and added + a in continuous time. If c names its
// exits, the added absorption is the exit [Other].
//
// Use [Inspect] to reach the optional methods of the result.
func Doeblinize[S any](c Chain[S], added float64) (Chain[S], error) {
	m, err := Inspect(c)
	if err != nil {
		return nil, err
	}
	if err := checkRate("the added absorption", added); err != nil {
		return nil, err
	}
	kept := 1.0
	if m.Rate == nil {
		if kept = 1 - added; kept <= 0 {
			return nil, &ParamError{"the added absorption", added, "a probability below 1, in discrete time"}
		}
	}
	d := m.derive(fmt.Sprint("doeblinized ", added), func(s S, r *Rand) (S, bool) {
		u := r.Float64()
		if m.Rate != nil {
			u *= m.mustRate(s) + added
		}
		if u < added {
			return s, false
		}
		return m.Step(s, r)
	})
	if m.Rate != nil {
		d.Rate = func(s S) float64 { return m.mustRate(s) + added }
	}
	if m.Absorption != nil {
		d.Absorption = func(s S) float64 { return added + kept*m.Absorption(s) }
	}
	if m.Transitions != nil {
		d.Transitions = func(s S, visit func(S, float64)) {
			m.Transitions(s, func(next S, weight float64) { visit(next, kept*weight) })
		}
	}
	if m.Exit == nil || added == 0 {
		return d, nil
	}
	// The added absorption leaves the state as it was, so c gives it no label.
	d.Exit = func(s S) Label { return cmp.Or(m.Exit(s), Other) }
	if m.ExitWeights != nil {
		d.ExitWeights = func(s S, visit func(Label, float64)) {
			m.ExitWeights(s, func(exit Label, weight float64) { visit(exit, kept*weight) })
			visit(Other, added)
		}
	}
	if m.Info.Exits != nil && !slices.Contains(m.Info.Exits(), Other) {
		d.Info.Exits = func() []Label { return append(slices.Clip(m.Info.Exits()), Other) }
	}
	return d, nil
}

// Uniformize returns the discrete-time chain I + Q/nu, where Q is the generator
// of c. The quasi-stationary distribution is unchanged, and the absorption rate
// is divided by nu. No state's Rate may be above nu. For a chain with a known,
// finite list of states, such as a matrix, a nu of 0 stands for the largest Rate.
//
// Use [Inspect] to reach the optional methods of the result.
func Uniformize[S any](c Chain[S], nu float64) (Chain[S], error) {
	m, err := Inspect(c)
	if err != nil {
		return nil, err
	}
	if m.Rate == nil {
		return nil, &MethodError{"Rate", "the chain is in discrete time already, so it cannot be uniformized"}
	}
	largest := 0.0
	for bin := 0; m.State != nil && bin < m.Info.Bins; bin++ {
		if _, dead := slices.BinarySearch(m.Info.Absorbing, bin); !dead {
			largest = max(largest, m.Rate(m.State(bin)))
		}
	}
	if nu == 0 {
		nu = largest
	}
	if nu == 0 || !param.IsRate(nu) {
		return nil, &ParamError{"nu", nu, "a finite bound on the chain's rates"}
	}
	tooSmall := func(rate float64) error {
		if rate <= nu*(1+1e-12) {
			return nil
		}
		return &ParamError{"nu", nu, fmt.Sprint("at least the chain's rate of ", rate)}
	}
	if err := tooSmall(largest); err != nil {
		return nil, err
	}
	boundedRate := func(s S) float64 {
		rate := m.mustRate(s)
		if err := tooSmall(rate); err != nil {
			panic(err)
		}
		return rate
	}

	d := m.derive(fmt.Sprint("uniformized ", nu), func(s S, r *Rand) (S, bool) {
		if r.Float64()*nu < boundedRate(s) {
			return m.Step(s, r)
		}
		return s, true
	})
	if m.Absorption == nil {
		return d, nil
	}
	d.Absorption = func(s S) float64 { return m.Absorption(s) / nu }
	if m.ExitWeights != nil {
		d.ExitWeights = func(s S, visit func(Label, float64)) {
			m.ExitWeights(s, func(exit Label, rate float64) { visit(exit, rate/nu) })
		}
	}
	if m.Transitions != nil {
		d.Transitions = func(s S, visit func(S, float64)) {
			boundedRate(s)
			stay := nu - m.Absorption(s)
			m.Transitions(s, func(next S, rate float64) {
				stay -= rate
				visit(next, rate/nu)
			})
			if stay > 1e-14*nu {
				visit(s, stay/nu)
			}
		}
	}
	return d, nil
}

// mustRate is Rate, for a derived chain whose own Rate would hide a bad one.
// It panics with an error, which the solvers recover and return.
func (m *Methods[S]) mustRate(s S) float64 {
	rate := m.Rate(s)
	if rate == 0 || !param.IsRate(rate) {
		panic(&MethodError{"Rate", fmt.Sprintf("it returned %v for state %.80s; a rate must be positive and finite", rate, fmt.Sprint(s))})
	}
	return rate
}

// derive returns a discrete-time chain with the states of m and another Step.
func (m Methods[S]) derive(name string, step func(S, *Rand) (S, bool)) Methods[S] {
	d := Methods[S]{
		Chain: restepped[S]{m, name, step},
		Bin:   m.Bin, State: m.State, Copy: m.Copy, Info: m.Info, OwnBin: m.OwnBin,
		Exit: m.Exit, ExitWeights: m.ExitWeights,
	}
	if d.Info.Fingerprint != "" {
		d.Info.Fingerprint += ", " + name
	}
	return d
}

// restepped keeps its name and source in fields so that they enter the
// fingerprint of a chain that states none.
type restepped[S any] struct {
	Chain[S]
	name string
	step func(S, *Rand) (S, bool)
}

func (c restepped[S]) Step(s S, r *Rand) (S, bool) { return c.step(s, r) }
