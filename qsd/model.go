package qsd

import (
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

// newModel checks a chain against its options, which have their defaults, and its observables.
func newModel[S any](c chain.Chain[S], o Options, observables []Observable[S]) (*engine.Model[S], error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	if err := checkObservables(observables); err != nil {
		return nil, err
	}
	methods, err := chain.Inspect(c)
	if err != nil {
		return nil, err
	}
	if err := checkFit(methods, o, observables); err != nil {
		return nil, err
	}
	m, err := engine.NewModel(methods,
		engine.Settings{Start: o.Start, Schedule: engine.GuardedSchedule(o.Schedule), RawSteps: o.RawSteps, Memory: o.Memory, Samples: o.Samples},
		record.Design{Seed: o.Seed, Replicas: o.Replicas, Doeblin: o.Doeblin, Lanes: o.Lanes, Label: o.Label, Questions: o.questions(methods.Info)},
		stored.Each(observables, func(o Observable[S]) engine.Observable[S] { return engine.Observable[S](o) }))
	if err == nil && o.Doeblin > 0 && !o.Method.takes(takesDoeblin) {
		m.Design.Doeblin = 0
		m.Design.Notes = append(m.Design.Notes, string(o.Method)+" has no tours to shorten, so no absorption was added")
	}
	return m, err
}

// checkFit reports an option that this chain cannot serve.
func checkFit[S any](c chain.Methods[S], o Options, observables []Observable[S]) error {
	some := func(holds func(o Observable[S]) bool) bool { return slices.ContainsFunc(observables, holds) }
	switch {
	case c.Rate == nil && o.Doeblin >= 1:
		return badOption("Doeblin", "it is %v; in discrete time it is a probability, and must be below 1", o.Doeblin)
	case o.Lanes && !engine.HasLanes(c):
		return badOption("Lanes", "this chain cannot move many walkers at once")
	case o.Method == Splitting && c.Bin == nil && !some(func(o Observable[S]) bool { return o.Coordinate }):
		return badOption("Method", "splitting needs a Bin method on the chain, or an observable that is a Coordinate")
	case o.ToleranceOn&(OfMeanBin|OfDistribution) != 0 && c.Bin == nil:
		return badOption("ToleranceOn", "the chain has no bins")
	case o.ToleranceOn&OfObservables != 0 && !some(func(o Observable[S]) bool { return o.Func != nil }):
		return badOption("ToleranceOn", "no scalar observable was given")
	}
	return nil
}
