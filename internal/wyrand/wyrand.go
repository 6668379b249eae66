// Package wyrand is Wang Yi's wyrand generator, for the inner loops of kernels.
//
// Its state is one word, so it lives in a register and is seeded by a single
// draw from a chain.Rand. A kernel reseeds it on every call, so no stretch comes
// near its period of 2^64.
package wyrand

import "math/bits"

// Next returns the next state and 64 uniform bits.
func Next(state uint64) (next, u uint64) {
	state += 0xa0761d6478bd642f
	hi, lo := bits.Mul64(state, state^0xe7037ed1a0b428db)
	return state, hi ^ lo
}

// Threshold returns t such that a uniform word is below t with probability p,
// to within 2^-64.
func Threshold(p float64) uint64 {
	if p >= 1 {
		return 1<<64 - 1
	}
	return uint64(max(p, 0) * 0x1p64)
}
