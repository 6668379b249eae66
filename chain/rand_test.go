package chain_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"gonum.org/v1/gonum/stat/distuv"
)

// Every seeded result and checkpoint depends on these numbers.
func TestRandIsFrozen(t *testing.T) {
	r := chain.NewRand(1, 2)
	got := fmt.Sprintf("%x %x %v %v %v %v", truth.Must(r.MarshalBinary()), r.Uint64(), r.Float64(), r.IntN(1000), r.NormFloat64(), r.ExpFloat64())
	if want := "a572a5a0183c5f483c44d7e08894be0520485470a6cc9b39 20485470a6cc9b39 0.8111120825061553 592 0.14513585656975886 1.4157833172523693"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestRandDistributions(t *testing.T) {
	const n, cells = 40_000, 20
	r := chain.NewRand(1, 0)
	gamma := distuv.Gamma{Alpha: 2.5, Beta: 1, Src: r}
	var index uint64
	// Each is a draw put through its distribution function, so it is uniform.
	for name, draw := range map[string]func() float64{
		"Float64":      r.Float64,
		"low bits":     func() float64 { return float64(uint32(r.Uint64())) * 0x1p-32 },
		"IntN":         func() float64 { return (float64(r.IntN(cells)) + .5) / cells },
		"large IntN":   func() float64 { return float64(r.IntN(math.MaxInt/3*2)) / (math.MaxInt / 3 * 2) },
		"NormFloat64":  func() float64 { return distuv.UnitNormal.CDF(r.NormFloat64()) },
		"ExpFloat64":   func() float64 { return -math.Expm1(-r.ExpFloat64()) },
		"distuv":       func() float64 { return gamma.CDF(gamma.Rand()) },
		"next seeds":   func() float64 { return gap(chain.NewRand(index, 0), chain.NewRand(index+1, 0)) },
		"next streams": func() float64 { return gap(chain.NewRand(0, index), chain.NewRand(0, index+1)) },
		"swapped":      func() float64 { return gap(chain.NewRand(index, index+1), chain.NewRand(index+1, index)) },
	} {
		*r = *chain.NewRand(1, 0)
		var counts [cells]int
		for index = range uint64(n) {
			counts[int(cells*draw())]++
		}
		for cell, count := range counts {
			wantShare(t, fmt.Sprint(name, ", cell ", cell), count, n, 1./cells)
		}
	}
}

// gap is uniform if two streams begin independently.
func gap(a, b *chain.Rand) float64 { return float64((a.Uint64()-b.Uint64())>>11) * 0x1p-53 }

func TestRandResumes(t *testing.T) {
	r, restored := chain.NewRand(1, 0), new(chain.Rand)
	r.NormFloat64()
	copied := *r
	if err := restored.UnmarshalBinary(truth.Must(r.MarshalBinary())); err != nil {
		t.Fatal(err)
	}
	for range 100 {
		if want := r.NormFloat64(); restored.NormFloat64() != want || copied.NormFloat64() != want {
			t.Fatal("a restored or copied stream went another way")
		}
	}
	if restored.UnmarshalBinary(make([]byte, 15)) == nil {
		t.Error("a short position was accepted")
	}
}

func TestIntNPanicsWithoutAChoice(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("IntN(0) returned")
		}
	}()
	chain.NewRand(1, 0).IntN(0)
}
