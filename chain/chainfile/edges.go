package chainfile

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// edgeReader turns the lines of an edge list into links.
type edgeReader struct {
	layout
	in        *input
	list      *linkList
	nodes     *nodeSet
	bipartite bool
	lines     int
	unweighed int // lines that lack the weight
	konect    konect
	opts      GraphOptions
	untyped   *Error // about the first line whose Type says nothing

	lone struct{ count, first, marked int } // lines with one end empty; marked is the first that says NA
}

// weighEdgeList looks for what declares a list of edges. It is the usual shape even without that.
func weighEdgeList(in *input, opts GraphOptions) evidence {
	if pre, _ := readPreamble(in.comments); pre.konect || pre.edges > 0 || opts.Columns != nil {
		return declared
	}
	rows := in.headRows()
	for k, r := range rows[:min(len(rows), mostTitles)] {
		names := r.cells(0, r.hi)
		if _, to, ok := plainlyNamedEnds(names); ok && opts.Header != "no" && !resembles(names[to], nodesBelow(r, rows[k+1:])) {
			return shown
		}
	}
	return usual
}

func readEdgeList(in *input, opts GraphOptions) (*linkList, *Error) {
	pre, err := readPreamble(in.comments)
	if err != nil {
		return nil, err
	}
	lay, err := findLayout(in, pre, opts)
	if err != nil {
		return nil, err
	}
	list := &linkList{claim: pre.claim, source: "a comment", ends: lay.ends(), separate: opts.Repeats == "add"}
	if pre.konect {
		list.source = "the KONECT header"
	}
	if lay.guessed {
		list.guessed = lay.weight + 1
	}
	r := edgeReader{layout: lay, in: in, list: list, nodes: newNodeSet(), bipartite: pre.bipartite, opts: opts, konect: konect{weights: pre.weights, opts: opts}}
	r.konect.prepare(list)
	for l, ok := in.next(); ok; l, ok = in.next() {
		if l.number < lay.firstLine {
			continue
		}
		if err := r.read(l); err != nil {
			return nil, err
		}
	}
	if err := in.finish(); err != nil {
		return nil, err
	}
	if err := r.check(opts); err != nil {
		return nil, err
	}
	r.konect.finish(list, in.notes)
	list.mixDirections("the Type column", opts, in.notes)
	if list.source == "a comment" {
		pre.warnOfDirection(opts, in.notes)
	}
	if r.lone.count > 0 {
		in.notes.add("passed over %s with an end left empty, from line %d; the other end is still a node", count(r.lone.count, "line"), r.lone.first)
	}
	if r.lone.marked > 0 {
		in.notes.warn(dataLeftOut, fault(r.lone.marked, 0, "an end such as NA was taken as empty, and its line passed over; if it is a name, put it in quotes"))
	}
	list.labels = r.nodes.renumber(list.links, in.notes)
	if r.unweighed > 0 && list.weighted {
		in.notes.add("gave the weight 1 to %s without one", count(r.unweighed, "line"))
	}
	if pre.bipartite {
		in.notes.add("the KONECT header says that the graph is bipartite, so the two columns name different nodes, marked left and right")
	}
	pre.compare(len(list.labels), r.lines, in.notes)
	return list, nil
}

