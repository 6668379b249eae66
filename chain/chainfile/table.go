package chainfile

import (
	"math"
	"slices"
	"strings"
)

// maxMargin is the room in a table for titles, labels and totals.
const maxMargin = 100

// table finds the matrix among the lines of a CSV, TSV or blank-separated file.
type table struct {
	in        *input
	body      []row
	header    *row
	indexName bool // a line of text stands between the header and the numbers
	lo, hi    int  // the fields in use, row labels included
}

// readTable reads the rest of a file as a table.
func readTable(in *input, header string) (*sheet, *Error) {
	t := table{in: in}
	for l, ok := in.next(); ok; l, ok = in.next() {
		if err := t.take(l); err != nil {
			return nil, err
		}
	}
	if in.err != nil {
		return nil, in.err
	}
	s, err := t.read(header)
	if err != nil {
		return nil, err
	}
	return s, in.finish()
}

// trySheet reads the head of a file as a table and leaves no trace. It returns nil if it is none.
func (in *input) trySheet(header string, logical bool) *sheet {
	t := table{in: &input{splitter: splitter{sep: in.sep, logical: logical}, notes: new(notes), comments: in.comments}}
	for _, l := range in.head {
		if t.take(l) != nil {
			return nil
		}
	}
	s, _ := t.read(header)
	return s
}

// tableLabelsAgree says whether the file is a table with much the same labels on both sides.
func (in *input) tableLabelsAgree(header string) bool {
	s := in.trySheet(header, false)
	return s != nil && s.labelsAgree()
}

func (t *table) take(l line) *Error {
	r := t.in.row(l)
	if len(t.body) == maxTable+maxMargin || r.hi > maxTable+maxMargin {
		return tooLarge(l.number)
	}
	if r.hi > 0 {
		r.ends = slices.Clone(r.ends[:min(len(r.ends), maxTable+maxMargin)])
		t.body = append(t.body, r)
	}
	return nil
}

func (t *table) read(header string) (*sheet, *Error) {
	in := t.in
	if err := t.findBody(header); err != nil {
		return nil, err
	}
	side := t.dropTextColumns()
	if t.header == nil && (header == "yes" || header == "" && t.numericHeader()) {
		t.header, t.body = &t.body[0], t.body[1:]
		in.notes.add("line %d holds numbers, and was read as a header of labels", t.header.line)
	}
	if t.header != nil {
		// Pages and files that were joined repeat it. A header of numbers can equal a row.
		spare := len(t.body) > t.header.hi
		t.body = slices.DeleteFunc(t.body, func(r row) bool { return r.equal(*t.header) && (spare && r.hi > 2 || !holdsData(r)) })
	}
	if len(t.body) == 0 {
		return nil, fault(t.header.line, 0, "there are no numbers below the header").settledBy("Header", "no")
	}
	t.measure()
	s, err := t.sheet(header != "no")
	if err != nil {
		return nil, err
	}
	if s.rowLabels == nil && len(side) == s.rows && s.colLabels != nil && within(side, s.colLabels) {
		s.rowLabels = side
	} else if side != nil {
		in.notes.add("the text to the right of the numbers was left out")
	}
	return s, nil
}

func tooLarge(line int) *Error {
	return fault(line, 0, "the table passes the limit of %d rows and columns; a larger matrix can be given as a list or as Matrix Market", maxTable)
}

// isZeroMark is true of what tables print in place of a zero.
func isZeroMark(cell string) bool { return cell == "" || cell == "-" || cell == "–" || cell == "—" }

func (t *table) measure() {
	t.lo, t.hi = math.MaxInt, 0
	for _, r := range t.body {
		t.lo, t.hi = min(t.lo, r.lo), max(t.hi, r.hi)
	}
}

// column returns field j of each row.
func column(rows []row, j int) []string {
	cells := make([]string, len(rows))
	for i, r := range rows {
		cells[i] = strings.Clone(r.cell(j))
	}
	return cells
}

// sheet reads the labels and the numbers.
func (t *table) sheet(mayHaveHeader bool) (*sheet, *Error) {
	// One stray cell must be reported where it is, so the commonest length rules.
	if usual := commonest(t.body, func(r row) int { return len(r.ends) }); t.hi > usual && len(t.body) > 2 {
		t.hi = usual
	}
	s := &sheet{notes: t.in.notes, rows: len(t.body)}
	if t.hasRowLabels() {
		s.rowLabels = t.rowLabels()
	} else if t.header == nil && t.hi-t.lo < s.rows && t.hi <= s.rows && len(t.body[0].ends) >= s.rows {
		t.lo, t.hi = 0, s.rows // columns of zeros are left empty at the edge
	}
	if t.header == nil && mayHaveHeader {
		s.colLabels = t.commentedHeader(s.rowLabels)
	} else if h := t.header; h != nil {
		if err := t.alignHeader(s); err != nil {
			return nil, err
		}
	}
	if s.cols, s.firstColumn = t.hi-t.lo, t.lo+1; s.cols < 1 {
		return nil, fault(t.body[0].line, t.lo+1, "there are labels but no numbers")
	}
	if max(s.rows, s.cols) > maxTable {
		return nil, tooLarge(t.body[0].line)
	}
	empty := 0
	for i, r := range t.body {
		s.rowLines = append(s.rowLines, r.line)
		labelOnly := s.rowLabels != nil && r.hi == t.lo
		if len(r.ends) < t.hi && !labelOnly || r.hi > t.hi {
			return nil, fault(r.line, min(r.hi, t.hi)+1, "the line has %s, where the table has %d", count(r.hi, "field"), t.hi)
		}
		for j := t.lo; j < t.hi; j++ {
			cell := r.cell(j)
			if isZeroMark(cell) {
				empty++
				continue
			}
			value, err := s.readCell(cell, r.line, j+1, &t.in.numbers)
			if err == nil {
				err = s.add(i, j-t.lo, value, r.line, j+1)
			}
			if err != nil {
				return nil, err
			}
		}
		t.body[i] = row{}
	}
	if empty > 0 {
		t.in.notes.add("read %s that held nothing, or only a dash, as zero", count(empty, "cell"))
	}
	return s, nil
}

// alignHeader gives each column its label. The header has a corner above the row
// labels, or lacks one, as R writes it.
func (t *table) alignHeader(s *sheet) *Error {
	h, lo := *t.header, t.lo
	room := commonest(t.body, func(r row) int { return len(r.ends) })
	switch {
	case s.rowLabels != nil && h.lo == 0 && t.lo > 1 && h.hi == t.hi-1:
		lo--
	case s.rowLabels != nil && h.lo == 0 && t.lo == 1 && h.cell(0) != "" && (h.hi == t.hi-1 ||
		h.hi < room && slices.Contains(s.rowLabels, h.cell(0)) && !slices.Contains(h.cells(1, h.hi), h.cell(0))):
		lo = 0
	case s.rowLabels == nil && h.lo < lo:
		lo, t.lo = h.lo, h.lo // the first columns are left empty
	}
	if end := h.hi + t.lo - lo; end < t.hi || end > room {
		return fault(h.line, 0, "the header has %s for %s of numbers", count(h.hi-lo, "label"), count(t.hi-t.lo, "column"))
	}
	t.hi = h.hi + t.lo - lo
	s.colLabels, s.headerLine = h.cells(lo, h.hi), h.line
	if !t.indexName {
		s.corner = h.cell(lo - 1)
	}
	return nil
}
