package infer_test

import (
	"math"
	"testing"

	"github.com/quasistat/quasistat/qsd/internal/infer"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/record/recordtest"
)

func restarts(count func(k int) int64) func(_, k int, g *record.Segment) {
	return func(_, k int, g *record.Segment) { g.Restarts = count(k) }
}

func TestIntervalsAreWidenedByTheBiases(t *testing.T) {
	for name, c := range map[string]struct{ bias, startBias, added float64 }{
		"none": {0, 0, 0}, "both": {0.3, 0.4, 0.7}, "a large bias": {5, 0, 1}, "a large bias of the start": {0, 5, 1},
	} {
		d := pool(healthy()).Diagnose(infer.Relaxation{Bias: c.bias, StartBias: c.startBias})
		equal(t, name+": half the rate's interval", (d.Rate.Hi-d.Rate.Lo)/2, (student+c.added)*1e-4/root7)
		equal(t, name+": half the mean bin's", (d.MeanBin.Hi-d.MeanBin.Lo)/2, (student+c.added)*0.005/root7)
	}
}

func TestRelaxationReadsTheHistory(t *testing.T) {
	x := pool(healthy().RateRatio(0.25)).Relaxation()
	equal(t, "the rate ratio", x.RateRatio, 0.25)
	equal(t, "the fading", x.Fading, 12*0.75/math.Log(4))

	// Residuals of ±1 in the 8×62 segments of the history give the slope an error of 1/√496.
	noisy := healthy().RateRatio(0.25).Segments(func(i, _ int, g *record.Segment) { g.During[record.ProbeOtherScore] += sign(i) })
	equal(t, "a noisy rate ratio", pool(noisy).Relaxation().RateRatio, 0.25-0.5/math.Sqrt(496))
}

func TestBiasOfAWindow(t *testing.T) {
	// The bound is 8×12 renewals × r × the rate's relative error, which is the root
	// mean square of the replicas' figure and the history's.
	spread := 0.01 / root7
	bound := 96 * spread / math.Sqrt2

	// The rate in a segment of 1e4 steps is off by a tenth, and the estimate has 384 segments.
	noisy := healthy().RateRatio(0.5).Segments(func(i, k int, g *record.Segment) {
		g.Before[record.ProbeRate], g.During[record.ProbeRate] = 0.01+0.001*sign(k), 0.01+0.001*sign(i)
	})
	for name, c := range map[string]struct {
		run  *recordtest.Run
		want float64
	}{
		"nothing is handed on":       {healthy(), 0},
		"half is handed on":          {healthy().RateRatio(0.5), bound / 2},
		"a noisy history":            {noisy, 96 * math.Hypot(spread, 0.1/math.Sqrt(384)) / math.Sqrt2 / 2},
		"nearly equal rates":         {healthy().RateRatio(0.98), bound * 0.98},
		"equal rates":                {healthy().RateRatio(0.99), bound * 0.99 * 2},
		"a slope above 1":            {healthy().RateRatio(1.5), bound * 2},
		"half the segments restart":  {healthy().RateRatio(0.5).Segments(restarts(func(k int) int64 { return int64(k % 2) })), bound / 4},
		"eight restarts in the span": {healthy().RateRatio(0.5).Segments(restarts(func(k int) int64 { return int64(k / 63) })), 0},
		"as many restarts are added": {healthy().RateRatio(0.5).With(func(d *record.Design) { d.Continuous, d.Doeblin = true, 0.01 }), bound / 4},
	} {
		equal(t, name+": the bias", pool(c.run).WindowRelaxation().Bias, c.want)
	}
}

func TestLightToursCountForFewerAbsorptions(t *testing.T) {
	p := pool(healthy().Each(func(s *record.Summary) { s.Totals.Deaths = 0.5 }))
	p.WindowRelaxation()
	equal(t, "the count", float64(p.Absorptions), 4)
}

func TestBiasOfAPopulation(t *testing.T) {
	equal(t, "the bias", pool(healthy()).PopulationRelaxation(100).Bias, 0.75*100*0.01/root7)
	equal(t, "the bias of one replica", pool(healthy().Keep(1)).PopulationRelaxation(100).Bias, 0)
}
