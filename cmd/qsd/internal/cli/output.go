package cli

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/quasistat/quasistat/cmd/qsd/internal/figure"
	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
	"github.com/quasistat/quasistat/internal/atomicfile"
)

var errFolder = errors.New("it is a folder")

// answer is a report or a sweep.
type answer interface {
	Text() string
	Remarks() string
	CSV() ([]byte, error)
}

// outputFile is a file that a flag asks for. Its path is "" if none does.
type outputFile struct {
	path    string
	content func() ([]byte, error)
}

// emit writes an answer wherever the flags ask. A file that fails costs only
// itself. Files come first, since a reader of the output may close it early.
func emit[A answer](c *command, a A, nodeCSV func() ([]byte, error), draw func(figure.Page) ([]byte, error), more ...outputFile) error {
	var printed func(io.Writer) error
	if r, single := answer(a).(*report.Report); c.json && single {
		printed = func(w io.Writer) error { return writeReportJSON(w, *r) }
	} else if c.json {
		printed = whole(func() ([]byte, error) { return versionedJSON(a) })
	}
	var errs []error
	for _, out := range append([]outputFile{
		{c.csv, a.CSV},
		{c.nodeCSV, nodeCSV},
		{c.plot, func() ([]byte, error) { return draw(c.pageAs(plotFormat(c.plot))) }},
	}, more...) {
		if out.path == standardStream {
			printed = whole(out.content)
		} else if out.path != "" && c.options.Shard.Count > 1 {
			c.say("%s was not written, as it would hold this shard alone; give its flag to qsd merge", out.path)
		} else if err := c.checkClashes(); out.path != "" && err != nil {
			// A link, or a name in another case, may only now lead to a file of the run.
			errs = append(errs, err)
			break
		} else if out.path != "" {
			errs = append(errs, c.writeFile(out.path, out.content))
		}
	}
	if printed == nil {
		printed = whole(func() ([]byte, error) { return []byte(a.Text()), nil })
	} else {
		fmt.Fprint(c.stderr, a.Remarks())
	}
	return errors.Join(append(errs, c.stream(printed))...)
}

// whole writes content that is made all at once.
func whole(content func() ([]byte, error)) func(io.Writer) error {
	return func(w io.Writer) error {
		data, err := content()
		if err == nil {
			_, err = w.Write(data)
		}
		return err
	}
}

func (c *command) print(content func() ([]byte, error)) error { return c.stream(whole(content)) }

func (c *command) stream(write func(io.Writer) error) error {
	defer c.protect()()
	if err := write(c.stdout); err != nil {
		return fileError("write", "standard output", err)
	}
	return nil
}

// writeFile replaces a file whole or not at all. A device or a pipe is written in place.
func (c *command) writeFile(path string, content func() ([]byte, error)) error {
	data, err := content()
	defer c.protect()()
	if info, statErr := os.Stat(path); err == nil && statErr == nil && !info.Mode().IsRegular() {
		err = os.WriteFile(path, data, 0o666)
	} else if err == nil {
		err = atomicfile.Write(path, data)
	}
	if err != nil {
		return fileError("write", path, err)
	}
	return nil
}
