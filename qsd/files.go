package qsd

import (
	"context"
	"errors"
	"os"

	"github.com/quasistat/quasistat/internal/atomicfile"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

// ownFile is a file that no other run may write while this one lasts.
type ownFile struct {
	path string
	lock *atomicfile.Lock
}

// claim locks a file before it is read. It finds out now, and not after days, whether it can be written.
func (f *ownFile) claim(ctx context.Context, path string) (err error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return stored.BadFile(path, "it is not a regular file")
	}
	f.path = path
	f.lock, err = atomicfile.Acquire(ctx, path)
	if _, busy := errors.AsType[*atomicfile.BusyError](err); busy {
		return &stored.FileError{Path: path, Problem: err.Error() + "; wait for that to end, or name another file", Err: err}
	} else if err == nil {
		err = atomicfile.Prepare(path)
	}
	if err != nil {
		return stored.SystemError(path, "write", err)
	}
	return nil
}

// replace writes the file, unless another run has, as it can where locks do not reach.
func (f *ownFile) replace(write func(path string) error) error {
	err := f.lock.Replace(func() error { return write(f.path) })
	if err == atomicfile.ErrChanged {
		return &stored.FileError{Path: f.path, Problem: err.Error() + ", so it was left as it is; give each run its own file", Err: err}
	}
	return err
}

func (f *ownFile) release() { f.lock.Release() }
