package chainfile

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/quasistat/quasistat/chain/chainfile/internal/markup"
	"github.com/quasistat/quasistat/internal/textfile"
	"golang.org/x/text/unicode/norm"
)

func readGML(in *input, opts GraphOptions) (*linkList, *Error) {
	return readMarkup(in, opts, func(visit markup.Visit) (markup.Direction, *textfile.Error) { return markup.GML(in.text, visit) })
}

func readGraphML(in *input, opts GraphOptions) (*linkList, *Error) {
	return readMarkup(in, opts, func(visit markup.Visit) (markup.Direction, *textfile.Error) {
		return markup.GraphML(in.text, in.text.Decoded, visit)
	})
}

// document gathers the nodes and edges of a GML or GraphML file. Which attribute
// is the weight is known only at its end.
type document struct {
	in     *input
	wanted string // the attribute that the options name as the weight
	nodes  *nodeSet
	known  []markedNode // by node
	edges  []markedEdge

	names   []string    // of the attributes that may be weights
	weights []attribute // one for each of those
	other   string      // the first other attribute of an edge that holds a number
}

type markedNode struct{ id, name string } // empty until the node is declared

type markedEdge struct {
	from, to, line int32
	direction      markup.Direction
}

type attribute struct {
	values []float64 // by edge; NaN or cut short where an edge has none
	err    *Error    // about the first value that is no number
}

// maxWeightNames bounds the memory for attributes that may be weights.
const maxWeightNames = 8

func readMarkup(in *input, opts GraphOptions, parse func(markup.Visit) (markup.Direction, *textfile.Error)) (*linkList, *Error) {
	d := &document{in: in, nodes: newNodeSet()}
	if c := opts.Columns; c != nil {
		if ends := strings.ToLower(c[0] + "," + c[1]); ends != "1,2" && ends != "source,target" {
			return nil, fault(0, 0, "the format fixes the ends of an edge; one can only name the attribute that holds the weight, or leave it out").
				settledBy("Columns", "source,target[,WEIGHT]")
		}
		d.wanted = strings.Join(c[2:], "")
	}
	var err *Error
	way, syntax := parse(func(it markup.Item) bool {
		if it.Edge {
			err = d.edge(it)
		} else {
			err = d.node(it)
		}
		return err == nil
	})
	if syntax != nil {
		return nil, textFault(syntax)
	} else if err != nil {
		return nil, err
	}
	weights, err := d.chooseWeights(opts)
	if err != nil {
		return nil, err
	}
	list := &linkList{ends: "source,target", source: "the file", labels: d.labels(), separate: true}
	unweighed := 0
	for k, e := range d.edges {
		weight := 1.0
		if k < len(weights) && !math.IsNaN(weights[k]) {
			weight = weights[k]
		} else {
			unweighed++
		}
		if err := list.addAs(cmp.Or(e.direction, way), link{e.from, e.to, weight}, int(e.line), 0); err != nil {
			return nil, err
		}
	}
	if unweighed > 0 && list.weighted {
		in.notes.add("gave the weight 1 to %s without one", count(unweighed, "edge"))
	}
	list.mixDirections("the file", opts, in.notes)
	return list, in.finish()
}

func (d *document) number(id string, line int) (int32, *Error) {
	node, err := d.nodes.number([]byte(id), line, 0)
	if err == nil && int(node) == len(d.known) {
		d.known = append(d.known, markedNode{})
	}
	return node, err
}

func (d *document) node(it markup.Item) *Error {
	node, err := d.number(it.ID, it.Line)
	if err != nil {
		return err
	}
	if d.known[node].id == it.ID {
		return fault(it.Line, 0, "a second node has the id %s", quote(it.ID))
	}
	d.known[node] = markedNode{it.ID, it.ID}
	for _, key := range []string{"label", "name"} { // igraph's name outranks a label for drawing
		for _, a := range it.Attrs {
			if strings.EqualFold(a.Name, key) && a.Value != "" {
				d.known[node].name = a.Value
			}
		}
	}
	return nil
}

func (d *document) edge(it markup.Item) (err *Error) {
	if len(d.edges) == maxEntries {
		return tooManyEdges(it.Line)
	}
	e := markedEdge{line: int32(it.Line), direction: it.Direction}
	if e.from, err = d.number(it.Source, it.Line); err != nil {
		return err
	}
	if e.to, err = d.number(it.Target, it.Line); err != nil {
		return err
	}
	for _, a := range it.Attrs {
		k := slices.Index(d.names, a.Name)
		if k < 0 && len(d.names) < maxWeightNames && (d.wanted == "" && mayBeWeight(a.Name) || d.wanted != "" && strings.EqualFold(a.Name, d.wanted)) {
			k, d.names, d.weights = len(d.names), append(d.names, a.Name), append(d.weights, attribute{})
		}
		if k >= 0 {
			d.weights[k].set(len(d.edges), a.Value, it.Line, &d.in.numbers)
		} else if d.other == "" && isNumber(a.Value) && !isBookkeeping(a.Name) {
			d.other = a.Name
		}
	}
	d.edges = append(d.edges, e)
	return nil
}

func (a *attribute) set(edge int, text string, line int, numbers *numberReader) {
	if len(a.values) > edge {
		a.err = cmp.Or(a.err, fault(line, 0, "the edge has two weights"))
		return
	}
	for len(a.values) <= edge {
		a.values = append(a.values, math.NaN())
	}
	if a.err == nil {
		a.values[edge], a.err = numbers.read(text, line, 0)
	}
}

func (d *document) chooseWeights(opts GraphOptions) ([]float64, *Error) {
	k := 0
	switch {
	case len(opts.Columns) == 2:
		return nil, nil
	case d.wanted != "" && d.names == nil:
		return nil, fault(0, 0, "no edge has the attribute %s", quote(d.wanted)).settledBy("Columns", "source,target[,WEIGHT]")
	case d.wanted == "":
		var err *Error
		if k, err = pickWeight(d.names, "source,target", d.in.notes); err != nil {
			return nil, err
		} else if k < 0 {
			if d.other != "" {
				warnUnused(d.other, "source,target", d.other, d.in.notes)
			}
			return nil, nil
		}
	}
	if err := d.weights[k].err; err != nil {
		return nil, err.settledBy("Columns", "source,target")
	}
	d.in.notes.add("the weight of an edge is its attribute %s", quote(d.names[k]))
	return d.weights[k].values, nil
}

// labels returns the nodes' names if those tell them apart, and else their ids.
func (d *document) labels() []string {
	names, seen, undeclared := make([]string, len(d.known)), map[string]bool{}, -1
	for node, k := range d.known {
		if k.id == "" {
			undeclared = node
		}
		names[node] = cmp.Or(k.name, d.nodes.labels[node])
		seen[norm.NFC.String(names[node])] = true
	}
	if undeclared >= 0 {
		d.in.notes.warn(labelsDiffer, fault(0, 0, "an edge names the node %s, which the file does not declare; it was added, so check for a slip",
			quote(names[undeclared])))
	}
	if len(seen) < len(names) {
		d.in.notes.add("some nodes share a name, so all go by their ids")
		return d.nodes.labels
	}
	return names
}
