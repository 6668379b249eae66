// Package modelfile reads a chain from a text file: reactions in continuous time,
// written in Antimony, or a step in discrete time, written as next lines.
//
//	-> S; N
//	S -> ; S
//	S + I -> 2 I; R0*a*S*I/N
//	I -> ; a*I
//	N = 500; R0 = 5; a = 20; S = 100; I = 20
//	until I == 0
//
// The format and its limits are in docs/model-files.md.
package modelfile

import (
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/modelfile/internal/syntax"
	"github.com/quasistat/quasistat/internal/guard"
	"github.com/quasistat/quasistat/internal/textfile"
)

// maxText is the most bytes in a file.
const maxText = 4 << 20

// Options are the settings of [Read]. The zero value works.
type Options struct {
	File     string // its name, for errors
	Encoding string // of text with no byte-order mark, such as "windows-1251"

	Set   map[string]float64 // values in place of the file's, for parameters and starts
	Until []string           // conditions in place of all the file's until lines
	Bin   string             // a formula in place of the file's bin

	// Exact asks for a chain that package reference can solve, and makes a continuous
	// draw an error. Reactions always give one. Otherwise a model in discrete time
	// lists its transitions only if they are few, since they can slow a simulation.
	Exact bool
}

// Model is a model that has been read. It has one of two chains, whose states hold
// the value of each variable. Use [chain.Inspect] to reach the optional methods, and
// the notes on how the file was understood. Each until line is an exit.
//
// A fault that shows only in some state, such as a negative rate, comes from a solver
// as a [*chain.MethodError] that gives the line and the state.
type Model struct {
	Counts chain.Chain[[]int]     // if all variables are whole numbers, as with reactions
	Reals  chain.Chain[[]float64] // otherwise

	// Variables names the entries of a state.
	Variables []string

	// Bin is the formula whose distribution a solver gives.
	Bin string

	// Edges is nil if each value of Bin is its own bin. Otherwise bin k holds the values
	// from Edges[k] up to Edges[k+1]. The first and last edge may be infinite.
	Edges []float64
}

// Error reports a file or an option that does not describe a model.
type Error struct {
	File         string
	Line, Column int    // from 1, or 0 if the fault is not in one place
	Option       string // the field of the options that is at fault, or that settles it
	Problem      string
	Err          error // the reader's error, if that is the cause
}

// Error returns one line, free of control characters.
func (e *Error) Error() string {
	text := e.Problem
	if place := e.place(); place != "" {
		text = place + ": " + text
	}
	return printable(text)
}

func (e *Error) Unwrap() error { return e.Err }

func (e *Error) place() string {
	var words []string
	if e.File != "" {
		words = append(words, e.File)
	}
	if e.Option != "" {
		words = append(words, e.Option)
	} else if e.Line > 0 {
		words = append(words, fmt.Sprint("line ", e.Line))
	}
	if e.Column > 0 {
		words = append(words, fmt.Sprint("column ", e.Column))
	}
	return strings.Join(words, ", ")
}

func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// Read reads a model. The error is an [*Error], or a [*chain.MethodError] for a
// fault that shows near the start.
func Read(r io.Reader, opts Options) (_ *Model, err error) {
	text, notes, bad := textfile.ReadAll(r, opts.Encoding, maxText)
	if bad != nil {
		e := &Error{File: opts.File, Line: bad.Line, Problem: bad.Problem, Err: bad.Err}
		if bad.Encoding && opts.Encoding != "" {
			e.Option = "Encoding"
		}
		return nil, e
	}
	defer func() {
		switch p := recover().(type) {
		case nil:
		case *syntax.Fault:
			err = opts.errorAt(p.At, p.Problem)
		case *chain.MethodError:
			err = p
		case guard.Failure:
			err = p.Err
		default:
			panic(p)
		}
	}()
	file := syntax.Parse(text)
	file.Notes = append(notes, file.Notes...)
	return build(file, opts), nil
}

func (o Options) errorAt(at syntax.Place, problem string) *Error {
	return &Error{File: o.File, Line: at.Line, Column: at.Column, Option: at.Option, Problem: problem}
}

// describe names a part of the model, with its place, for an error during a run.
func (o Options) describe(part string, at syntax.Place) string {
	if at.Line == 0 || at.Option != "" {
		return printable(syntax.Clip(part))
	}
	return printable(fmt.Sprintf("%s (%s)", syntax.Clip(part), o.errorAt(at, "").place()))
}
