// Package choose picks the method of an auto run from a short trial of the chain.
//
// Replicas of different methods cannot be pooled, and none may look at another. So
// the trial comes before them, on random streams of its own. It depends only on the
// chain, the options and the seed, so every shard of a run makes the same choice.
package choose

import (
	"context"

	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/method/blocks"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

// Goal is what the run is asked for.
type Goal struct {
	Steps     int64   // the budget, over all replicas
	Tolerance float64 // on the lifetime, or 0
	Early     bool    // a tolerance on other quantities alone may end the run at any time
}

// trial is the short runs made so far.
type trial[S any] struct {
	ctx   context.Context
	model *engine.Model[S]
	goal  Goal
	runs  int
	steps int64 // taken by all the runs

	walked *record.Summary // see walk
}

const (
	// A run of the trial takes a sixty-fourth of the budget, up to a few tens of
	// milliseconds. Every shard repeats it, and the workers wait for it.
	trialShare, longestTrial = 64, 1 << 20

	// shortestTrial is the length below which a run tells nothing.
	shortestTrial = 256
)

// Method chooses. Like a replica, it fails through [engine.Fail], as it does if ctx ends.
func Method[S any](ctx context.Context, m *engine.Model[S], goal Goal) stored.Choice {
	t := &trial[S]{ctx: ctx, model: m, goal: goal}
	choice := stored.Choice{Method: blocksMethod}
	if !m.Design.Lanes && t.length() >= shortestTrial && goal.Steps/int64(m.Design.Replicas) >= shortestTrial {
		choice = t.choose()
	}
	choice.Steps = t.steps
	return choice
}

// The names are those of package qsd.
const blocksMethod = "blocks"

// length returns the usual number of steps in a run of the trial.
func (t *trial[S]) length() int64 { return min(t.goal.Steps/trialShare, longestTrial) }

// run takes so many steps of a method on the given model, in a replica of its own.
func (t *trial[S]) run(m *engine.Model[S], method func(*engine.Replica[S]) engine.Estimator[S], steps int64) *engine.Replica[S] {
	t.runs++
	r := engine.NewReplica(m, -t.runs, method) // no replica of the run has a negative index
	r.Begin(steps, steps)
	_, err := r.Work(steps, func() bool { return t.ctx.Err() != nil })
	engine.Fail(err)
	engine.Fail(t.ctx.Err())
	t.steps += r.Ledger.Steps
	return r
}

// walk returns the summary of a run of the blocks method, which is made once.
func (t *trial[S]) walk() *record.Summary {
	if t.walked == nil {
		s := t.run(t.model, blocks.New[S], t.length()).Summary()
		t.walked = &s
	}
	return t.walked
}

// absorptions returns about how many the blocks method would see within the budget.
func (t *trial[S]) absorptions() float64 {
	s := t.walk()
	return s.Totals.Deaths * float64(t.goal.Steps) / float64(max(s.Steps-s.Start, 1))
}
