package contact

import (
	"slices"
	"testing"
)

func TestOpenLatticeJoinsSitesAtDistanceOne(t *testing.T) {
	for _, sides := range [][]int{{1}, {2}, {5}, {3, 4}, {2, 1, 3}, {3, 3, 3}} {
		g, err := OpenLattice(sides...)
		if err != nil {
			t.Fatal(err)
		}
		distance := func(x, y int) (d int) {
			for _, side := range slices.Backward(sides) {
				d, x, y = d+max(x%side-y%side, y%side-x%side), x/side, y/side
			}
			return d
		}
		ends := 0
		for x := range g.Nodes() {
			var want []int32
			for y := range g.Nodes() {
				if distance(x, y) == 1 {
					want = append(want, int32(y))
				}
			}
			if ends += len(want); !slices.Equal(g.targets(x), want) {
				t.Errorf("%v: site %d has the neighbours %v, want %v", sides, x, g.targets(x), want)
			}
		}
		if g.Edges() != ends/2 {
			t.Errorf("%v: %d edges, want %d", sides, g.Edges(), ends/2)
		}
	}
	if _, err := OpenLattice(3, 0); err == nil {
		t.Error("a side of 0 was taken")
	}
}
