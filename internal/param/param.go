// Package param holds the rule for the rates and weights that a model is built from.
package param

import "math"

// RateRule says in words what [IsRate] asks.
const RateRule = "finite and not negative"

// IsRate reports whether x can be the rate or the weight of a move.
func IsRate(x float64) bool { return x >= 0 && x <= math.MaxFloat64 }
