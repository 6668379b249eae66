package qsd

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/qsd/internal/engine"
)

const (
	// turn is how long a worker stays with one replica. Replicas take turns so
	// that all have come equally far when a run is cut short.
	turn = 25 * time.Millisecond

	// wave is the time between two halts of all workers, for progress and saving.
	wave = 250 * time.Millisecond
)

// advance brings every replica to the end of the round, unless ctx ends first.
// The clock decides only who works when, never what a replica does.
func (r *run[S]) advance(ctx context.Context) (finished bool, err error) {
	waiting := make(chan *replica[S], len(r.replicas))
	for _, p := range r.replicas {
		waiting <- p
	}
	for len(waiting) > 0 && ctx.Err() == nil {
		halt := time.Now().Add(min(wave, cmp.Or(r.opts.CheckpointEvery, wave)))
		workers := min(r.opts.Workers, len(waiting))
		if err := parallel(workers, workers, func(int) error { return r.work(ctx, waiting, halt) }); err != nil {
			return false, err
		}
		if r.opts.Progress != nil {
			engine.CallOption("Progress", func() { r.opts.Progress(r.progress()) })
		}
		if len(waiting) > 0 && ctx.Err() == nil {
			if err := r.memory.watch(); err != nil {
				return false, err
			}
			if err := r.saveIfDue(); err != nil {
				return false, err
			}
		}
	}
	return len(waiting) == 0, nil
}

// work gives the waiting replicas their turns, until the halt.
func (r *run[S]) work(ctx context.Context, waiting chan *replica[S], halt time.Time) error {
	for {
		var p *replica[S]
		select {
		case p = <-waiting:
		default:
			return nil
		}
		began, allowed := time.Now(), min(turn, time.Until(halt))
		more, err := p.work(r.rounds.halvings, func() bool { return ctx.Err() != nil || time.Since(began) >= allowed })
		if err != nil {
			return err
		}
		if more {
			waiting <- p
		}
		if ctx.Err() != nil || !time.Now().Before(halt) {
			return nil
		}
	}
}

// parallel runs task(0) to task(n-1) on some goroutines, and returns the first error by index.
func parallel(workers, n int, task func(i int) error) error {
	errs := make([]error, n)
	var next atomic.Int64
	var group sync.WaitGroup
	for range min(workers, n) {
		group.Go(func() {
			for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
				errs[i] = &chain.MethodError{Problem: "a method ended its goroutine"} // stands if the task does not return
				errs[i] = task(i)
			}
		})
	}
	group.Wait()
	return cmp.Or(errs...)
}
