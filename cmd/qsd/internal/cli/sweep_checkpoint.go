package cli

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
	"github.com/quasistat/quasistat/internal/atomicfile"
)

// rowFolder is the checkpoint of a sweep: a folder with an ordinary checkpoint for each row.
// A finished row resumes at its end, so a sweep can also gain values or steps.
type rowFolder struct {
	path  string   // "" if there is no checkpoint
	swept []string // the parameters that name a row
	lock  *atomicfile.Lock
}

func (c *command) openRowFolder(ctx context.Context) (*rowFolder, error) {
	f := &rowFolder{path: c.options.Checkpoint, swept: c.sweptNames()}
	if f.path == "" {
		return f, nil
	}
	if info, err := os.Stat(f.path); err == nil && !info.IsDir() {
		return nil, fmt.Errorf("%s: it is a file, and the checkpoint of a sweep is a folder; name another", f.path)
	}
	if err := os.Mkdir(atomicfile.Resolve(f.path), 0o777); err != nil && !errors.Is(err, fs.ErrExist) {
		return nil, fileError("make the folder", f.path, err)
	}
	var err error
	if f.lock, err = atomicfile.Acquire(ctx, filepath.Join(f.path, "sweep")); err != nil {
		return nil, fileError("write", f.path, err)
	}
	return f, nil
}

func (f *rowFolder) close() { f.lock.Release() }

// file returns the checkpoint of a row, such as FOLDER/nodes=20,lambda=3.3.ckpt.
func (f *rowFolder) file(row map[string]float64) string {
	if f.path == "" {
		return ""
	}
	var parts []string
	for _, name := range f.swept {
		parts = append(parts, url.QueryEscape(name)+"="+report.Plain(row[name]))
	}
	return filepath.Join(f.path, strings.Join(parts, ",")+".ckpt")
}

// count returns how many of the rows have been begun.
func (f *rowFolder) count(rows []map[string]float64) (n int) {
	for _, row := range rows {
		if _, err := os.Stat(f.file(row)); err == nil {
			n++
		}
	}
	return n
}
