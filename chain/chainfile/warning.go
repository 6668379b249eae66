package chainfile

import "fmt"

// Warning is a doubt about how a file was read, which may change the answer.
type Warning struct {
	// Code names the kind of doubt. docs/formats.md lists the codes, which do not change.
	Code string

	Problem string

	// Option and Value say what settles the doubt, if anything does, as in an [Error].
	Option, Value string
}

// String returns one line, without the code.
func (w Warning) String() string { return w.fault().Error() }

func (w Warning) fault() *Error { return &Error{Problem: w.Problem, Option: w.Option, Value: w.Value} }

const (
	shapeInDoubt     = "file-shape"
	rowsOrColumns    = "rows-or-columns"
	labelsDiffer     = "labels-differ"
	immortalState    = "immortal-state"
	dataLeftOut      = "data-left-out"
	weightsInDoubt   = "weights-in-doubt"
	directionInDoubt = "direction-in-doubt"
)

// notes tell how a file was read.
type notes struct {
	list     []string
	warnings []Warning
}

func (n *notes) add(format string, args ...any) {
	n.list = append(n.list, printable(fmt.Sprintf(format, args...)))
}

// warn records a doubt, which is worded as the error that it falls short of.
func (n *notes) warn(code string, doubt *Error) {
	problem := (&Error{Line: doubt.Line, Column: doubt.Column, Problem: doubt.Problem}).Error()
	n.warnings = append(n.warnings, Warning{code, problem, doubt.Option, doubt.Value})
}

// explain adds to an error the doubts that came before it, as one may be its cause.
func (n *notes) explain(err *Error) *Error {
	for _, w := range n.warnings {
		if w.Option != err.Option || w.Option == "" {
			err.also(w.fault())
		}
	}
	return err
}
