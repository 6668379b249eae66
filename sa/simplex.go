package sa

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/quasistat/quasistat/average"
	"github.com/quasistat/quasistat/internal/wire"
	"github.com/quasistat/quasistat/project"
)

// Visit is the weight that an observation puts on one entry of a [Simplex].
type Visit struct {
	Index  int
	Weight float64
}

// Simplex is a probability vector μ that moves toward sparse observations:
//
//	μ ← Project(μ + step·(w − τ·μ))
//
// where w holds the weights of the visits and τ is their sum. The time of a move
// grows with the number of visits, and only as a logarithm with the length of μ.
// The zero value is empty, and its first move sets it to w/τ.
type Simplex struct {
	// Average is given each iterate. It may be nil, and is set before the first move.
	Average *average.Mean

	s    support
	slot []int32 // by index: one more than its place in the support, or 0
}

// support lists the positive entries: entry Index[k] of μ is Scale·Weight[k].
// Shrinking all of μ then changes Scale alone.
type support struct {
	Index  []int32
	Weight []float64
	Tree   fenwick // over Weight
	Scale  float64
}

const (
	// smallestScale is where the scale is folded back into the weights, so
	// that old weights are not lost in the rounding of new ones.
	smallestScale = 0x1p-10

	// negligible entries are dropped then. No draw could select one, and
	// dropping them keeps the folding in proportion to the recent visits.
	negligible = 1e-30

	// smallestNormal is the least float64 that has all its digits.
	smallestNormal = 0x1p-1022

	// largestMove bounds the step times the total weight, so that the same product
	// cannot overflow when it is summed visit by visit.
	largestMove = 1e308

	maxIndex = math.MaxInt32 - 1
)

// Move applies the recursion. Weights must be positive and finite, and an index
// may be repeated.
func (x *Simplex) Move(step float64, visits []Visit) error {
	total := 0.0
	for _, v := range visits {
		if v.Index < 0 || v.Index > maxIndex || !(v.Weight > 0) {
			return fmt.Errorf("sa: a visit has index %d and weight %v; want an index from 0 to %d and a positive weight",
				v.Index, v.Weight, maxIndex)
		}
		total += v.Weight
	}
	keep := 1 - step*total
	if !(step > 0 && total > 0) || keep < -largestMove {
		return fmt.Errorf("sa: the step is %v and the visits weigh %v; their product must be positive and below %.0e", step, total, largestMove)
	}

	switch {
	case len(x.s.Index) == 0:
		x.first(total, visits)
	case keep <= 0:
		x.jump(keep, step, visits)
	default:
		if x.s.Scale *= keep; x.s.Scale < smallestScale {
			x.fold(x.s.Scale)
		}
		for _, v := range visits {
			k, w := x.place(v.Index), step*v.Weight/x.s.Scale
			x.s.Tree.add(k, w)
			x.set(k, x.s.Weight[k]+w)
		}
	}
	if x.Average != nil {
		x.Average.Next(x.s.Scale)
	}
	return nil
}

// first sets μ to the visits over their total weight.
func (x *Simplex) first(total float64, visits []Visit) {
	if total < smallestNormal {
		// The reciprocal of the total may overflow. Scaling by a power of two is exact.
		visits, total = slices.Clone(visits), total/smallestNormal
		for i := range visits {
			visits[i].Weight /= smallestNormal
		}
	}
	x.jump(0, 1/total, visits)
}

// jump makes a move that keeps nothing of μ, or less than nothing. The entries
// not visited are then at most 0, and the rest sum to at least 1, so the
// projection is zero outside the visits and can be taken over them alone.
func (x *Simplex) jump(keep, step float64, visits []Visit) {
	// The tree is rebuilt below, so its space can hold the move.
	for _, v := range visits {
		x.place(v.Index)
	}
	moved := x.s.Tree
	clear(moved)
	for _, v := range visits {
		moved[x.slot[v.Index]-1] += step * v.Weight
	}
	for k, w := range moved {
		if moved[k] = -1; w > 0 {
			moved[k] = w + keep*x.s.Scale*x.s.Weight[k]
		}
	}
	_ = project.Simplex(moved) // Move has left room for rounding, so they are finite
	copy(x.s.Weight, moved)
	x.fold(1)
}

// fold multiplies the weights by factor, and makes them μ itself.
func (x *Simplex) fold(factor float64) {
	n := 0
	for k, index := range x.s.Index {
		w := x.s.Weight[k] * factor
		x.s.Index[n] = index
		if w < negligible {
			x.set(n, 0)
			x.slot[index] = 0
			continue
		}
		x.set(n, w)
		n++
		x.slot[index] = int32(n)
	}
	x.s.Index, x.s.Weight, x.s.Scale = x.s.Index[:n], x.s.Weight[:n], 1
	x.s.Tree.rebuild(x.s.Weight)
}

func (x *Simplex) set(k int, weight float64) {
	x.s.Weight[k] = weight
	if x.Average != nil {
		x.Average.Set(int(x.s.Index[k]), weight)
	}
}

// place returns the place of an index in the support, adding it if need be.
func (x *Simplex) place(index int) int {
	if index >= len(x.slot) {
		x.slot = append(x.slot, make([]int32, index+1-len(x.slot))...)
	}
	if x.slot[index] == 0 {
		x.s.Index, x.s.Weight = append(x.s.Index, int32(index)), append(x.s.Weight, 0)
		x.s.Tree.extend()
		x.slot[index] = int32(len(x.s.Index))
	}
	return int(x.slot[index]) - 1
}

// Draw returns index i with probability μ[i], given a u that is uniform in [0, 1).
// It returns -1 if μ is empty.
func (x *Simplex) Draw(u float64) int {
	if len(x.s.Index) == 0 {
		return -1
	}
	return int(x.s.Index[x.s.Tree.find(u/x.s.Scale)])
}

// Value returns μ, up to the largest index visited.
func (x *Simplex) Value() []float64 {
	mu := make([]float64, len(x.slot))
	for k, index := range x.s.Index {
		mu[index] = x.s.Scale * x.s.Weight[k]
	}
	return mu
}

// stored is the encoded form of a Simplex.
type stored struct {
	Length  int
	Support support
	Average *average.Mean
}

// MarshalBinary encodes μ and its average, so that a restored copy gives exactly
// the same results.
func (x *Simplex) MarshalBinary() ([]byte, error) {
	return wire.Marshal(stored{len(x.slot), x.s, x.Average})
}

// UnmarshalBinary restores what MarshalBinary encoded.
func (x *Simplex) UnmarshalBinary(data []byte) error {
	bad := errors.New("sa: the data is not an encoded Simplex")
	s, err := wire.Unmarshal[stored](data)
	n := len(s.Support.Index)
	if err != nil || s.Length < n || s.Length > maxIndex+1 || len(s.Support.Weight) != n || len(s.Support.Tree) != n {
		return bad
	}
	slot := make([]int32, s.Length)
	for k, index := range s.Support.Index {
		if index < 0 || int(index) >= s.Length {
			return bad
		}
		slot[index] = int32(k + 1)
	}
	*x = Simplex{s.Average, s.Support, slot}
	return nil
}
