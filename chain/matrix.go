package chain

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/quasistat/quasistat/internal/phrase"
	"gonum.org/v1/gonum/mat"
)

// Kind says what the entries of a matrix mean. Row i holds the moves from state i.
type Kind int

const (
	// Stochastic is a whole transition matrix: each row sums to 1. A state that
	// never moves is absorbing.
	Stochastic Kind = iota

	// Substochastic is the transient block of a transition matrix: it has the living
	// states only, and 1 minus the sum of a row is the probability of absorption.
	Substochastic

	// Generator is a whole matrix of rates: each row sums to 0. A state that
	// never moves is absorbing. The diagonal may be left as zero.
	Generator

	// Subgenerator is the transient block of a generator: it has the living states
	// only, and minus the sum of a row is the rate of absorption.
	Subgenerator
)

func (k Kind) continuous() bool { return k == Generator || k == Subgenerator }
func (k Kind) whole() bool      { return k == Stochastic || k == Generator }

// FromMatrix returns the chain of a square matrix. States are row numbers, and
// the chain starts in the first that is not absorbing. The states listed as
// absorbing become so, whatever their rows hold. A step costs the same however
// wide its row is.
//
// Published matrices are rounded, so the sum of a row of a whole matrix may be off:
// by 0.001, or by half a unit of the last decimal for each entry, up to 0.02 (for a
// generator, as a share of the row's total rate). It is rescaled, with a note, and
// the difference never counts as absorption.
//
// The error is a [*MatrixError], or a [*ClosedError] if some states can never
// be absorbed.
func FromMatrix(kind Kind, m mat.Matrix, absorbing ...int) (Chain[int], error) {
	// gonum's view of a transpose hides that the matrix behind it is sparse, or nil.
	stored, flipped := m, false
	for !isNil(stored) {
		view, ok := stored.(mat.Untransposer)
		if !ok {
			break
		}
		stored, flipped = view.Untranspose(), !flipped
	}
	if isNil(stored) {
		return nil, &MatrixError{-1, -1, "it is nil"}
	}
	n, cols := m.Dims()
	if n != cols {
		return nil, &MatrixError{-1, -1, fmt.Sprintf("it is not square: %d rows and %d columns", n, cols)}
	}
	var entries []Entry
	if n <= MaxBin+1 {
		doNonZero(stored, n, func(i, j int, v float64) {
			if flipped {
				i, j = j, i
			}
			entries = append(entries, Entry{i, j, v})
		})
	}
	return FromEntries(kind, n, entries, absorbing...)
}

// doNonZero visits the non-zero entries of an n by n matrix, and reads no more
// of the others than it must.
func doNonZero(m mat.Matrix, n int, visit func(i, j int, v float64)) {
	if sparse, ok := m.(mat.NonZeroDoer); ok {
		sparse.DoNonZero(visit)
		return
	}
	below, above := n, n
	if band, ok := m.(mat.Banded); ok {
		below, above = band.Bandwidth()
	}
	for i := range n {
		for j := max(0, i-below); j < min(n, i+above+1); j++ {
			if v := m.At(i, j); v != 0 {
				visit(i, j, v)
			}
		}
	}
}

// FromEntries is [FromMatrix] for an n by n matrix given by its non-zero
// entries, in any order. Repeated entries add.
func FromEntries(kind Kind, n int, entries []Entry, absorbing ...int) (Chain[int], error) {
	if kind < Stochastic || kind > Subgenerator {
		return nil, &ParamError{"the kind of matrix", float64(kind), "Stochastic, Substochastic, Generator or Subgenerator"}
	}
	if n < 1 || n > MaxBin+1 {
		return nil, &MatrixError{-1, -1, fmt.Sprintf("it has %d rows; the number must be from 1 to %d", n, MaxBin+1)}
	}
	dead := make([]bool, n)
	for _, i := range absorbing {
		if i < 0 || i >= n {
			return nil, &MatrixError{-1, -1, fmt.Sprintf("absorbing state %d is not one of the states 0 to %d", i, n-1)}
		}
		dead[i] = true
	}
	rows, err := groupRows(kind, n, entries)
	if err != nil {
		return nil, err
	}

	exit := make([]float64, n)
	var rescaled, blank []int
	worst := 0.0
	for i, row := range rows {
		if dead[i] {
			continue
		}
		if kind == Stochastic && len(row) == 0 {
			dead[i], blank = true, append(blank, i)
			continue
		}
		var miss float64
		if exit[i], miss, err = balance(kind, i, row); err != nil {
			return nil, err
		}
		if miss > 0 {
			rescaled, worst = append(rescaled, i), max(worst, miss)
		}
		dead[i] = kind.whole() && !slices.ContainsFunc(row, func(e Entry) bool { return e.To != i })
	}

	var notes []string
	if len(rescaled) > 0 {
		notes = append(notes, fmt.Sprintf("rounding of up to %.2g was found in the sum of %s, and rescaled away",
			worst, phrase.List("row", rescaled)))
	}
	if len(blank) > 0 {
		notes = append(notes, fmt.Sprintf("only zeros were found in %s, taken as absorbing", phrase.List("row", blank)))
	}
	return newTable(kind.continuous(), rows, exit, dead, notes)
}

