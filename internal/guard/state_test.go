package guard

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/chain"
)

type patch struct {
	near []*patch
	size float64
}

func TestStateFindsANaNAnywhere(t *testing.T) {
	for _, x := range []float64{math.NaN(), 1, math.Inf(1)} {
		a := &patch{}
		a.near = []*patch{a, nil, {near: []*patch{a}, size: x}}
		for i, err := range []error{
			State(x), State(float32(x)), State(complex(1, x)), State(&x), State([2]float64{0, x}), State([][]float64{nil, {0, x}}),
			State(map[int]float64{1: x}), State(map[float64]bool{x: true}), State[any](x), State([]any{nil, 1, x}), State(a),
		} {
			if _, found := errors.AsType[*chain.MethodError](err); found != math.IsNaN(x) {
				t.Errorf("state %d with %v: %v", i, x, err)
			}
		}
	}
}

func TestStateLeavesTheModelAlone(t *testing.T) {
	type state struct {
		x     float64
		model *patch
	}
	if err := errors.Join(State(state{1, &patch{size: math.NaN()}}), State[any](nil), State[*patch](nil)); err != nil {
		t.Error(err)
	}
}

func TestStateOfIntegersAllocatesNothing(t *testing.T) {
	n := 1000
	if allocs := testing.AllocsPerRun(10, func() { n++; _ = State(n) }); allocs > 0 {
		t.Errorf("%v allocations", allocs)
	}
}

func TestIntegerStateIsNotBlamedOnBin(t *testing.T) {
	type count int8
	for want, err := range map[string]error{
		"chain: it reached state -1;":     BinError(-1, -1),
		"absorbed before it goes below 0": BinError(count(-2), -2),
		"grow without bound":              BinError(uint(1<<30), 1<<30),
		"method Bin: state 1 has bin -1":  BinError(1, -1),
	} {
		if !strings.Contains(err.Error(), want) {
			t.Errorf("%q lacks %q", err, want)
		}
	}
}
