// Package aid lets a built-in chain help the splitting method, with no public method to keep for good.
package aid

import "github.com/quasistat/quasistat/chain"

// Splitting is what a chain knows about its own way to absorption.
type Splitting[S any] struct {
	// Step has the law of the chain's Step, and is as cheap after a copy as after a step.
	Step func(s S, r *chain.Rand) (next S, alive bool)

	// Coordinate leads to every exit, and changes by about 1 in a step. It is from 0 to chain.MaxBin.
	Coordinate func(s S) float64

	// Moves returns the rates at which the bin rises and falls by 1. Its cost may grow with the bin. It is nil
	// unless the bin changes in no other way, the chain states its Bins and Absorption, and bin 0 is the only exit.
	Moves func(s S) (up, down float64)
}

// Splitter is a chain that gives such help.
type Splitter[S any] interface {
	AidSplitting() Splitting[S]
}
