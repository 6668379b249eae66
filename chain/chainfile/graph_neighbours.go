package chainfile

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// This file reads adjacency lists, in which a node is followed by its neighbours.

// listStyle is how the neighbours of a node are set out.
type listStyle int

const (
	inFields  listStyle = iota // a b c
	afterMark                  // a: b, c
	inOneCell                  // a,"b;c"
	onLines                    // networkx's multiline list: "a 2", and then "b {}" and "c {}"
)

var (
	markedLine = regexp.MustCompile(`^\s*([^:,;{\t]+?)\s*(:|->|→)(?:\s+(.*)|(\[.*))?$`)
	listTitles = []string{"node", "nodes", "nodeid", "vertex", "id", "name", "source", "from", "ego"}
)

// neighbourLists is the head of a file, seen as an adjacency list.
type neighbourLists struct {
	style  listStyle
	header bool       // the first line is not a node's
	lists  [][]string // the other lines
}

func findNeighbourLists(in *input, opts GraphOptions) neighbourLists {
	rows := in.headRows()
	if len(rows) == 0 {
		return neighbourLists{}
	}
	a := neighbourLists{style: findListStyle(in, rows)}
	named := map[string]bool{}
	for _, l := range in.head {
		list := a.style.names(in, l)
		for _, name := range list {
			named[name] = named[name] || a.lists != nil
		}
		if list != nil {
			a.lists = append(a.lists, list)
		}
	}
	if len(a.lists) > 1 && a.style != onLines && opts.Header != "no" {
		top := a.lists[0]
		strange := !slices.ContainsFunc(top, func(name string) bool { return named[name] })
		a.header = opts.Header == "yes" || strange &&
			(len(top) > 1 && slices.Contains(listTitles, columnKey(top[0])) || !isNumber(top[0]) && isNumber(a.lists[1][0]))
	}
	if a.header {
		a.lists = a.lists[1:]
	}
	return a
}

func findListStyle(in *input, rows []row) listStyle {
	if !slices.ContainsFunc(in.head, func(l line) bool { return !markedLine.Match(l.text) }) {
		return afterMark
	}
	if slices.ContainsFunc(rows, func(r row) bool { return r.hi > 2 }) {
		return inFields
	}
	if slices.ContainsFunc(rows, func(r row) bool { return strings.HasPrefix(r.cell(1), "{") }) {
		return onLines
	}
	heads := map[string]bool{}
	for _, r := range rows {
		heads[r.cell(0)] = true
	}
	// "Smith, Ann" is one name, unless Smith or Ann has a line of their own.
	if len(heads) == len(rows) && slices.ContainsFunc(rows, func(r row) bool {
		parts := splitList(r.cell(1))
		return len(parts) > 1 && !heads[r.cell(1)] && slices.ContainsFunc(parts, func(part string) bool { return heads[part] && part != r.cell(0) })
	}) {
		return inOneCell
	}
	return inFields
}

// splitList cuts text such as "b c", "b; c" or "['b', 'c']" into names.
func splitList(text string) []string {
	seps := " \t"
	if text = strings.Trim(text, "[] "); strings.ContainsAny(text, ",;|'\"") {
		seps = ",;|"
	}
	names := strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(seps, r) })
	for k := range names {
		names[k] = strings.Trim(names[k], "'\" \t")
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "" })
}

// names returns the node of a line and its neighbours, or nil if the line is empty.
func (style listStyle) names(in *input, l line) []string {
	var names []string
	var m [][]byte
	if style == afterMark {
		m = markedLine.FindSubmatch(l.text)
	}
	if m != nil {
		names = append([]string{strings.Trim(string(in.clean(m[1])), `'"`)}, splitList(string(in.clean(slices.Concat(m[3], m[4]))))...)
	} else if r := in.row(l); style == inOneCell && r.hi == 2 {
		names = append(r.cells(0, 1), splitList(r.cell(1))...)
	} else {
		names = r.cells(0, r.hi)
	}
	for len(names) > 1 && isNotAvailable(names[len(names)-1]) {
		names = names[:len(names)-1] // R pads short rows
	}
	for k := range names {
		names[k] = norm.NFC.String(names[k])
	}
	return names
}

