package chainfile

import (
	"bytes"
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
	unweighed int   // lines that lack the weight
	twoWay    []int // links whose own line says that they are undirected
	oneWay    int   // lines that say that they are directed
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
	list := &linkList{claim: pre.claim, source: "a comment", ends: fmt.Sprintf("%d,%d", lay.from+1, lay.to+1)}
	if pre.konect {
		list.source = "the KONECT header"
	}
	if lay.guessed {
		list.guessed = lay.weight + 1
	}
	r := edgeReader{layout: lay, in: in, list: list, nodes: newNodeSet(), bipartite: pre.bipartite}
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
	r.applyTypes(opts)
	list.labels = r.nodes.renumber(list.links, &in.notes)
	if r.unweighed > 0 && list.weighted {
		in.notes.add("gave the weight 1 to %s without one", count(r.unweighed, "line"))
	}
	if pre.bipartite {
		in.notes.add("the KONECT header says that the graph is bipartite, so the two columns name different nodes, marked left and right")
	}
	pre.compare(len(list.labels), r.lines, &in.notes)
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
	case len(fields) < need:
		return r.shortLine(l, len(fields), need)
	case r.names != nil && string(fields[r.from]) == r.names[r.from] && string(fields[r.to]) == r.names[r.to] && !isNumber(r.names[r.to]):
		return nil // the header again, where files were joined
	case len(fields) > r.width:
		return fault(l.number, r.width+1, "the line has %d fields, where the others have %d; a name that holds the separator needs quotes",
			len(fields), r.width).settledBy("Columns", r.list.ends)
	}
	if r.lines++; r.lines > maxEntries {
		return fault(l.number, 0, "there are more edges than the limit of %d", maxEntries)
	}
	from, to := fields[r.from], fields[r.to]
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
	if e.weight, err = r.readWeight(fields, cells, l.number); err != nil {
		return err
	}
	if r.kind >= 0 && r.kind < len(fields) && e.weight > 0 {
		if bytes.EqualFold(fields[r.kind], []byte("directed")) {
			r.oneWay++
		} else if isEdgeType(string(fields[r.kind])) {
			r.twoWay = append(r.twoWay, len(r.list.links))
		}
	}
	return r.list.add(e, false, l.number, r.weight+1)
}

// shortLine refuses a line that lacks an end, unless it is text at the foot of the file.
func (r *edgeReader) shortLine(l line, fields, need int) *Error {
	last := r.in.row(l)
	if text := last.cell(last.lo); r.lines > 0 && fields == 1 && strings.Contains(text, " ") && !isDigit(rune(text[0])) && r.width > 2 {
		if _, more := r.in.next(); !more {
			r.in.skipped("a footnote", []row{last})
			return nil
		}
	}
	return fault(last.line, fields+1, "a node is missing: the line has %s, and an edge needs %d", count(fields, "field"), need)
}

func isEdgeType(cell string) bool {
	return slices.Contains([]string{"directed", "undirected", "mutual"}, strings.ToLower(cell))
}

// weightKey finds the weight among the attributes that networkx writes.
var weightKey = regexp.MustCompile(`[{,]\s*u?['"]weight['"]\s*:\s*(?:(?:np|numpy)\.\w+\()?['"]?([^,})'"]*)`)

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
		if rest, ok := bytes.CutPrefix(text, []byte("{'weight': ")); ok && len(rest) > 1 && rest[0] <= '9' && !bytes.ContainsAny(rest, ",'\"") {
			text = bytes.TrimSuffix(rest, []byte("}")) // the usual case, without the cost of a regexp
		} else if m := weightKey.FindSubmatch(text); m != nil {
			text = bytes.TrimSpace(m[1])
		} else {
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

// applyTypes follows Gephi's Type column. Among directed edges, an undirected one runs both ways.
func (r *edgeReader) applyTypes(opts GraphOptions) {
	if r.oneWay+len(r.twoWay) == 0 {
		return
	}
	r.list.claim, r.list.source = undirected, "the Type column"
	if r.oneWay > 0 {
		r.list.claim = directed
	}
	if r.oneWay > 0 && !opts.Undirected && len(r.twoWay) > 0 {
		for _, k := range r.twoWay {
			if l := r.list.links[k]; l.from != l.to {
				r.list.links = append(r.list.links, link{l.to, l.from, l.weight})
			}
		}
		r.in.notes.add("listed %s in both directions, as the others are directed", count(len(r.twoWay), "undirected edge"))
	}
}

// check refuses what only the whole file shows to be in doubt.
func (r *edgeReader) check(opts GraphOptions) *Error {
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
