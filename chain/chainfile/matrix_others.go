package chainfile

import (
	"slices"
	"strings"
)

// This file knows two shapes that hold no single matrix, so that their refusal is true.

// secondMatrix returns the line on which a second matrix starts, or 0.
func secondMatrix(in *input) int {
	rows := in.headRows()
	if line := labelsStartAgain(rows); line > 0 {
		return line
	}
	// Another header, of other labels, between rows of numbers.
	if first := slices.IndexFunc(rows, holdsData); first > 0 {
		for k := first + 1; k+1 < len(rows); k++ {
			r := rows[k]
			if numbers, words := tally(r, r.lo); numbers == 0 && words > 1 && !holdsData(r) && r.hi >= rows[first].hi-1 &&
				!r.equal(rows[first-1]) && holdsData(rows[k+1]) && rows[k+1].hi >= r.hi {
				return r.line
			}
		}
	}
	// Without labels: more rows than columns, which fall into equal parts.
	data := slices.DeleteFunc(slices.Clone(rows), func(r row) bool { _, words := tally(r, r.lo); return words > 0 || r.hi-r.lo < 2 })
	width := commonest(data, func(r row) int { return r.hi })
	data = slices.DeleteFunc(data, func(r row) bool { return r.hi != width })
	if len(data) <= width || !in.whole {
		return 0
	}
	whole := balanced(data, 0)
	for size := width; size >= 2; size-- {
		if len(data)%size != 0 {
			continue
		}
		apart := data[size].line-data[size-1].line > data[1].line-data[0].line
		// Both parts have their largest entries on the diagonal, as most chains do.
		diagonal := largestCell(data[size]) == 0 && largestCell(data[size+1]) == 1 && largestCell(data[0]) == 0 && largestCell(data[1]) == 1
		if size == width && (apart || diagonal) || whole && (size == width || apart || largestCell(data[0]) == largestCell(data[size])) {
			return data[size].line
		}
	}
	return 0
}

// labelsStartAgain looks for a header, rows that bear its labels, and then the same rows again.
func labelsStartAgain(rows []row) int {
	for k, header := range rows[:min(len(rows), mostTitles)] {
		labels := header.cells(header.lo, header.hi)
		for j := 0; j < mostLabelColumns && len(labels) > 1 && identifiers(labels); j++ {
			var run []row
			for _, r := range rows[k+1:] {
				if numbers, words := tally(r, j+1); numbers > 1 && words == 0 && !r.equal(header) && slices.Contains(labels, r.cell(j)) {
					run = append(run, r)
				}
			}
			side := column(run, j)
			if len(side) < 4 {
				continue
			}
			again := slices.Index(side[1:], side[0]) + 1
			if again > 1 && len(side) >= 2*again && identifiers(side[:again]) && slices.Equal(side[:again], side[again:2*again]) && (header.lo > 0 || !isNumber(labels[0]) || header.hi < run[0].hi) {
				return run[again].line
			}
		}
	}
	return 0
}

// How far the search for labels goes, down and across.
const mostTitles, mostLabelColumns = 10, 3

func largestCell(r row) (place int) {
	most := 0.0
	for j := range r.hi {
		if v, _, _ := parseNumber(r.cell(j)); v > most {
			place, most = j, v
		}
	}
	return place
}

func weighStack(in *input, _ MatrixOptions) evidence { return when(secondMatrix(in) > 0, declared) }

func refuseStack(in *input, _ MatrixOptions) (*sheet, *Error) {
	return nil, stackFault(secondMatrix(in), 0)
}

func stackFault(line, column int) *Error {
	return fault(line, column, "the file holds two matrices or more, and the second starts here; save each in a file of its own")
}

// isHistoryName is true of the name of a column that says who was seen, or when.
func isHistoryName(name string) bool {
	key := columnKey(name)
	return key != "index" && key != "unnamed0" && slices.Contains(otherNames, key) || strings.HasSuffix(key, "id") && len(key) > len("valid") ||
		slices.Contains([]string{"subject", "patient", "ptnum", "individual", "person", "years", "month", "week", "age", "visit", "wave", "step", "period"}, key)
}

// weighHistories looks for records of the states that individuals were seen in: few
// values, each many times, and no labels that a table's rows and columns share.
func weighHistories(in *input, opts MatrixOptions) evidence {
	rows := in.headRows()
	if len(rows) == 0 {
		return unfit
	}
	top, body := rows[0], rows[min(1, len(rows)-1):]
	width := commonest(body, func(r row) int { return r.hi })
	// states says whether the columns from lo up to hi hold a few states.
	states := func(lo, hi, timesEach int) bool {
		seen, cells := map[string]int{}, 0
		for _, r := range body {
			for _, cell := range r.cells(lo, min(hi, r.hi)) {
				if isFraction(cell) {
					return false
				} else if cell != "" && !isNotAvailable(cell) {
					seen[cell], cells = seen[cell]+1, cells+1
				}
			}
		}
		words := 0
		for cell := range seen {
			if !isNumber(cell) {
				words++
			}
		}
		// A table of small counts has zeros, and one of 0 and 1 may be a matrix.
		coded := gapless(seen) && (seen["0"] == 0 || len(body) > width+1)
		return len(seen) > 1 && (words == len(seen) && cells >= 2*len(seen) || coded && cells >= timesEach*len(seen))
	}
	names := top.cells(0, top.hi)
	state := slices.IndexFunc(names, func(name string) bool { return name != "" && stateNouns.Replace(columnKey(name)) == "" })
	var fits bool
	switch {
	case len(slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !isHistoryName(name) })) > 1: // who and when
		fits = len(body) > 2 && !identifiers(column(body, slices.IndexFunc(names, isHistoryName)))
	case state >= 0 && slices.ContainsFunc(names, isHistoryName): // the state, and one of those
		fits = len(body) > 2 && !identifiers(column(body, state))
	case width == 3 && len(body) > 4 && timesRise(body): // the same without a header
		fits = states(2, 3, 3)
	case width == 1:
		fits = states(0, 1, 2)
	default: // a line for each individual
		fits = (len(body) != width && len(rows) != width || !isNumber(body[0].cell(width-1))) && states(1, maxTable, 4)
	}
	return when(fits && !in.tableLabelsAgree(opts.Header), shown)
}

// timesRise says whether the second column rises as long as the first stays the same, as it mostly does.
func timesRise(rows []row) bool {
	same := 0
	for k, r := range rows[1:] {
		if before := rows[k]; before.cell(0) == r.cell(0) {
			a, _, _ := parseNumber(before.cell(1))
			b, _, _ := parseNumber(r.cell(1))
			if same++; a >= b && !(dateLike.MatchString(r.cell(1)) && before.cell(1) != r.cell(1)) {
				return false
			}
		}
	}
	return 2*same >= len(rows)
}

func refuseHistories(in *input, _ MatrixOptions) (*sheet, *Error) {
	return nil, historiesFault(in.head[0].number)
}

func historiesFault(line int) *Error {
	return fault(line, 0, "it holds observed histories (sequences of states), not a matrix; count the moves from each state to the next "+
		"over equal steps of time, and give that table of counts in its place").settledBy("Kind", "counts")
}
