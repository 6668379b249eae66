package qsd

import (
	"cmp"
	"math"
	"slices"
)

// rounds is how far a run has come. There is one round without a tolerance; with one they double.
type rounds struct {
	halvings  int     // how often the budget is halved to give the end of the current round
	precision float64 // that was found after the round before, or 0
}

const (
	// firstRound is the fewest steps of a replica on which a tolerance is judged.
	firstRound = 1 << 16

	// promiseSlack is how far the precision that the round before predicts may miss
	// the tolerance. It is about the noise in a standard error from 8 replicas.
	promiseSlack = 1.25
)

// planRounds returns the first round that ends after so many steps of a replica.
func planRounds(o Options, done int64) (r rounds) {
	for o.Tolerance > 0 && o.Steps/int64(o.Replicas)>>(r.halvings+1) >= max(firstRound, done) {
		r.halvings++
	}
	return r
}

// endsAtTolerance reports whether the run ends with this result, and if so says why in
// it. Otherwise it moves on to the next round.
//
// Stopping at the first narrow interval would favour those that are narrow by
// chance. So the round before, with half the steps, must have promised it too.
func endsAtTolerance[S any](r *rounds, result *Result[S], o Options) bool {
	precision := result.precision(cmp.Or(o.ToleranceOn, OfLifetime|OfMeanBin))
	promised := r.precision > 0 && r.precision/math.Sqrt2 <= promiseSlack*o.Tolerance
	last := r.halvings == 0 || result.Stop == StopEscaped
	switch {
	case precision <= o.Tolerance && !slices.ContainsFunc(result.Warnings, Warning.ofBias) && (promised || last):
		result.Stop = StopTolerance
	case last:
		result.Warnings = append(result.Warnings, warnTolerance(precision, o.Tolerance, result.pool))
	default:
		*r = rounds{r.halvings - 1, max(precision, math.SmallestNonzeroFloat64)}
		return false
	}
	return true
}

// precision returns the worst ratio of half an interval to its estimate, among the chosen quantities.
func (r *Result[S]) precision(chosen Quantity) (worst float64) {
	include := func(q Quantity, v Value, scale float64) {
		switch {
		case chosen&q == 0 || v.Hi == v.Lo:
		case math.IsInf(v.Hi, 0):
			worst = v.Hi
		default:
			worst = max(worst, (v.Hi-v.Lo)/2/math.Abs(scale))
		}
	}
	include(OfLifetime, r.Lifetime, r.Lifetime.Mean)
	include(OfLifetime, r.TimeFromStart, r.TimeFromStart.Mean)
	include(OfMeanBin, r.MeanBin, r.MeanBin.Mean)
	for _, v := range r.Observables {
		include(OfObservables, v, v.Mean)
	}
	largest := 0.0
	for _, p := range r.Distribution {
		largest = max(largest, p)
	}
	for _, v := range r.Entries {
		include(OfDistribution, v, largest)
	}
	return worst
}
