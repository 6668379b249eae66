package chainfile

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// layout says where the parts of an edge stand. Columns count from 0, and are -1 if absent.
type layout struct {
	from, to, weight int
	kind             int      // Gephi's Type
	guessed          bool     // nothing says that the weights are weights
	width            int      // the most fields that a line may have
	firstLine        int      // of the edges
	names            []string // of the columns, if there is a header
}

// Names of columns, in lower case and with only letters and digits.
var (
	endNames = [][2]string{
		{"source", "target"}, {"source", "destination"}, {"source", "dest"}, {"src", "dst"}, {"src", "dest"}, {"src", "tgt"}, {"src", "trg"},
		{"src", "target"}, {"from", "to"}, {"origin", "destination"}, {"sender", "receiver"}, {"sender", "recipient"}, {"ego", "alter"},
		{"1", "2"}, {"a", "b"}, {"i", "j"}, {"u", "v"}, {"v1", "v2"},
	}
	endNouns    = strings.NewReplacer("nodeid", "", "node", "", "vertex", "", "nid", "", "id", "", "name", "")
	weightNames = []string{"weight", "weights", "edgeweight", "wt", "w", "value", "strength", "count", "rate"}
	otherNames  = []string{"t", "time", "timestamp", "ts", "date", "datetime", "day", "year", "id", "index", "unnamed0"}
)

func columnKey(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, folded(name))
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

// findLayout studies the head of an edge list.
func findLayout(in *input, pre preamble, opts GraphOptions) (layout, *Error) {
	var rows []row
	for _, l := range in.head {
		if r := in.row(l); r.hi > maxTable {
			return layout{}, fault(l.number, maxTable+1, "the line has more fields than the limit of %d", maxTable)
		} else if r.hi > 0 {
			r.ends = slices.Clone(r.ends[:min(len(r.ends), r.hi+maxMargin)])
			rows = append(rows, r)
		}
	}
	if len(rows) == 0 {
		return layout{}, fault(0, 0, "it holds no edges")
	}
	header, first := findHeader(rows, opts)
	if header >= 0 {
		in.skipped("a title", rows[:header])
	} else {
		in.skipped("a title", rows[:first])
	}
	if first == len(rows) {
		return layout{}, fault(rows[first-1].line, 0, "there are no edges below the header").settledBy("Header", "no")
	}
	body := rows[first:]
	lay := layout{weight: -1, kind: -1, firstLine: body[0].line, width: commonest(body, func(r row) int { return r.hi })}
	if header >= 0 {
		lay.names = columnNames(rows[header], lay.width)
		body = slices.DeleteFunc(slices.Clone(body), rows[header].equal)
		in.notes.add("line %d was read as a header", rows[header].line)
	} else if n := len(in.comments); n > 0 && opts.Header != "no" && !pre.konect {
		names := columnNames(in.row(line{text: []byte(in.comments[n-1])}), 0)
		if _, _, ok := namedEnds(names); (ok || holdsAll(names, opts.Columns)) && len(names) == lay.width {
			lay.names = names
		}
	}
	lay.width = max(lay.width, len(lay.names))
	if lay.width == 2 && lay.names == nil && slices.ContainsFunc(body, func(r row) bool { return r.hi == 3 && isWeight(r.cell(2)) }) &&
		(in.sep == blanks || pre.konect) {
		lay.width = 3 // networkx leaves out a weight that an edge lacks
	}
	if err := lay.choose(body, pre, opts, &in.notes); err != nil {
		return lay, err
	}
	for j, name := range lay.names {
		if columnKey(name) == "type" && len(body) > 0 && isEdgeType(body[0].cell(j)) {
			lay.kind = j
		}
	}
	if lay.width > 2 || lay.from != 0 {
		in.notes.add("%s", lay.describe())
	}
	if opts.Columns != nil || pre.konect {
		lay.width = math.MaxInt
	}
	return lay, nil
}