// groupRows checks the entries one by one and returns them row by row, in the
// order of their columns, with repeats added and zeros dropped.
func groupRows(kind Kind, n int, entries []Entry) ([][]Entry, error) {
	count := make([]int, n)
	for _, e := range entries {
		problem := ""
		switch {
		case e.From < 0 || e.From >= n || e.To < 0 || e.To >= n:
			return nil, &MatrixError{-1, -1, fmt.Sprintf("entry (%d, %d) lies outside its %d rows and columns", e.From, e.To, n)}
		case math.IsNaN(e.Weight) || math.IsInf(e.Weight, 0):
			problem = "it must be finite"
		case e.Weight < 0 && !kind.continuous():
			problem = "a probability cannot be negative"
		case e.Weight < 0 && e.From != e.To:
			problem = "a rate off the diagonal cannot be negative"
		}
		if problem != "" {
			return nil, &MatrixError{e.From, e.To, fmt.Sprintf("the entry is %v; %s", e.Weight, problem)}
		}
		count[e.From]++
	}
	rows, space := make([][]Entry, n), make([]Entry, len(entries))
	for i, c := range count {
		rows[i], space = space[:0:c], space[c:]
	}
	for _, e := range entries {
		if e.Weight != 0 {
			rows[e.From] = append(rows[e.From], e)
		}
	}
	for i, row := range rows {
		slices.SortStableFunc(row, func(a, b Entry) int { return cmp.Compare(a.To, b.To) })
		merged := row[:0]
		for _, e := range row {
			if last := len(merged) - 1; last >= 0 && merged[last].To == e.To {
				merged[last].Weight += e.Weight
			} else {
				merged = append(merged, e)
			}
		}
		rows[i] = merged
	}
	return rows, nil
}

// balance checks the sum of row i, and rescales a row of probabilities that
// rounding left off its sum. It returns the absorption that the row of a block
// implies, and the size of any rounding beyond that of float64.
func balance(kind Kind, i int, row []Entry) (exit, miss float64, err error) {
	sum, want := 0.0, 1.0
	if kind.continuous() {
		want = 0
	}
	for _, e := range row {
		if kind.continuous() && e.To == i {
			want = -e.Weight
		} else {
			sum += e.Weight
		}
	}
	switch {
	case math.IsInf(sum, 0) || math.IsInf(want, 0):
		return 0, 0, &MatrixError{i, -1, "its sum overflows"}
	case want < 0:
		return 0, 0, &MatrixError{i, i, fmt.Sprintf("the entry is %v; the diagonal of a generator cannot be positive", -want)}
	case kind == Generator && want == 0:
		return 0, 0, nil
	}

	gap, noise := want-sum, float64(len(row))*0x1p-52*want
	switch {
	case math.Abs(gap) <= noise:
		return 0, 0, nil
	case !kind.whole() && gap > 0:
		return gap, 0, nil
	case kind.whole() && math.Abs(gap) <= rounding(row, want)+noise, math.Abs(gap) <= 1e-9*want:
		// A generator's diagonal is not used again, so its rates stand as given.
		if !kind.continuous() {
			for k := range row {
				row[k].Weight /= sum
			}
		}
		return 0, math.Abs(gap) / want, nil
	}

	total, target := sum, 1
	if kind.continuous() {
		total, target = -gap, 0
	}
	if gap < 0 {
		return 0, 0, &MatrixError{i, -1, fmt.Sprintf("it sums to %.9g, which is over %d", total, target)}
	}
	return 0, 0, &MatrixError{i, -1, fmt.Sprintf(
		"it sums to %.9g, not %d; if the rest is absorption, give the matrix as a transient block", total, target)}
}

// rounding returns how far the sum of a row may be off, given the number of
// decimals that its entries show. scale is the size of that sum.
func rounding(row []Entry, scale float64) float64 {
	for _, unit := range []float64{1e-2, 1e-3, 1e-4, 1e-5} {
		finer := func(e Entry) bool { return math.Abs(e.Weight/unit-math.Round(e.Weight/unit)) > 1e-6 }
		if !slices.ContainsFunc(row, finer) {
			return min(max(float64(len(row))*unit/2, 1e-3*scale), 0.02*scale)
		}
	}
	return 1e-3 * scale
}
