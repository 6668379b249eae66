package chain

import (
	"errors"
	"fmt"

	"github.com/quasistat/quasistat/internal/phrase"
)

// ErrNoQSD is wrapped by the error for a chain that is sure to be absorbed
// within a bounded number of steps.
var ErrNoQSD = errors.New("the chain surely dies within a bounded number of steps, so it has no quasi-stationary distribution")

// MatrixError reports a matrix that does not describe an absorbing chain.
type MatrixError struct {
	Row, Col int // from 0; -1 where the fault is not in one row or column
	Problem  string
}

func (e *MatrixError) Error() string {
	switch {
	case e.Row < 0:
		return "matrix: " + e.Problem
	case e.Col < 0:
		return fmt.Sprintf("matrix row %d: %s", e.Row, e.Problem)
	}
	return fmt.Sprintf("matrix row %d, column %d: %s", e.Row, e.Col, e.Problem)
}

// ClosedError reports states that can never be absorbed.
type ClosedError struct {
	States []int // their bins, or their rows in a matrix
}

func (e *ClosedError) Error() string {
	return "absorption cannot be reached from " + phrase.List("state", e.States) +
		": give them a way out, or count them as absorbing"
}

// ParamError reports a model's parameter that is out of range.
type ParamError struct {
	Name  string
	Value float64
	Want  string
}

func (e *ParamError) Error() string {
	return fmt.Sprintf("%s is %v; it must be %s", e.Name, e.Value, e.Want)
}

// MethodError reports a method of a chain that is missing, is declared wrongly,
// returned a value out of range, or panicked.
type MethodError struct {
	Method  string // empty when it is not known which
	Problem string
}

func (e *MethodError) Error() string {
	if e.Method == "" {
		return "chain: " + e.Problem
	}
	return "chain method " + e.Method + ": " + e.Problem
}
