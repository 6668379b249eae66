package splitting

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/quasistat/quasistat/internal/testkit/truth"
)

func TestSolveLadderMatchesTheTruth(t *testing.T) {
	const n = 100
	for name, lambda := range map[string]float64{"complete-100-1": 1, "complete-100-8": 8} {
		law, up, down := slices.Repeat([]float64{1}, n), make([]float64, n), make([]float64, n)
		for i := range n {
			k := float64(i + 1)
			up[i], down[i] = lambda*k*(n-k)/(n-1), k
		}
		want, rate := truth.Get(name), solveLadder(law, up, down)
		if !(math.Abs(rate/want.AbsorptionRate-1) < 1e-8 && math.Abs(law[20]/want.Distribution[20]-1) < 1e-8) {
			t.Errorf("%s: the rate is %v and an entry %v, want %v and %v", name, rate, law[20], want.AbsorptionRate, want.Distribution[20])
		}
	}
}

func TestNumbersOfAState(t *testing.T) {
	type node struct {
		name   string
		size   uint8
		counts []int
		next   *node
	}
	values := func(paths []path, state any) (x []float64) {
		for _, p := range paths {
			x = append(x, p.number(reflect.ValueOf(state)))
		}
		return x
	}
	state := &node{"a", 1, []int{2, -3}, &node{size: 4}}
	paths := numbers(reflect.ValueOf(state))
	if got := values(paths, state); !slices.Equal(got, []float64{1, 2, -3, 4}) {
		t.Errorf("the numbers are %v", got)
	}
	if got := values(paths, &node{counts: []int{5}}); got[1] != 5 || !math.IsNaN(got[2]) || !math.IsNaN(got[3]) {
		t.Errorf("the numbers of a smaller state are %v", got)
	}
	if state.next = state; numbers(reflect.ValueOf(state)) != nil || numbers(reflect.ValueOf(make([]int, 1000))) != nil {
		t.Error("an endless or large state has numbers to push")
	}
}
