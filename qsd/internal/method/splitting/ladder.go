package splitting

import (
	"math"
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/stored"
	"gonum.org/v1/gonum/floats"
)

// ladder holds the mean rates at which each bin rises and falls by one, on a chain that states them.
//
// Under the QSD, the birth-death chain with those rates has the same distribution and the same
// absorption rate. Solving it removes the noise of which way each step happened to go, which
// is most of the noise of splitting. The walkers need only get the states within a bin right.
type ladder []stored.Rungs // by epoch

// surveyedBins are asked for their rates in every sweep, and higher ones less often in proportion.
// The rates of a high bin cost more and vary less.
const surveyedBins = 8

// survey adds the rates of some walkers to the ladder.
func (e *ensemble[S]) survey() {
	epochs := e.replica.Ledger.Epochs
	if start := epochs[len(epochs)-1].Start; len(e.ladder) == 0 || e.ladder[len(e.ladder)-1].Epoch != start {
		e.ladder = slices.DeleteFunc(e.ladder, func(r stored.Rungs) bool { return r.Epoch < epochs[0].Start })
		bins := e.model.Design.Bins
		e.ladder = append(e.ladder, stored.Rungs{Epoch: start, Time: make([]float64, bins), Up: make([]float64, bins), Down: make([]float64, bins)})
	}
	r := &e.ladder[len(e.ladder)-1]
	highest := int32(min(surveyedBins/e.replica.Rand.Float64(), chain.MaxBin))
	for i := range e.members {
		m := &e.members[i]
		if m.bin > highest {
			continue
		}
		up, down := e.aid.Moves(m.state)
		time := m.time()
		r.Time[m.bin] += time
		r.Up[m.bin] += time * up
		r.Down[m.bin] += time * down
	}
}

const (
	// unsurveyed is the share of the time that may lie in bins beyond the ladder.
	unsurveyed = 1e-6

	// plainShare of the plain estimate is kept. Where all the states of a bin are alike the ladder
	// has no noise, and an interval of no width would not cover its cut-off and its rounding.
	plainShare = 0.01
)

// refine replaces the distribution and the rate of a summary by those of the ladder. It leaves
// a summary alone if the ladder does not reach from absorption past the bulk, or if the ensemble
// was absorbed once over, as the check on that bias needs the noise of the plain rate.
func (l ladder) refine(s *record.Summary) {
	if len(l) == 0 || l[0].Epoch > s.Start {
		return // the chain states no rates, or the run began in a release that did not ask for them
	}
	var time, up, down []float64
	for _, r := range l {
		if r.Epoch >= s.Start {
			time, up, down = record.AddTo(time, r.Time[1:]), record.AddTo(up, r.Up[1:]), record.AddTo(down, r.Down[1:])
		}
	}
	n := slices.Index(append(time, 0), 0)
	law := s.Occupation.Dense(n + 1)[1 : n+1]
	if floats.Sum(law) < s.Mass*(1-unsurveyed) || n == 0 {
		return
	}
	rate := solveLadder(law, floats.DivTo(up[:n], up[:n], time[:n]), floats.DivTo(down[:n], down[:n], time[:n]))
	if !(rate > 0 && rate*s.Totals.Time < 1) {
		return
	}
	for k, p := range law {
		held := &s.Occupation.Time[k+1-s.Occupation.First]
		refined := blend(*held, p*s.Mass)
		if k+1 < len(s.Late) {
			s.Late[k+1] = s.Late[k+1] / *held * refined
		}
		*held = refined
	}
	s.Mass, s.Totals.Risk = s.Occupation.Sum(), blend(s.Totals.Risk, rate*s.Totals.Time)
}

func blend(plain, solved float64) float64 {
	return plainShare*plain + (1-plainShare)*solved
}

// solveLadder turns law, a first guess, into the QSD of a birth-death chain that is absorbed by a
// fall from its first state. It returns the rate, or NaN if inverse iteration does not settle.
func solveLadder(law, up, down []float64) (rate float64) {
	const mostIterations, settled = 200, 1e-10
	for range mostIterations {
		floats.Scale(1/floats.Sum(law), law)
		// What is absorbed from above a step of the ladder is the net flow down across it.
		for k := len(law) - 2; k >= 0; k-- {
			law[k] += law[k+1]
		}
		rising := 0.0
		for k, above := range law {
			law[k] = (rising + above) / down[k]
			rising = law[k] * up[k]
		}
		before := rate
		if rate = 1 / floats.Sum(law); math.Abs(rate-before) <= settled*rate {
			floats.Scale(rate, law)
			return rate
		}
	}
	return math.NaN()
}
