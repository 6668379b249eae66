package contact

import (
	"fmt"
	"iter"
	"math/bits"
)

// State says which nodes are active. The chain's Step changes it in place, and
// its Copy takes one bit a node.
type State struct {
	active       bitset
	nodes, count int
	roster       *roster // nil, or storage for the state's steps

	// A state that steps without a roster keeps the sum of its nodes' loads under loadOwner, unless that is nil.
	load      uint64
	loadOwner *process
}

// Count returns the number of active nodes.
func (s *State) Count() int { return s.count }

// Active reports whether a node is active. A number outside the graph is not.
func (s *State) Active(node int) bool { return node >= 0 && node < s.nodes && s.active.has(node) }

// Activity sets out[i] to 1 if node i is active, and to 0 if not. Its mean as an
// observable is each node's probability of being active.
func (s *State) Activity(out []float64) {
	clear(out)
	for x := range s.active.all() {
		if x < len(out) {
			out[x] = 1
		}
	}
}

// String returns the size of the state and its count, as in "3 of 10 active".
func (s *State) String() string { return fmt.Sprintf("%d of %d active", s.count, s.nodes) }

// reset gives s a size and a count, and leaves its bits for the caller to fill.
// A nil s stands for a new state.
func (s *State) reset(nodes, count int) *State {
	if s == nil {
		s = new(State)
	}
	s.nodes, s.count, s.loadOwner = nodes, count, nil
	s.active = resized(s.active, words(nodes))
	if s.roster != nil {
		s.roster.owner, s.roster.saved = nil, nil
	}
	return s
}

// flip turns an active node inactive or the reverse. It leaves the roster alone.
func (s *State) flip(x int) {
	s.active.flip(x)
	s.count += int(s.active[x>>6]>>(x&63)&1)*2 - 1
	s.loadOwner = nil
}

// resized returns a slice of length n, in the storage of old if that has room.
func resized[E any](old []E, n int) []E {
	if cap(old) < n {
		return make([]E, n)
	}
	return old[:n]
}

type bitset []uint64

func words(size int) int { return (size + 63) / 64 }

func (b bitset) has(x int) bool { return b[x>>6]>>(x&63)&1 != 0 }
func (b bitset) flip(x int)     { b[x>>6] ^= 1 << (x & 63) }

func (b bitset) count() (n int) {
	for _, word := range b {
		n += bits.OnesCount64(word)
	}
	return n
}

// nth returns the member that has k members below it.
func (b bitset) nth(k int) int {
	i := 0
	for ; k >= bits.OnesCount64(b[i]); i++ {
		k -= bits.OnesCount64(b[i])
	}
	x := 0
	for width := 32; width > 0; width >>= 1 {
		low := bits.OnesCount64(b[i] >> (x & 63) & (1<<(width&63) - 1))
		past := (low - k - 1) >> (bits.UintSize - 1) // all ones if it is beyond the low half; a branch would be mispredicted
		k, x = k-low&past, x+width&past
	}
	return i<<6 + x
}

// all yields the members in increasing order.
func (b bitset) all() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range b {
			for ; word != 0; word &= word - 1 {
				if !yield(i<<6 + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}