// weighAdjacencyList looks for lines that each start with another node, and hold
// nothing but nodes. Lines of two fields say nothing, as they are edges either way.
func weighAdjacencyList(in *input, opts GraphOptions) evidence {
	rows := in.headRows()
	if len(rows) == 0 {
		return unfit
	}
	// Only its adjacency lists does networkx stamp with the time.
	stamped := slices.ContainsFunc(in.comments, func(c string) bool { return strings.HasPrefix(c, "GMT ") })
	switch style := findListStyle(in, rows); {
	case style == onLines && isNumber(rows[0].cell(1)), stamped && style == inFields:
		return shown
	case style == afterMark, style == inOneCell:
		f, ok := studyLists(findNeighbourLists(in, opts).lists)
		if ok && (f.closed || style == afterMark && f.linked) {
			return shown
		}
		return when(ok, likely)
	case !slices.ContainsFunc(rows, func(r row) bool { return r.hi != 2 }):
		return unfit
	}
	f, ok := studyLists(findNeighbourLists(in, opts).lists)
	ragged := f.shortest < f.longest
	switch {
	case !ok:
		return unfit
	case f.repeatedHead && ragged && f.longest > 2 && !f.numeric && !f.twice && !f.laterRepeats && f.irregular > 1:
		return usual
	case f.repeatedHead: // Gephi allows it, but so does every list of edges
		return when(ragged && f.longest > 2 && !f.twice && (!f.numeric && (f.laterNodes || !f.laterRepeats) && !f.strangeTop || f.longest > 3), possible)
	case f.closed && f.longest == 2 && f.irregular == 1 && rows[len(rows)-1].hi == 2 && !f.strangeTop: // an edge that lost an end
		return usual
	case f.closed && (f.shortest == 1 || f.longest > 3 && !f.twice), f.mutual && (ragged || !f.numeric || f.lines > 6):
		return shown
	case f.mutual && f.lines > 4: // a short ring, or a few edges whose weights happen to be nodes
		return likely
	case f.twice || f.longest < 3:
		return unfit
	case f.mutual:
		return usual
	case !ragged && f.numeric:
		return when(f.closed || f.gapless && f.laterNew, possible)
	case !ragged && f.laterNodes && !f.oneSecond:
		return usual
	case !ragged:
		return when(!f.laterRepeats && !f.laterNodes, possible)
	case f.irregular == 1 && (f.lines > 3 || f.strangeTop): // a title, or a slip
		return possible
	case f.numeric && f.longest == 3 && f.shortest == 2: // weights that some edges lack
		return usual
	case !f.laterNodes && !f.numeric && (f.laterRepeats || len(rows[0].ends) == len(rows[len(rows)-1].ends) && rows[0].hi != rows[len(rows)-1].hi):
		return usual // remarks that some edges lack
	case in.sep == blanks && !f.numeric && !f.closed && f.longest <= 4: // names with a blank in them
		return likely
	}
	return shown
}

// listFacts are the patterns in lines of nodes. A later name is one past the second of its line.
type listFacts struct {
	lines, irregular  int // irregular lines have other than two names
	shortest, longest int
	numeric, gapless  bool // the names are whole numbers, and none is skipped
	repeatedHead      bool // two lines start with one node
	twice             bool // a line names a node twice
	closed            bool // every node starts a line
	linked            bool // some neighbour starts a line
	mutual            bool // every node is listed by its neighbours
	strangeTop        bool // the first line is irregular, and shares no name
	laterNodes        bool // some later name is also a first or second
	laterNew          bool // the later names differ, and some are new
	laterRepeats      bool
	oneSecond         bool // every line has the same second name, as in "a knows b"
}

// studyLists returns false if the lines hold anything but nodes of one sort.
func studyLists(lists [][]string) (f listFacts, ok bool) {
	if len(lists) == 0 {
		return f, false
	}
	f = listFacts{lines: len(lists), shortest: len(lists[0]), numeric: isNumber(lists[0][0]), closed: true, mutual: true}
	heads, early, uses, pairs := map[string]bool{}, map[string]bool{}, map[string]int{}, map[[2]string]bool{}
	for _, list := range lists {
		f.shortest, f.longest = min(f.shortest, len(list)), max(f.longest, len(list))
		if len(list) != 2 {
			f.irregular++
		}
		f.repeatedHead, heads[list[0]] = f.repeatedHead || heads[list[0]], true
		for k, name := range list {
			if _, whole := wholeNumber(name); name == "" || name[0] == '{' || whole != f.numeric || !whole && isNumber(name) {
				return f, false
			}
			if uses[name]++; k < 2 {
				early[name] = true
			}
			if pair := [2]string{list[0], name}; k > 0 {
				f.twice, pairs[pair] = f.twice || pairs[pair] || name == list[0], true
			}
		}
	}
	for pair := range pairs {
		f.linked = f.linked || heads[pair[1]]
		f.closed, f.mutual = f.closed && heads[pair[1]], f.mutual && pairs[[2]string{pair[1], pair[0]}]
	}
	later := map[string]bool{}
	for _, list := range lists {
		for _, name := range list[min(2, len(list)):] {
			f.laterNodes, f.laterNew = f.laterNodes || early[name], f.laterNew || !early[name]
			f.laterRepeats, later[name] = f.laterRepeats || later[name], true
		}
	}
	f.laterNew, f.gapless = f.laterNew && !f.laterRepeats, f.numeric && gapless(uses)
	f.mutual = f.mutual && !f.twice
	f.oneSecond = f.shortest > 1 && !slices.ContainsFunc(lists, func(list []string) bool { return list[1] != lists[0][1] })
	f.strangeTop = len(lists) > 1 && len(lists[0]) != 2 && !slices.ContainsFunc(lists[0], func(name string) bool { return uses[name] > 1 })
	return f, len(pairs) > 0
}

