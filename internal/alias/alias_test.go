package alias

import (
	"math"
	"testing"

	"github.com/quasistat/quasistat/internal/testkit/proptest"
	"pgregory.net/rapid"
)

// The law of a table is read off its thresholds, since no sample could show 1e-12.
func TestTableHasTheLawOfItsWeights(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		exponents := rapid.SliceOfN(rapid.Float64Range(-12, 0), 1, 60).Draw(t, "exponents")
		weights, outcomes, total := make([]float64, len(exponents)), make([]int32, len(exponents)), 0.0
		for i, e := range exponents {
			weights[i], outcomes[i] = math.Pow(10, e), int32(i)
			total += weights[i]
		}
		table := new(Builder).Append(nil, outcomes, weights)
		law, n := make([]float64, len(table)), float64(len(table))
		for _, c := range table {
			law[c.own] += float64(c.threshold) * 0x1p-64 / n
			law[c.other] += (1 - float64(c.threshold)*0x1p-64) / n
		}
		for i, w := range weights {
			if want := w / total; math.Abs(law[i]-want) > 1e-12*want+0x1p-63 {
				t.Fatalf("outcome %d has probability %g, want %g", i, law[i], want)
			}
		}
	})
}

func TestDrawResolvesATinyProbability(t *testing.T) {
	table := new(Builder).Append(nil, []int32{7, 8, 9}, []float64{1e-12, 0.5, 0.5 - 1e-12})
	edge := uint64(math.Round(1e-12 * 0x1p64))
	if below, above := Draw(table, edge-2), Draw(table, edge+2); below != 7 || above == 7 {
		t.Errorf("the words around 1e-12 draw %d and %d, want 7 and another", below, above)
	}
}
