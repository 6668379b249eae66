package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/quasistat/quasistat/cmd/qsd/internal/figure"
	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
	"github.com/quasistat/quasistat/internal/phrase"
	"github.com/quasistat/quasistat/qsd"
)

// singleRun is the scope of the flags that a sweep cannot use.
func singleRun() scope {
	return scope{func(s *settings) bool { return s.swept == "" }, "a single run, not a sweep"}
}

// sweptNames returns the parameters that have several values. The last runs along the
// plot's axis. One before it tells the curves apart: a size, or else the shorter list.
func (s *settings) sweptNames() []string {
	spans := s.parameters()
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(spans)), func(name string) bool { return !spans[name].sweep })
	rank := func(name string) int {
		if name == report.Size || name == "capacity" {
			return 0
		}
		return len(spans[name].values)
	}
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(rank(a), rank(b)) })
	return names
}

// findSweep notes the parameter along which a sweep runs, if there is one.
func (s *settings) findSweep() error {
	names, rows := s.sweptNames(), 1
	for _, name := range names {
		s.swept, rows = name, rows*len(s.parameters()[name].values)
	}
	if len(names) > 2 {
		return usage("at most two parameters can be swept together, not the %s", phrase.List("parameter", names))
	} else if rows > longestSweep {
		return usage("%v, and this one has %d", errLongSweep, rows)
	}
	return nil
}

// grid returns the values of all the parameters for each row, given which values of a span to use.
func (s *settings) grid(of func(span) []float64) []map[string]float64 {
	spans := s.parameters()
	rows := []map[string]float64{{}}
	for name, p := range spans {
		rows[0][name] = p.values[0]
	}
	for _, name := range s.sweptNames() {
		var more []map[string]float64
		for _, row := range rows {
			for _, x := range of(spans[name]) {
				row[name] = x
				more = append(more, maps.Clone(row))
			}
		}
		rows = more
	}
	return rows
}

func allValues(p span) []float64 { return p.values }

// extremes are where a fault in a span shows, since a parameter's range is an interval.
func extremes(p span) []float64 {
	return slices.Compact([]float64{slices.Min(p.values), slices.Max(p.values)})
}

// make builds the model for one row.
func (b builder) make(ctx context.Context, row map[string]float64) (solver, error) {
	return await(ctx, func() (solver, error) { return b(row) })
}

// newSweep returns a sweep with no rows yet.
func (c *command) newSweep() *report.Sweep {
	spans := c.parameters()
	sweep := &report.Sweep{Parameter: c.swept, LogSpaced: spans[c.swept].logSpaced}
	for _, name := range c.sweptNames() {
		if name != c.swept {
			sweep.By = name
		}
		if note := spans[name].commaNote(name); note != "" {
			sweep.Notes = append(sweep.Notes, note)
		}
	}
	return sweep
}

// runSweep solves the model for each row in turn. Whatever ends it early, the
// rows that it has are shown.
func (c *command) runSweep(ctx context.Context, build builder) error {
	sweep, rows := c.newSweep(), c.grid(allValues)
	if err := c.checkCorners(ctx, build); err != nil {
		return errors.Join(append([]error{err}, notesAsErrors(sweep.Notes)...)...)
	}
	folder, err := c.openRowFolder(ctx)
	if err != nil {
		return err
	}
	defer folder.close()
	if saved := folder.count(rows); saved > 0 {
		c.say("resuming from %s, which has %d of the %d rows", folder.path, saved, len(rows))
	}

	bar := c.newProgress(ctx)
	var failure error
	for i, values := range rows {
		row := sweep.Row(values)
		show := func(share float64) { bar.show((float64(i) + share) / float64(len(rows))) }
		show(0)
		c.options.Checkpoint = folder.file(values)
		s, err := build.make(ctx, values)
		if err == nil {
			row.Report, err = c.solve(ctx, s, func(done, budget int64) { show(float64(done) / float64(budget)) })
		}
		if row.Report != nil {
			if !c.json && len(row.Entries) > 0 {
				row.Distribution, row.Entries = nil, slices.Clone(row.Entries[:1]) // only JSON shows them, and they may be large
			}
			sweep.Rows = append(sweep.Rows, row)
		}
		if err != nil {
			failure = fmt.Errorf("at %s: %w", sweep.Place(row), err)
			break
		}
	}
	c.options.Checkpoint = folder.path
	if bar.clear(); len(sweep.Rows) == 0 {
		return failure
	}
	sweep.FindCrossings()
	err = emit(c, sweep, nil, func(page figure.Page) ([]byte, error) { return figure.Sweep(sweep, page) })
	return cmp.Or(err, c.endSweep(ctx, sweep, len(rows), failure))
}

func notesAsErrors(notes []string) (errs []error) {
	for _, note := range notes {
		errs = append(errs, errors.New(note))
	}
	return errs
}

// checkCorners finds a value that the model refuses before any time is spent on the others.
func (c *command) checkCorners(ctx context.Context, build builder) error {
	for _, values := range c.grid(extremes) {
		if _, err := build.make(ctx, values); err != nil {
			return err
		}
	}
	return nil
}

// endSweep tells of a sweep that a signal or the deadline stopped, and returns the error that stands.
func (c *command) endSweep(ctx context.Context, sweep *report.Sweep, rows int, failure error) error {
	last := qsd.Stop(sweep.Rows[len(sweep.Rows)-1].Stop)
	unfinished := last == qsd.StopCanceled || last == qsd.StopDeadline
	if stopped := ctx.Err() != nil && errors.Is(failure, ctx.Err()) || failure == nil && unfinished; !stopped {
		return failure
	}
	c.say("the sweep was stopped after %d of its %d values", len(sweep.Rows), rows)
	if c.options.Checkpoint != "" {
		c.say("saved to %s; the same command resumes the sweep", c.options.Checkpoint)
	}
	if errors.Is(ctx.Err(), context.Canceled) {
		return errReported
	}
	return nil
}
