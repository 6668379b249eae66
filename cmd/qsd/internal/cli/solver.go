package cli

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
	"github.com/quasistat/quasistat/internal/trace"
	"github.com/quasistat/quasistat/qsd"
	"github.com/quasistat/quasistat/reference"
)

// solver is a model, whatever the type of its states.
type solver interface {
	// estimate returns both a report and an error if only the last save failed.
	estimate(ctx context.Context, opts qsd.Options) (*report.Report, error)
	exact(ctx context.Context) (*report.Report, error)
}

// chainSolver is the solver of a chain with states of type S.
type chainSolver[S any] struct {
	subject     report.Subject
	chain       chain.Chain[S]
	continuous  bool
	bins        int // 0 if unbounded
	start       []float64
	methods     chain.Methods[S]
	observables []qsd.Observable[S]
	activity    *qsd.Observable[S] // one of those, or nil
	pair        *pair[S]           // or nil
}

func newSolver[S any](s report.Subject, c chain.Chain[S]) (*chainSolver[S], error) {
	methods, err := chain.Inspect(c)
	if err != nil {
		return nil, err
	}
	s.Absorbing = append([]int{}, methods.Info.Absorbing...)
	return &chainSolver[S]{subject: s, chain: c, methods: methods, continuous: methods.Rate != nil, bins: methods.Info.Bins}, nil
}

// ask completes the subject's questions, and returns all the times at which to find the survival.
func (m *chainSolver[S]) ask() (times []float64) {
	asked := m.subject.Asked
	if times, asked.StartBin = asked.Times, m.subject.Start; asked.StartBin == nil {
		asked.StartBin = startBin(m.methods)
	}
	if asked.Curve {
		times = slices.Concat(times, report.CurveTimes(m.continuous))
	}
	return times
}

func (m *chainSolver[S]) estimate(ctx context.Context, opts qsd.Options) (_ *report.Report, err error) {
	times, asked, observables := m.ask(), m.subject.Asked, m.observables
	if m.pair != nil {
		var joint qsd.Observable[S]
		if asked.Grid, joint, err = m.jointObservable(trace.With(ctx, trace.Hooks{}), opts.Workers); err != nil {
			return nil, err
		}
		observables = append(slices.Clip(observables), joint)
	}
	if opts.Label, err = m.subject.Label(); err != nil {
		return nil, err
	}
	opts.Start, opts.Samples, opts.Survival, opts.Quantiles = m.start, -1, times, asked.Levels
	result, err := qsd.EstimateContext(ctx, m.chain, opts, observables...)
	if result == nil {
		return nil, m.relabel(err)
	}
	return report.FromResult(result), err
}

func (m *chainSolver[S]) exact(ctx context.Context) (*report.Report, error) {
	if err := checkRoomForExact(m.methods.Info, m.subject.Graph); err != nil {
		return nil, err
	}
	times, asked := m.ask(), m.subject.Asked
	s, err := reference.SolveContext(ctx, m.chain, reference.Options{Start: m.start, FromStart: true, Survival: times, Quantiles: asked.Levels})
	if err != nil {
		return nil, m.relabel(err)
	}
	if s.Exits == nil && m.methods.Info.Exits != nil { // a note says why, and the rows of a sweep need the same columns
		for _, label := range m.methods.Info.Exits() {
			s.Exits = append(s.Exits, reference.Exit{Label: string(label), FromStart: math.NaN(), FromQSD: math.NaN()})
		}
	}
	var activity []float64
	if m.activity != nil {
		activity = make([]float64, m.activity.Len)
		active := make([]float64, m.activity.Len)
		for i, state := range s.States {
			m.activity.Vector(state, active)
			floats.AddScaled(activity, s.Probability[i], active)
		}
	}
	r := report.FromSolution(m.subject, m.continuous, s, activity)
	if m.pair != nil {
		r.Joint = m.pair.exactJoint(s)
	}
	return r, nil
}

// relabel names the states of a closed class by their labels.
func (m *chainSolver[S]) relabel(err error) error {
	if _, ok := errors.AsType[*chain.ClosedError](err); ok {
		return errors.New(m.subject.Relabel(err.Error()))
	}
	return err
}