func (r *edgeReader) read(l line) *Error {
	fields := r.in.split(l.text)
	cells := len(fields)
	for len(fields) > 0 && len(fields[len(fields)-1]) == 0 {
		fields = fields[:len(fields)-1]
	}
	switch need := max(r.from, r.to) + 1; {
	case len(fields) == 0:
		return nil
	case cells < need:
		if r.footnote(l, len(fields)) {
			return nil
		}
		return fault(l.number, len(fields)+1, "a node is missing: the line has %s, and an edge needs %d", count(len(fields), "field"), need)
	case r.names != nil && string(field(fields, r.from)) == r.names[r.from] && string(field(fields, r.to)) == r.names[r.to] && !isNumber(r.names[r.to]):
		return nil // the header again, where files were joined
	case len(fields) > r.width:
		return fault(l.number, r.width+1, "the line has %d fields, where the others have %d; a name that holds the separator needs quotes",
			len(fields), r.width)
	}
	if r.lines++; r.lines > maxEntries {
		return tooManyEdges(l.number)
	}
	from, to := field(fields, r.from), field(fields, r.to)
	if absent(from, to, l.text) || absent(to, from, l.text) {
		r.lines--
		ends := [2][]byte{bytes.Clone(from), bytes.Clone(to)} // footnote reads ahead
		if l.text = bytes.Clone(l.text); r.footnote(l, len(fields)) {
			return nil
		}
		return r.readLone(l, ends)
	}
	if r.bipartite {
		from, to = append([]byte("left "), from...), append([]byte("right "), to...)
	}
	var e link
	var err *Error
	if e.from, err = r.nodes.number(from, l.number, r.from+1); err != nil {
		return err
	}
	if e.to, err = r.nodes.number(to, l.number, r.to+1); err != nil {
		return err
	}
	if r.konect.weights == konectEvents {
		return r.konect.record(e, fields, l.number, &r.in.numbers)
	}
	if e.weight, err = r.readWeight(fields, cells, l.number); err != nil {
		return err
	}
	if r.konect.weights != konectAmounts {
		if e.weight, err = r.konect.weigh(e.weight, l.number); err != nil {
			return err
		}
	}
	way := unstated
	if r.kind >= 0 {
		cell := string(field(fields, r.kind))
		if way = edgeType(cell, r.flagged); way == unstated && (r.untyped == nil || cell != "" && r.untyped.Value == "") {
			r.untyped = fault(l.number, r.kind+1, "the cell holds %s, where others say whether the edge is directed; fill it in, or overrule the file", quote(cell))
			r.untyped.Value = cell
		}
	}
	return r.list.addAs(way, e, l.number, r.weight+1)
}

func field(fields [][]byte, j int) []byte {
	if j < len(fields) {
		return fields[j]
	}
	return nil
}

// absent says whether one end of an edge names no node. NA may be a name, if it is
// in quotes or the other end is two capitals as well.
func absent(end, other, line []byte) bool {
	if len(end) == 0 || len(end) > len("#DIV/0!") || end[0] != 'N' && end[0] != 'n' && end[0] != '<' && end[0] != '#' {
		return len(end) == 0
	}
	code := string(end) == "NA" && len(other) == 2 && bytes.Equal(other, bytes.ToUpper(other)) && other[0] >= 'A'
	return isNotAvailable(string(end)) && !code && !bytes.Contains(line, []byte(`"`+string(end)+`"`))
}

// readLone deals with a line that has one end or none, as in a log of what animals did alone or together.
func (r *edgeReader) readLone(l line, ends [2][]byte) *Error {
	for k, j := range []int{r.from, r.to} {
		if !absent(ends[k], ends[1-k], l.text) {
			if r.bipartite {
				continue
			} else if _, err := r.nodes.number(ends[k], l.number, j+1); err != nil {
				return err
			}
		} else if r.opts.Columns == nil {
			return fault(l.number, j+1, "a node is missing: the cell holds %s; correct it, or name the columns to pass over such lines", quote(ends[k])).
				settledBy("Columns", r.columns())
		} else if len(ends[k]) > 0 {
			r.lone.marked = cmp.Or(r.lone.marked, l.number)
		}
	}
	r.lone.count, r.lone.first = r.lone.count+1, cmp.Or(r.lone.first, l.number)
	return nil
}

// columns is the option Columns that reads the file as it is being read.
func (r *edgeReader) columns() string {
	if r.weight >= 0 {
		return fmt.Sprintf("%s,%d", r.ends(), r.weight+1)
	}
	return r.ends()
}

// footnote passes over a line of text in one field, if it is the last of the file.
func (r *edgeReader) footnote(l line, fields int) bool {
	if fields != 1 || r.lines == 0 || r.width <= 2 {
		return false
	}
	last := r.in.row(l)
	if text := last.cell(last.lo); !strings.Contains(text, " ") || isDigit(rune(text[0])) || !r.in.atEnd() {
		return false
	}
	r.in.skipped("a footnote", []row{last})
	return true
}

