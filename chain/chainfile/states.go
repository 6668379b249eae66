package chainfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/quasistat/quasistat/chain"
	"golang.org/x/text/unicode/norm"
)

// folded is a label without the differences that a reader would not see or mind.
func folded(label string) string {
	if n, ok := wholeNumber(label); ok {
		return strconv.FormatInt(n, 10)
	}
	return strings.ToLower(strings.Join(strings.Fields(norm.NFKC.String(label)), " "))
}

// mangled is a label as R may write it in a header, where "CCC/C" is "CCC.C" and "1" is "X1".
func mangled(label string) string {
	label = strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return '.'
	}, folded(label))
	if len(label) > 1 && label[0] == 'x' && isDigit(rune(label[1])) {
		return label[1:]
	}
	return label
}

// matchLabels returns the place of each name among the labels, or -1. A name that
// is not there as written may match the one label that looks like it and like no other name.
func matchLabels(names, labels []string) []int {
	found := slices.Repeat([]int{-1}, len(names))
	for pass, key := range []func(string) string{strings.Clone, folded, mangled} {
		if !slices.Contains(found, -1) {
			break
		}
		index := map[string]int{}
		for j, label := range labels {
			if _, twice := index[key(label)]; twice {
				j = -1
			}
			index[key(label)] = j
		}
		claims := map[string]int{}
		for _, name := range names {
			claims[key(name)]++
		}
		for i, name := range names {
			if j, ok := index[key(name)]; ok && found[i] < 0 && (claims[key(name)] == 1 || pass == 0) {
				found[i] = j
			}
		}
	}
	return found
}

func findState(name string, labels []string, size int) (int, *Error) {
	name = strings.TrimSpace(name)
	if i := slices.Index(labels, name); i >= 0 {
		return i, nil
	}
	alike := func(label string) bool { return folded(label) == folded(name) }
	if i := slices.IndexFunc(labels, alike); i >= 0 && !slices.ContainsFunc(labels[i+1:], alike) {
		return i, nil
	}
	// Among labels 1, 2 and 3, a 0 is a mistake and not a state's number.
	numbered := labels == nil || slices.ContainsFunc(labels, func(label string) bool { return !isNumber(label) })
	if i, err := strconv.Atoi(name); err == nil && i >= 0 && i < size && numbered {
		return i, nil
	}
	known := fmt.Sprintf("the states are numbered 0 to %d", size-1)
	if labels != nil {
		all := make([]int, len(labels))
		for i := range all {
			all[i] = i
		}
		known = "the file has " + (&sheet{labels: labels}).list("state", all)
	}
	return 0, fault(0, 0, "there is no state %s; %s", quote(name), known)
}

// square gives each row and column its state, and finds the states that the file
// or the options make absorbing. A table that is not square shows its direction,
// which square records in opts.
func (s *sheet) square(opts *MatrixOptions) *Error {
	s.dropTotals()
	if err := s.checkLabels(); err != nil {
		return err
	}
	// The longer side lists every state.
	short, long, have, n := s.rowLabels, s.colLabels, s.rows, s.cols
	if s.rows > s.cols {
		short, long, have, n = long, short, n, have
		s.turn()
	}
	if s.labels = long; have == n && short != nil && (long == nil || !counting(short) && !within(short, long)) {
		s.labels = short
	}
	for _, name := range opts.Absorbing {
		i, err := findState(name, s.labels, n)
		if err != nil {
			return err.settledBy("Absorbing", "STATE")
		}
		s.absorbing = append(s.absorbing, i)
	}
	slices.Sort(s.absorbing)
	s.absorbing = slices.Compact(s.absorbing)

	stateOf, err := s.pair(short, long, have, n)
	if err != nil {
		return err
	}
	for k, e := range s.entries {
		s.entries[k].From = stateOf[e.From]
	}
	if have < n {
		if opts.By != "" && opts.By != s.side()+"s" {
			return s.notSquare("only absorbing states may lack their " + strings.TrimSuffix(opts.By, "s"))
		}
		opts.By = s.side() + "s"
		missing := complement(stateOf, n)
		s.absorbing = append(s.absorbing, missing...)
		s.notes.add("there is no %s for %s, taken as absorbing", s.side(), s.list("state", missing))
	}
	if s.rows, s.cols = n, n; s.turned {
		s.turn()
	}
	return nil
}

