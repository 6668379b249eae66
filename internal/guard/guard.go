// Package guard turns the faults of a user's chain into errors, in the same
// words for every solver.
package guard

import (
	"fmt"
	"math"
	"runtime"
	"strings"

	"github.com/quasistat/quasistat/chain"
)

// Failure is a panic that [Recover] turns into Err.
type Failure struct{ Err error }

// Recover, when deferred, turns a panic into *err. A panic with one of package
// chain's own errors is how a method without an error result reports bad input,
// and gives that error.
func Recover(err *error) {
	switch p := recover().(type) {
	case nil:
	case Failure:
		*err = p.Err
	case *chain.ParamError:
		*err = p
	case *chain.MethodError:
		*err = p
	default:
		method, place := origin()
		*err = &chain.MethodError{Method: method, Problem: fmt.Sprintf("panic at %s: %v", place, p)}
	}
}

// origin returns the method of a chain in which the current panic began, if
// there is one, and the last line that ran outside the runtime and chain.Rand.
func origin() (method, place string) {
	pcs := make([]uintptr, 64)
	frames := runtime.CallersFrames(pcs[:runtime.Callers(3, pcs)])
	for more := true; more; {
		var f runtime.Frame
		f, more = frames.Next()
		if place == "" && !strings.HasPrefix(f.Function, "runtime.") && !strings.HasPrefix(f.Function, "internal/runtime/") &&
			!strings.Contains(f.Function, "/chain.(*Rand).") {
			place = fmt.Sprintf("%s:%d", f.File, f.Line)
		}
		switch name := f.Function[strings.LastIndexByte(f.Function, '.')+1:]; name {
		case "Start", "Step", "Rate", "Bin", "State", "Copy", "Absorption", "Transitions",
			"Run", "Lanes", "Advance", "ChainInfo":
			return name, place
		}
	}
	return "", place
}

// ValidRate reports whether a Rate and its holding time are positive and finite.
func ValidRate(rate float64) bool { return rate >= 0x1p-1000 && rate <= 0x1p1000 }

// RateError is the error for a Rate that is not valid.
func RateError[S any](s S, rate float64) error {
	return &chain.MethodError{Method: "Rate", Problem: fmt.Sprintf(
		"it returned %v for state %s; a rate must be positive and finite", rate, Show(s))}
}

// BinError is the error for a bin outside 0 to chain.MaxBin.
func BinError[S any](s S, bin int) error {
	return &chain.MethodError{Method: "Bin", Problem: fmt.Sprintf(
		"state %s has bin %d, outside 0 to %d; give the chain a Bin method that stays in that range, "+
			"and check that it does not grow without bound, for then it has no QSD",
		Show(s), bin, chain.MaxBin)}
}

// Absorption returns the error, if any, for a value of Absorption.
// limit is the state's Rate, or 1 in discrete time.
func Absorption[S any](s S, value, limit float64) error {
	if value >= 0 && value <= limit*(1+1e-9) && !math.IsInf(value, 0) {
		return nil
	}
	return &chain.MethodError{Method: "Absorption", Problem: fmt.Sprintf(
		"it returned %v for state %s; it must be from 0 to %v", value, Show(s), limit)}
}

// Show prints a state briefly.
func Show[S any](s S) string {
	text := []rune(fmt.Sprint(s))
	if len(text) > 80 {
		return string(text[:77]) + "..."
	}
	return string(text)
}
