package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/quasistat/quasistat/cmd/qsd/internal/figure"
	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
	"github.com/quasistat/quasistat/qsd"
)

// build makes the model for row i of the sweep, or for the only run.
func (c *command) build(ctx context.Context, build builder, i int) (solver, error) {
	values := make(map[string]float64)
	for name, p := range c.parameters() {
		values[name] = p.values[min(i, len(p.values)-1)]
	}
	return await(ctx, func() (solver, error) { return build(values) })
}

// solve runs the solver that the verb names. progress is told the steps done and the budget.
func (c *command) solve(ctx context.Context, s solver, progress func(done, budget int64)) (*report.Report, error) {
	if c.verb == "exact" {
		return await(ctx, func() (*report.Report, error) { return s.exact(ctx) })
	}
	opts := c.options
	opts.Progress, opts.Shard.File = progress, c.out
	if c.flags.Changed("step-exponent") || c.flags.Changed("step-scale") {
		opts.Schedule = c.schedule
	}
	return s.estimate(ctx, opts)
}

func (c *command) runOnce(ctx context.Context, build builder) error {
	s, err := c.build(ctx, build, 0)
	if err != nil {
		return err
	}
	_, err = os.Stat(c.options.Checkpoint)
	resuming := err == nil
	bar := c.newProgress(ctx)
	r, err := c.solve(ctx, s, func(done, budget int64) {
		if resuming { // said only now that the file has been accepted
			c.say("resumed from %s", c.options.Checkpoint)
			resuming = false
		}
		bar.show(float64(done) / float64(budget))
	})
	bar.clear()
	if r == nil {
		return err
	}
	if err := errors.Join(err, c.emitReport(r)); err != nil {
		return err
	}
	stop := qsd.Stop(r.Stop)
	unfinished := stop == qsd.StopCanceled || stop == qsd.StopDeadline
	if unfinished && c.options.Checkpoint != "" {
		c.say("saved to %s; the same command resumes the run", c.options.Checkpoint)
	}
	if shard := c.options.Shard; shard.Count > 0 && unfinished {
		c.say("shard %d/%d is not finished, so %s was not written", shard.Index, shard.Count, c.out)
	} else if shard.Count > 0 {
		c.say("this is shard %d/%d alone, written to %s; qsd merge joins the shards", shard.Index, shard.Count, c.out)
	}
	if stop == qsd.StopCanceled {
		return errReported
	}
	return nil
}

func (c *command) runMerge(ctx context.Context) error {
	result, err := await(ctx, func() (*qsd.Result[struct{}], error) {
		return qsd.Merge[struct{}](c.files, qsd.MergeOptions{Partial: c.partial})
	})
	if err != nil {
		return err
	}
	r := report.FromResult(result)
	if c.nodeCSV != "" && r.Nodes == nil {
		return errors.New("--node-csv: the shards were not run with --per-node")
	}
	return c.emitReport(r)
}

func (c *command) emitReport(r *report.Report) error {
	return emit(c, r, r.NodeCSV, func(format string) ([]byte, error) { return figure.Distribution(r, c.log, format) })
}

// runSweep solves the model for each value in turn. Whatever ends it early, the
// rows that it has are shown.
func (c *command) runSweep(ctx context.Context, build builder) error {
	values := c.parameters()[c.swept].values
	// A parameter's range is an interval, so a fault in it shows at an end.
	if _, err := c.build(ctx, build, len(values)-1); err != nil {
		return err
	}
	sweep := &report.Sweep{Parameter: c.swept}
	bar := c.newProgress(ctx)
	var failure error
	for i, x := range values {
		show := func(share float64) { bar.show((float64(i) + share) / float64(len(values))) }
		show(0)
		var r *report.Report
		s, err := c.build(ctx, build, i)
		if err == nil {
			r, err = c.solve(ctx, s, func(done, budget int64) { show(float64(done) / float64(budget)) })
		}
		if err != nil {
			failure = fmt.Errorf("at %s %s: %w", c.swept, report.Plain(x), err)
			break
		}
		if !c.json {
			r.Distribution, r.Entries = nil, slices.Clone(r.Entries[:1]) // only JSON shows them, and they may be large
		}
		sweep.Rows = append(sweep.Rows, report.Row{Value: x, Report: r})
	}
	bar.clear()
	if len(sweep.Rows) == 0 {
		return failure
	}
	err := emit(c, sweep, nil, func(format string) ([]byte, error) { return figure.Sweep(sweep, c.log, format) })
	if ctx.Err() != nil && errors.Is(failure, ctx.Err()) {
		c.say("the sweep was stopped after %d of its %d values", len(sweep.Rows), len(values))
		if failure = nil; errors.Is(ctx.Err(), context.Canceled) {
			failure = errReported
		}
	} else if qsd.Stop(sweep.Rows[len(sweep.Rows)-1].Stop) == qsd.StopCanceled {
		failure = errReported
	}
	return cmp.Or(err, failure)
}
