package chain_test

import (
	"testing"

	"github.com/quasistat/quasistat/chain"
)

// plain has the two required methods. Every step leads to the zero state.
type plain[S any] struct{}

func (plain[S]) Start(*chain.Rand) (s S)               { return s }
func (plain[S]) Step(S, *chain.Rand) (s S, alive bool) { return s, true }

type (
	wrongRate        struct{ plain[int] }
	wrongBin         struct{ plain[int] }
	wrongState       struct{ plain[int] }
	wrongCopy        struct{ plain[int] }
	wrongAbsorption  struct{ plain[int] }
	wrongTransitions struct{ plain[int] }
	wrongRun         struct{ plain[int] }
	wrongLanes       struct{ plain[int] }
	wrongInfo        struct{ plain[int] }
	pointerRate      struct{ plain[int] }
	manyBins         struct{ plain[int] }
	onlyState        struct{ plain[float64] }
	coarse           struct{ plain[int] }
)

func (wrongRate) Rate(int) int                                    { return 1 }
func (wrongBin) Bin(*int) int                                     { return 0 }
func (wrongState) State(int) (int, error)                         { return 0, nil }
func (wrongCopy) Copy(int) int                                    { return 0 }
func (wrongAbsorption) Absorption() float64                       { return 0 }
func (wrongTransitions) Transitions(int, func(int, float64) bool) {}
func (wrongRun) Run()                                             {}
func (wrongLanes) Lanes() int                                     { return 0 }
func (wrongInfo) ChainInfo() *chain.Info                          { return nil }
func (*pointerRate) Rate(int) float64                             { return 2 }
func (manyBins) ChainInfo() chain.Info                            { return chain.Info{Bins: chain.MaxBin + 2} }
func (onlyState) State(int) float64                               { return 0 }
func (coarse) Bin(s int) int                                      { return s / 10 }

func TestInspectNamesNearMisses(t *testing.T) {
	type hidden struct {
		cells [2]struct{ near map[int]bool }
	}
	_ = hidden{}.cells[0].near
	for _, c := range []struct {
		err           error
		method, words string
	}{
		{errorOf(chain.Inspect(wrongRate{})), "Rate", "it is func(int) int, but must be func(int) float64"},
		{errorOf(chain.Inspect(&wrongBin{})), "Bin", "must be func(int) int"},
		{errorOf(chain.Inspect(wrongState{})), "State", "must be"},
		{errorOf(chain.Inspect(wrongCopy{})), "Copy", "must be func(int, int) int"},
		{errorOf(chain.Inspect(wrongAbsorption{})), "Absorption", "must be"},
		{errorOf(chain.Inspect(wrongTransitions{})), "Transitions", "must be"},
		{errorOf(chain.Inspect(wrongRun{})), "Run", "must be"},
		{errorOf(chain.Inspect(wrongLanes{})), "Lanes", "must be"},
		{errorOf(chain.Inspect(wrongInfo{})), "ChainInfo", "must be"},
		{errorOf(chain.Inspect(pointerRate{})), "Rate", "pass a pointer"},
		{errorOf(chain.Inspect(manyBins{})), "ChainInfo", "Bins"},
		{errorOf(chain.Inspect(onlyState{})), "Bin", "add Bin(s float64) int"},
		{errorOf(chain.Inspect(plain[[]int]{})), "Copy", "add Copy(dst, src []int) []int"},
		{errorOf(chain.Inspect(plain[*int]{})), "Copy", "*int"},
		{errorOf(chain.Inspect(plain[any]{})), "Copy", "interface"},
		{errorOf(chain.Inspect(plain[hidden]{})), "Copy", "map[int]bool"},
		{errorOf(chain.Inspect(chain.Methods[[]int]{Chain: plain[[]int]{}})), "Copy", "[]int"},
		{errorOf(chain.Inspect[int](nil)), "", "nil"},
		{errorOf(chain.Inspect((*pointerRate)(nil))), "", "nil"},
		{errorOf(chain.Inspect(chain.Methods[int]{})), "", "nil"},
	} {
		if got := wantError[*chain.MethodError](t, c.err, c.words); got.Method != c.method {
			t.Errorf("%v: it names %q, want %q", got, got.Method, c.method)
		}
	}
}

func ownBin[S ~int | ~int8 | ~uint16](t *testing.T) {
	m, err := chain.Inspect(plain[S]{})
	if err != nil || !m.OwnBin || m.Bin(100) != 100 || m.State(100) != 100 || m.Copy(1, 2) != 2 || m.Rate != nil {
		t.Errorf("%T is not its own bin: %v", S(0), err)
	}
}

func TestInspectFillsDefaults(t *testing.T) {
	type level int
	ownBin[int](t)
	ownBin[level](t)
	ownBin[int8](t)
	ownBin[uint16](t)
	if m := inspect(coarse{}, nil); m.OwnBin || m.State != nil || m.Bin(25) != 2 {
		t.Error("a chain's own Bin was taken for whole states")
	}
	if m, err := chain.Inspect(plain[[2]string]{}); err != nil || m.Bin != nil || m.State != nil {
		t.Errorf("a state of values needs no Copy and has no bins: %v", err)
	}
	if m := inspect(chain.Methods[int]{Chain: plain[int]{}}, nil); m.Copy == nil || !m.OwnBin {
		t.Error("Methods that were put together by field got no defaults")
	}
	once := inspect(&pointerRate{}, nil)
	for _, again := range []chain.Chain[int]{once, &once} {
		if inspect(again, nil).Rate == nil {
			t.Errorf("inspecting a %T lost its Rate", again)
		}
	}
}
