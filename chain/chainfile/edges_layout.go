package chainfile

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// layout says where the parts of an edge stand. Columns count from 0, and are -1 if absent.
type layout struct {
	from, to, weight int
	kind             int      // Gephi's Type
	flagged          bool     // that column is called Directed, and holds true or false
	guessed          bool     // nothing says that the weights are weights
	width            int      // the most fields that a line may have
	firstLine        int      // of the edges
	names            []string // of the columns, if there is a header
}

// findLayout studies the head of an edge list.
func findLayout(in *input, pre preamble, opts GraphOptions) (layout, *Error) {
	rows := in.headRows()
	if k := slices.IndexFunc(rows, func(r row) bool { return r.hi > maxTable }); k >= 0 {
		return layout{}, fault(rows[k].line, maxTable+1, "the line has more fields than the limit of %d", maxTable)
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
	if lay.width = max(lay.width, len(lay.names)); lay.names != nil {
		lay.names = append(lay.names, make([]string, lay.width-len(lay.names))...)
	}
	if lay.width == 2 && lay.names == nil && slices.ContainsFunc(body, func(r row) bool { return r.hi == 3 && isWeight(r.cell(2)) }) &&
		(in.sep == blanks || pre.konect) {
		lay.width = 3 // networkx leaves out a weight that an edge lacks
	}
	if err := lay.choose(body, pre, opts, in.notes); err != nil {
		return lay, err
	}
	unused := false
	for j, name := range lay.names {
		if j == lay.from || j == lay.to || j == lay.weight {
			continue
		}
		key, cells := columnKey(name), column(body, j)
		if key == "directed" || key == "type" && slices.ContainsFunc(cells, func(cell string) bool { return edgeType(cell, false) != unstated }) {
			lay.kind, lay.flagged = j, key == "directed"
		} else if p := newProfile(body, j); lay.weight < 0 && opts.Columns == nil && !isBookkeeping(name) && p.numeric() && len(p.values) > 1 && !unused {
			unused = true
			warnUnused(name, lay.ends(), strconv.Itoa(j+1), in.notes)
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

// ends is how the option Columns gives the ends of an edge.
func (lay *layout) ends() string { return fmt.Sprintf("%d,%d", lay.from+1, lay.to+1) }

func isWeight(cell string) bool { return isNumber(cell) || strings.HasPrefix(cell, "{") }

// choose finds the columns from the options, the header or, failing those, the values.
func (lay *layout) choose(body []row, pre preamble, opts GraphOptions, n *notes) *Error {
	if opts.Columns != nil {
		return lay.follow(opts.Columns)
	}
	var named bool
	lay.from, lay.to, named = namedEnds(lay.names)
	keys := append(columnKeys(lay.names), make([]string, lay.width-len(lay.names))...)
	ends := "FROM,TO"
	if named {
		ends = lay.ends()
	}
	var err *Error
	if lay.weight, err = pickWeight(lay.names, ends, n); err != nil {
		return err
	}
	switch {
	case named:
		return nil
	case pre.konect:
		lay.from, lay.to, lay.weight = 0, 1, 2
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
