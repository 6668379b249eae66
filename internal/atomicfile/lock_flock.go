//go:build unix && !aix && !solaris

package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"syscall"
)

// openLocked opens and locks a file. It returns no file and no error where there are no locks.
// Linux passes flock on to an NFS server, as do Lustre and BeeGFS when they are set up to.
func openLocked(name string) (*os.File, error) {
	f, err := os.OpenFile(name, os.O_RDWR|os.O_CREATE|syscall.O_NOFOLLOW, 0o666)
	if errors.Is(err, fs.ErrPermission) {
		if left, readErr := os.Open(name); readErr == nil { // another user's run may have left it
			f, err = left, nil
		}
	}
	if err != nil {
		return nil, err
	}
	switch err := syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); {
	case err == nil && isNamed(f):
		return f, nil
	case err == nil, err == syscall.EWOULDBLOCK, err == syscall.EACCES, err == syscall.EINTR:
		f.Close()
		return nil, errHeld
	}
	unlock(f)
	return nil, nil
}

// isNamed reports whether an open file is still the one at its path. Its last holder may have removed it.
func isNamed(f *os.File) bool {
	open, errOpen := f.Stat()
	named, errNamed := os.Stat(f.Name())
	return errOpen == nil && errNamed == nil && os.SameFile(open, named)
}

func unlock(f *os.File) {
	if isNamed(f) {
		os.Remove(f.Name()) // while it is held, or this might remove the next holder's
	}
	f.Close()
}
