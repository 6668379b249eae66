// Package cli is the qsd command.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/spf13/pflag"

	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
)

// The exit statuses.
const (
	statusResult = iota
	statusFailed
	statusUsage
	statusCutShort
)

// Run runs the command with the given arguments, and returns its exit status.
// The end of ctx stands for a signal.
func Run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	c := &command{stdin: stdin, stdout: stdout, stderr: stderr}
	return c.execute(ctx, args)
}

func (c *command) execute(ctx context.Context, args []string) int {
	err := c.parse(args)
	if errors.Is(err, pflag.ErrHelp) {
		_, err = io.WriteString(c.stdout, c.help())
	} else if c.version {
		_, err = fmt.Fprintln(c.stdout, versionLine())
	} else if err == nil {
		err = c.run(ctx)
	}
	if err == nil {
		return statusResult
	}
	if err == errReported {
		return statusCutShort
	}
	c.say("%s", c.explain(err))
	if _, ok := errors.AsType[usageError](err); ok {
		return statusUsage
	}
	if errors.Is(err, context.Canceled) {
		return statusCutShort
	}
	return statusFailed
}

// command is one run of the program.
type command struct {
	settings
	stdin          io.Reader
	stdout, stderr io.Writer
	writing        sync.Mutex // see protect
}

func (c *command) run(ctx context.Context) error {
	if err := c.checkPixels(); err != nil {
		return err
	}
	if c.verb == "paper" {
		return c.runPaper(ctx)
	}
	if err := c.checkOutputs(); err != nil {
		return err
	}
	if c.verb == "merge" {
		return c.runMerge(ctx)
	}
	if c.deadline > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, c.deadline)
		defer cancel()
	}
	build, err := await(ctx, func() (builder, error) { return c.model.load(c) })
	if err != nil {
		return err
	}
	if c.dryRun {
		return c.runDry(ctx, build)
	}
	if c.swept != "" {
		return c.runSweep(ctx, build)
	}
	return c.runOnce(ctx, build)
}

// say writes a line to standard error.
func (c *command) say(format string, args ...any) {
	fmt.Fprintln(c.stderr, "qsd:", report.Printable(fmt.Sprintf(format, args...)))
}

// await runs work that cannot be canceled, such as reading from a pipe, and
// abandons it if ctx ends first.
func await[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var value, none T
	done := make(chan error, 1)
	go func() {
		var err error
		value, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		return value, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}
