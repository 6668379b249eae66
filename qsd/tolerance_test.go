package qsd

import (
	"math"
	"slices"
	"testing"

	"github.com/quasistat/quasistat/qsd/internal/infer"
)

// within returns an estimate of 10 whose interval has the given precision.
func within(precision float64) Value {
	return Value{Mean: 10, Lo: 10 - 10*precision, Hi: 10 + 10*precision}
}

func TestRuleForStoppingAtATolerance(t *testing.T) {
	// With a tolerance of 0.1, the round before promises it up to 0.1 × 1.25 × √2 = 0.177.
	const goesOn Stop = ""
	for name, c := range map[string]struct {
		before    rounds
		precision float64
		warning   Code
		stop      Stop // as the round left it
		want      Stop
	}{
		"promised and kept":     {rounds{3, 0.17}, 0.09, "", StopBudget, StopTolerance},
		"promised, not kept":    {rounds{3, 0.17}, 0.11, "", StopBudget, goesOn},
		"narrow by surprise":    {rounds{3, 0.18}, 0.09, "", StopBudget, goesOn},
		"narrow at once":        {rounds{3, 0}, 0.09, "", StopBudget, goesOn},
		"exact at once":         {rounds{3, 0}, 0, "", StopBudget, goesOn},
		"narrow at the end":     {rounds{0, 0.5}, 0.09, "", StopBudget, StopTolerance},
		"wide at the end":       {rounds{0, 0.17}, 0.11, "", StopBudget, StopBudget},
		"biased":                {rounds{3, 0.17}, 0.09, MemoryTooShort, StopBudget, goesOn},
		"with few absorptions":  {rounds{3, 0.17}, 0.09, FewAbsorptions, StopBudget, StopTolerance},
		"escaped, and not over": {rounds{3, 0.17}, 0.09, NoQSD, StopEscaped, StopEscaped},
	} {
		result := &Result[int]{Lifetime: within(c.precision), Stop: c.stop, pool: &infer.Pool{Steps: 1e6}}
		if c.warning != "" {
			result.Warnings = []Warning{{Code: c.warning}}
		}
		next, got := c.before, goesOn
		if endsAtTolerance(&next, result, Options{Tolerance: 0.1}) {
			got = result.Stop
		} else if next.halvings != c.before.halvings-1 || next.precision <= 0 || math.Abs(next.precision-c.precision) > 1e-12 {
			t.Errorf("%s: the next round is %+v", name, next)
		}
		warned := slices.ContainsFunc(result.Warnings, func(w Warning) bool { return w.Code == ToleranceNotReached })
		if got != c.want || warned != (c.want != goesOn && c.want != StopTolerance) {
			t.Errorf("%s: the stop is %q with %v, want %q", name, got, result.Warnings, c.want)
		}
	}
}

func TestPrecisionIsTheWorstOfTheChosenQuantities(t *testing.T) {
	r := Result[int]{
		Lifetime: within(0.1), MeanBin: within(0.2), Observables: map[string]Value{"x": {Mean: -10, Lo: -13, Hi: -7}, "zero": {}},
		Distribution: []float64{0.8, 0.2}, Entries: []Value{{Mean: 0.8, Lo: 0.76, Hi: 0.84}, {Mean: 0.2, Lo: 0.12, Hi: 0.28}},
	}
	for chosen, want := range map[Quantity]float64{OfLifetime: 0.1, OfLifetime | OfMeanBin: 0.2, OfObservables: 0.3, OfDistribution: 0.1} {
		if got := r.precision(chosen); !(math.Abs(got-want) < 1e-12) {
			t.Errorf("the precision of quantities %b is %v, want %v", chosen, got, want)
		}
	}
	r.Lifetime = Value{Mean: math.Inf(1), Lo: 1, Hi: math.Inf(1)}
	if got := r.precision(OfLifetime); !math.IsInf(got, 1) {
		t.Errorf("the precision of a mere bound is %v", got)
	}
}

func TestFirstRoundIsLongEnoughToJudge(t *testing.T) {
	o := Options{Tolerance: 0.1, Replicas: 8, Steps: 8 << 20}
	for done, want := range map[int64]int{0: 4, 1 << 18: 2} {
		if got := planRounds(o, done).halvings; got != want {
			t.Errorf("after %d steps of a replica the budget is halved %d times, want %d", done, got, want)
		}
	}
}
