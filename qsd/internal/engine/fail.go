// Package engine holds what the methods share: the checked model, a replica, the
// walker that follows the chain, and the source of its restarts.
//
// One rule gives the same bits for any workers, checkpoints and shards: what a
// replica does next depends only on its own stored state and its step limit.
package engine

import (
	"fmt"

	"github.com/quasistat/quasistat/internal/guard"
)

// Fail abandons the work of the nearest [Catch] if err is not nil. The inner
// loops have no room to return an error.
func Fail(err error) {
	if err != nil {
		panic(guard.Failure{Err: err})
	}
}

// Catch runs work, and returns its failure or a panic in the user's code as an error.
func Catch(work func()) (err error) {
	defer guard.Recover(&err)
	work()
	return nil
}

// OptionError becomes the public error of the same name.
type OptionError struct {
	Option  string
	Problem string
	Err     error
}

func (e *OptionError) Error() string { return "option " + e.Option + ": " + e.Problem }

// BadOption returns an [*OptionError].
func BadOption(option, format string, args ...any) error {
	return &OptionError{Option: option, Problem: fmt.Sprintf(format, args...)}
}
