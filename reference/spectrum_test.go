package reference_test

import (
	"errors"
	"math"
	"math/cmplx"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/reference"
)

func TestSecondRates(t *testing.T) {
	for name, want := range truth.All() {
		if want.Digits != 15 || len(want.Distribution) > 100 {
			continue
		}
		e := truth.Must(reference.Spectrum(truth.BirthDeath(name)))
		near(t, name+": the rate", e.AbsorptionRate, want.AbsorptionRate, 1e-12)
		near(t, name+": the second rate", e.SecondRate, want.SecondRate, 1e-7)
		if e.CLT != (want.SecondRate > 2*want.AbsorptionRate) || len(e.Values) != len(want.Distribution) {
			t.Errorf("%s: CLT is %v, with %d values", name, e.CLT, len(e.Values))
		}
	}
}

func TestSpectra(t *testing.T) {
	type row = []float64
	turn := cmplx.Rect(1, 2*math.Pi/3)
	cycle := func(p float64) chain.Chain[int] { return block(row{0, p, 0}, row{0, 0, p}, row{p, 0, 0}) }
	timedCycle := func(exit float64) chain.Chain[int] {
		r := rates{n: 3}
		for i := range 3 {
			r.add(i, (i+1)%3, 1)
			r.add(i, 3, exit)
		}
		return r.chain()
	}
	for name, c := range map[string]struct {
		chain  chain.Chain[int]
		values []complex128
		clt    bool
	}{
		"loopy 0.49": {truth.Must(chain.Loopy(0.49)), []complex128{0.51, 0}, true},
		"loopy 0.51": {truth.Must(chain.Loopy(0.51)), []complex128{0.49, 0}, false},
		"one state":  {block(row{0.25}), []complex128{0.25}, true},
		"stages":     {block(row{.5, .1, 0, 0}, row{0, .3, .1, 0}, row{0, .1, .2, .1}, row{0, 0, .1, .3}), []complex128{.5, .4, .3, .1}, false},
		// Here the real parts alone would fail the condition.
		"cycle":            {cycle(0.39), []complex128{0.39, 0.39 * turn, 0.39 / turn}, true},
		"short-lived":      {cycle(0.3), []complex128{0.3, 0.3 * turn, 0.3 / turn}, false},
		"timed cycle":      {timedCycle(1.4), []complex128{-1.4, turn - 2.4, 1/turn - 2.4}, true},
		"timed, too short": {timedCycle(1.6), []complex128{-1.6, turn - 2.6, 1/turn - 2.6}, false},
	} {
		e := truth.Must(reference.Spectrum(c.chain))
		for k, want := range c.values {
			if cmplx.Abs(e.Values[k]-want) > 1e-14 || e.CLT != c.clt {
				t.Errorf("%s: got %+v, want %v and CLT %v", name, e, c.values, c.clt)
			}
		}
	}
}

func TestSpectrumRefusesALargeChain(t *testing.T) {
	if _, err := reference.Spectrum(truth.Must(chain.Queue(1, 1025))); !errors.Is(err, reference.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkSpectrum1024(b *testing.B) {
	c := denseChain(1024)
	for b.Loop() {
		truth.Must(reference.Spectrum(c))
	}
}
