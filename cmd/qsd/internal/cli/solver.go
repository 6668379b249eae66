package cli

import (
	"context"
	"errors"

	"gonum.org/v1/gonum/floats"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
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
	observables []qsd.Observable[S]
	activity    *qsd.Observable[S] // one of those, or nil
}

func newSolver[S any](s report.Subject, c chain.Chain[S]) (*chainSolver[S], error) {
	methods, err := chain.Inspect(c)
	if err != nil {
		return nil, err
	}
	s.Absorbing = append([]int{}, methods.Info.Absorbing...)
	return &chainSolver[S]{subject: s, chain: c, continuous: methods.Rate != nil, bins: methods.Info.Bins}, nil
}

func (m *chainSolver[S]) estimate(ctx context.Context, opts qsd.Options) (_ *report.Report, err error) {
	if opts.Label, err = m.subject.Label(); err != nil {
		return nil, err
	}
	opts.Start, opts.Samples = m.start, -1
	result, err := qsd.EstimateContext(ctx, m.chain, opts, m.observables...)
	if result == nil {
		return nil, m.relabel(err)
	}
	return report.FromResult(result), err
}

func (m *chainSolver[S]) exact(ctx context.Context) (*report.Report, error) {
	s, err := reference.SolveContext(ctx, m.chain, reference.Options{Start: m.start})
	if err != nil {
		return nil, m.relabel(err)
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
	return report.FromSolution(m.subject, m.continuous, s, activity), nil
}

// relabel names the states of a closed class by their labels.
func (m *chainSolver[S]) relabel(err error) error {
	if _, ok := errors.AsType[*chain.ClosedError](err); ok {
		return errors.New(m.subject.Relabel(err.Error()))
	}
	return err
}
