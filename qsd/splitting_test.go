package qsd_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/internal/testkit/chains"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
	"github.com/quasistat/quasistat/reference"
)

func TestSplittingFindsTinyRatesAndTails(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"complete-100-3", "queue-100-1.25"} {
		want := truth.Get(name)
		r := estimate(t, truth.BirthDeath(name), qsd.Options{Steps: 1.2e7, Method: qsd.Splitting})
		sound(t, r)
		near(t, name+": the rate", r.AbsorptionRate, want.AbsorptionRate, 0.15)
		for k := 1; float64(k) < want.Mean; k++ {
			near(t, fmt.Sprint(name, ": entry ", k), r.Entries[k], want.Distribution[k-1], 0.15)
		}
	}
}

func TestSplittingByAnotherCoordinate(t *testing.T) {
	t.Parallel()
	// In any unit: the density lies in one level unless it is rescaled.
	for _, unit := range []float64{1, 17, 1e9} {
		count := qsd.Observable[*contact.State]{Name: "count", Every: 1000, Coordinate: true,
			Func: func(s *contact.State) float64 { return float64(s.Count()) / unit }}
		r := estimate(t, ring(16, 8), qsd.Options{Steps: 2e6, Method: qsd.Splitting}, count)
		near(t, "the rate", r.AbsorptionRate, truth.Get("ring-16-8").AbsorptionRate, 0.2)
		near(t, "the mean", r.MeanBin, truth.Get("ring-16-8").Mean, 0.004)
	}
}

func TestSplittingOnAnUnevenGraph(t *testing.T) {
	t.Parallel()
	c := truth.Must(contact.SIS(truth.Must(contact.FromEdges(10, truth.Kite(), false)), 8))
	want := truth.Must(reference.Solve(c, reference.Options{}))
	r := estimate(t, c, qsd.Options{Steps: 2e6, Method: qsd.Splitting})
	sound(t, r)
	near(t, "the rate", r.AbsorptionRate, want.AbsorptionRate, 0.05)
	for k := 1; k <= 10; k++ {
		near(t, fmt.Sprint("entry ", k), r.Entries[k], want.Distribution[k], 0.05)
	}

	// The rates that the graph states do not hold once its time is changed.
	fast := truth.Must(chain.Inspect(c))
	rate, absorption := fast.Rate, fast.Absorption
	fast.Rate = func(s *contact.State) float64 { return 10 * rate(s) }
	fast.Absorption = func(s *contact.State) float64 { return 10 * absorption(s) }
	near(t, "the rate at ten times the speed", estimate(t, fast, qsd.Options{Steps: 2e6, Method: qsd.Splitting}).AbsorptionRate, 10*want.AbsorptionRate, 0.2)
}

// apart is two chains side by side, which is absorbed when either is. Its bin is the first's state.
type apart [2]chain.Methods[int]

func (apart) Start(*chain.Rand) [2]int { return [2]int{10, 10} }
func (apart) Bin(s [2]int) int         { return s[0] }
func (c apart) Rate(s [2]int) float64  { return c[0].Rate(s[0]) + c[1].Rate(s[1]) }

func (c apart) Step(s [2]int, r *chain.Rand) (_ [2]int, alive bool) {
	i := 0
	if r.Float64()*c.Rate(s) < c[1].Rate(s[1]) {
		i = 1
	}
	s[i], alive = c[i].Step(s[i], r)
	return s, alive
}

func TestSplittingFindsAnExitThatTheBinDoesNotLeadTo(t *testing.T) {
	t.Parallel()
	var c apart
	want := 0.0 // 1.3e-11 and 1.5e-9, which add
	for i, lambda := range []float64{12, 9} {
		c[i] = truth.Must(chain.Inspect(truth.Must(chain.CompleteContact(16, lambda))))
		want += truth.Must(reference.Solve(c[i], reference.Options{})).AbsorptionRate
	}
	r := estimate(t, c, qsd.Options{Steps: 4e6, Method: qsd.Splitting})
	near(t, "the rate", r.AbsorptionRate, want, 0.2)
	if !noted(r, "leads to every likely way") {
		t.Errorf("the notes are %q", r.Notes)
	}
	resumes(t, c, qsd.Options{Steps: 6e5, Method: qsd.Splitting})
}

func noted[S any](r *qsd.Result[S], phrase string) bool {
	return slices.ContainsFunc(r.Notes, func(note string) bool { return strings.Contains(note, phrase) })
}

func TestSplittingWarnsOfJumpsThatItSeldomSaw(t *testing.T) {
	t.Parallel()
	if r := estimate(t, chains.Population("wf-balanced-long"), qsd.Options{Steps: 1e6, Method: qsd.Splitting}); !warned(r, qsd.Code("rare-transitions")) {
		t.Errorf("the warnings are %v", r.Warnings)
	}
	// Its steps of a few levels are common, and so no luck.
	r := estimate(t, chains.Chart("cusum-long"), qsd.Options{Steps: 8e6, Method: qsd.Splitting})
	rate, _ := chains.Answer("cusum-long")
	if near(t, "the rate", r.AbsorptionRate, rate, 0.08); warned(r, qsd.Code("rare-transitions")) {
		t.Errorf("the warnings are %v", r.Warnings)
	}
}

func TestSplittingStatesThatItAssumesNoSuddenDeath(t *testing.T) {
	t.Parallel()
	const phrase = "straight to absorption"
	opts := qsd.Options{Steps: 2e6, Replicas: 2, Method: qsd.Splitting}
	if r := estimate(t, chains.Population("wipeout-long"), opts); !noted(r, phrase) {
		t.Errorf("the notes are %q", r.Notes)
	}
	rate, _ := chains.Answer("wipeout-long")
	if r := estimate(t, chains.StatedWipeout(), opts); noted(r, phrase) || math.Abs(r.AbsorptionRate.Mean/rate-1) > 1e-3 {
		t.Errorf("with an Absorption method the rate is %v, and the notes are %q", r.AbsorptionRate, r.Notes)
	}
}

func TestSplittingSaysWhenWeightsUnderflow(t *testing.T) {
	t.Parallel()
	// Each level down is 3 times rarer, so the rate is about 3^-700.
	c := truth.Must(chain.Queue(3, 700))
	start := make([]float64, 701)
	start[700] = 1
	r := estimate(t, c, qsd.Options{Steps: 1e7, Replicas: 1, Method: qsd.Splitting, Start: start})
	sound(t, r)
	if !warned(r, qsd.Underflow) || !math.IsInf(r.Lifetime.Hi, 1) {
		t.Errorf("the lifetime is %+v, with warnings %v", r.Lifetime, r.Warnings)
	}
}
