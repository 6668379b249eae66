// Package atomicfile replaces a file so that, whenever the process or the
// machine stops, it holds either all the old bytes or all the new. A [Lock]
// keeps a second process from writing it too.
//
// The usual package for this, renameio, does not build for Windows.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"
)

// infix marks the temporary files that stand beside the real one.
const infix = ".partial-"

// Write replaces the file at path by the given pieces. If path is a symbolic
// link, its target is replaced. A file that is replaced keeps its permissions.
func Write(path string, pieces ...[]byte) (err error) {
	path = Resolve(path)
	// The name is random so that two writers cannot mix their bytes.
	f, err := os.OpenFile(path+infix+rand.Text(), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer func() {
		if err != nil {
			f.Close()
			os.Remove(f.Name())
		}
	}()
	if old, err := os.Stat(path); err == nil {
		_ = f.Chmod(old.Mode().Perm()) // not every file system has permissions
	}
	for _, piece := range pieces {
		if _, err := f.Write(piece); err != nil {
			return err
		}
	}
	if err := errors.Join(f.Sync(), f.Close()); err != nil {
		return err
	}
	if err := os.Rename(f.Name(), path); err != nil {
		return err
	}
	syncDir(filepath.Dir(path))
	return nil
}

// abandoned is the age from which a temporary file is taken to have no writer.
const abandoned = time.Hour

// Prepare checks that path could be written, and removes what earlier writers
// left beside it when they were killed.
func Prepare(path string) error {
	path = Resolve(path)
	removeLeftovers(path, abandoned)
	f, err := os.Create(path + infix + rand.Text())
	if err != nil {
		return err
	}
	return errors.Join(f.Close(), os.Remove(f.Name()))
}

// removeLeftovers removes the temporary files of path that have at least the given age.
func removeLeftovers(path string, age time.Duration) {
	dir, prefix := filepath.Dir(path), filepath.Base(path)+infix
	entries, _ := os.ReadDir(dir)
	for _, e := range entries {
		if rest, ok := strings.CutPrefix(e.Name(), prefix); !ok || len(rest) != len(rand.Text()) {
			continue
		}
		if info, err := e.Info(); err == nil && max(time.Since(info.ModTime()), 0) >= age {
			os.Remove(filepath.Join(dir, e.Name()))
		}
	}
}

// syncDir makes a rename durable where the system can. Some network file
// systems cannot, and the file is whole either way, so a failure is not reported.
func syncDir(dir string) {
	if runtime.GOOS == "windows" {
		return
	}
	if d, err := os.Open(dir); err == nil {
		_ = d.Sync()
		d.Close()
	}
}
