package chainfile

import (
	"slices"
	"strings"
)

// This file tells the numbers of a table from the text around them.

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
	if numbers == 0 && words > 1 { // a state that was never left may have a row of NA
		return !slices.ContainsFunc(r.cells(lo, r.hi), func(cell string) bool { return !isNotAvailable(cell) })
	}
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
			if words == 0 || !short && (labelled || r.hi-r.lo >= width) {
				break
			}
			if len(r.ends) >= cells-1 && labelled && (k+1 == len(t.body) || holdsData(t.body[k+1])) {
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
		if r := titles[k]; t.fits(r, data, width, labelled) {
			// What lies between, such as the name of pandas' index or the label of an empty row, stays.
			t.indexName = k+1 < first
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
func (t *table) fits(r row, data []row, width int, labelled bool) bool {
	switch n := r.hi - r.lo; {
	case n == width-1 && (r.lo > data[0].lo || r.lo > data[len(data)-1].lo):
		return true
	case n == width-1:
		// With no corner, it needs labels below; else it is a title of so many words.
		return n > 1 && (labelled || len(data) <= n && identifiers(column(data, data[0].lo)))
	default:
		return n == width && n > 1 || n > width && t.in.sep != blanks
	}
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

// dropTextColumns removes named columns of remarks or labels from the right of
// the numbers. It returns the leftmost.
func (t *table) dropTextColumns() (cells []string) {
	for h := t.header; h != nil && h.hi > 2 && len(t.body) > 1; {
		j := h.hi - 1
		last := column(t.body, j)
		isEntry := func(cell string) bool { return isNumber(cell) || isMissing(cell) || cell != "" && isZeroMark(cell) }
		if slices.ContainsFunc(last, isEntry) || strings.Join(last, "") == "" ||
			slices.ContainsFunc(t.body, func(r row) bool { return r.hi > h.hi || r.cell(r.lo) == h.cell(j) }) {
			break
		}
		for i := range t.body {
			t.body[i].cut(j)
		}
		h.cut(j)
		cells = last
	}
	return cells
}
