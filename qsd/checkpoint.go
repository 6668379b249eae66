package qsd

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"reflect"
	"time"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/atomicfile"
	"github.com/quasistat/quasistat/internal/deep"
	"github.com/quasistat/quasistat/sa"
)

// checkpoint is the content of a checkpoint file.
type checkpoint struct {
	Identity               identity
	ShardIndex, ShardCount int
	Tolerance              float64
	Goal                   goal
	Replicas               []savedReplica
}

// savedReplica is all that a replica needs to go on with the same bits.
type savedReplica struct {
	State          replicaState
	Rand           *chain.Rand
	Tally, Weighed []sa.Visit
	Risk           float64
	States         [][]byte // in an order that the method chooses

	// Each method uses some of these.
	Law      *sa.Simplex
	Store    storeClock
	Blocks   blockState
	Tours    tourState
	Ensemble ensembleState
	Marks    []mark
}

// saver spaces the saves of a run.
type saver struct {
	identity     identity
	opened, next time.Time
}

// open begins the run, or resumes it from its checkpoint. It finds out now, and
// not after days, whether the run's files can be written.
func (r *run[S]) open() error {
	path := r.opts.Checkpoint
	if path != "" || r.opts.Shard.Count > 0 {
		r.saver = saver{identity: r.identity(), opened: time.Now()}
	}
	if r.opts.Shard.Count > 0 {
		if err := r.prepareShard(); err != nil {
			return err
		}
	}
	if path == "" {
		r.begin()
		return nil
	}
	saved, err := readFile[checkpoint](path, checkpointFile)
	fresh := errors.Is(err, fs.ErrNotExist)
	if fresh {
		r.begin()
	} else if err != nil {
		return err
	} else if err := r.resume(saved); err != nil {
		return err
	}
	if err := atomicfile.Prepare(path); err != nil {
		return systemError(path, "write", err)
	}
	if fresh {
		return r.saveCheckpoint()
	}
	r.scheduleSave(time.Since(r.saver.opened)) // a save costs about as much as a load
	return nil
}

func (r *run[S]) resume(saved checkpoint) error {
	path, shard := r.opts.Checkpoint, r.opts.Shard
	if difference := r.saver.identity.difference(saved.Identity); difference != "" {
		return badFile(path, "it is the checkpoint of another run: %s; use the same settings, or another file", difference)
	}
	if saved.ShardIndex != shard.Index || max(saved.ShardCount, 1) != max(shard.Count, 1) {
		return badFile(path, "it is the checkpoint of shard %d/%d, not %d/%d; give each shard its own file",
			saved.ShardIndex, max(saved.ShardCount, 1), shard.Index, max(shard.Count, 1))
	}
	furthest := int64(0)
	err := catch(func() {
		for i, p := range r.replicas {
			p.load(&saved.Replicas[i])
			furthest = max(furthest, p.Ledger.Steps)
		}
	})
	if err != nil {
		return systemError(path, "resume from", err)
	}
	for _, p := range r.replicas {
		if p.Ledger.Steps > share(r.opts.Steps, r.opts.Replicas, p.Index) {
			return badFile(path, "its run has gone past a budget of %d steps; give its own budget of %d, or more",
				r.opts.Steps, saved.Goal.Budget)
		}
	}
	if saved.Goal.Budget == r.opts.Steps && saved.Tolerance == r.opts.Tolerance {
		r.goal = saved.Goal
	} else {
		r.plan(furthest)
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
	if r.opts.Checkpoint == "" {
		return nil
	}
	began := time.Now()
	defer func() { r.scheduleSave(time.Since(began)) }()
	c := checkpoint{r.saver.identity, r.opts.Shard.Index, r.opts.Shard.Count, r.opts.Tolerance, r.goal, nil}
	for _, p := range r.replicas {
		saved, err := p.save()
		if err != nil {
			return err
		}
		c.Replicas = append(c.Replicas, saved)
	}
	return writeFile(r.opts.Checkpoint, checkpointFile, c)
}

func (r *run[S]) scheduleSave(cost time.Duration) {
	usual := min(max(time.Since(r.saver.opened)/4, time.Second), time.Minute)
	r.saver.next = time.Now().Add(max(cmp.Or(r.opts.CheckpointEvery, usual), 100*cost))
}

func (r *replica[S]) save() (s savedReplica, err error) {
	s = savedReplica{State: r.replicaState, Rand: r.rand, Tally: entries(&r.tally), Weighed: entries(&r.weighed), Risk: r.tally.Risk}
	s.States, err = encodeStates(r.method.save(&s))
	return s, err
}

func (r *replica[S]) load(s *savedReplica) {
	r.replicaState, r.rand, r.tally.Risk = s.State, s.Rand, s.Risk
	r.tally.Reserve(r.Reserved)
	refill(&r.tally, s.Tally)
	refill(&r.weighed, s.Weighed)
	states, err := decodeStates[S](s.States)
	fail(err)
	r.method.load(s, states)
}

func encodeStates[S any](states []S) (encoded [][]byte, err error) {
	encoded = make([][]byte, len(states))
	for i := range states {
		if encoded[i], err = deep.Append(nil, &states[i]); err != nil {
			return nil, &chain.MethodError{Method: "MarshalBinary", Problem: fmt.Sprintf(
				"a state of type %v cannot be saved: %v; it needs working MarshalBinary and UnmarshalBinary methods",
				reflect.TypeFor[S](), err)}
		}
	}
	return encoded, nil
}

func decodeStates[S any](encoded [][]byte) (states []S, err error) {
	for _, data := range encoded {
		s, err := deep.Decode[S](data)
		if err != nil {
			return nil, err
		}
		states = append(states, s)
	}
	return states, nil
}
