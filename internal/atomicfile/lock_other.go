//go:build !windows && (!unix || aix || solaris)

package atomicfile

import "os"

// These systems have no flock, and rely on [Lock.Replace] alone.

func openLocked(string) (*os.File, error) { return nil, nil }

func unlock(*os.File) {}
