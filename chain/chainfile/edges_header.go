package chainfile

import (
	"slices"
	"strings"
	"unicode"
)

// This file tells the header and titles of an edge list from its edges.

// Names of columns, in lower case and with only letters and digits.
var (
	endNames = [][2]string{
		{"source", "target"}, {"source", "destination"}, {"source", "dest"}, {"src", "dst"}, {"src", "dest"}, {"src", "tgt"}, {"src", "trg"},
		{"src", "target"}, {"from", "to"}, {"origin", "destination"}, {"sender", "receiver"}, {"sender", "recipient"}, {"ego", "alter"},
		{"1", "2"}, {"a", "b"}, {"i", "j"}, {"u", "v"}, {"v1", "v2"},
	}
	endNouns = strings.NewReplacer("nodeid", "", "node", "", "vertex", "", "nid", "", "id", "", "name", "")
)

func columnKey(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, folded(name))
}

func columnKeys(names []string) []string {
	keys := make([]string, len(names))
	for j, name := range names {
		keys[j] = columnKey(name)
	}
	return keys
}

// plainlyNamedEnds is namedEnds for names that cannot be the labels of a matrix, as A, B, C or node1, node2, node3 can.
func plainlyNamedEnds(names []string) (from, to int, ok bool) {
	from, to, ok = namedEnds(names)
	if !ok {
		return from, to, false
	}
	key := endNouns.Replace(columnKey(names[to]))
	series := slices.Contains([]string{"2", "b", "v2"}, key)
	third := slices.ContainsFunc(names, func(name string) bool {
		return slices.Contains([]string{"3", "c", "0"}, endNouns.Replace(columnKey(name)))
	})
	return from, to, !series || !third && len(columnKey(names[to])) > 1 && key != "v2"
}

// namedEnds returns the columns whose names are those of the ends of an edge.
func namedEnds(names []string) (from, to int, ok bool) {
	keys := make([]string, len(names))
	for j, name := range names {
		if !isNumber(name) {
			keys[j] = endNouns.Replace(columnKey(name))
		}
	}
	for _, pair := range endNames {
		from, to = slices.Index(keys, pair[0]), slices.Index(keys, pair[1])
		// R calls any columns V1, V2, V3, so those say nothing if there are more than two.
		if from >= 0 && to >= 0 && !(pair[0] == "v1" && slices.Contains(keys, "v3")) {
			return from, to, true
		}
	}
	return 0, 0, false
}

// resembles says whether a name is among some others, or of a series with them
// as are "node1" and "node7", or "u" and "w".
func resembles(name string, others []string) bool {
	stem := func(s string) string {
		if len(s) == 1 && unicode.IsLetter(rune(s[0])) {
			return map[bool]string{false: "a", true: "A"}[s[0] < 'a']
		}
		return strings.TrimRightFunc(s, isDigit)
	}
	return slices.ContainsFunc(others, func(other string) bool { return stem(other) == stem(name) })
}

// columnNames returns the names in a header. R's has none for its column of row numbers.
func columnNames(header row, width int) []string {
	if len(header.ends) == width-1 && header.hi > 1 {
		if names := header.cells(0, header.hi); !slices.ContainsFunc(names, isNumber) {
			return append([]string{""}, names...)
		}
	}
	return header.cells(0, header.hi)
}

// holdsAll says whether some of the wanted columns are given by name, and all those are here.
func holdsAll(names, wanted []string) bool {
	byName := slices.DeleteFunc(slices.Clone(wanted), isNumber)
	return len(byName) > 0 && !slices.Contains(matchLabels(byName, names), -1)
}

// findHeader returns the row of column names, or -1, and the first row of edges.
func findHeader(rows []row, opts GraphOptions) (header, first int) {
	width := commonest(rows, func(r row) int { return r.hi })
	if last := rows[len(rows)-1]; len(rows) < 4 && last.hi > 1 {
		width = last.hi
	}
	for k, r := range rows[:min(len(rows), maxMargin)] {
		names, below := columnNames(r, width), nodesBelow(r, rows[k+1:])
		from, to, named := namedEnds(names)
		named = named && opts.Header != "no" && !resembles(names[from], below) && !resembles(names[to], below)
		if named && (len(below) > 0 || len(names[from]) > 1) || holdsAll(names, opts.Columns) {
			return k, k + 1
		}
		if r.hi == width && sharesNode(r, below) {
			break
		}
	}
	numeric := numericColumns(rows, width)
	for first < min(len(rows)-1, maxMargin) && isProse(rows[first], rows[first+1:], width, numeric) {
		first++
	}
	fits := first > 0 && rows[first-1].hi-rows[first-1].lo > 1 && len(columnNames(rows[first-1], width)) == width
	switch {
	case fits && opts.Header == "no":
		return -1, first - 1
	case fits:
		return first - 1, first
	case opts.Header == "yes" && (first == 0 || rows[first-1].hi == 1):
		return first, first + 1
	}
	return -1, first
}

// numericColumns returns the columns that hold numbers, away from the top of the file.
func numericColumns(rows []row, width int) []int {
	sample := rows[len(rows)/2:]
	sample = sample[:min(len(sample), 100)]
	var numeric []int
	for j := range min(width, maxMargin) {
		if words := slices.DeleteFunc(column(sample, j), isWeight); 2*len(words) < len(sample) {
			numeric = append(numeric, j)
		}
	}
	return numeric
}

// nodesBelow returns the first three fields of the rows that do not repeat the given one.
func nodesBelow(top row, rows []row) []string {
	var nodes []string
	for _, r := range rows {
		if !r.equal(top) {
			nodes = append(nodes, r.cell(0), r.cell(1), r.cell(2))
		}
	}
	return nodes
}

func sharesNode(r row, nodes []string) bool {
	return slices.ContainsFunc(nodes, func(node string) bool { return node != "" && (node == r.cell(0) || node == r.cell(1)) })
}

// isProse says whether a row above the others is a title or a header. An edge with
// a slip in it is neither, so that the slip is reported.
func isProse(r row, below []row, width int, numeric []int) bool {
	if r.lo == 1 && r.hi == width && width > 2 && below[0].lo == 0 && counting(r.cells(1, r.hi)) {
		return true // pandas numbers the columns that have no name
	}
	numbers, _ := tally(r, r.lo)
	words := 0
	for _, j := range numeric {
		if cell := r.cell(j); cell != "" && !isWeight(cell) && !isMissing(cell) {
			words++
		}
	}
	shared := sharesNode(r, nodesBelow(r, below))
	switch {
	case r.hi-r.lo == 1:
		return numbers == 0 && !shared || r.lo == 0 && numbers == 1 && len(r.ends) == 1 && !shared
	case r.hi > width:
		weighed := isWeight(r.cell(2)) || isWeight(r.cell(r.hi-1)) && width > 2 || strings.HasSuffix(r.text, "}")
		return words > 1 || words > 0 && numbers == 0 && !weighed || numbers < r.hi-2 && !weighed && !shared
	}
	return words > 0 && numbers == 0 && !shared
}
