// Package spectral is the linear algebra of absorbing chains, shared by the exact
// solver and by the checks that a simulation makes on a matrix.
//
// Both kinds of time are one problem. A chain is its moves w(i,j) between
// different states and its exits e(i). They define the M-matrix A, which is -Q or
// I-P, with -w off the diagonal and e(i) plus the sum of w(i,·) on it. The
// absorption rate is the smallest eigenvalue of A. A diagonal entry is only ever
// formed as that sum, and that keeps a tiny rate accurate.
//
// The states are split into communicating classes (classes.go). Each class is a
// block, solved by a factorization (noda.go) or by sweeps (sweep.go). The classes
// are then ranked by their rates (ranking.go) and joined into the limit from a
// start (limit.go). An unbounded chain is solved on a growing part of it (grow.go).
// The exits (exits.go) and the survival curve (curve.go) build on the limit.
package spectral

import (
	"context"
	"errors"
	"fmt"
)

// Every refusal wraps one of these.
var (
	ErrTooLarge  = errors.New("the chain is too large to solve exactly")
	ErrPrecision = errors.New("the answer cannot be found to full precision")
)

// TooLarge returns the error for a chain that is past a limit.
func TooLarge(format string, args ...any) error {
	return fmt.Errorf("%w: %s; simulate it with qsd.Estimate", ErrTooLarge, fmt.Sprintf(format, args...))
}

func imprecise(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrPrecision, fmt.Sprintf(format, args...))
}

// errSpent ends a computation that has used up its meter.
var errSpent = imprecise("it did not converge within the limit on work; simulate the chain with qsd.Estimate")

// meter bounds a computation by a count of operations, so that the outcome does
// not depend on the machine. A unit is roughly a nanosecond.
type meter struct {
	ctx  context.Context
	left float64
}

func (m *meter) spend(units float64) error {
	if m.left -= units; m.left < 0 {
		return errSpent
	}
	return m.ctx.Err()
}
