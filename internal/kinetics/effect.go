package kinetics

import (
	"math"
	"slices"
)

// effect is all that firing a reaction touches.
type effect struct {
	changes []change
	growth  int       // of the sum of the counts
	pairs   []product // the rates to work out again that have at most two factors
	others  []int32   // the reactions of the other such rates
}

// change adds n to a count, which is then safe if count-lo is below width.
type change struct {
	species, n, lo int
	width          uint
}

// product is the rate constant·(count a + offsetA)·(count b + offsetB). For a factor
// that it lacks, the species is one past the last, whose count a lottery keeps at 0.
type product struct {
	constant         float64
	offsetA, offsetB int
	a, b, reaction   int32
}

// apply changes the counts, and reports whether all that it changed are safe.
func (e *effect) apply(counts []int) (safe bool) {
	safe = true
	for i := range e.changes {
		c := &e.changes[i]
		n := counts[c.species] + c.n
		if counts[c.species] = n; uint(n-c.lo) >= c.width {
			safe = false
		}
	}
	return safe
}

func (e *effect) undo(counts []int) {
	for _, c := range e.changes {
		counts[c.species] -= c.n
	}
}

// mostLinks bounds the entries of the lists of rates to work out again, and so their
// memory. In a denser network the remaining reactions share one list of all rates.
const mostLinks = 1 << 21

func effectsOf(n Network) []effect {
	readers, all := make([][]int32, len(n.Start)), make([]int32, len(n.Reactions))
	for i, r := range n.Reactions {
		all[i] = int32(i)
		for _, t := range slices.Concat(r.Factors, r.Limits) {
			readers[t.Species] = append(readers[t.Species], int32(i))
		}
		for _, species := range r.Reads {
			readers[species] = append(readers[species], int32(i))
		}
	}
	effects, links := make([]effect, len(n.Reactions)), 0
	for i, r := range n.Reactions {
		e := &effects[i]
		var affected []int32
		for _, t := range r.Changes {
			lo, hi := max(n.Safe[t.Species].Lo, 0), min(n.Safe[t.Species].Hi, math.MaxInt-1)
			e.changes = append(e.changes, change{t.Species, t.N, lo, uint(max(hi-lo+1, 0))})
			e.growth += t.N
			if links += len(readers[t.Species]); links <= mostLinks {
				affected = append(affected, readers[t.Species]...)
			}
		}
		if links > mostLinks {
			e.others = all
			continue
		}
		slices.Sort(affected)
		for _, j := range slices.Compact(affected) {
			if other := n.Reactions[j]; other.Func != nil || other.Divisor != nil || len(other.Limits) > 0 || len(other.Factors) > 2 {
				e.others = append(e.others, j)
			} else {
				one := Term{len(n.Start), 1}
				f := append(slices.Clone(other.Factors), one, one)
				e.pairs = append(e.pairs, product{other.Constant, f[0].N, f[1].N, int32(f[0].Species), int32(f[1].Species), j})
			}
		}
	}
	return effects
}
