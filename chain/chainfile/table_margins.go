package chainfile

import (
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/quasistat/quasistat/chain"
)

// This file finds the rows and columns at the edge of a table that hold no state:
// sums, or the sizes of samples.

var totalNames = []string{"total", "sum", "summe", "rowsum", "colsum", "rowtotal", "columntotal", "grandtotal", "all"}

func isTotalName(label string) bool {
	words := strings.FieldsFunc(strings.ToLower(label), func(r rune) bool { return !unicode.IsLetter(r) })
	return slices.Contains(totalNames, strings.TrimSuffix(strings.Join(words, ""), "s"))
}

// dropMargins removes them. A name such as "Total" shows one, and so do its numbers
// unless they are rates, whose sums are free.
func (s *sheet) dropMargins(opts MatrixOptions) {
	const most = 3 // on one side, such as a sum, a sample size and a check
	for round := 0; round < most && !s.list && s.rowLines != nil; round++ {
		// Both sides are judged first, as a row of sums has a column of sums for its partner.
		col, colDoubt := s.findMargin(opts)
		s.flip()
		row, rowDoubt := s.findMargin(opts)
		s.dropMargin(row, rowDoubt)
		s.flip()
		if s.dropMargin(col, colDoubt); row < 0 && col < 0 {
			return
		}
	}
}

// flip exchanges rows and columns, with their labels.
func (s *sheet) flip() {
	s.turn()
	s.rows, s.cols, s.rowLabels, s.colLabels = s.cols, s.rows, s.colLabels, s.rowLabels
}

// findMargin returns the last or the first column if it is a margin, or -1, and
// whether it might be a state after all.
func (s *sheet) findMargin(opts MatrixOptions) (j int, doubt bool) {
	if s.cols < 2 {
		return -1, false
	}
	found := s.match()
	for _, j := range []int{s.cols - 1, 0} {
		named := s.colLabels != nil && isTotalName(s.colLabels[j])
		spare := s.cols > s.rows
		if found != nil {
			spare = !slices.Contains(found, j)
		}
		absorbing := s.colLabels == nil && opts.Absorbing != nil || s.colLabels != nil && opts.absorbs(s.colLabels[j])
		if absorbing || !named && (!spare || opts.Kind == "rates") {
			continue
		}
		switch m := s.measureMargin(j); {
		case m.wholeWith && (!named || !m.sums || !spare):
		case m.wholeWithout && (m.sums || named):
			return j, false
		case m.wholeWithout && m.spoils && m.filled && opts.Kind != "counts":
			return j, !m.sizes
		case m.sums && (named || m.filled && m.lines > 1 && s.cols > 2):
			return j, !named
		case named && j > 0 && (spare || !strings.EqualFold(s.colLabels[j], "all") || s.rows > 3):
			return j, !spare || !s.turned
		}
	}
	return -1, false
}

// margin says what holds in every row that has entries, for one column.
type margin struct {
	lines                   int
	filled                  bool // it is not all zeros
	sums                    bool // it holds the sum of the others
	sizes                   bool // it holds whole numbers
	spoils                  bool // it takes the sum of the others off its mark
	wholeWith, wholeWithout bool // the row sums to 1 or to 100
}

func (s *sheet) measureMargin(j int) margin {
	edge, rest := make([]float64, s.rows), make([]float64, s.rows)
	for _, e := range s.entries {
		if math.IsNaN(e.Weight) {
			continue
		} else if e.To == j {
			edge[e.From] = e.Weight
		} else {
			rest[e.From] += e.Weight
		}
	}
	m := margin{sums: true, spoils: true, sizes: true, wholeWith: true, wholeWithout: true}
	counts := s.wholeNumbers()
	isWhole := func(sum float64) bool { return near(sum, 1) && (!counts || sum == 1) || near(sum, 100) }
	for i, v := range edge {
		if v == 0 && rest[i] == 0 || s.rowLabels != nil && i == s.rows-1 && isTotalName(s.rowLabels[i]) {
			continue
		}
		m.lines, m.filled = m.lines+1, m.filled || v != 0
		m.sums = m.sums && (v == rest[i] || !counts && near(rest[i], v) || near(100*rest[i], v) && near(v, 100))
		m.wholeWith, m.wholeWithout = m.wholeWith && isWhole(rest[i]+v), m.wholeWithout && isWhole(rest[i])
		m.spoils = m.spoils && (v == 0 || v > 0 && !isWhole(rest[i]+v)) && !(counts && v < rest[i])
		m.sizes = m.sizes && v == math.Trunc(v)
	}
	return m
}

// dropMargin removes column j, unless it is -1.
func (s *sheet) dropMargin(j int, doubt bool) {
	if j < 0 {
		return
	}
	s.keep(func(e *chain.Entry) bool {
		if e.To == j {
			return false
		} else if e.To > j {
			e.To--
		}
		return true
	})
	noun := map[bool]string{false: "column", true: "row"}[s.turned]
	what := map[bool]string{false: "first ", true: "last "}[j > 0] + noun
	if s.cols--; s.colLabels != nil {
		what = noun + " " + quote(s.colLabels[j])
		s.colLabels = slices.Delete(s.colLabels, j, j+1)
	}
	if j == 0 && s.turned {
		s.rowLines = s.rowLines[1:]
	} else if j == 0 {
		s.firstColumn++
	}
	if doubt {
		s.notes.warn(dataLeftOut, fault(0, 0, "the %s was left out, as it seems to hold totals or other figures, but it may be a state; if so, give it both a row and a column, under another name", what))
	} else {
		s.notes.add("the %s was left out, as it holds totals", what)
	}
}
