// Package fromstart answers the questions about a chain's start: the mean time to
// absorption, the survival curve, its quantiles and the chance of each exit.
//
// Beside each replica, a [Runner] follows paths from the start. Time is cut into
// stages that grow geometrically, and the chance of surviving several is the product
// of the shares that survive each (Kaplan and Meier, 1958). That product stays right
// if paths are dropped or copied between stages without regard to their states, so
// the work can be spread over all scales of time.
//
// [Judge] finds the time from which the living paths look like the QSD. From then on
// survival falls at the QSD's rate, whichever method found it. A time of 1e18
// therefore costs no more than a time of 10.
package fromstart

import "math"

// Share is the inverse of the share of a budget that goes to the paths. The rest
// finds the rate, which a long life depends on far more.
const Share = 4

const (
	// perOctave is the number of stages in which time doubles. Even 20 lifetimes from
	// the start, a tenth of the paths then survive a stage.
	perOctave = 8

	// A death is timed to one of so many equal parts of its stage: to 0.2% of its time
	// or better, between which the curve is straight to within 1e-5 or so.
	parts, firstParts = 64, 512
)

// stages cuts time into stages. The first is from 0 to first, which is a power of 2.
// In discrete time that is at least perOctave, so that every stage holds whole steps.
type stages struct {
	first      float64
	continuous bool
}

// newStages returns the stages of a chain that steps at the given rate from its start.
func newStages(continuous bool, rate float64) stages {
	if !continuous {
		return stages{first: perOctave}
	}
	// The first stage holds two to four steps. Shorter ones would mostly hold none.
	const largest = 1000 // keeps it finite at any rate
	_, exponent := math.Frexp(rate)
	return stages{math.Ldexp(1, min(2-exponent, largest)), true}
}

// start returns the time at which stage k begins.
func (g stages) start(k int) float64 {
	if k == 0 {
		return 0
	}
	return math.Ldexp(g.first*(1+float64((k-1)%perOctave)/perOctave), (k-1)/perOctave)
}

func (g stages) length(k int) float64 { return g.start(k+1) - g.start(k) }

// parts returns the number of parts in stage k. In discrete time none is shorter than a step.
func (g stages) parts(k int) int {
	n := float64(parts)
	if k == 0 {
		n = firstParts
	}
	if !g.continuous {
		n = min(n, g.length(k))
	}
	return int(n)
}

// partLength returns the length of each part of stage k.
func (g stages) partLength(k int) float64 { return g.length(k) / float64(g.parts(k)) }

// find returns the stage that holds a positive time, or ends at it.
func (g stages) find(t float64) int {
	if t <= g.first {
		return 0
	}
	fraction, exponent := math.Frexp(t / g.first)
	return (exponent-1)*perOctave + int(math.Ceil((2*fraction-1)*perOctave))
}
