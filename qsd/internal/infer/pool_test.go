package infer_test

import (
	"math"
	"testing"

	"github.com/quasistat/quasistat/qsd/internal/infer"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/record/recordtest"
)

const (
	student = 2.364624 // for 8 replicas, from a table
	step    = 1.0 / (recordtest.Replicas * recordtest.Span)
	unseen  = 3.688879 // -ln 0.025
)

var (
	healthy, sign = recordtest.Healthy, recordtest.Sign
	root7, inf    = math.Sqrt(7), math.Inf(1)
)

func pool(r *recordtest.Run) *infer.Pool { return infer.NewPool(r.Design, r.Summaries, false) }

func weighted(p *infer.Pool) *infer.Pool {
	p.Weighted = true
	return p
}

func bins(n int, absorbing ...int) func(*record.Design) {
	return func(d *record.Design) { d.Bins, d.Absorbing = n, absorbing }
}

func continuous(d *record.Design) { d.Continuous = true }

// inFirst returns x for the first n replicas, and 0 for the others.
func inFirst(n int, x float64) func(i int) float64 {
	return func(i int) float64 {
		if i < n {
			return x
		}
		return 0
	}
}

// observed adds a scalar observable "x", with its mean in each replica and the range of its values.
func observed(r *recordtest.Run, least, most float64, mean func(i int) float64) *recordtest.Run {
	r.Design.Observables = []record.ObservableName{{Name: "x"}}
	return r.Each(func(s *record.Summary) {
		s.Totals.Gauges = []record.Gauge{{Weight: s.Mass, Sum: []float64{mean(s.Index) * s.Mass}, Min: least, Max: most}}
	})
}

// equal compares to the four or five digits of a table.
func equal(t *testing.T, name string, got, want float64) {
	t.Helper()
	if got != want && !(math.Abs(got/want-1) < 1e-4) {
		t.Errorf("%s is %v, want %v", name, got, want)
	}
}

func spans(t *testing.T, name string, got infer.Value, lo, hi float64) {
	t.Helper()
	equal(t, name+": the low end", got.Lo, lo)
	equal(t, name+": the high end", got.Hi, hi)
}

func TestPoolLeavesOutReplicasThatHardlyBegan(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*record.Summary)
		want   int
	}{
		"a quarter of the steps": {func(s *record.Summary) { s.Steps /= 4 }, 8},
		"a fifth":                {func(s *record.Summary) { s.Steps /= 5 }, 7},
		"a fifth, and escaped":   {func(s *record.Summary) { s.Steps, s.Escaped = s.Steps/5, true }, 8},
		"no mass":                {func(s *record.Summary) { s.Mass = 0 }, 7},
	} {
		if got := len(pool(healthy().First(1, c.change)).Replicas); got != c.want {
			t.Errorf("%s: %d replicas count, want %d", name, got, c.want)
		}
	}
}

func TestSequentialRunHasWiderIntervals(t *testing.T) {
	r := healthy()
	equal(t, "the factor of a fixed run", pool(r).T, student)
	equal(t, "the factor of a sequential run", infer.NewPool(r.Design, r.Summaries, true).T, student*8/7)
}

func TestUnvisitedBinGetsTheIntervalOfACountOfZero(t *testing.T) {
	visitedOnce := func(steps float64) *infer.Pool {
		return pool(healthy().With(bins(5, 0)).Move(3, inFirst(1, steps/recordtest.Span)))
	}
	spans(t, "an absorbing bin", visitedOnce(0).Entries()(0), 0, 0)
	spans(t, "with no rare bin", visitedOnce(0).Entries()(4), 0, unseen*step)
	spans(t, "beside one visit of 100 steps", visitedOnce(100).Entries()(4), 0, unseen*100*step)
	spans(t, "beside a brief visit", visitedOnce(1e-6).Entries()(4), 0, unseen*step)
	spans(t, "beside a light walker", weighted(visitedOnce(1e-6)).Entries()(4), 0, unseen*1e-6*step)

	only := pool(healthy().Each(func(s *record.Summary) { s.Occupation.Time = []float64{s.Mass} })).Entries()(1)
	equal(t, "what the only bin visited may lack", 1-only.Lo, unseen*step)
}

// One replica has no error bars, so its interval is the whole range.
func TestIntervalsKeepToTheRangeOfTheirQuantity(t *testing.T) {
	spans(t, "the mean bin", pool(healthy().Keep(1)).MeanBin(), 0, inf)
	spans(t, "the mean bin between absorbing ones", pool(healthy().Keep(1).With(bins(4, 0, 3))).MeanBin(), 1, 2)
	spans(t, "a rate per step", pool(healthy().Keep(1)).Rate(), 0, 1)
	spans(t, "a rate in continuous time", pool(healthy().Keep(1).With(continuous)).Rate(), 0, inf)
	observable := func(least, most float64) infer.Value {
		return pool(observed(healthy().Keep(1), least, most, inFirst(1, 0.5))).Observable(0)(0)
	}
	spans(t, "an indicator", observable(0, 1), 0, 1)
	spans(t, "a count", observable(0, 2), 0, inf)
	spans(t, "a signed observable", observable(-1, 1), -inf, inf)
}

func TestRateAllowsForAbsorptionsThatWereNotSeen(t *testing.T) {
	stated := func(deaths, risk float64) *infer.Pool {
		return pool(healthy().Deaths(deaths, 0).With(func(d *record.Design) { d.Hazard = true }).
			Each(func(s *record.Summary) { s.Totals.Risk = risk }))
	}
	doeblinized := healthy().Deaths(0, 0).With(func(d *record.Design) { d.Doeblin = 0.5 })
	for name, c := range map[string]struct {
		pool           *infer.Pool
		stdErr, lo, hi float64 // in absorptions
	}{
		"none":                    {pool(healthy().Deaths(0, 0)), 1, 0, unseen},
		"none in a lone replica":  {pool(healthy().Deaths(0, 0).Keep(1)), 8, 0, 8 * unseen},
		"none, with half hidden":  {pool(doeblinized), 2, 0, 2 * unseen},
		"none, and no risk":       {stated(0, 0), 1, 0, unseen},
		"none, and a stated risk": {stated(0, 0.125), 1, 1, 1 + unseen},
		"one in each replica":     {pool(healthy().Deaths(1, 0)), math.Sqrt(8), 3.4538, 15.763}, // Garwood's, for 8
		"many, and a stated risk": {stated(100, 100), 1, 797.639, 802.368},                      // Wilson's, for 800 ± 1
	} {
		v := c.pool.Rate()
		equal(t, name+": the error", v.StdErr, c.stdErr*step)
		spans(t, name, v, c.lo*step, c.hi*step)
	}
	spans(t, "weighted walkers, which are no count", weighted(pool(healthy().Deaths(1, 0))).Rate(), 8*step, 8*step)
}

func TestTinyRateStatesWhatItAssumes(t *testing.T) {
	tiny, hazard := infer.Value{Mean: 1e-9, Hi: 2e-9}, func(d *record.Design) { d.Hazard = true }
	notes := func(r *recordtest.Run, rate infer.Value, time float64) float64 {
		return float64(len(pool(r).NoteSuddenDeath(rate, time)))
	}
	equal(t, "the count of notes on a tiny rate", notes(healthy(), tiny, 1e9), 1)
	equal(t, "the count after a long run", notes(healthy(), tiny, 1e11), 0)
	equal(t, "the count where the risk is stated", notes(healthy().With(hazard), tiny, 1e9), 0)
	equal(t, "the count on a mere bound", notes(healthy(), infer.Value{Hi: 2e-9}, 1e9), 0)
}
