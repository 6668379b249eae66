package chainfile

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/quasistat/quasistat/chain"
	"golang.org/x/text/unicode/norm"
)

// This file gives each row and column of a table its state.

// stateNames finds a state by what the file calls it.
type stateNames struct {
	size    int
	labels  []string
	aliases map[string]int // other spellings in the file, such as "from_A" for "A"
}

func (n stateNames) find(name string) (int, *Error) {
	name = strings.TrimSpace(name)
	if i := slices.Index(n.labels, name); i >= 0 {
		return i, nil
	}
	alike := func(label string) bool { return folded(label) == folded(name) }
	if i := slices.IndexFunc(n.labels, alike); i >= 0 && !slices.ContainsFunc(n.labels[i+1:], alike) {
		return i, nil
	}
	// Among labels 1, 2 and 3, a 0 is a mistake and not a state's number.
	byNumber := n.labels == nil || slices.ContainsFunc(n.labels, func(label string) bool { return !isNumber(label) })
	if i, err := strconv.Atoi(name); err == nil && i >= 0 && i < n.size && byNumber {
		return i, nil
	}
	if i, ok := n.aliases[name]; ok {
		return i, nil
	}
	known := fmt.Sprintf("the states are numbered 0 to %d", n.size-1)
	if n.labels != nil {
		known = "the file has " + (&sheet{labels: n.labels}).states(complement(nil, n.size))
	}
	return 0, fault(0, 0, "there is no state %s; %s", quote(name), known)
}

// square numbers the rows and columns by state, and finds the states that the options name.
func (s *sheet) square(opts MatrixOptions) *Error {
	s.dropMargins(opts)
	if err := s.checkLabels(); err != nil {
		return err
	}
	if found := s.match(); found != nil {
		if err := s.pairAlike(found, opts.absorbs); err != nil {
			return err
		}
		s.unite(found)
		return s.nameAbsorbing(opts.Absorbing)
	}
	if err := s.labelByPosition(); err != nil {
		return err
	}
	if err := s.nameAbsorbing(opts.Absorbing); err != nil || s.rows == s.cols {
		return err
	}
	return s.fillOut(opts)
}

// absorbs says whether the options name a label as absorbing.
func (opts MatrixOptions) absorbs(label string) bool {
	return slices.ContainsFunc(opts.Absorbing, func(name string) bool { return folded(name) == folded(label) })
}

func (s *sheet) stateNames() stateNames { return stateNames{max(s.rows, s.cols), s.labels, s.aliases} }

func (s *sheet) nameAbsorbing(names []string) *Error {
	for _, name := range names {
		i, err := s.stateNames().find(name)
		if err != nil {
			return err.settledBy("Absorbing", "STATE")
		}
		s.absorbing = append(s.absorbing, i)
	}
	slices.Sort(s.absorbing)
	s.absorbing = slices.Compact(s.absorbing)
	return nil
}

