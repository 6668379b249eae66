// Package alias samples a discrete distribution in constant time, by Walker's
// alias method with Vose's construction.
package alias

import (
	"math/bits"

	"github.com/quasistat/quasistat/internal/wyrand"
)

// Cell is one column of a table. Its threshold has 64 bits, so that a tiny
// probability keeps its value.
type Cell struct {
	threshold  uint64
	own, other int32
}

// Draw returns the outcome that the uniform word u selects.
func Draw(table []Cell, u uint64) int32 {
	column, rest := bits.Mul64(u, uint64(len(table)))
	c := &table[column]
	outcome, own := c.other, c.own
	if rest < c.threshold {
		outcome = own
	}
	return outcome
}

// Builder makes tables, reusing its scratch space.
type Builder struct {
	height      []float64
	short, tall []int32
}

// Append appends the table that draws outcomes[i] in proportion to weights[i].
// The weights are not negative, and have a positive, finite sum.
func (b *Builder) Append(dst []Cell, outcomes []int32, weights []float64) []Cell {
	total := 0.0
	for _, w := range weights {
		total += w
	}
	first := len(dst)
	b.height, b.short, b.tall = b.height[:0], b.short[:0], b.tall[:0]
	for i, w := range weights {
		// A column that is never topped up is full, to rounding.
		dst = append(dst, Cell{own: outcomes[i], other: outcomes[i]})
		b.height = append(b.height, w/total*float64(len(weights)))
		b.file(int32(i))
	}
	table := dst[first:]
	for len(b.short) > 0 && len(b.tall) > 0 {
		s, t := pop(&b.short), pop(&b.tall)
		table[s].threshold, table[s].other = wyrand.Threshold(b.height[s]), outcomes[t]
		b.height[t] = (b.height[t] - 1) + b.height[s]
		b.file(t)
	}
	return dst
}

func (b *Builder) file(i int32) {
	if b.height[i] < 1 {
		b.short = append(b.short, i)
	} else {
		b.tall = append(b.tall, i)
	}
}

func pop(stack *[]int32) int32 {
	last := len(*stack) - 1
	top := (*stack)[last]
	*stack = (*stack)[:last]
	return top
}
