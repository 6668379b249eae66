package atomicfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"
)

// lockSuffix names the file that is locked. The real one cannot be, as each write replaces it.
const lockSuffix = ".qsd-lock"

// A process that was killed a moment ago may not have let go yet, so a lock is tried for a while.
const patience, retry = time.Second, 20 * time.Millisecond

// ErrChanged is the error of a write that would undo another process's.
var ErrChanged = errors.New("another process has written it since this run read it")

// errHeld is the system's answer that a file is locked.
var errHeld = errors.New("locked")

// BusyError says that another run holds a lock.
type BusyError struct{ holder string }

func (e *BusyError) Error() string { return "it is in use by another run" + e.holder }

// Lock is the right to replace a file. It is the system's own kind of lock, and so ends
// with its process. Some shared file systems have no locks, or none that other machines
// see. There [Lock.Replace] still keeps one process from overwriting another's work.
type Lock struct {
	path string
	file *os.File // nil where there are no locks
	seen string   // the stamp of the file as it was last found or written
}

// Acquire locks the file at path, which need not exist, and removes what killed writers left
// beside it. If another run has it, the error is a [*BusyError].
func Acquire(ctx context.Context, path string) (*Lock, error) {
	l := &Lock{path: Resolve(path)}
	name := l.path + lockSuffix
	var err error
	for began := time.Now(); ; time.Sleep(retry) {
		if l.file, err = openLocked(name); err != errHeld {
			break
		}
		if time.Since(began) > patience || ctx.Err() != nil {
			return nil, &BusyError{holderOf(name)}
		}
	}
	if err != nil {
		return nil, err
	}
	if l.file != nil {
		host, _ := os.Hostname()
		_ = l.file.Truncate(0) // the name only serves the message, and the disk may be full
		_, _ = fmt.Fprintf(l.file, "process %d on %s\n", os.Getpid(), host)
		removeLeftovers(l.path, 0)
	}
	l.seen = stamp(l.path)
	return l, nil
}

func holderOf(name string) string {
	const longest = 300
	if text, err := os.ReadFile(name); err == nil && len(text) > 0 && len(text) < longest {
		return " (" + strings.TrimSpace(string(text)) + ")"
	}
	return ""
}

// Replace calls write, which is to replace the file, unless another process has done so.
func (l *Lock) Replace(write func() error) error {
	if now := stamp(l.path); now != l.seen && now != "" {
		return ErrChanged
	}
	if err := write(); err != nil {
		return err
	}
	l.seen = stamp(l.path)
	return nil
}

// Release ends the lock. It does nothing to a nil Lock.
func (l *Lock) Release() {
	if l != nil && l.file != nil {
		unlock(l.file)
		l.file = nil
	}
}

// stamp tells one content of a file from another by its last bytes, which in the project's
// files are a checksum. Times and inodes cannot be trusted between machines. It is "" for no file.
func stamp(path string) string {
	const checksum = 32
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	f, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer f.Close()
	_, _ = f.Seek(-checksum, io.SeekEnd) // a shorter file is read whole
	tail, _ := io.ReadAll(f)
	return string(tail)
}