// pairAlike deals with a row and a column that both lack a partner. They may be
// an entry state and an exit, or one state under two names. named says whether the
// options make a label absorbing; it is nil for a graph, where such nodes are usual.
func (s *sheet) pairAlike(found []int, named func(label string) bool) *Error {
	lone := complement(found, s.cols)
	if len(lone) == 0 || !slices.Contains(found, -1) {
		return nil
	}
	facing, elsewhere := make([]float64, s.rows), make([]float64, s.rows)
	for _, e := range s.entries {
		if e.From == e.To {
			facing[e.From] = math.Abs(e.Weight)
		} else {
			elsewhere[e.From] = max(elsewhere[e.From], e.Weight)
		}
	}
	// A graph's matrix that is symmetric as it stands has its rows in the order of its columns.
	mirrored := named == nil && s.rows == s.cols && s.symmetric()
	var pairs []int
	for _, i := range lone {
		if i < s.rows && found[i] < 0 && (mirrored || similar(s.rowKeys[i], s.colKeys[i]) && named != nil || mistyped(s.rowKeys[i], s.colKeys[i]) ||
			named != nil && facing[i] > 0 && (elsewhere[i] == 0 || counting(s.rowLabels))) {
			found[i], pairs = i, append(pairs, i)
		}
	}
	if pairs != nil {
		s.warnOfPosition(pairs[0])
	}
	if lone = complement(found, s.cols); named == nil {
		if i := slices.Index(found, -1); i >= 0 && lone != nil {
			s.notes.warn(labelsDiffer, fault(s.rowLines[i], 0, "row %s and column %s have no partner, and were taken as different nodes; "+
				"if they are one, give them one label", quote(s.rowLabels[i]), quote(s.colLabels[lone[0]])))
		}
		return nil
	}
	for i, partner := range found {
		for _, j := range lone[:min(len(lone), maxMargin)] {
			row, col := s.rowLabels[i], s.colLabels[j]
			if partner >= 0 || named(row) || named(col) || named(s.colKeys[j]) {
				continue
			}
			doubt := fault(s.rowLines[i], s.firstColumn-1, "the labels of the rows and the columns differ: row %s and column %s have no partner; "+
				"if they are one state, give them one label", quote(row), quote(col))
			if similar(s.rowKeys[i], s.colKeys[j]) {
				return doubt
			}
			doubt.Problem += ", and if not, the column is absorbing"
			doubt.settledBy("Absorbing", col)
			switch {
			case counting(s.rowLabels), 2*len(lone) > s.cols+1, i == j && facing[i] > 0 && facing[i] >= elsewhere[i]:
				return doubt
			case i == j && facing[i] > 0:
				doubt.Problem += ", as was assumed"
				s.notes.warn(labelsDiffer, doubt)
			}
		}
	}
	return nil
}

func (s *sheet) warnOfPosition(i int) {
	s.notes.warn(labelsDiffer, fault(0, 0, "rows and columns were matched by position where their labels differ, as do %s and %s; "+
		"check that they are in one order, or give them the same labels", quote(s.rowLabels[i]), quote(s.colLabels[i])))
}

// unite makes a state of each label. found is the column of each row, or -1. The
// states follow the header if it lists them all, and else the rows.
func (s *sheet) unite(found []int) {
	ofRow, ofCol := slices.Clone(found), complement(nil, s.cols)
	s.labels = slices.Clone(s.colKeys)
	if slices.Contains(found, -1) {
		s.labels, ofRow = slices.Clone(s.rowKeys), complement(nil, s.rows)
		for i, j := range found {
			if j >= 0 {
				ofCol[j] = i
			}
		}
		for _, j := range complement(found, s.cols) {
			ofCol[j], s.labels = len(s.labels), append(s.labels, s.colKeys[j])
		}
	} else if !slices.IsSorted(found) {
		s.notes.add("rows and columns are in different orders, and were matched by label")
	} else if s.rows == s.cols && !within(s.rowLabels, s.colLabels) {
		s.labels = s.rowLabels // R respells a header, but not the rows
	}
	s.aliases = map[string]int{}
	for j, state := range ofCol {
		s.aliases[s.colLabels[j]], s.aliases[s.colKeys[j]] = state, state
	}
	for i, state := range ofRow {
		s.aliases[s.rowLabels[i]] = state
	}
	for k, e := range s.entries {
		s.entries[k].From, s.entries[k].To = ofRow[e.From], ofCol[e.To]
	}
	s.rows, s.cols = len(s.labels), len(s.labels)
	s.noRow, s.noColumn = complement(ofRow, s.rows), complement(ofCol, s.rows)
}

// labelByPosition takes the labels of the longer side, where the sides share none.
func (s *sheet) labelByPosition() *Error {
	rows, cols := s.rowLabels, s.colLabels
	switch {
	case s.list:
	case s.rows > s.cols, s.rows == s.cols && rows != nil && (cols == nil || !counting(rows)):
		s.labels = rows
	default:
		s.labels = cols
	}
	if rows == nil || cols == nil || counting(rows) || counting(cols) {
		return nil
	}
	for i, row := range rows[:min(s.rows, s.cols, maxMargin)] {
		if j := slices.IndexFunc(cols, func(col string) bool { return similar(row, col) }); j >= 0 && !similar(row, cols[i]) {
			return fault(s.rowLines[i], s.firstColumn-1, "the labels of the rows and the columns differ, and seem to be in different orders, "+
				"as row %s is most like column %s; give both the same labels", quote(row), quote(cols[j]))
		}
	}
	s.warnOfPosition(0)
	return nil
}

