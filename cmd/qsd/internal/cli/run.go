package cli

import (
	"context"
	"errors"
	"os"

	"github.com/quasistat/quasistat/cmd/qsd/internal/figure"
	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
	"github.com/quasistat/quasistat/qsd"
)

// solve runs the solver that the verb names. progress is told the steps done and the budget.
func (c *command) solve(ctx context.Context, s solver, progress func(done, budget int64)) (r *report.Report, err error) {
	ctx, done := c.watch(ctx)
	defer done()
	if c.verb == "exact" {
		r, err = await(ctx, func() (*report.Report, error) { return s.exact(ctx) })
	} else {
		r, err = s.estimate(ctx, c.estimateOptions(progress))
	}
	if r != nil {
		c.word(r)
	}
	return r, err
}

func (c *command) estimateOptions(progress func(done, budget int64)) qsd.Options {
	opts := c.options
	opts.Progress, opts.Shard.File, opts.FromStart = progress, c.out, c.fromStart
	if c.flags.Changed("step-exponent") || c.flags.Changed("step-scale") {
		opts.Schedule = c.schedule
	}
	return opts
}

func (c *command) runOnce(ctx context.Context, build builder) error {
	s, err := build.make(ctx, c.grid(allValues)[0])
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
		return errReported // even at a deadline, or a script would merge an older file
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
	c.word(r)
	if c.nodeCSV != "" && r.Nodes == nil {
		return errors.New("--node-csv: the shards were not run with --per-node")
	}
	if c.survivalCSV+c.survivalPlot != "" && len(r.Curve()) == 0 {
		return errors.New("there is no survival curve to write: the shards were not run with --survival")
	}
	return c.emitReport(r)
}

func (c *command) emitReport(r *report.Report) error {
	draw := figure.Distribution
	if r.Joint != nil {
		draw = figure.HeatMap
	}
	return emit(c, r, r.NodeCSV, func(page figure.Page) ([]byte, error) { return draw(r, page) },
		outputFile{c.survivalCSV, r.SurvivalCSV},
		outputFile{c.survivalPlot, func() ([]byte, error) { return figure.Survival(r, c.pageAs(plotFormat(c.survivalPlot))) }})
}