func isWeight(cell string) bool { return isNumber(cell) || strings.HasPrefix(cell, "{") }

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
	sample := rows[len(rows)/2:]
	if len(rows) > 2*maxMargin {
		sample = rows[maxMargin : 2*maxMargin]
	}
	var numeric []int // the columns that hold numbers
	for j := range min(width, maxMargin) {
		if words := slices.DeleteFunc(column(sample, j), isWeight); 4*len(words) <= len(sample) {
			numeric = append(numeric, j)
		}
	}
	for k, r := range rows[:min(len(rows), maxMargin)] {
		names := columnNames(r, width)
		from, to, named := namedEnds(names)
		if named && opts.Header != "no" && !recurs(r, rows[k+1:], from, to, names) || holdsAll(names, opts.Columns) {
			return k, k + 1
		}
	}
	for ; first < min(len(rows)-1, maxMargin); first++ {
		r := rows[first]
		words := 0
		for _, j := range numeric {
			if !isWeight(r.cell(j)) && (j < r.hi || !isNumber(r.cell(r.lo))) && (j < r.hi || j < 2) {
				words++
			}
		}
		// One word among numbers is a slip, not a header.
		numbers, _ := tally(r, r.lo)
		prose := r.hi-r.lo == 1 && (numbers == 0 || first == 0) || words > 0 && (numbers == 0 || r.hi > width && words > 1) ||
			r.hi > width && numbers < r.hi-2 && !isWeight(r.cell(2)) && !recurs(r, rows[first+1:], 0, 1, r.cells(0, 2))
		index := r.lo == 1 && r.hi == width && width > 2 && rows[first+1].lo == 0 && counting(r.cells(1, r.hi)) // pandas: ,0,1
		if !prose && !index {
			break
		}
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

// recurs says whether the supposed names of two columns look like the nodes below them.
func recurs(header row, below []row, from, to int, names []string) bool {
	below = slices.DeleteFunc(slices.Clone(below), header.equal)
	nodes := append(column(below, from), column(below, to)...)
	return resembles(names[from], nodes) || resembles(names[to], nodes)
}

// choose finds the columns from the options, the header or, failing those, the values.
func (lay *layout) choose(body []row, pre preamble, opts GraphOptions, n *notes) *Error {
	if opts.Columns != nil {
		return lay.follow(opts.Columns)
	}
	var named bool
	lay.from, lay.to, named = namedEnds(lay.names)
	keys := make([]string, lay.width)
	for j, name := range lay.names {
		keys[j] = columnKey(name)
	}
	for _, name := range weightNames {
		if lay.weight < 0 {
			lay.weight = slices.IndexFunc(keys, func(key string) bool { return key == name || name == "weight" && strings.HasPrefix(key, name) })
		}
	}
	switch {
	case named:
		return nil
	case pre.konect:
		if lay.from, lay.to = 0, 1; lay.width > 2 {
			lay.weight = 2
		}
		return nil
	}
	var open []int
	for j, key := range keys {
		used := slices.ContainsFunc(body, func(r row) bool { return r.cell(j) != "" })
		if used && j != lay.weight && (lay.names == nil || key != "" && !slices.Contains(otherNames, key)) {
			open = append(open, j)
		}
	}
	if len(open) < 2 && lay.names != nil && lay.width == 2 {
		open, lay.weight = []int{0, 1}, -1
	}
	if len(open) < 2 {
		return fault(lay.firstLine, 0, "an edge needs two columns of nodes, and the line has %d", len(open))
	}
	return lay.guess(body, open, n)
}

// follow takes the columns that the options give.
func (lay *layout) follow(columns []string) *Error {
	found := matchLabels(columns, lay.names)
	for k, name := range columns {
		if j, err := strconv.Atoi(strings.TrimSpace(name)); err == nil {
			found[k] = j - 1
		}
		if found[k] < 0 || found[k] >= lay.width || slices.Contains(found[:k], found[k]) {
			return fault(lay.firstLine, 0, "%s is not a column, or is given twice; the file has %s", quote(name), count(lay.width, "column")).
				settledBy("Columns", "FROM,TO[,WEIGHT]")
		}
	}
	lay.from, lay.to, lay.weight = found[0], found[1], append(found, -1)[2]
	return nil
}

func (lay *layout) describe() string {
	name := func(j int) string {
		if j < len(lay.names) && lay.names[j] != "" {
			return fmt.Sprintf("%d (%s)", j+1, quote(lay.names[j]))
		}
		return strconv.Itoa(j + 1)
	}
	text, used := fmt.Sprintf("the ends of an edge are columns %s and %s", name(lay.from), name(lay.to)), 2
	if lay.weight >= 0 {
		text, used = text+", and its weight is column "+name(lay.weight), 3
	}
	if lay.kind >= 0 {
		used++
	}
	if lay.width > used {
		text += fmt.Sprintf("; ignored %s", count(lay.width-used, "other column"))
	}
	return text
}
