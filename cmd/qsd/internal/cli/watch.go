package cli

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/quasistat/quasistat/internal/memlimit"
	"github.com/quasistat/quasistat/internal/trace"
)

// watch returns the context for one call of a solver, and what to call when it has returned.
// It keeps a signal from cutting into a save, and shows the stages of a single exact solution.
func (c *command) watch(ctx context.Context) (_ context.Context, done func()) {
	switch {
	case c.options.Checkpoint != "" || c.options.Shard.Count > 0:
		done = c.protect()
		return trace.With(ctx, trace.Hooks{Saved: done}), done
	case c.verb == "exact" && c.swept == "":
		stage, done := c.newProgress(ctx).followStages()
		return trace.With(ctx, trace.Hooks{Stage: stage}), done
	}
	return ctx, func() {}
}

// followStages redraws the bar until done is called. The exact solver cannot
// know how long it will take, so the bar shows its stage and the time so far.
func (p *progress) followStages() (stage func(name string, share float64), done func()) {
	if p.width == 0 {
		return nil, func() {}
	}
	var latest struct {
		sync.Mutex
		name  string
		share float64
	}
	latest.name = "solving"
	var drawing sync.WaitGroup
	began, stop := p.now(), make(chan struct{})
	drawing.Go(func() {
		defer p.clear()
		for tick := time.Tick(redraw); ; {
			select {
			case <-stop:
				return
			case <-tick:
			}
			latest.Lock()
			name, share := latest.name, latest.share
			latest.Unlock()
			p.draw(share, name+", "+roughTime(p.now().Sub(began).Seconds()))
		}
	})
	return func(name string, share float64) {
			latest.Lock()
			defer latest.Unlock()
			latest.name, latest.share = name, share
		}, func() {
			close(stop)
			drawing.Wait()
		}
}

var errRehearsed = errors.New("the dry run found no fault")

// runDry makes the checks that come before a run, for the first and last values of a sweep.
func (c *command) runDry(ctx context.Context, build builder) error {
	var least, most int64
	ctx = trace.With(ctx, trace.Hooks{DryRun: func(sure, possible int64) error {
		least, most = max(least, sure), max(most, possible)
		return errRehearsed
	}})
	opts := c.estimateOptions(nil)
	if c.swept != "" {
		opts.Checkpoint = ""
	}
	for _, values := range c.grid(extremes) {
		s, err := build.make(ctx, values)
		if err == nil {
			_, err = s.estimate(ctx, opts)
		}
		if !errors.Is(err, errRehearsed) {
			return err
		}
	}
	own := memlimit.Taken()
	return c.print(func() ([]byte, error) {
		return fmt.Appendf(nil, "No fault was found. The run needs about %s of memory, and may grow to %s.\n",
			memlimit.Size(own+least), memlimit.Size(own+most)), nil
	})
}
