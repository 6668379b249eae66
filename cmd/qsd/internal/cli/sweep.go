package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/quasistat/quasistat/cmd/qsd/internal/figure"
	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
	"github.com/quasistat/quasistat/qsd"
)

// singleRun is the scope of the flags that a sweep cannot use.
func singleRun() scope {
	return scope{func(s *settings) bool { return s.swept == "" }, "a single run, not a sweep"}
}

// findSweep notes which parameter has several values, if any.
func (s *settings) findSweep() error {
	for name, p := range s.parameters() {
		if p.sweep && s.swept != "" {
			return usage("only one parameter can be swept, not both %s and %s", min(name, s.swept), max(name, s.swept))
		} else if p.sweep {
			s.swept = name
		}
	}
	return nil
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
