// Package syntax parses a model file: Antimony, with the statements until, bin and
// next. It knows what was written, and leaves to its caller what that means.
//
// Its functions report bad text by a panic with a [*Fault].
package syntax

import "fmt"

// MaxDepth is the deepest nesting of a formula.
const MaxDepth = 200

// Place is a place in a file, or in a formula that was given as an option.
type Place struct {
	Line, Column int // from 1
	Option       string
}

// Fault is a problem at a place, which is zero if it concerns the whole model.
type Fault struct {
	At      Place
	Problem string
}

// Fail panics with a [*Fault].
func Fail(at Place, format string, args ...any) { panic(&Fault{at, fmt.Sprintf(format, args...)}) }

// Clip shortens a user's text for a message.
func Clip(text string) string {
	const most = 80
	if runes := []rune(text); len(runes) > most {
		return string(runes[:most-3]) + "..."
	}
	return text
}

// Expr is a number, a name, or a call. An operator is a call of the function that
// MathML has for it, such as "plus".
type Expr struct {
	At       Place
	Name     string // empty for a number
	Value    float64
	Call     bool
	Operator bool // the call was written as an operator
	Args     []*Expr
}

// Formula is an expression with its text.
type Formula struct {
	*Expr
	Text string
}

// Symbol is all that a file says of a name.
type Symbol struct {
	Name string
	At   Place // where it is first declared or given a value

	Value *Expr // from =; for a reaction, its rate
	Rule  *Expr // from :=
	Next  *Expr
	In    *Symbol // its compartment

	Species, Const, SubstanceOnly, Compartment, Reaction bool
}

// Reaction is a reaction. Its rate is the value of its symbol, whose name may be empty.
type Reaction struct {
	*Symbol
	At         Place
	Text       string // as in "S + I -> 2 I"
	In, Out    []Part
	Reversible bool // it has ->, not =>
}

// Part is a species of a reaction, with its stoichiometry.
type Part struct {
	Species *Symbol
	Count   *Expr
}

// Function is a function that the file defines.
type Function struct {
	Params []string
	Body   *Expr
}

// File is a parsed model.
type File struct {
	Symbols   map[string]*Symbol
	Functions map[string]Function
	Reactions []Reaction
	Stepped   []*Symbol // those with a next line, in order
	Until     []Formula
	Bin       *Formula
	Notes     []string
}

// Symbol returns the symbol of a name, and adds it if it is new.
func (f *File) Symbol(name string, at Place) *Symbol {
	if f.Symbols[name] == nil {
		f.Symbols[name] = &Symbol{Name: name, At: at}
	}
	return f.Symbols[name]
}
