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
	in     *input
	body   []row
	header *row
	lo, hi int // the fields in use, row labels included
}

func tableSheet(in *input, header string) (*sheet, *Error) {
	t := table{in: in}
	for l, ok := in.next(); ok; l, ok = in.next() {
		r := in.row(l)
		if len(t.body) == maxTable+maxMargin || r.hi > maxTable+maxMargin {
			return nil, tooLarge(l.number)
		}
		if r.hi > 0 {
			r.ends = slices.Clone(r.ends[:min(len(r.ends), maxTable+maxMargin)])
			t.body = append(t.body, r)
		}
	}
	if in.err != nil {
		return nil, in.err
	}
	if err := t.findBody(header); err != nil {
		return nil, err
	}
	if t.header == nil && (header == "yes" || header == "" && t.numericHeader()) {
		t.header, t.body = &t.body[0], t.body[1:]
		in.notes.add("line %d holds numbers, and was read as a header of labels", t.header.line)
	}
	if t.header != nil {
		// Pages and files that were joined repeat it. A header of 0 and 1 can equal a row.
		t.body = slices.DeleteFunc(t.body, func(r row) bool { return r.hi > 2 && r.equal(*t.header) || !holdsData(r) && r.equal(*t.header) })
	}
	if len(t.body) == 0 {
		return nil, fault(t.header.line, 0, "there are no numbers below the header").settledBy("Header", "no")
	}
	t.measure()
	s, err := t.sheet(header != "no")
	if err != nil {
		return nil, err
	}
	return s, in.finish()
}

func tooLarge(line int) *Error {
	return fault(line, 0, "the table passes the limit of %d rows and columns; a larger matrix can be given as Matrix Market", maxTable)
}

// isZeroMark is true of what tables print in place of a zero.
func isZeroMark(cell string) bool { return cell == "" || cell == "-" || cell == "–" || cell == "—" }

// tally counts the numbers and the words among the first fields of a row from lo on.
func tally(r row, lo int) (numbers, words int) {
	for j := lo; j < r.hi && numbers+words < 64; j++ {
		if cell := r.cell(j); isNumber(cell) {
			numbers++
		} else if !isZeroMark(cell) {
			words++
		}
	}
	return numbers, words
}

// holdsData says whether a row is mostly numbers, after a label if it has one.
func holdsData(r row) bool {
	lo := r.lo
	if !isNumber(r.cell(lo)) {
		lo++
	}
	numbers, words := tally(r, lo)
	return numbers > 0 && numbers >= words
}

// findBody sets aside titles, a header of words, and footnotes.
func (t *table) findBody(header string) *Error {
	data := slices.DeleteFunc(slices.Clone(t.body), func(r row) bool { return !holdsData(r) })
	if len(data) == 0 {
		if len(t.body) == 0 {
			return fault(0, 0, "it holds no data")
		}
		last := t.body[len(t.body)-1]
		return fault(last.line, last.hi, "%s is not a number, and no line is a row of numbers", quote(last.cell(last.hi-1)))
	}
	width := commonest(data, func(r row) int { return r.hi - r.lo })
	cells := commonest(data, func(r row) int { return len(r.ends) })
	labelled := commonest(data, func(r row) int { _, words := tally(r, r.lo); return min(words, 1) }) == 1

	// A title may hold a number, as in "Year,2020", but it is out of shape or above the header.
	first := 0
	for k, r := range t.body[:min(len(t.body), maxMargin)] {
		_, words := tally(r, r.lo)
		if holdsData(r) {
			short := len(r.ends) < cells-1 || r.hi-r.lo < width-1
			if words == 0 && !(k == 0 && r.hi == 1 && width > 3 && len(data) > width) || words > 0 && !short && (labelled || r.hi-r.lo >= width) {
				break
			}
			if words > 0 && len(r.ends) >= cells-1 && labelled && (k+1 == len(t.body) || holdsData(t.body[k+1])) {
				break // its zeros are left empty
			}
		}
		first = k + 1
	}
	if first == len(t.body) {
		first = slices.IndexFunc(t.body, holdsData)
	}
	titles := t.body[:first]
	for k := first - 1; k >= 0 && header != "no"; k-- {
		if r := titles[k]; t.fits(r, width, labelled) {
			// What lies between, such as the name of pandas' index or the label of an empty row, stays.
			t.header, titles, first = &t.body[k], titles[:k], k+1
			break
		}
	}
	t.in.skipped("a title", titles)
	t.body = t.body[first:]
	t.dropRemarks(width)
	return nil
}

// fits says whether a line above the body has the shape of its header.
func (t *table) fits(r row, width int, labelled bool) bool {
	n := r.hi - r.lo
	if t.in.sep == blanks {
		return n == width || n == width-1 && (labelled || n > 1)
	}
	return n >= max(width-1, 2) || n == 1 && r.lo > 0 && width == 2
}

// dropRemarks removes the lines of text around the body that are no state's row.
func (t *table) dropRemarks(width int) {
	var labels []string
	if t.header != nil {
		labels = t.header.cells(t.header.lo, t.header.hi)
	}
	remark := func(r row) bool {
		first := r.cell(r.lo)
		numbers, words := tally(r, r.lo+1)
		narrow := r.hi-r.lo == 1 || r.hi-r.lo < width-1 && numbers == 0 || t.in.sep == blanks && words > numbers && r.hi != width
		return narrow && !isNumber(first) && !isZeroMark(first) && !slices.Contains(labels, first)
	}
	lo, hi := 0, len(t.body)
	for lo < hi-1 && remark(t.body[lo]) {
		lo++
	}
	for lo < hi-1 && remark(t.body[hi-1]) {
		hi--
	}
	t.in.skipped("a title", t.body[:lo])
	t.in.skipped("a footnote", t.body[hi:])
	t.body = t.body[lo:hi]
}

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
	s := &sheet{rows: len(t.body)}
	if t.hasRowLabels() {
		s.rowLabels = column(t.body, t.lo)
		t.lo++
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
			value, err := t.in.numbers.read(cell, r.line, j+1)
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
	return nil
}
