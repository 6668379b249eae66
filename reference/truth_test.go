package reference_test

import (
	"bytes"
	"encoding/csv"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/reference"
)

func TestBirthDeathCases(t *testing.T) {
	for name, want := range truth.All() {
		if want.Digits != 15 {
			continue
		}
		t.Run(name, func(t *testing.T) {
			s := solve(t, truth.BirthDeath(name))
			near(t, "the rate", s.AbsorptionRate, want.AbsorptionRate, 1e-12)
			near(t, "the lifetime", s.Lifetime, 1/want.AbsorptionRate, 1e-12)
			near(t, "the mean", s.MeanBin, want.Mean, 1e-12)
			allNear(t, "Distribution", s.Distribution, append([]float64{0}, want.Distribution...), 1e-12)
			if s.DependsOnStart || s.Notes != nil || s.Residual > 1e-13 {
				t.Errorf("DependsOnStart %v, notes %q, residual %g", s.DependsOnStart, s.Notes, s.Residual)
			}
		})
	}
}

func checkSpread[S any](t testing.TB, s *reference.Solution[S], want truth.Case) {
	near(t, "the rate", s.AbsorptionRate, want.AbsorptionRate, 1e-8)
	near(t, "the mean", s.MeanBin, want.Mean, 1e-8)
	for k, p := range want.Distribution {
		if math.Abs(s.Distribution[k+1]-p) > 1e-8*slices.Max(want.Distribution) {
			t.Errorf("Distribution[%d] is %v, want %v", k+1, s.Distribution[k+1], p)
		}
	}
}

func TestGraphCases(t *testing.T) {
	for _, name := range []string{"ring-12-3.297848", "ring-16-2", "ring-16-8", "lattice-4x4-1.65", "contact-kite-2", "sis-kite-0.8"} {
		t.Run(name, func(t *testing.T) {
			checkSpread(t, solve(t, spreadCase(name)), truth.Get(name))
		})
	}
}

func BenchmarkRing20(b *testing.B) {
	const name = "ring-20-3.297848"
	for b.Loop() {
		checkSpread(b, solve(b, spreadCase(name)), truth.Get(name))
	}
}

func BenchmarkContactRing20(b *testing.B) {
	c := truth.Must(contact.Process(truth.Must(contact.Ring(20)), 3.297848))
	for b.Loop() {
		checkSpread(b, solve(b, c), truth.Get("ring-20-3.297848"))
	}
}

func TestRatings(t *testing.T) {
	text := truth.Must(os.ReadFile(truth.Shared(t, "data/JLT.csv")))
	var entries []chain.Entry
	for i, row := range truth.Must(csv.NewReader(bytes.NewReader(text)).ReadAll())[1:] {
		for j, cell := range row {
			entries = append(entries, chain.Entry{From: i, To: j, Weight: truth.Must(strconv.ParseFloat(cell, 64))})
		}
	}
	s, want := solve(t, truth.Must(chain.FromEntries(chain.Stochastic, 8, entries))), truth.Get("ratings-JLT")
	near(t, "the rate", s.AbsorptionRate, want.AbsorptionRate, 1e-10)
	allNear(t, "Distribution", s.Distribution, want.Distribution, 1e-10)
	if !hasNote(s, "rescaled") {
		t.Errorf("the chain's note on rounding is missing from %q", s.Notes)
	}
}
