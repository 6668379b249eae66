package chainfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Error reports input that cannot be read, or that can be read in several ways.
type Error struct {
	File string

	// Line and Column count from 1, and are 0 where the fault is not in one line
	// or column. Column counts fields, as a spreadsheet does.
	Line, Column int

	Problem string

	// Option names the field of the options that settles the problem, if one does.
	// A program may replace it with the name of its own flag before it calls Error.
	Option string

	// Value is what to set Option to, as it would be typed: "2,3", a choice such
	// as "rows|columns", or a placeholder such as "STATE". It is empty for a bool.
	Value string

	// Err is the cause, if any: a [*chain.MatrixError], a [*chain.ClosedError] or
	// the reader's error.
	Err error

	// Also is another reading of the same problem, with an option of its own, or a
	// doubt that came before the problem and may be its cause. Error prints it too.
	Also *Error
}

// Error returns one line, free of control characters.
func (e *Error) Error() string {
	var place []string
	if e.File != "" {
		place = append(place, e.File)
	}
	if e.Line > 0 {
		place = append(place, fmt.Sprint("line ", e.Line))
	}
	if e.Column > 0 {
		place = append(place, fmt.Sprint("column ", e.Column))
	}
	text := e.Problem
	if place != nil {
		text = strings.Join(place, ", ") + ": " + text
	}
	if e.Option != "" {
		text += " (settle it with " + strings.TrimSpace(e.Option+" "+e.Value) + ")"
	}
	if e.Also != nil {
		text += "; " + e.Also.Error()
	}
	return printable(text)
}

func (e *Error) Unwrap() error { return e.Err }

func fault(line, column int, format string, args ...any) *Error {
	return &Error{Line: line, Column: column, Problem: printable(fmt.Sprintf(format, args...))}
}

func (e *Error) settledBy(option, value string) *Error {
	e.Option, e.Value = option, printable(value)
	return e
}

func (e *Error) also(other *Error) *Error {
	last := e
	for last.Also != nil {
		last = last.Also
	}
	last.Also = other
	return e
}

func (e *Error) causedBy(err error) *Error {
	e.Err = err
	return e
}

// checkChoice checks an option that is empty or one of a few words.
func checkChoice(option, value string, choices ...string) *Error {
	if value == "" || slices.Contains(choices, value) {
		return nil
	}
	return fault(0, 0, "%s is not one of the choices", quote(value)).settledBy(option, strings.Join(choices, "|"))
}

// printable escapes whatever a terminal might act on.
func printable(s string) string {
	var b strings.Builder
	for _, r := range s {
		if unicode.IsGraphic(r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return b.String()
}

// quote shows the start of some text from the file.
func quote[T string | []byte](text T) string {
	const most = 40
	runes := []rune(string(text[:min(len(text), 4*most+1)]))
	if len(runes) > most {
		runes = append(runes[:most], '…')
	}
	return strconv.Quote(string(runes))
}

// count returns a phrase such as "1 edge" or "2 edges".
func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
