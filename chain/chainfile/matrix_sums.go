package chainfile

import (
	"math"
	"slices"
)

// moves sums up the entries that lead from one state.
type moves struct {
	sum, diagonal float64 // sum leaves out the diagonal
	count         int32
	decimals      int8 // the most that an entry shows, from 2; 6 stands for any more
}

// survey is a matrix seen by rows or by columns, with its states sorted by their sums.
type survey struct {
	rates, byColumns bool
	moves            []moves

	named int   // states known to be absorbing, which are in no list
	still []int // those that stay where they are for sure
	empty []int // those with no entry
	full  []int // those with the sum of a whole matrix, to within rounding
	short []int
	over  []int
}

func newSurvey(s *sheet, rates, byColumns bool) *survey {
	dead := slices.Concat(s.absorbing, s.noRow)
	if byColumns {
		dead = slices.Concat(s.absorbing, s.noColumn)
	}
	v := &survey{rates: rates, byColumns: byColumns, moves: make([]moves, s.rows), named: len(dead)}
	noDiagonal := true
	for _, e := range s.entries {
		m := &v.moves[e.From]
		if byColumns {
			m = &v.moves[e.To]
		}
		if m.count++; e.From == e.To {
			m.diagonal, noDiagonal = m.diagonal+e.Weight, false
		} else {
			m.sum += e.Weight
		}
		for m.decimals = max(m.decimals, 2); m.decimals < 6; m.decimals++ {
			if units := e.Weight * math.Pow10(int(m.decimals)); math.Abs(units-math.Round(units)) <= 1e-6 {
				break
			}
		}
	}
	for _, i := range complement(dead, s.rows) {
		list := &v.over
		switch m, gap := v.moves[i], v.gap(i); {
		case m.count == 0:
			list = &v.empty
		case rates && noDiagonal:
			list, v.moves[i].diagonal = &v.full, -m.sum
		case math.Abs(gap) <= v.rounding(i, 1e-3):
			if list = &v.full; m.sum == 0 {
				list = &v.still
			}
		case gap > 0:
			list = &v.short
		}
		*list = append(*list, i)
	}
	return v
}

// scale is the size of the sum of a state's moves in a whole matrix.
func (v *survey) scale(i int) float64 {
	if v.rates {
		return max(-v.moves[i].diagonal, 0)
	}
	return 1
}

func (v *survey) total(i int) float64 { return v.moves[i].sum + v.moves[i].diagonal }

// gap is what a state lacks of the sum of a whole matrix.
func (v *survey) gap(i int) float64 {
	if v.rates {
		return -v.total(i)
	}
	return 1 - v.total(i)
}

// rounding is the gap that the decimals of a state's entries can explain, and at
// least the given share of its sum. For 0.001 it is what chain.FromEntries allows.
func (v *survey) rounding(i int, least float64) float64 {
	m, scale, shown := v.moves[i], v.scale(i), 0.0
	if m.decimals < 6 {
		shown = float64(m.count) * math.Pow10(-int(m.decimals)) / 2
	}
	return min(max(shown, least*scale), 0.02*scale) + v.noise(i)
}

// noise is the gap that the arithmetic of float64 can explain.
func (v *survey) noise(i int) float64 { return float64(v.moves[i].count) * 0x1p-52 * v.scale(i) }

func (v *survey) whole() bool { return len(v.short)+len(v.over) == 0 }

// absorbs says whether there is an absorbing state, which a transient block has not.
// In a block of probabilities, a state with no entry is one that surely dies.
func (v *survey) absorbs() bool {
	return v.named+len(v.still) > 0 || len(v.empty) > 0 && (v.rates || len(v.full) > 0 || len(v.short) < 2)
}

func (v *survey) block() bool { return len(v.over) == 0 && len(v.short) > 0 && !v.absorbs() }

// faults counts the states whose sums cannot be right.
func (v *survey) faults() int {
	if v.absorbs() {
		return len(v.over) + len(v.short)
	}
	return len(v.over)
}

// mostly says whether most states with entries have sums that pass a test.
func (v *survey) mostly(test func(total float64) bool) bool {
	lead := 0
	for i, m := range v.moves {
		if m.count > 0 && test(v.total(i)) {
			lead++
		} else if m.count > 0 {
			lead--
		}
	}
	return lead > 0
}
