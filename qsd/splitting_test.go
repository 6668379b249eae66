package qsd_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
)

func TestSplittingFindsTinyRatesAndTails(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"complete-100-3", "queue-100-1.25"} {
		want := truth.Get(name)
		r := estimate(t, truth.BirthDeath(name), qsd.Options{Steps: 4e7, Method: qsd.Splitting})
		sound(t, r)
		near(t, name+": the rate", r.AbsorptionRate, want.AbsorptionRate, 0.12)
		for k := 1; float64(k) < want.Mean; k++ {
			near(t, fmt.Sprint(name, ": entry ", k), r.Entries[k], want.Distribution[k-1], 0.12)
		}
	}
}

func TestSplittingByAnotherCoordinate(t *testing.T) {
	t.Parallel()
	g := truth.Must(contact.Ring(16))
	spread := qsd.Observable[*contact.State]{Name: "spread", Every: 1000, Coordinate: true,
		Func: func(s *contact.State) float64 { return float64(g.Spread(s)) }}
	r := estimate(t, truth.Must(contact.Process(g, 8)), qsd.Options{Steps: 1e7, Method: qsd.Splitting}, spread)
	near(t, "the rate", r.AbsorptionRate, truth.Get("ring-16-8").AbsorptionRate, 0.08)
	near(t, "the mean", r.MeanBin, truth.Get("ring-16-8").Mean, 0.002)
}

func TestSplittingSaysWhenWeightsUnderflow(t *testing.T) {
	t.Parallel()
	// Each level down is 3 times rarer, so the rate is about 3^-700.
	c := truth.Must(chain.Queue(3, 700))
	start := make([]float64, 701)
	start[700] = 1
	r := estimate(t, c, qsd.Options{Steps: 3e7, Replicas: 1, Method: qsd.Splitting, Start: start})
	sound(t, r)
	if !warned(r, qsd.Underflow) || !math.IsInf(r.Lifetime.Hi, 1) {
		t.Errorf("the lifetime is %+v, with warnings %v", r.Lifetime, r.Warnings)
	}
}
