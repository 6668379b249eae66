package cli

import (
	"errors"
	"os"
	"path/filepath"
	"slices"

	"github.com/quasistat/quasistat/internal/atomicfile"
)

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
	for _, path := range []string{c.csv, c.nodeCSV, c.plot, c.survivalCSV, c.survivalPlot} {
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
	u.path, _ = filepath.Abs(atomicfile.Resolve(path))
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
		{"--survival-csv", c.survivalCSV}, {"--survival-plot", c.survivalPlot},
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