// edgeType reads a cell of Gephi's Type or, if flagged, of a column called Directed.
func edgeType(cell string, flagged bool) direction {
	switch cell = strings.ToLower(cell); {
	case cell == "directed", flagged && (cell == "true" || cell == "1" || cell == "yes"):
		return directed
	case cell == "undirected", cell == "mutual", flagged && (cell == "false" || cell == "0" || cell == "no"):
		return undirected
	}
	return unstated
}

// weightKey finds the weight among the attributes that networkx writes.
var weightKey = regexp.MustCompile(`[{,]\s*u?['"]weight['"]\s*:\s*(?:(?:np|numpy)\.\w+\()?['"]?([^,})'"]*)`)

// attributeWeight returns the weight among an edge's attributes, such as {'weight': 2}.
func attributeWeight(text []byte) ([]byte, bool) {
	if rest, ok := bytes.CutPrefix(text, []byte("{'weight': ")); ok && len(rest) > 1 && rest[0] <= '9' && !bytes.ContainsAny(rest, ",'\"") {
		return bytes.TrimSuffix(rest, []byte("}")), true // the usual case, without the cost of a regexp
	}
	if m := weightKey.FindSubmatch(text); m != nil {
		return bytes.TrimSpace(m[1]), true
	}
	return nil, false
}

func (r *edgeReader) readWeight(fields [][]byte, cells, line int) (float64, *Error) {
	var text []byte
	switch {
	case r.weight < 0:
		return 1, nil
	case r.weight < len(fields):
		text = fields[r.weight]
	case r.weight >= cells:
		r.unweighed++
		return 1, nil
	}
	if len(text) > 0 && text[0] == '{' {
		var ok bool
		if text, ok = attributeWeight(text); !ok {
			r.unweighed++
			return 1, nil
		}
	}
	weight, err := r.in.numbers.read(string(text), line, r.weight+1)
	if err != nil {
		return 0, err.settledBy("Columns", r.list.ends)
	}
	return weight, nil
}

// check refuses what only the whole file shows to be in doubt.
func (r *edgeReader) check(opts GraphOptions) *Error {
	// An empty Type among undirected edges is undirected, as is the default.
	if err := r.untyped; err != nil && !opts.Directed && !opts.Undirected && (r.list.oneWay > 0 || err.Value != "" && r.list.twoWay != nil) {
		return err.settledBy("Directed", "")
	}
	if r.nodes.hashed && r.in.tagged > 0 {
		return fault(r.in.tagged, 1, "the line starts with #, as do the names of some nodes, so it may be a comment or an edge; "+
			"put a blank after the # of a comment, or quotes around a name")
	}
	if opts.Columns == nil && !r.bipartite {
		if err := r.nodes.check(r.list.ends); err != nil {
			return err
		}
	}
	if opts.Header != "" || r.names != nil || len(r.list.links) < 3 || r.bipartite {
		return nil
	}
	if other := r.otherReading(); other != "" {
		return fault(r.firstLine, 0, "the line may be an edge, or %s", other).settledBy("Header", "yes|no")
	}
	return nil
}

// otherReading says what else the first edge may be, in the light of the rest.
func (r *edgeReader) otherReading() string {
	first, rest, labels := r.list.links[0], r.list.links[1:], r.nodes.labels
	if nodes, _ := plainInteger([]byte(labels[0])); first == (link{0, 0, float64(r.lines - 1)}) && len(rest) > 2 && nodes > 1 {
		return "the sizes of a Matrix Market file that lacks its header"
	}
	recurs := func(node int32) bool {
		return slices.ContainsFunc(rest, func(l link) bool { return l.from == node || l.to == node })
	}
	if first.from != 0 || first.to != 1 || r.weight >= 0 || recurs(1) {
		return ""
	}
	if nodes, ok := plainInteger([]byte(labels[0])); ok && labels[1] == fmt.Sprint(r.lines-1) && r.lines > 10 && nodes >= int64(len(labels)-2) {
		return "a header that counts the nodes and edges"
	}
	isWord := func(name string) bool {
		return len(name) > 2 && !isNumber(name) && !resembles(name, labels[2:min(len(labels), 100)])
	}
	if isWord(labels[0]) && isWord(labels[1]) && !recurs(0) {
		return fmt.Sprintf("a header, as %s and %s appear on no other line", quote(labels[0]), quote(labels[1]))
	}
	return ""
}
