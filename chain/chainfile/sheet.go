package chainfile

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/phrase"
)

// sheet is a matrix on its way from a file to a chain. It starts as the file has
// it. square numbers its rows and columns by state, and interpret turns it so
// that each row holds the moves from a state.
type sheet struct {
	rows, cols int
	entries    []chain.Entry // those that are not zero
	places     []place       // where each entry stands
	notes      *notes

	// A table has these too.
	rowLabels, colLabels []string
	rowLines             []int
	headerLine           int
	firstColumn          int // the field of column 0, counted from 1
	corner               string
	rowKeys, colKeys     []string // the labels without what marks their side

	list          bool             // it came from a list of transitions
	kind, by      string           // what the file itself settles of these options
	signedPercent bool             // percent signs were applied already
	gaps          map[place]string // the text of each entry that is NaN, such as "NA"

	labels          []string
	aliases         map[string]int
	noRow, noColumn []int // the states that lack one
	convention      bool  // the numbers allow columns as well as rows
	absorbing       []int
	turned          bool
}

type place struct{ line, column int32 }

func (s *sheet) add(i, j int, value float64, line, column int) *Error {
	if len(s.entries) == maxEntries {
		return fault(line, column, "there are more entries than the limit of %d", maxEntries)
	}
	if value != 0 {
		s.entries = append(s.entries, chain.Entry{From: i, To: j, Weight: value})
		s.places = append(s.places, place{int32(line), int32(column)})
	}
	return nil
}

// readCell reads a number. A value that the file marks as lacking is NaN, and is
// judged once it is known whether it matters.
func (s *sheet) readCell(cell string, line, column int, numbers *numberReader) (float64, *Error) {
	if !isNotAvailable(cell) || len(s.gaps) > 4*maxTable {
		return numbers.read(cell, line, column)
	}
	if s.gaps == nil {
		s.gaps = map[place]string{}
	}
	s.gaps[place{int32(line), int32(column)}] = strings.Clone(cell)
	return math.NaN(), nil
}

func (s *sheet) gapFault(at place) *Error {
	return fault(int(at.line), int(at.column), "%s is not a number", quote(s.gaps[at]))
}

// keep removes the entries for which f, which may change them, returns false.
func (s *sheet) keep(f func(*chain.Entry) bool) {
	kept := 0
	for k := range s.entries {
		if f(&s.entries[k]) {
			s.entries[kept], s.places[kept] = s.entries[k], s.places[k]
			kept++
		}
	}
	s.entries, s.places = s.entries[:kept], s.places[:kept]
}

// wholeNumbers says whether the entries could be counts.
func (s *sheet) wholeNumbers() bool {
	return !slices.ContainsFunc(s.entries, func(e chain.Entry) bool { return e.Weight < 0 || e.Weight > math.Trunc(e.Weight) })
}

// symmetric says whether each entry equals its mirror image.
func (s *sheet) symmetric() bool {
	var above, below []link
	for _, e := range s.entries {
		if e.From < e.To {
			above = append(above, link{int32(e.From), int32(e.To), e.Weight})
		} else if e.From > e.To {
			below = append(below, link{int32(e.To), int32(e.From), e.Weight})
		}
	}
	sortLinks(above, max(s.rows, s.cols))
	sortLinks(below, max(s.rows, s.cols))
	return slices.Equal(above, below)
}

// repeats counts the entries whose row and column an earlier one has.
func (s *sheet) repeats() int {
	links := make([]link, len(s.entries))
	for k, e := range s.entries {
		links[k] = link{from: int32(e.From), to: int32(e.To)}
	}
	sortLinks(links, max(s.rows, s.cols))
	return len(links) - len(slices.Compact(links))
}

func (s *sheet) turn() {
	for k, e := range s.entries {
		s.entries[k].From, s.entries[k].To = e.To, e.From
	}
	s.turned = !s.turned
}

// side is what holds the moves from a state in the file.
func (s *sheet) side() string {
	if s.turned {
		return "column"
	}
	return "row"
}

// label is how an option names a state.
func (s *sheet) label(state int) string {
	if s.labels == nil {
		return strconv.Itoa(state)
	}
	return s.labels[state]
}

func (s *sheet) name(state int) string {
	if s.labels == nil {
		return strconv.Itoa(state)
	}
	return quote(s.labels[state])
}

func (s *sheet) states(states []int) string {
	names := make([]string, len(states))
	for k, i := range states {
		names[k] = s.name(i)
	}
	return phrase.List("state", names)
}

// placeOf returns where an entry stands in the file or, if to is negative, where
// the moves from a state start.
func (s *sheet) placeOf(from, to int) (line, column int) {
	k := slices.IndexFunc(s.entries, func(e chain.Entry) bool { return e.From == from && (to < 0 || e.To == to) })
	if k < 0 {
		return 0, 0
	}
	line, column = int(s.places[k].line), int(s.places[k].column)
	switch {
	case to >= 0:
		return line, column
	case s.turned && s.rowLines != nil:
		return 0, column
	}
	return line, 0
}

// locate restates a fault of the matrix in the terms of the file.
func (s *sheet) locate(bad *chain.MatrixError) *Error {
	if bad.Row < 0 {
		return fault(0, 0, "%s", bad.Problem).causedBy(bad)
	}
	line, column := s.placeOf(bad.Row, bad.Col)
	if bad.Col >= 0 {
		return fault(line, column, "%s", bad.Problem).causedBy(bad)
	}
	return fault(line, column, "the %s of state %s: %s", s.side(), s.name(bad.Row), bad.Problem).causedBy(bad)
}
