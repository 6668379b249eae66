package qsd

import (
	"context"
	"errors"

	"github.com/quasistat/quasistat/qsd/internal/choose"
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/fromstart"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

var errTrialCutShort = errors.New("the trial was cut short")

// choose runs the trial that picks a method, if the user has not picked one.
func (r *run[S]) choose(ctx context.Context) (choice stored.Choice, err error) {
	if r.opts.Method != Auto {
		return choice, nil
	}
	if err := ctx.Err(); err != nil {
		return choice, err
	}
	goal := choose.Goal{Steps: r.opts.Steps}
	if r.opts.FromStart {
		goal.Steps -= goal.Steps / fromstart.Share
	}
	if r.opts.ToleranceOn == 0 || r.opts.ToleranceOn&OfLifetime != 0 {
		goal.Tolerance = r.opts.Tolerance
	} else {
		goal.Early = r.opts.Tolerance > 0
	}
	err = parallel(1, 1, func(int) error { return engine.Catch(func() { choice = choose.Method(ctx, r.model, goal) }) })
	if err != nil && errors.Is(err, ctx.Err()) {
		return stored.Choice{}, errTrialCutShort
	}
	return choice, err
}

// standIn gives a run that was ended during its trial a moment of the blocks method, so that it has an
// estimate to return. That is not saved: the next run must make the choice that this one would have.
func (r *run[S]) standIn(ctx context.Context) error {
	r.unsaved = true
	moment, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*turn)
	defer cancel()
	_, err := r.advance(moment)
	return err
}
