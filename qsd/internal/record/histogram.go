package record

import (
	"iter"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Histogram is the time spent in each of a range of bins. A large system keeps to
// a narrow range far from 0, and the bins outside it take no memory.
type Histogram struct {
	First int
	Time  []float64
}

// End returns one more than the last bin of the range.
func (h Histogram) End() int { return h.First + len(h.Time) }

// At returns the time in any bin.
func (h Histogram) At(bin int) float64 {
	if bin < h.First || bin >= h.End() {
		return 0
	}
	return h.Time[bin-h.First]
}

// All yields the bins whose time is not zero, in order.
func (h Histogram) All() iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		for k, time := range h.Time {
			if time != 0 && !yield(h.First+k, time) {
				return
			}
		}
	}
}

// Sum returns the time in all the bins.
func (h Histogram) Sum() float64 { return floats.Sum(h.Time) }

// Dense returns a copy that starts at bin 0 and has at least the given length.
func (h Histogram) Dense(bins int) []float64 {
	dense := make([]float64, max(bins, h.End()))
	copy(dense[h.First:], h.Time)
	return dense
}

// Add adds time to a bin.
func (h *Histogram) Add(bin int, time float64) {
	if len(h.Time) == 0 {
		h.First = bin
	} else if bin < h.First {
		first := max(bin-len(h.Time)/4, 0) // spare room, so that a falling bin costs constant time
		h.First, h.Time = first, slices.Concat(make([]float64, h.First-first), h.Time)
	}
	h.Time = Extend(h.Time, bin-h.First+1)
	h.Time[bin-h.First] += time
}

// AddAll adds other to h.
func (h *Histogram) AddAll(other Histogram) {
	if len(other.Time) > 0 {
		h.Add(other.First, 0)
		h.Add(other.End()-1, 0)
		floats.Add(h.Time[other.First-h.First:other.End()-h.First], other.Time)
	}
}
