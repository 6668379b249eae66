package atomicfile

import (
	"os"
	"syscall"
)

// openLocked opens a file that no other may write or remove until it is closed.
func openLocked(name string) (*os.File, error) {
	const sharingViolation = syscall.Errno(32)
	wide, err := syscall.UTF16PtrFromString(name)
	if err != nil {
		return nil, err
	}
	h, err := syscall.CreateFile(wide, syscall.GENERIC_WRITE, syscall.FILE_SHARE_READ, nil, syscall.OPEN_ALWAYS, syscall.FILE_ATTRIBUTE_NORMAL, 0)
	if err == sharingViolation {
		return nil, errHeld
	} else if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(h), name), nil
}

func unlock(f *os.File) {
	f.Close()
	os.Remove(f.Name()) // it fails if the next holder has the file already
}
