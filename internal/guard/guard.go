// Package guard turns the faults of a user's chain into errors, in the same
// words for every solver.
package guard

import (
	"fmt"
	"math"
	"reflect"

	"github.com/quasistat/quasistat/chain"
)

// ValidRate reports whether a Rate and its holding time are positive and finite.
func ValidRate(rate float64) bool { return rate >= 0x1p-1000 && rate <= 0x1p1000 }

// RateError is the error for a Rate that is not valid.
func RateError[S any](s S, rate float64) error {
	return &chain.MethodError{Method: "Rate", Problem: fmt.Sprintf(
		"it returned %v for state %s; a rate must be positive and finite", rate, Show(s))}
}

// BinError is the error for a bin outside 0 to chain.MaxBin.
func BinError[S any](s S, bin int) error {
	// An integer state is its own bin, so its chain may have no Bin method to blame.
	if v := reflect.ValueOf(&s).Elem(); v.CanInt() && int(v.Int()) == bin || v.CanUint() && int(v.Uint()) == bin {
		advice := "check that the chain does not grow without bound, for then it has no QSD"
		if bin < 0 {
			advice = "check that the chain is absorbed before it goes below 0"
		}
		return &chain.MethodError{Problem: fmt.Sprintf(
			"it reached state %s; an integer state is its own bin (its place in the distribution), and bin %d is outside 0 to %d; "+
				"%s, or, if such states are meant, map them into that range with a method Bin(s %v) int",
			Show(s), bin, chain.MaxBin, advice, v.Type())}
	}
	return &chain.MethodError{Method: "Bin", Problem: fmt.Sprintf(
		"state %s has bin %d, outside 0 to %d; give the chain a Bin method that stays in that range, "+
			"and check that it does not grow without bound, for then it has no QSD",
		Show(s), bin, chain.MaxBin)}
}

// Escaped ends a replica whose chain has climbed past the last bin.
type Escaped struct{}

func (Escaped) Error() string { return "the chain drifted past the last bin" }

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
