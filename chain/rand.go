package chain

import (
	"encoding/binary"
	"fmt"
	"math/bits"
	"math/rand/v2"

	//lint:ignore SA1019 The PCG source is kept to this file, and seeded results depend on it.
	pcg "golang.org/x/exp/rand"
)

// Rand is a stream of random numbers, a 128-bit PCG. It belongs to one
// goroutine. A *Rand is a math/rand/v2 Source, so gonum's distuv accepts it.
type Rand struct {
	source pcg.PCGSource

	// next is the source's latest output. Drawing one ahead takes the generator
	// off the path to the branch that a Step usually mispredicts.
	next uint64

	_ [104]byte // keeps two goroutines' streams off one cache line
}

// NewRand returns the stream with the given seed and index.
// Different pairs give unrelated streams.
func NewRand(seed, stream uint64) *Rand {
	// A Feistel network, so that no two pairs start at the same point.
	a, b := seed, stream
	for range 4 {
		a, b = b, a^splitMix(b)
	}
	r := new(Rand)
	state := binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(nil, a), b)
	_ = r.source.UnmarshalBinary(state) // fails only on fewer than 16 bytes
	r.next = r.source.Uint64()
	return r
}

// splitMix is the output function of Steele, Lea and Flood's SplitMix64.
func splitMix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Uint64 returns 64 uniform bits.
func (r *Rand) Uint64() uint64 {
	u := r.next
	r.next = r.source.Uint64()
	return u
}

// Stratify confines the next 64 bits to the width values from the given one up, wrapping
// round. It is for solvers, which spread a batch of steps evenly; a chain does not call it.
func (r *Rand) Stratify(from, width uint64) {
	within, _ := bits.Mul64(r.next, width)
	r.next = from + within
}

// Float64 returns a uniform number in [0, 1).
func (r *Rand) Float64() float64 { return float64(int64(r.Uint64()>>11)) * 0x1p-53 }

// IntN returns a uniform number in [0, n). It panics if n is not positive.
func (r *Rand) IntN(n int) int {
	if n <= 0 {
		panic("chain: IntN needs a positive bound")
	}
	// The bias is n/2^64, so there is no rejection loop.
	hi, _ := bits.Mul64(r.Uint64(), uint64(n))
	return int(hi)
}

// NormFloat64 returns a standard normal number.
func (r *Rand) NormFloat64() float64 { return rand.New(r).NormFloat64() }

// ExpFloat64 returns an exponential number with mean 1.
func (r *Rand) ExpFloat64() float64 { return rand.New(r).ExpFloat64() }

// MarshalBinary returns the position of the stream.
func (r *Rand) MarshalBinary() ([]byte, error) {
	data, err := r.source.MarshalBinary()
	return binary.BigEndian.AppendUint64(data, r.next), err
}

// UnmarshalBinary moves the stream to a position that MarshalBinary returned.
func (r *Rand) UnmarshalBinary(data []byte) error {
	if len(data) != 24 {
		return fmt.Errorf("chain: the position of a Rand has 24 bytes, not %d", len(data))
	}
	r.next = binary.BigEndian.Uint64(data[16:])
	return r.source.UnmarshalBinary(data[:16])
}
