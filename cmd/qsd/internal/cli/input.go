package cli

import (
	"io"
	"os"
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
