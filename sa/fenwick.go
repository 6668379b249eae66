package sa

import "math/bits"

// fenwick holds the partial sums of a list of weights (Fenwick, 1994): element
// k is the sum of the weights from k&(k+1) to k.
type fenwick []float64

func (t fenwick) add(k int, w float64) {
	for ; k < len(t); k |= k + 1 {
		t[k] += w
	}
}

// extend appends a weight of zero.
func (t *fenwick) extend() {
	k, sum := len(*t), 0.0
	for j := k - 1; j >= k&(k+1); j = j&(j+1) - 1 {
		sum += (*t)[j]
	}
	*t = append(*t, sum)
}

func (t *fenwick) rebuild(weights []float64) {
	*t = append((*t)[:0], weights...)
	for k := range weights {
		if parent := k | (k + 1); parent < len(weights) {
			(*t)[parent] += (*t)[k]
		}
	}
}

// find returns the first k whose weights up to k sum to more than target, or
// the last if rounding leaves none.
func (t fenwick) find(target float64) int {
	k := 0
	for width := 1 << bits.Len(uint(len(t))) >> 1; width > 0; width >>= 1 {
		if k+width <= len(t) && t[k+width-1] <= target {
			k += width
			target -= t[k-1]
		}
	}
	return min(k, len(t)-1)
}
