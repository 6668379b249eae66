package chain

import (
	"math"
	"testing"
)

func TestStratifiedDrawsFallOneInEachStratum(t *testing.T) {
	const n = 1000
	r, within := NewRand(1, 2), 0.0
	for k := range uint64(n) {
		r.Stratify(k*(math.MaxUint64/n), math.MaxUint64/n)
		stratum, place := math.Modf(r.Float64() * n)
		if within += place / n; stratum != float64(k) {
			t.Fatalf("draw %d fell in stratum %v", k, stratum)
		}
	}
	if math.Abs(within-0.5) > 4/math.Sqrt(12*n) {
		t.Errorf("the mean place within a stratum is %v", within)
	}
}
