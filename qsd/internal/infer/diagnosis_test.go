package infer_test

import (
	"math"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/qsd/internal/infer"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/record/recordtest"
	"gonum.org/v1/gonum/floats"
)

// symptoms are runs by name, each with a phrase of the warning that it must get, or with quiet.
type symptoms map[string]struct {
	run    *recordtest.Run
	phrase string
}

const quiet = ""

func diagnose(p *infer.Pool) infer.Diagnosis { return p.Diagnose(p.WindowRelaxation()) }

// hold tries a check on the symptoms, and on a healthy run.
func (all symptoms) hold(t *testing.T, check func(infer.Diagnosis) infer.Warning, code string) {
	t.Helper()
	if w := check(diagnose(pool(healthy()))); w.Code != "" {
		t.Errorf("a healthy run gets %v", w)
	}
	for name, c := range all {
		switch w := check(diagnose(pool(c.run))); {
		case c.phrase == quiet && w.Code != "":
			t.Errorf("%s: got %v, want no warning", name, w)
		case c.phrase != quiet && (w.Code != code || !strings.Contains(w.Message, c.phrase)):
			t.Errorf("%s: got %v, want %s with %q", name, w, code, c.phrase)
		}
	}
}

// stages gives a probe one value in the first quarter of the run, one in the second, and one in the last half.
func stages(first, second, last float64) func(i, k int) float64 {
	return func(_, k int) float64 { return [...]float64{first, second, last, last}[k/16] }
}

func meanBin(mean func(i, k int) float64) *recordtest.Run {
	return healthy().Probe(record.ProbeBin, mean)
}

func TestDrift(t *testing.T) {
	rising := func(scale, power float64) *recordtest.Run {
		return meanBin(func(_, k int) float64 { return scale * math.Pow(float64(k+1), power) })
	}
	atRate := func(rate float64) *recordtest.Run { return healthy().Deaths(rate*recordtest.Span, 0) }
	towardOne := func(_, k int) float64 { return 1 - 1/float64(k+2) }
	symptoms{
		"an escape":              {healthy().First(1, func(s *record.Summary) { s.Escaped = true }), "climbed to bin"},
		"a steady rise":          {rising(10, 1), "from 65 to 485"},
		"a rise in a finite set": {rising(10, 1).With(bins(1000)), quiet},
		"a rise in small bins":   {rising(0.1, 1), quiet},
		"a slow rise":            {rising(100, 0.15), quiet},
		"one jump":               {meanBin(stages(100, 100, 1000)), quiet},
		"every step absorbed":    {atRate(1), "nearly every step"},
		"a continuous rate of 1": {atRate(1).With(continuous), quiet},
		"16 steps, all absorbed": {healthy().Deaths(2, 0).Each(func(s *record.Summary) { s.Totals.Time = 2 }), quiet},
		"a rate that nears 1":    {atRate(0.95).Probe(record.ProbeRate, towardOne), "nearly every step"},
		"a high, steady rate":    {atRate(0.95), quiet},
		"a low, rising rate":     {atRate(0.5).Probe(record.ProbeRate, towardOne), quiet},
	}.hold(t, infer.Diagnosis.Drift, infer.NoQSD)
}

func TestUnvisited(t *testing.T) {
	outlived := func(s *record.Summary) { s.Survey = record.Findings{Outlived: true, States: []int{7}} }
	// The errors of the mean bin and the rate are 1.9e-3 and 3.8e-5.
	missed := func(mass, binShift, rateShift float64) *recordtest.Run {
		return healthy().Survey(record.Findings{Mass: mass, BinMass: 1.5*mass + binShift, Risk: 0.01*mass + rateShift, States: []int{7}})
	}
	symptoms{
		"two witnesses":            {healthy().First(2, outlived), "state 7, where the chain can go"},
		"one witness":              {healthy().First(1, outlived), quiet},
		"much mass":                {missed(0.25, 0, 0), "about 0.2 of the probability"},
		"a shift of the mean bin":  {missed(0.005, -3e-3, 0), "off by more than its error"},
		"a shift of the rate":      {missed(0.005, 0, -6e-5), "off by more than its error"},
		"shifts within the errors": {missed(0.005, 1e-3, 2e-5), quiet},
		"mass missed by chance":    {missed(1e-4, 1, 1), quiet}, // 30 steps in each of 2 bins are 1.25e-4
	}.hold(t, infer.Diagnosis.Unvisited, infer.UnvisitedStates)
}

func start(d infer.Diagnosis) infer.Warning { return d.Start(d.SlowestWindow()) }

