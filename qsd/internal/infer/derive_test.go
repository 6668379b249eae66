package infer_test

import (
	"math"
	"testing"

	"github.com/quasistat/quasistat/qsd/internal/infer"
	"github.com/quasistat/quasistat/qsd/internal/record/recordtest"
)

func derive(r *recordtest.Run, f func(infer.Means) float64) infer.Value {
	p := pool(r)
	return p.Derive(p.Rate(), f)
}

// linear returns the function a + b × the probability of a bin.
func linear(a, b float64, bin int) func(infer.Means) float64 {
	return func(m infer.Means) float64 { return a + b*m.Distribution[bin] }
}

func rateOf(m infer.Means) float64 { return m.AbsorptionRate }

func TestDerivedDifferenceNearZeroHasStudentsInterval(t *testing.T) {
	v := derive(healthy(), func(m infer.Means) float64 { return m.Distribution[2] - m.Distribution[1] + 1e-4 })
	equal(t, "the error", v.StdErr, 0.01/root7)
	spans(t, "the difference", v, 1e-4-student*0.01/root7, 1e-4+student*0.01/root7)
}

func TestDeriveAllowsWhatTheDirectIntervalsDo(t *testing.T) {
	none := derive(healthy().Deaths(0, 0), rateOf)
	spans(t, "a rate with no absorption", none, 0, unseen*step)
	equal(t, "its error", none.StdErr, step)
	spans(t, "a rate with 8", derive(healthy().Deaths(1, 0), rateOf), 3.4538*step, 15.763*step)
	common := derive(healthy(), rateOf)
	if half := (common.Hi - common.Lo) / 2; math.Abs(half/(student*1e-4/root7)-1) > 0.01 {
		t.Errorf("a well-known rate is %+v, which counts its error twice", common)
	}
	spans(t, "an observable that was always 0",
		derive(observed(healthy(), 0, 0, inFirst(0, 0)), func(m infer.Means) float64 { return m.Observables["x"] }), 0, unseen*step)
}

func TestDeriveLeansAwayFromWhatWasSeldomSeen(t *testing.T) {
	// Wilson's interval for one event reaches this many events.
	reach := 1 + student*student/2 + student*math.Sqrt(1+student*student/4)
	once := healthy().Move(3, inFirst(1, 8e-3))
	equal(t, "the top of a rare bin", derive(once, linear(0, 1, 3)).Hi, 1e-3*reach)
	equal(t, "the bottom of its negative", derive(once, linear(0, -1, 3)).Lo, -1e-3*reach)
	equal(t, "what its complement may lack", 1-derive(once, linear(1, -1, 3)).Lo, 1e-3*reach)

	// Here the rare bin gives less than half the variance.
	mixed := derive(healthy().Move(3, inFirst(1, 8e-3)), func(m infer.Means) float64 {
		return m.Distribution[3] + (m.Distribution[2]-0.5)*0.4*math.Sqrt2 - 1e-3
	})
	equal(t, "the top of what is mostly common", mixed.Hi, student*mixed.StdErr)

	// A bin with an error of 5% is not rare, and leans as a count of 400 does.
	common := healthy().Move(3, func(i int) float64 { return 0.04 + 0.002*root7*sign(i) })
	equal(t, "the top of a common bin", derive(common, linear(0, 1, 3)).Hi, 1e-4*(400+student*student/2+student*math.Sqrt(400+student*student/4)))
}

func TestDeriveAllowsForBinsThatWereNeverVisited(t *testing.T) {
	// These shares sum to 1 only to within rounding.
	r := healthy().With(bins(9)).Move(3, func(i int) float64 { return 0.1 + 0.001*math.Sqrt(float64(i)) })
	visited := func(m infer.Means) float64 { return m.Distribution[1] + m.Distribution[2] + m.Distribution[3] }
	spans(t, "an unvisited bin", derive(r, linear(0, 1, 7)), 0, unseen*step)
	equal(t, "what the visited bins may lack", 1-derive(r, visited).Lo, unseen*step)
	equal(t, "the top of their complement", derive(r, func(m infer.Means) float64 { return 1 - visited(m) }).Hi, unseen*step)
}

func TestDeriveIsUnboundedWhereItHasNoNumber(t *testing.T) {
	for name, c := range map[string]struct {
		got  infer.Value
		mean float64
	}{
		"NaN":          {derive(healthy(), func(infer.Means) float64 { return math.NaN() }), 0},
		"the log of 0": {derive(healthy().Deaths(0, 0), func(m infer.Means) float64 { return math.Log(m.AbsorptionRate) }), -inf},
		"one replica":  {derive(healthy().Keep(1), func(infer.Means) float64 { return 3 }), 3},
		"NaN at an end": {
			derive(healthy().Deaths(1, 0), func(m infer.Means) float64 { return math.Sqrt(m.AbsorptionRate/step - 4) }), 2},
	} {
		equal(t, name, c.got.Mean, c.mean)
		spans(t, name, c.got, -inf, inf)
	}
}
