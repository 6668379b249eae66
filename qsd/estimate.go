package qsd

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

// Estimate finds the QSD of c, its lifetime, and the means of the observables.
//
// A bad option gives an [*OptionError], and a bad file a [*FileError]. A fault in
// the chain, a panic included, gives one of the errors of package chain. Only if
// the run succeeds and its last file cannot be written are there both a result
// and an error.
func Estimate[S any](c chain.Chain[S], opts Options, obs ...Observable[S]) (*Result[S], error) {
	return EstimateContext(context.Background(), c, opts, obs...)
}

// EstimateContext is [Estimate], ended early when ctx is done. It then saves any
// checkpoint and returns the estimate so far, with no error: [Result.Stop] and a
// warning tell what happened. If not a step was taken, it returns ctx's error.
func EstimateContext[S any](ctx context.Context, c chain.Chain[S], opts Options, obs ...Observable[S]) (*Result[S], error) {
	r := &run[S]{opts: opts.withDefaults()}
	defer r.saver.release()
	var result *Result[S]
	err := engine.Catch(func() {
		var err error
		r.model, err = newModel(c, r.opts, obs)
		engine.Fail(err)
		engine.Fail(r.open(ctx))
		result = r.complete(ctx)
	})
	if err != nil {
		return nil, public(err)
	}
	return result, r.saveError
}

// run is the replicas of this process, and the rounds in which they advance.
type run[S any] struct {
	opts     Options
	model    *engine.Model[S]
	choice   stored.Choice // zero unless the method is Auto
	replicas []*replica[S]
	rounds   rounds
	saver    saver
	memory   footprint

	summaries []record.Summary // of the last result
	samples   [][]S            // likewise, by replica
	saveError error
	closed    bool // the last save has been made
	unsaved   bool // see standIn
}

// populate makes the replicas, which have yet to begin or be loaded.
func (r *run[S]) populate(choice stored.Choice) error {
	name := cmp.Or(Method(choice.Method), r.opts.Method)
	method, found := findMethod[S](name)
	if !found {
		return checkMethod(name)
	}
	d := &r.model.Design
	d.Chosen = choice.Method != ""
	if !method.name.takes(takesDoeblin) {
		d.Doeblin = 0
	}
	r.choice, d.Method, d.Lanes, d.TrialSteps = choice, string(method.name), d.Lanes || choice.Lanes, choice.Steps
	for i := r.opts.Shard.Index; i < r.opts.Replicas; i += max(r.opts.Shard.Count, 1) {
		r.replicas = append(r.replicas, newReplica(r.model, i, method, r.opts.Steps))
	}
	return nil
}

// begin starts a run that has no checkpoint to resume from.
func (r *run[S]) begin(ctx context.Context) error {
	choice, err := r.choose(ctx)
	if err != nil && !errors.Is(err, errTrialCutShort) {
		return err
	}
	if err := r.populate(choice); err != nil {
		return err
	}
	r.rounds = planRounds(r.opts, 0)
	for _, p := range r.replicas {
		select {
		case <-ctx.Done(): // many large states take seconds to make
			if err == nil {
				return ctx.Err()
			}
		default:
		}
		p.method.Begin(p.methodSteps, p.methodSteps>>r.rounds.halvings)
	}
	if err != nil {
		return r.standIn(ctx)
	}
	return nil
}

// progress returns the steps that this process has taken, and is to take.
func (r *run[S]) progress() (done, budget int64) {
	for _, p := range r.replicas {
		done, budget = done+p.trialSteps+p.steps(), budget+p.trialSteps+p.methodSteps+p.pathSteps
	}
	return done, budget
}

// complete runs the rounds that are left, and writes the run's files.
func (r *run[S]) complete(ctx context.Context) *Result[S] {
	for {
		finished, err := r.advance(ctx)
		engine.Fail(err)
		r.summarize()
		// Pooling can take seconds, and a process that has been told to stop may not have them.
		// A run that a tolerance may end is saved after it, as it decides which round comes next.
		if (!finished || r.opts.Tolerance == 0) && slices.ContainsFunc(r.summaries, func(s record.Summary) bool { return s.Mass > 0 }) {
			r.saveLast(ctx, finished)
		}
		result := r.result()
		switch {
		case result == nil:
			engine.Fail(cmp.Or(ctx.Err(), badOption("Steps", "%d is too few to give any estimate", r.opts.Steps)))
		case !finished:
			result.Stop = StopCanceled
			if errors.Is(ctx.Err(), context.DeadlineExceeded) {
				result.Stop = StopDeadline
			}
			result.Warnings = append(result.Warnings, warnInterrupted(r.progress()))
		case r.opts.Tolerance > 0 && !endsAtTolerance(&r.rounds, result, r.opts):
			continue
		}
		r.saveLast(ctx, finished)
		return result
	}
}

// summarize sums up the replicas as they stand.
func (r *run[S]) summarize() {
	r.summaries, r.samples = make([]record.Summary, len(r.replicas)), make([][]S, len(r.replicas))
	engine.Fail(parallel(r.opts.Workers, len(r.replicas), func(i int) error {
		return engine.Catch(func() {
			r.summaries[i] = r.replicas[i].summary()
			r.samples[i] = r.replicas[i].method.Samples(&r.summaries[i])
		})
	}))
}

// result pools the summaries. It returns nil if no replica has done any work.
func (r *run[S]) result() *Result[S] {
	result := newResult[S](r.model.Design, r.summaries, r.opts.Tolerance > 0)
	if result != nil {
		result.Samples = slices.Concat(r.samples...)
	}
	return result
}
