package chain_test

import (
	"runtime"
	"slices"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/proptest"
	"pgregory.net/rapid"
)

func TestTallyKeepsItsBinsAsItsRangeMoves(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		var tally chain.Tally
		var order []int
		want, reserved := map[int]float64{}, 0
		add := func(bin int) {
			if tally.Add(bin, 1); want[bin] == 0 {
				order = append(order, bin)
			}
			want[bin]++
		}
		t.Repeat(map[string]func(*rapid.T){
			"a range": func(t *rapid.T) {
				low, width := rapid.IntRange(0, 3000).Draw(t, "low"), rapid.IntRange(1, 100).Draw(t, "width")
				tally.ReserveRange(low, low+width)
				add(low + width - 1)
				add(low)
			},
			"all below": func(t *rapid.T) {
				bins := rapid.IntRange(0, 3000).Draw(t, "bins")
				tally.Reserve(bins)
				reserved = max(reserved, bins)
			},
			"a bin reserved earlier": func(*rapid.T) {
				if reserved > 0 {
					add(0)
					add(reserved - 1)
				}
			},
			"drain": func(t *rapid.T) {
				var got []int
				tally.Drain(func(bin int, time float64) {
					if got = append(got, bin); time != want[bin] {
						t.Fatalf("bin %d holds %v, want %v", bin, time, want[bin])
					}
				})
				if !slices.Equal(got, order) {
					t.Fatalf("the bins are %v, want %v", got, order)
				}
				order, want = nil, map[int]float64{}
			},
		})
	})
}

func TestTallyOfHighBinsIsSmall(t *testing.T) {
	var before, after runtime.MemStats
	var tally chain.Tally
	runtime.ReadMemStats(&before)
	for bin := chain.MaxBin; bin > chain.MaxBin-1000; bin-- {
		tally.ReserveRange(bin, bin+1)
		tally.Add(bin, 1)
	}
	if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 1e6 {
		t.Errorf("1,000 bins took %d bytes", after.TotalAlloc-before.TotalAlloc)
	}
}
