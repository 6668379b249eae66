package qsd

import (
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

// OptionError reports an option or an observable that cannot be used.
type OptionError struct {
	Option  string // the name of a field of Options, or "Observable"
	Problem string
	Err     error // the cause, if another package found it
}

func (e *OptionError) Error() string { return (*engine.OptionError)(e).Error() }

// Unwrap returns the cause, if there is one.
func (e *OptionError) Unwrap() error { return e.Err }

func badOption(option, format string, args ...any) error {
	return public(engine.BadOption(option, format, args...))
}

// FileError reports a checkpoint or shard file that cannot be used or written.
// A file that cannot be used is left as it was.
type FileError struct {
	Path    string
	Problem string
	Err     error // the cause, if the system gave one
}

func (e *FileError) Error() string { return (*stored.FileError)(e).Error() }

// Unwrap returns the cause, if there is one.
func (e *FileError) Unwrap() error { return e.Err }

// public turns the errors of the internal packages into their public twins.
func public(err error) error {
	switch e := err.(type) {
	case *engine.OptionError:
		return (*OptionError)(e)
	case *stored.FileError:
		return &FileError{e.Path, e.Problem, public(e.Err)}
	}
	return err
}