func TestTrendOfAProbe(t *testing.T) {
	early := func(rise func(i int) float64) *recordtest.Run {
		return meanBin(func(i, k int) float64 { return stages(1.5+rise(i), 1.5, 1.5)(i, k) })
	}
	fallingRate := func(deaths float64) *recordtest.Run {
		return healthy().Deaths(deaths, 0).Probe(record.ProbeRate, stages(0.02, 0.01, 0.01))
	}
	named := observed(healthy(), 0, 2, inFirst(8, 1)).Segments(func(i, k int, g *record.Segment) {
		g.Before, g.During = append(g.Before, 1), append(g.During, stages(2, 1, 1)(i, k))
	})
	symptoms{
		"before the span":        {meanBin(stages(1.6, 1.5, 1.5)), "the mean bin moved from 1.6 to 1.5"},
		"within the span":        {meanBin(stages(1.5, 1.7, 1.4)), "the mean bin moved from 1.7 to 1.4"},
		"of an observable":       {named, `the mean of "x" moved from 2 to 1`},
		"of a score":             {healthy().Probe(record.ProbeScore, stages(0.6, 0.5, 0.5)), "a random score"},
		"of the rate":            {fallingRate(50), "the absorption rate moved from 0.02 to 0.01"},
		"of too few absorptions": {fallingRate(49), quiet},
		"of uneven size":         {early(func(i int) float64 { return 1 + 0.9*sign(i) }), "from 2.5 to 1.5"},
		"in one replica":         {early(inFirst(1, 1)), quiet},
		"by rounding":            {early(inFirst(8, 1e-12)), quiet},
		"within the noise":       {meanBin(func(i, k int) float64 { return stages(1.6, 1.5, 1.5)(i, k) + 0.1*sign(i) }), quiet},
	}.hold(t, start, infer.StartNotForgotten)

	if start(diagnose(weighted(pool(fallingRate(49))))).Code == "" {
		t.Error("the rate of weighted walkers was not tested, though it is no count")
	}
}

func TestTrendOfABin(t *testing.T) {
	// late moves a share of the last epoch from bin 1 to another. The rest of the span, half as long, makes up for it.
	late := func(r *recordtest.Run, bin int, share, spread float64) *recordtest.Run {
		return r.Each(func(s *record.Summary) {
			time := floats.Sum(s.Late) * (share + spread*sign(s.Index))
			s.Late[1], s.Late[bin] = s.Late[1]-time, s.Late[bin]+time
		})
	}
	scaled := func(by float64) *recordtest.Run {
		return healthy().Each(func(s *record.Summary) { floats.Scale(by, s.Late) })
	}
	// Student's limit is 4.21 for one bin, and 4.79 for the two that are tested.
	symptoms{
		"five errors":            {late(healthy(), 2, 0.05, 0.01*root7), "the probability of bin"},
		"four and a half errors": {late(healthy(), 2, 0.045, 0.01*root7), quiet},
		"a slight change":        {late(healthy(), 2, 0.001, 0), quiet},
		"a rare bin":             {late(healthy().Move(3, inFirst(8, 1e-4)), 3, 2e-5, 0), quiet},
		"two replicas":           {late(healthy().Keep(2), 2, 0.05, 0), quiet},
		"a short last epoch":     {late(scaled(0.1), 2, 0.05, 0), quiet},
		"a long last epoch":      {late(scaled(1.4), 2, 0.01, 0), quiet},
		"too many bins":          {late(healthy().Move(record.FewBins, inFirst(8, 0.1)), 2, 0.05, 0), quiet},
	}.hold(t, start, infer.StartNotForgotten)
}

func TestStartThatFadesTooSlowly(t *testing.T) {
	symptoms{
		"transient states":        {healthy().Survey(record.Findings{Transient: 0.002}), "A share of 0.002"},
		"few transient states":    {healthy().Survey(record.Findings{Transient: 0.0005}), quiet},
		"a power of 0.9":          {healthy().Fading(0.9), "only 1.2 relaxation times"},
		"a power of 1.1":          {healthy().Fading(1.1), quiet},
		"1.6, and a long memory":  {healthy().Fading(3.2).RateRatio(0.5), "only 2.2 relaxation times"},
		"1.8, and a long memory":  {healthy().Fading(3.6).RateRatio(0.5), quiet},
		"1.4, and a short memory": {healthy().Fading(2).RateRatio(0.3), quiet},
	}.hold(t, start, infer.StartNotForgotten)

	symptoms{
		"a population at 4.9": {healthy().Fading(4.9), "only 6.8 relaxation times"},
		"a population at 5.1": {healthy().Fading(5.1), quiet},
	}.hold(t, infer.Diagnosis.Relaxed, infer.NotRelaxed)

	for bias, warns := range map[float64]bool{0.9: false, 1.1: true} {
		if w := start(pool(healthy()).Diagnose(infer.Relaxation{Fading: 9, StartBias: bias})); strings.Contains(w.Message, "first tours") != warns {
			t.Errorf("a start that leaves %v errors gets %v", bias, w)
		}
	}
}

