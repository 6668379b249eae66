package qsd

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"time"

	"github.com/quasistat/quasistat/internal/atomicfile"
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

// saver spaces the saves of a run.
type saver struct {
	identity     stored.Identity
	opened, next time.Time
}

// open begins the run, or resumes it from its checkpoint. It finds out now, and
// not after days, whether the run's files can be written.
func (r *run[S]) open(ctx context.Context) error {
	path := r.opts.Checkpoint
	if path != "" || r.opts.Shard.Count > 0 {
		r.saver = saver{identity: identity(r.model, r.opts), opened: time.Now()}
	}
	if r.opts.Shard.Count > 0 {
		if err := r.prepareShard(); err != nil {
			return err
		}
	}
	if path == "" {
		return r.begin(ctx)
	}
	saved, err := stored.ReadCheckpoint(path)
	fresh := errors.Is(err, fs.ErrNotExist)
	if fresh {
		err = r.begin(ctx)
	} else if err == nil {
		err = r.resume(saved)
	}
	if err != nil {
		return err
	}
	if err := atomicfile.Prepare(path); err != nil {
		return stored.SystemError(path, "write", err)
	}
	if fresh {
		return r.saveCheckpoint()
	}
	r.scheduleSave(time.Since(r.saver.opened)) // a save costs about as much as a load
	return nil
}

func (r *run[S]) resume(saved stored.Checkpoint) error {
	path, shard := r.opts.Checkpoint, r.opts.Shard
	for i, t := range saved.Identity {
		if t.Name == "method" && t.Value == string(Auto) && saved.Choice.Method == "" && r.opts.Method == Blocks {
			saved.Identity[i].Value = string(Blocks) // what auto was in version 1
		}
	}
	if difference := r.saver.identity.Difference(saved.Identity); difference != "" {
		return stored.BadFile(path, "it is the checkpoint of another run: %s; use the same settings, or another file", difference)
	}
	if saved.ShardIndex != shard.Index || max(saved.ShardCount, 1) != max(shard.Count, 1) {
		return stored.BadFile(path, "it is the checkpoint of shard %d/%d, not %d/%d; give each shard its own file",
			saved.ShardIndex, max(saved.ShardCount, 1), shard.Index, max(shard.Count, 1))
	}
	furthest := int64(0)
	err := engine.Catch(func() {
		engine.Fail(r.populate(saved.Choice))
		for i, p := range r.replicas {
			p.load(&saved.Replicas[i])
			furthest = max(furthest, p.steps())
		}
	})
	if err != nil {
		return stored.SystemError(path, "resume from", err)
	}
	for _, p := range r.replicas {
		if p.method.Ledger.Steps > p.methodSteps || p.steps()-p.method.Ledger.Steps > p.pathSteps {
			return stored.BadFile(path, "its run has gone past a budget of %d steps; give its own budget of %d, or more",
				r.opts.Steps, saved.Goal.Budget)
		}
	}
	if saved.Goal.Budget == r.opts.Steps && saved.Tolerance == r.opts.Tolerance {
		r.rounds = rounds{saved.Goal.Halvings, saved.Goal.Precision}
	} else {
		r.rounds = planRounds(r.opts, furthest)
	}
	return nil
}

// saveIfDue saves in mid-run. A failure leaves the last good file, and the run
// goes on: the disk may have room again later, and the last save reports.
func (r *run[S]) saveIfDue() {
	if r.opts.Checkpoint != "" && !time.Now().Before(r.saver.next) {
		_ = r.saveCheckpoint()
	}
}

func (r *run[S]) saveCheckpoint() error {
	if r.opts.Checkpoint == "" || r.unsaved {
		return nil
	}
	began := time.Now()
	defer func() { r.scheduleSave(time.Since(began)) }()
	c := stored.Checkpoint{
		Identity: r.saver.identity, ShardIndex: r.opts.Shard.Index, ShardCount: r.opts.Shard.Count, Tolerance: r.opts.Tolerance,
		Goal: stored.Goal{Budget: r.opts.Steps, Halvings: r.rounds.halvings, Precision: r.rounds.precision}, Choice: r.choice,
	}
	for _, p := range r.replicas {
		saved, err := p.save()
		if err != nil {
			return err
		}
		c.Replicas = append(c.Replicas, saved)
	}
	return c.Write(r.opts.Checkpoint)
}

func (r *run[S]) scheduleSave(cost time.Duration) {
	const (
		atRisk   = 4   // the inverse of the share of a run that a kill may lose
		cheapest = 100 // the time between saves, in saves
	)
	usual := min(max(time.Since(r.saver.opened)/atRisk, time.Second), time.Minute)
	r.saver.next = time.Now().Add(max(cmp.Or(r.opts.CheckpointEvery, usual), cheapest*cost))
}
