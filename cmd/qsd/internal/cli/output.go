package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/quasistat/quasistat/cmd/qsd/internal/figure"
	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
	"github.com/quasistat/quasistat/internal/atomicfile"
)

var errFolder = errors.New("it is a folder")

func plotFormat(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

func parsePlot(path string) (string, error) {
	if !slices.Contains(figure.Formats(), plotFormat(path)) {
		return "", errors.New("the name must end in ." + strings.Join(figure.Formats(), ", ."))
	}
	return path, nil
}

// answer is a report or a sweep.
type answer interface {
	Text() string
	Remarks() string
	CSV() ([]byte, error)
}

// emit writes an answer wherever the flags ask. A file that fails costs only
// itself. Files come first, since a reader of the output may close it early.
func emit[A answer](c *command, a A, nodeCSV func() ([]byte, error), draw func(format string) ([]byte, error)) error {
	var printed func() ([]byte, error)
	if c.json {
		printed = func() ([]byte, error) { return report.JSON(a) }
	}
	var errs []error
	for _, out := range []struct {
		path    string
		content func() ([]byte, error)
	}{
		{c.csv, a.CSV},
		{c.nodeCSV, nodeCSV},
		{c.plot, func() ([]byte, error) { return draw(plotFormat(c.plot)) }},
	} {
		if out.path == standardStream {
			printed = out.content
		} else if err := c.checkClashes(); out.path != "" && err != nil {
			// A link, or a name in another case, may only now lead to a file of the run.
			errs = append(errs, err)
			break
		} else if out.path != "" {
			errs = append(errs, writeFile(out.path, out.content))
		}
	}
	if printed == nil {
		printed = func() ([]byte, error) { return []byte(a.Text()), nil }
	} else {
		fmt.Fprint(c.stderr, a.Remarks())
	}
	return errors.Join(append(errs, c.print(printed))...)
}

func (c *command) print(content func() ([]byte, error)) error {
	data, err := content()
	if err == nil {
		_, err = c.stdout.Write(data)
	}
	if err != nil {
		return fileError("write", "standard output", err)
	}
	return nil
}

// writeFile replaces a file whole or not at all. A device or a pipe is written in place.
func writeFile(path string, content func() ([]byte, error)) error {
	data, err := content()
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

// checkWritable finds out before a run whether writeFile would work after it.
func checkWritable(path string) error {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, os.ErrNotExist):
		err = atomicfile.Prepare(path)
	case err != nil:
	case info.IsDir():
		err = errFolder
	case info.Mode().IsRegular():
		// Replacing a file would get round its own protection.
		var f *os.File
		if f, err = os.OpenFile(path, os.O_WRONLY, 0); err == nil {
			err = errors.Join(f.Close(), atomicfile.Prepare(path))
		}
	}
	if err != nil {
		return fileError("write", path, err)
	}
	return nil
}

func (c *command) checkOutputs() error {
	if err := c.checkClashes(); err != nil {
		return err
	}
	for _, path := range []string{c.csv, c.nodeCSV, c.plot} {
		if path != "" && path != standardStream {
			if err := checkWritable(path); err != nil {
				return err
			}
		}
	}
	return nil
}

// use is a regular file that the command reads or writes, or one that it will create.
type use struct {
	role string
	path string      // absolute; "" for an open file
	info os.FileInfo // nil if it does not exist yet
}

func (u use) is(other use) bool {
	if u.info != nil && other.info != nil {
		return u.info.Mode().IsRegular() && os.SameFile(u.info, other.info)
	}
	return u.path != "" && u.path == other.path
}

func pathUse(role, path string) use {
	u := use{role: role}
	u.info, _ = os.Stat(path)
	dir, name := filepath.Split(path)
	if real, err := filepath.EvalSymlinks(dir + "."); err == nil {
		dir = real
	}
	u.path, _ = filepath.Abs(filepath.Join(dir, name))
	return u
}

func streamUse[T any](role string, stream T) use {
	u := use{role: role}
	if f, ok := any(stream).(*os.File); ok {
		u.info, _ = f.Stat()
	}
	return u
}

// checkClashes refuses an output that is an input or another output, under any name.
func (c *command) checkClashes() error {
	uses := []use{streamUse("standard output", c.stdout)}
	for _, path := range append(slices.Clone(c.files), c.graph.file) {
		if path == standardStream {
			uses = append(uses, streamUse("the input", c.stdin))
		} else if path != "" {
			uses = append(uses, pathUse("the input", path))
		}
	}
	for _, out := range [][2]string{
		{"--checkpoint", c.options.Checkpoint}, {"--out", c.out}, {"--csv", c.csv}, {"--node-csv", c.nodeCSV}, {"--plot", c.plot},
	} {
		flag, path := out[0], out[1]
		if path == "" || path == standardStream {
			continue
		}
		u := pathUse("the file of "+flag, path)
		if i := slices.IndexFunc(uses, u.is); i >= 0 {
			return usage("%s %s would overwrite %s; name another file", flag, path, uses[i].role)
		}
		uses = append(uses, u)
	}
	return nil
}
