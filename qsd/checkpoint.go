package qsd

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"time"

	"github.com/quasistat/quasistat/internal/atomicfile"
	"github.com/quasistat/quasistat/internal/trace"
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

// saver holds the files of a run, and spaces its saves.
type saver struct {
	identity          stored.Identity
	checkpoint, shard ownFile
	opened, next      time.Time
}

// release lets other runs have the files.
func (s *saver) release() {
	s.checkpoint.release()
	s.shard.release()
}

// open begins the run, or resumes it from its checkpoint.
func (r *run[S]) open(ctx context.Context) error {
	if err := parallel(1, 1, func(int) error { return engine.Catch(func() { r.memory = r.footprint() }) }); err != nil {
		return err
	}
	dryRun := trace.Of(ctx).DryRun
	if dryRun == nil { // which may be on another machine than the run
		if err := r.memory.check(); err != nil {
			return err
		}
	}
	saved, err := r.claimFiles(ctx)
	switch {
	case err != nil:
		return err
	case dryRun != nil:
		return dryRun(r.memory.least(), r.memory.most())
	case saved != nil:
		err = r.resume(*saved)
		r.scheduleSave(time.Since(r.saver.opened)) // a save costs about as much as a load
		return err
	}
	if err := r.begin(ctx); err != nil {
		return err
	}
	return r.saveCheckpoint()
}

// claimFiles locks the files of the run, and checks that they are its own. It returns the checkpoint, if there is one.
func (r *run[S]) claimFiles(ctx context.Context) (*stored.Checkpoint, error) {
	path, sharded := r.opts.Checkpoint, r.opts.Shard.Count > 0
	if path != "" || sharded {
		r.saver.identity = identity(r.model, r.opts)
	}
	if sharded {
		if err := r.prepareShard(ctx); err != nil {
			return nil, err
		}
	}
	if path == "" {
		return nil, nil
	}
	if err := r.saver.checkpoint.claim(ctx, path); err != nil {
		return nil, err
	}
	r.saver.opened = time.Now()
	saved, err := stored.ReadCheckpoint(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return &saved, r.recognize(saved)
}

// recognize refuses the checkpoint of another run.
func (r *run[S]) recognize(saved stored.Checkpoint) error {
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
	return nil
}

func (r *run[S]) resume(saved stored.Checkpoint) error {
	path, furthest := r.opts.Checkpoint, int64(0)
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
// goes on: the disk may have room again later, and the last save reports. Only
// a file that another run has taken over ends it.
func (r *run[S]) saveIfDue() error {
	if r.opts.Checkpoint != "" && !time.Now().Before(r.saver.next) {
		if err := r.saveCheckpoint(); errors.Is(err, atomicfile.ErrChanged) {
			return err
		}
	}
	return nil
}

// saveLast writes the run's files for the last time, if it has not yet. A shard needs its summaries.
func (r *run[S]) saveLast(ctx context.Context, finished bool) {
	if r.closed {
		return
	}
	r.closed, r.saveError = true, public(r.saveCheckpoint())
	if finished && r.opts.Shard.Count > 0 {
		r.saveError = errors.Join(r.saveError, public(r.saveShard()))
	}
	if saved := trace.Of(ctx).Saved; saved != nil && r.saveError == nil {
		saved()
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
	return r.saver.checkpoint.replace(c.Write)
}

func (r *run[S]) scheduleSave(cost time.Duration) {
	const (
		atRisk   = 4   // the inverse of the share of a run that a kill may lose
		cheapest = 100 // the time between saves, in saves
	)
	usual := min(max(time.Since(r.saver.opened)/atRisk, time.Second), time.Minute)
	r.saver.next = time.Now().Add(max(cmp.Or(r.opts.CheckpointEvery, usual), cheapest*cost))
}