// fillOut makes a table square whose shorter side lacks the absorbing states, though no label says which.
func (s *sheet) fillOut(opts MatrixOptions) *Error {
	have, n := s.rows, s.cols
	if have > n {
		have, n = n, have
		s.turn()
	}
	stateOf := complement(nil, have)
	switch {
	case opts.By != "" && opts.By != s.side()+"s":
		return s.notSquare("only absorbing states may lack their " + strings.TrimSuffix(opts.By, "s"))
	case len(s.absorbing) == n-have:
		stateOf = complement(s.absorbing, n)
	case n > 2*have+1 && !s.diagonalStandsOut(have):
		return s.notSquare("it is not a list of from, to and a value either")
	case !s.diagonalStandsOut(have):
		return s.notSquare(fmt.Sprintf("if it lacks the %s of %s, no label or diagonal shows which",
			s.side()+"s", count(n-have, "absorbing state"))).settledBy("Absorbing", "STATE")
	}
	for k, e := range s.entries {
		s.entries[k].From = stateOf[e.From]
	}
	s.rows, s.cols, s.by = n, n, s.side()+"s"
	if s.noRow = complement(stateOf, n); s.turned {
		s.noRow, s.noColumn = nil, s.noRow
		s.turn()
	}
	return nil
}

// complement returns the states below n that are not listed.
func complement(states []int, n int) []int {
	listed := make([]bool, n)
	for _, i := range states {
		if i >= 0 {
			listed[i] = true
		}
	}
	var rest []int
	for i := range n {
		if !listed[i] {
			rest = append(rest, i)
		}
	}
	return rest
}

func (s *sheet) notSquare(why string) *Error {
	shape := fmt.Sprintf("it is not square: %s and %s", count(s.rows, "row"), count(s.cols, "column"))
	line := 0
	if s.rowLines != nil {
		line = s.rowLines[min(s.cols, s.rows-1)]
	}
	return fault(line, 0, "%s; %s", shape, why).causedBy(&chain.MatrixError{Row: -1, Col: -1, Problem: shape})
}

// diagonalStandsOut says whether the rows are plainly those of the first states:
// each has its negative entry or, as in a table of ratings, its largest entry on
// the diagonal. A walk that drifts down and lacks its first row has that too, but
// nothing to the left of it.
func (s *sheet) diagonalStandsOut(rows int) bool {
	diagonal, other := make([]float64, rows), make([]float64, rows)
	left := false
	for _, e := range s.entries {
		if e.From == e.To {
			diagonal[e.From] += e.Weight
		} else if e.To < rows {
			other[e.From], left = max(other[e.From], e.Weight), left || e.To < e.From
		}
	}
	for i, d := range diagonal {
		if d >= 0 && (d <= other[i] || !left) {
			return false
		}
	}
	return true
}

func (s *sheet) checkLabels() *Error {
	for side, labels := range [][]string{s.rowLabels, s.colLabels} {
		seen := map[string]bool{}
		for k, label := range labels {
			line, column := s.headerLine, s.firstColumn+k
			if side == 0 {
				line, column = s.rowLines[k], s.firstColumn-1
			}
			if label == "" {
				return fault(line, column, "a label is missing")
			}
			if label = norm.NFC.String(label); seen[label] && k > 1 && labels[k] == labels[0] && k+1 < len(labels) && labels[k+1] == labels[1] {
				return stackFault(line, column)
			} else if seen[label] {
				return fault(line, column, "the label %s is used twice", quote(label))
			}
			seen[label] = true
		}
	}
	return nil
}
