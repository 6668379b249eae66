package law

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/quasistat/quasistat/chain"
)

// Each list is held to gonum's probabilities, and each sampler to its list.
func TestCountingLaws(t *testing.T) {
	type law struct {
		Counting
		draw func(*chain.Rand) float64
		prob func(k float64) float64
	}
	var laws []law
	for _, mean := range []float64{0.3, 9.9, 10, 47, 3000} {
		laws = append(laws, law{OfPoisson(mean), func(r *chain.Rand) float64 { return Poisson(r, mean) }, distuv.Poisson{Lambda: mean}.Prob})
	}
	for _, b := range []distuv.Binomial{{N: 1, P: 0.3}, {N: 19, P: 0.5}, {N: 20, P: 0.5}, {N: 100, P: 0.85}, {N: 5000, P: 0.001}, {N: 5000, P: 0.4}} {
		laws = append(laws, law{OfBinomial(b.N, b.P), func(r *chain.Rand) float64 { return Binomial(r, b.N, b.P) }, b.Prob})
	}
	laws = append(laws, law{OfNegativeBinomial(2, 0.2), func(r *chain.Rand) float64 { return NegativeBinomial(r, 2, 0.2) },
		func(k float64) float64 { return (k + 1) * 0.04 * math.Pow(0.8, k) }})

	const n = 100_000
	for _, l := range laws {
		first, list := l.List(nil, Negligible, 1e6)
		counts, r := make([]float64, len(list)), chain.NewRand(1, 0)
		for range n {
			counts[int(l.draw(r)-first)]++
		}
		var chi, cells float64
		for i, p := range list {
			if want := l.prob(first + float64(i)); math.Abs(p-want) > 1e-9*want {
				t.Fatalf("%+v: outcome %v has probability %v, want %v", l.Counting, first+float64(i), p, want)
			}
			if n*p > 10 {
				chi, cells = chi+math.Pow(counts[i]-n*p, 2)/(n*p), cells+1
			}
		}
		if (distuv.ChiSquared{K: cells}).Survival(chi) < 1e-5 {
			t.Errorf("%+v: chi squared is %v on %v cells", l.Counting, chi, cells)
		}
	}
}

func TestSureOutcomes(t *testing.T) {
	for want, c := range map[float64][]Counting{
		0: {OfPoisson(0), OfBinomial(0, 0.5), OfBinomial(7, 0), OfNegativeBinomial(0, 0.5), OfNegativeBinomial(3, 1)},
		7: {OfBinomial(7, 1)},
	} {
		for _, l := range c {
			if first, list := l.List(nil, Negligible, 10); first != want || len(list) != 1 || list[0] != 1 {
				t.Errorf("%+v lists %v from %v", l, list, first)
			}
		}
	}
}