func TestDisagreement(t *testing.T) {
	// With replicas at ±0.1 and their quarters at ±d, F is 0.0343/d². The limit is 4×5.23.
	apart := func(d float64) *recordtest.Run {
		return meanBin(func(i, k int) float64 { return 1.5 + 0.1*sign(i) + d*sign((k+8)/12) })
	}
	erratic := func(share, spread float64) *recordtest.Run {
		return healthy().Move(3, func(i int) float64 { return share * (1 + spread*sign(i)) })
	}
	noRestarts := restarts(func(int) int64 { return 0 })
	seenBy := func(n int, share float64) *recordtest.Run {
		return healthy().Move(3, inFirst(n, share)).Segments(noRestarts)
	}
	symptoms{
		"steady replicas, apart":       {apart(0.03), "the mean bin anywhere from 1.4 to 1.6"},
		"unsteady replicas, apart":     {apart(0.05), quiet},
		"apart by rounding":            {meanBin(func(i, _ int) float64 { return 1.5 + 1e-12*sign(i) }), quiet},
		"a bin that half saw":          {seenBy(4, 0.1), "A share of 0.05 of the estimate is in bins that half"},
		"a bin that most saw":          {seenBy(5, 0.1), quiet},
		"a small bin that half saw":    {seenBy(4, 0.03), quiet},
		"a bin missed in 1000 steps":   {seenBy(4, 0.1).Each(func(s *record.Summary) { s.Start = s.Steps - 1000 }), quiet},
		"an erratic bin":               {erratic(0.01, 0.6), "A share of 0.01 of the estimate is in bins whose"},
		"a less erratic bin":           {erratic(0.01, 0.4), quiet},
		"erratic, with no restarts":    {erratic(0.01, 0.6).Segments(noRestarts), quiet},
		"small and erratic":            {erratic(0.001, 0.6), quiet},
		"small, erratic and lasting":   {erratic(0.001, 0.6).RateRatio(0.98), "A share of 0.001"},
		"a few steps, erratic by luck": {erratic(1e-5, 0.6).RateRatio(0.98), quiet},
	}.hold(t, infer.Diagnosis.Disagreement, infer.ReplicasDisagree)
}

func TestMemory(t *testing.T) {
	// See TestBiasOfAWindow.
	biased := func(errors float64) *recordtest.Run {
		return healthy().RateRatio(0.5).Deaths(4800, errors*root7*math.Sqrt2/48)
	}
	symptoms{
		"scouts that outlive the estimate": {healthy().Scouts(0.005), "a rate of 0.005, more slowly than this estimate's 0.01"},
		"by under 2 errors":                {healthy().Scouts(0.008), quiet},
		"within the rate's interval":       {healthy().Deaths(4800, 0.8).Scouts(0.005), quiet},
		"nine stays":                       {healthy().First(1, func(s *record.Summary) { s.Scouts = record.Tail{Count: 9, Excess: 1e6} }), quiet},
		"a bias of 1.1":                    {biased(1.1), "biased by 1.1 standard errors"},
		"a bias of 0.9":                    {biased(0.9), quiet},
	}.hold(t, infer.Diagnosis.Memory, infer.MemoryTooShort)

	symptoms{
		"most are cramped":        {biased(0.6).Cramped(5), "0.6 standard errors"},
		"half are cramped":        {biased(0.6).Cramped(4), quiet},
		"cramped, of little bias": {biased(0.4).Cramped(8), quiet},
	}.hold(t, infer.Diagnosis.Memory, infer.StoreTooSmall)
}

func TestAbsorbed(t *testing.T) {
	symptoms{
		"none": {healthy().Deaths(0, 0), "No absorption"},
		"24":   {healthy().Deaths(3, 0), "only 24"},
		"32":   {healthy().Deaths(4, 0), quiet},
	}.hold(t, infer.Diagnosis.Absorbed, infer.FewAbsorptions)
}

func TestLone(t *testing.T) {
	symptoms{
		"one": {healthy().Keep(1), "single replica"},
		"two": {healthy().Keep(2), quiet},
	}.hold(t, func(d infer.Diagnosis) infer.Warning { return d.Pool.Lone() }, infer.OneReplica)
}
