package spectral

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/truth"
)

// ladder dies at rate 1, and is born at the given rate.
func ladder(capacity int, birth func(n int) float64) chain.Methods[int] {
	return truth.Must(chain.Inspect(truth.Must(chain.BirthDeath(capacity, birth, func(int) float64 { return 1 }))))
}

// hills drifts up below 20 and from 900 to top, and down elsewhere. The chance of
// reaching 900 is 1e-260, so the first well looks settled.
func hills(top int) func(int) float64 {
	return func(n int) float64 {
		if n < 20 || n > 900 && n < top {
			return 2
		}
		return 0.5
	}
}

func TestGrowthFindsWhatLiesPastTheCut(t *testing.T) {
	for name, birth := range map[string]func(int) float64{
		"a shallow well": hills(910),
		"a deep well":    hills(1300),
		// Walkers come back from the plain, but it is left more slowly than the first state.
		"a plain": func(n int) float64 {
			if n > 200 && n < 260 {
				return 0.8
			}
			return 0.01
		},
	} {
		_, want, _ := Find(t.Context(), ladder(2000, birth), Start[int]{}, 1<<13)
		_, got, err := Find(t.Context(), ladder(chain.Unbounded, birth), Start[int]{}, 1<<13)
		if err != nil || math.Abs(got.Rate/want.Rate-1) > 1e-9 {
			t.Errorf("%s: got %+v and %v, want the rate %v", name, got, err, want.Rate)
		}
	}
}

func TestGrowthRefusesAChainWithNoQSD(t *testing.T) {
	for name, m := range map[string]chain.Methods[int]{
		"a drift outward":   ladder(chain.Unbounded, func(int) float64 { return 1.1 }),
		"no drift":          ladder(chain.Unbounded, func(int) float64 { return 1 }),
		"a rare escape":     ladder(chain.Unbounded, hills(math.MaxInt)),
		"survivors run off": truth.Must(chain.Inspect(truth.Must(chain.Doeblinize(ladder(chain.Unbounded, func(int) float64 { return 2 }), 1)))),
	} {
		_, _, err := Find(t.Context(), m, Start[int]{}, 1<<12)
		if !errors.Is(err, ErrTooLarge) || !strings.Contains(err.Error(), "does not settle") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
