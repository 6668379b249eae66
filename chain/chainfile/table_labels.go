package chainfile

import (
	"math"
	"slices"
	"strings"
)

// This file tells labels that are numbers from the numbers of the matrix.

// identifiers says whether cells could name states: they differ, and those that
// are numbers are whole.
func identifiers(cells []string) bool {
	seen := map[string]bool{}
	for _, cell := range cells {
		if _, whole := wholeNumber(cell); isZeroMark(cell) || seen[cell] || !whole && isNumber(cell) {
			return false
		}
		seen[cell] = true
	}
	return len(cells) > 0
}

// counting says whether cells count up in steps of 1, as in 0, 1, 2 or V1, V2, V3.
func counting(cells []string) bool {
	var last int64
	for k, cell := range cells {
		n, ok := wholeNumber(strings.TrimLeft(cell, "VX"))
		if !ok || k > 0 && n != last+1 {
			return false
		}
		last = n
	}
	return true
}

// within says whether the shorter list is part of the longer.
func within(a, b []string) bool {
	if len(a) > len(b) {
		a, b = b, a
	}
	return !slices.Contains(matchLabels(a, b), -1)
}

// balanced says whether each row, from field lo on, has the sum of a whole matrix.
func balanced(rows []row, lo int) bool {
	one, hundred := true, true
	for _, r := range rows {
		sum, size := 0.0, 0.0
		for j := lo; j < r.hi; j++ {
			v, _, _ := parseNumber(r.cell(j))
			sum, size = sum+v, size+math.Abs(v)
		}
		zero := math.Abs(sum) <= size/100
		if one, hundred = one && (zero || near(sum, 1)), hundred && (zero || near(sum, 100)); !one && !hundred {
			return false
		}
	}
	return true
}

// near says whether a sum is as close to its target as any rounding can leave it.
func near(sum, target float64) bool { return math.Abs(sum-target) <= 0.0201*target }

// numericHeader says whether the first row of the body is a header that holds numbers.
func (t *table) numericHeader() bool {
	if len(t.body) < 2 {
		return false
	}
	top, rest := t.body[0], t.body[1:]
	below := table{body: rest}
	below.measure()
	side := column(rest, below.lo)
	all, past := top.cells(top.lo, top.hi), top.cells(below.lo+1, top.hi)
	corner := top.cell(below.lo)
	sideWords := !slices.ContainsFunc(side, func(cell string) bool { return isNumber(cell) || isZeroMark(cell) })

	if corner == "" && len(side) > 1 && identifiers(side) && len(past) == len(side) && within(past, side) {
		return true
	}
	square := len(t.body) == below.hi-below.lo
	if square && balanced(t.body, below.lo) {
		return len(all) > 2 && counting(all) && all[0] != "-1" // -1, 0, 1 is a row of a generator
	}
	// It could be a row of rates if the diagonal is nowhere positive.
	rates := square && !balanced(rest, below.lo)
	for i, r := range t.body {
		v, _, _ := parseNumber(r.cell(below.lo + i))
		rates = rates && v <= 0
	}
	if len(past) > 1 && identifiers(past) && identifiers(side) {
		// Labels on both sides match, or are plain numbering around an empty corner.
		headerAlone := counting(all) && len(rest) == len(all)
		if within(past, side) && (!isNumber(corner) || len(side) > 1 && !rates && !headerAlone) ||
			corner == "" && counting(past) && (sideWords || counting(side)) {
			return true
		}
	}
	switch {
	case identifiers(all) && len(top.ends) < len(rest[0].ends) && top.hi == below.hi-1 && identifiers(side):
		return true // R leaves out the corner
	case sideWords:
		return identifiers(past) && len(rest) == len(past) && !isNumber(corner)
	case !identifiers(all) || top.lo > below.lo:
		return false
	case len(rest) == len(all):
		return true // only so is the matrix square
	}
	numbers := slices.DeleteFunc(slices.Clone(all), func(cell string) bool { return !isNumber(cell) })
	return len(all) > 2 && counting(numbers) && len(numbers) > 1 && !rates && (len(numbers) > 2 || numbers[0] != "0")
}

// hasRowLabels says whether the first field of each row is a label.
func (t *table) hasRowLabels() bool {
	side := column(t.body, t.lo)
	words := 0
	for _, cell := range side {
		if !isNumber(cell) && !isZeroMark(cell) && !isNotAvailable(cell) {
			words++
		}
	}
	if 2*words > len(side) {
		return true
	}
	width, h := t.hi-t.lo, t.header
	switch {
	case width < 2:
		return false
	case !slices.ContainsFunc(column(t.body, t.lo+1), func(cell string) bool { return isNumber(cell) || isZeroMark(cell) || isMissing(cell) }):
		return true // numbers stand before the labels
	case h != nil && (h.lo > t.lo || h.hi == t.hi-1):
		return true // the corner is empty, or left out
	case !identifiers(side):
		return false
	case h != nil && len(side) > 1 && !slices.Contains(matchLabels(side, h.cells(t.lo+1, h.hi)), -1):
		// Under the header 0, 1, 2 a first column of 1 and 0 does not pass, as 0 heads it.
		return true
	}
	return width == len(side)+1 && !balanced(t.body, t.lo)
}

// rowLabels takes the labels from the left of the numbers. Where several columns
// stand there, such as R's row numbers or a description, it is the one most like the header.
func (t *table) rowLabels() []string {
	var header []string
	if t.header != nil {
		header = t.header.cells(0, t.header.hi)
	}
	shared := func(j int) int { return matched(matchLabels(column(t.body, j), header[min(j+1, len(header)):])) }
	first, best := t.lo, t.lo
	for t.lo++; t.lo < min(first+mostLabelColumns, t.hi-1); t.lo++ {
		side := column(t.body, t.lo)
		allWords := !slices.ContainsFunc(side, func(cell string) bool { return isNumber(cell) || isZeroMark(cell) || isMissing(cell) })
		// Labels that are numbers stand under a word, beside row numbers, and come again in the header.
		numeric := t.lo < len(header) && !isNumber(header[t.lo]) && counting(column(t.body, first)) && identifiers(side) && shared(t.lo) == len(side)
		if !numeric && (!allWords || len(side) == 1 && shared(t.lo) == 0) {
			break
		}
		if shared(t.lo) > shared(best) || shared(t.lo) == shared(best) && identifiers(side) &&
			(counting(column(t.body, best)) || !identifiers(column(t.body, best))) || numeric {
			best = t.lo
		}
	}
	if t.lo > first+1 {
		t.in.notes.add("the labels of the rows are in column %d; the other text to the left of the numbers was left out", best+1)
	}
	return column(t.body, best)
}

// commentedHeader returns the labels in a comment just above the numbers, where NumPy puts them.
func (t *table) commentedHeader(rowLabels []string) []string {
	if len(t.in.comments) == 0 {
		return nil
	}
	r := t.in.row(line{text: []byte(t.in.comments[len(t.in.comments)-1])})
	width := t.hi - t.lo
	if n := r.hi - r.lo; n != width && (n != width+1 || rowLabels == nil) {
		return nil
	}
	labels := r.cells(r.hi-width, r.hi)
	sentence := t.in.sep == blanks || strings.Contains(r.text, " ") || slices.ContainsFunc(labels, isNumber)
	if !identifiers(labels) || rowLabels == nil && sentence || rowLabels != nil && !within(rowLabels, labels) {
		return nil
	}
	t.in.notes.add("the comment above the numbers was read as a header of labels")
	return labels
}
