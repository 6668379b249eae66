package cli

import (
	"io"
	"os"

	"github.com/quasistat/quasistat/chain/chainfile"
	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
	"github.com/quasistat/quasistat/qsd"
)

// standardStream is the file name that stands for standard input or output.
const standardStream = "-"

// input returns the name of the model's file, or "".
func (s *settings) input() string {
	if s.model.takesFile {
		return s.files[0]
	}
	return s.graph.file
}

func (c *command) inputName() string {
	if c.input() == standardStream {
		return "standard input"
	}
	return c.input()
}

// read runs a reader of package chainfile on the model's file.
func read[T, O any](c *command, reader func(io.Reader, O) (T, error), opts O) (none T, err error) {
	if c.input() == standardStream {
		if terminalWidth(c.stdin) > 0 {
			c.say("reading from the terminal; end with Ctrl-D")
		}
		return reader(c.stdin, opts)
	}
	f, err := os.Open(c.input())
	if err != nil {
		return none, fileError("read", c.input(), err)
	}
	defer f.Close()
	if info, err := f.Stat(); err == nil && info.IsDir() {
		return none, fileError("read", c.input(), errFolder)
	}
	return reader(f, opts)
}

// fileWarnings words a reader's warnings in terms of the command line, and keeps them for any error that follows.
func (c *command) fileWarnings(found []chainfile.Warning) (warnings []report.Warning) {
	doubts := ""
	for _, w := range found {
		if w.Option != "" {
			w.Option = flagOf(w.Option)
		}
		warnings, doubts = append(warnings, report.Warning{Code: qsd.Code(w.Code), Message: w.String()}), doubts+"; "+w.String()
	}
	c.doubts.Store(&doubts)
	return warnings
}