func readAdjacencyList(in *input, opts GraphOptions) (*linkList, *Error) {
	pre, err := readPreamble(in.comments)
	if err != nil {
		return nil, err
	}
	a := findNeighbourLists(in, opts)
	list := &linkList{claim: pre.claim, source: "a comment", listsNeighbours: true}
	if a.style == afterMark && string(markedLine.FindSubmatch(in.head[0].text)[2]) != ":" && pre.claim == unstated {
		list.claim, list.source = directed, "the arrows"
	}
	nodes := newNodeSet()
	if a.header {
		in.notes.add("line %d was read as a header", in.headRows()[0].line)
		in.next()
	}
	var from int32
	var due, headLine int64 // of a multiline list: the neighbours to come, and where that was said
	for l, ok := in.next(); ok; l, ok = in.next() {
		names, weight := a.style.names(in, l), 1.0
		first := 1 // the place of the first neighbour
		if a.style == onLines && due > 0 && len(names) == 2 && strings.HasPrefix(names[1], "{") {
			if text, ok := attributeWeight([]byte(names[1])); ok {
				weight, err = in.numbers.read(string(text), l.number, 2)
			}
			names, first, due = names[:1], 0, due-1
		} else if a.style == onLines && names != nil {
			degree, plain := plainInteger([]byte(names[len(names)-1]))
			if due > 0 || len(names) != 2 || !plain {
				return nil, fault(l.number, 0, "in a multiline adjacency list, a node and its degree are followed by that many neighbours, and this line does not fit")
			}
			names, due, headLine = names[:1], degree, int64(l.number)
		}
		for k := 0; k < len(names) && err == nil; k++ {
			var node int32
			if node, err = nodes.number([]byte(names[k]), l.number, k+1); k < first {
				from = node
			} else if err == nil {
				err = list.add(link{from, node, weight}, false, l.number, k+1)
			}
		}
		if err != nil {
			return nil, err
		}
	}
	if err := in.finish(); err != nil {
		return nil, err
	}
	if due > 0 {
		return nil, fault(int(headLine), 2, "the file ends before the last neighbours of this node")
	}
	if k := slices.IndexFunc(nodes.odd, func(o oddName) bool { return isFraction(o.name) || strings.HasPrefix(o.name, "{") }); k >= 0 {
		return nil, fault(nodes.odd[k].line, nodes.odd[k].column, "%s is no node; weights need a list of edges", quote(nodes.odd[k].name))
	}
	pre.warnOfDirection(opts, in.notes)
	list.labels = nodes.renumber(list.links, in.notes)
	return list, nil
}

// Two other formats list neighbours, but not after their node, and would pass for lists that do.

// weighMETIS looks for a line with the numbers of nodes and edges, and then a line of neighbours for each node.
func weighMETIS(in *input, _ GraphOptions) evidence {
	rows := in.headRows()
	if len(rows) < 4 || rows[0].hi != 2 {
		return unfit
	}
	nodes, _ := wholeNumber(rows[0].cell(0))
	edges, _ := wholeNumber(rows[0].cell(1))
	listed := map[[2]int64]bool{}
	for i, r := range rows[1:] {
		for j := range r.hi {
			neighbour, _ := wholeNumber(r.cell(j))
			listed[[2]int64{int64(i + 1), neighbour}] = true
		}
		if nodes != int64(len(rows)-1) {
			return unfit
		}
	}
	for pair := range listed {
		if !listed[[2]int64{pair[1], pair[0]}] {
			return unfit
		}
	}
	return when(int64(len(listed)) == 2*edges, declared)
}

// weighLGL looks for comments that each name a node, above lines that hold a neighbour and perhaps a weight.
func weighLGL(in *input, _ GraphOptions) evidence {
	rows := in.headRows()
	if len(in.comments) != 1 || strings.Contains(in.comments[0], " ") || in.late.words > in.late.count || in.sep != blanks ||
		slices.ContainsFunc(rows, func(r row) bool { return r.hi > 2 }) {
		return unfit
	}
	return when(in.late.count > 1 && 4*in.late.count > len(rows) || in.late.count > 0 && slices.ContainsFunc(in.head, func(l line) bool {
		return len(in.late.name) > 0 && bytes.HasPrefix(append(slices.Clip(l.text), ' '), append(slices.Clip(in.late.name), ' '))
	}), likely)
}

func refuseFormat(name string) func(*input, GraphOptions) (*linkList, *Error) {
	return func(*input, GraphOptions) (*linkList, *Error) {
		return nil, fault(0, 0, "it looks like a network in the %s format, which is not read; %s", name, convertGraph)
	}
}