// complement returns the states below n that are not listed.
func complement(states []int, n int) []int {
	listed := make([]bool, n)
	for _, i := range states {
		listed[i] = true
	}
	var rest []int
	for i := range n {
		if !listed[i] {
			rest = append(rest, i)
		}
	}
	return rest
}

// pair returns the state of each row, by its label if the columns have it too.
func (s *sheet) pair(short, long []string, have, n int) ([]int, *Error) {
	found := matchLabels(short, long)
	matched, inPlace := 0, true
	for i, j := range found {
		if j >= 0 {
			matched, inPlace = matched+1, inPlace && i == j
		}
	}
	switch {
	case matched == have && len(complement(found, n)) == n-have:
		if !slices.IsSorted(found) {
			s.notes.add("rows and columns are in different orders, and were matched by label")
		}
		return found, nil
	case matched > 0 && (!inPlace || have < n || s.labelsClash(short, long, found)):
		i := max(slices.Index(found, -1), 0)
		line, column := s.rowLines[i], s.firstColumn-1
		if s.turned {
			line, column = s.headerLine, s.firstColumn+i
		}
		return nil, fault(line, column, "the labels of the rows and the columns differ: %s %s has no partner", s.side(), quote(short[i]))
	case have == n:
		if short != nil && long != nil && !counting(short) && !counting(long) {
			i := slices.Index(found, -1)
			s.notes.add("rows and columns were matched by position, as their labels differ: %s and %s", quote(short[i]), quote(long[i]))
		}
		return complement(nil, n), nil
	case len(s.absorbing) == n-have:
		return complement(s.absorbing, n), nil
	case s.diagonalStandsOut(have):
		return complement(nil, have), nil
	case n > 2*have+1:
		return nil, s.notSquare("a list of entries must be in Matrix Market form")
	}
	return nil, s.notSquare(fmt.Sprintf("if it lacks the %s of %s, no label or diagonal shows which",
		s.side()+"s", count(n-have, "absorbing state"))).settledBy("Absorbing", "STATE")
}

// labelsClash says whether so many labels lack a partner that their order is in doubt.
func (s *sheet) labelsClash(short, long []string, found []int) bool {
	unlike := 0
	for i, j := range found {
		if j < 0 && !strings.HasPrefix(mangled(long[i]), mangled(short[i])) {
			unlike++
		}
	}
	return unlike > 1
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
			if seen[label] {
				return fault(line, column, "the label %s is used twice", quote(label))
			}
			seen[label] = true
		}
	}
	return nil
}

// dropTotals removes a last row or column of totals.
func (s *sheet) dropTotals() {
	for _, side := range []struct {
		noun   string
		labels *[]string
		size   *int
	}{{"row", &s.rowLabels, &s.rows}, {"column", &s.colLabels, &s.cols}} {
		last := len(*side.labels) - 1
		if last < 1 {
			continue
		}
		label := (*side.labels)[last]
		words := strings.FieldsFunc(strings.ToLower(label), func(r rune) bool { return !unicode.IsLetter(r) })
		if name := strings.TrimSuffix(strings.Join(words, ""), "s"); !slices.Contains(totalNames, name) {
			continue
		}
		kept := 0
		for k, e := range s.entries {
			if side.noun == "row" && e.From != last || side.noun == "column" && e.To != last {
				s.entries[kept], s.places[kept] = e, s.places[k]
				kept++
			}
		}
		s.entries, s.places = s.entries[:kept], s.places[:kept]
		*side.labels, *side.size = (*side.labels)[:last], last
		s.notes.add("the %s %s was left out", side.noun, quote(label))
	}
}

var totalNames = []string{"total", "sum", "summe", "rowsum", "colsum", "rowtotal", "columntotal", "grandtotal"}
