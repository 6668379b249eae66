// Package tours is the three methods of Blanchet, Glynn and Zheng, which update the
// restart law at each absorption.
package tours

import "github.com/quasistat/quasistat/sa"

// recursion is the paper's. After tour n, which spent the time O in each state and τ in all,
//
//	μ ← Project(μ + ε(n)·(O − τ·μ)/T)
//
// where T is the mean of τ so far. With ε(n) = 1/n that is Algorithm 1.
// An [sa.Engine] counts the tours, and supplies ε(n).
type recursion struct {
	law      sa.Simplex // μ
	rawSteps bool       // leave out T, as the paper does
	count    int64      // n
	time     float64    // n·T

	replaced float64 // the share of μ that the open segment has replaced
	renewal  float64 // the time in which μ is renewed, at the current step size
}

// Move takes the step ε(n) toward a tour's occupation O.
func (x *recursion) Move(step float64, occupation []sa.Visit) error {
	length := 0.0 // τ
	for _, v := range occupation {
		length += v.Weight
		x.time += v.Weight
	}
	x.count++
	if !x.rawSteps {
		step *= float64(x.count) / x.time
	}
	x.replaced += (1 - x.replaced) * min(step*length, 1)
	x.renewal = 1 / step
	return x.law.Move(step, occupation)
}
