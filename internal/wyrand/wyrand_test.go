package wyrand

import (
	"math"
	"testing"
)

// The words are from the generator's definition, in arbitrary-precision integers.
func TestNextIsFrozen(t *testing.T) {
	state := uint64(1)
	for i, want := range []uint64{0xcdef1695e1f8ed2c, 0x61d6d24b1c9aad40, 0x8cf880c22eebfadf} {
		var got uint64
		if state, got = Next(state); got != want {
			t.Errorf("word %d is %#x, want %#x", i, got, want)
		}
	}
}

func TestThreshold(t *testing.T) {
	for p, want := range map[float64]uint64{
		-1e-17: 0, 0: 0, 0x1p-65: 0, 0x1p-64: 1, 1e-12: 18446744, 0.75: 3 << 62,
		1 - 0x1p-53: 1<<64 - 1<<11, 1: math.MaxUint64, 1 + 0x1p-52: math.MaxUint64,
	} {
		if got := Threshold(p); got != want {
			t.Errorf("Threshold(%v) is %d, want %d", p, got, want)
		}
	}
}
