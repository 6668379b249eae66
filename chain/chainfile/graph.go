package chainfile

import (
	"cmp"
	"io"
	"strings"

	"github.com/quasistat/quasistat/chain"
)

// GraphOptions settle what a file leaves in doubt. A field left as zero is worked out.
type GraphOptions struct {
	// File is the name to show in errors.
	File string

	// Encoding is that of text with no byte-order mark, such as "windows-1251".
	Encoding string

	// Header says whether an edge list has a line of column names: "yes" or "no".
	Header string

	// Columns are the two that hold the ends of an edge and, if there is a third,
	// the one that holds its weight. Each is a number from 1 or a name in the header.
	// In GraphML and GML they are "source", "target" and the name of an attribute.
	Columns []string

	// Directed and Undirected overrule the file. At most one may be set.
	Directed, Undirected bool

	// Repeats says what an edge that is listed several times counts for: "once", or
	// "add" for the sum of its weights, each 1 if it has none.
	Repeats string

	// Format is the shape of the file: "edges", "adjacency-matrix", "adjacency-list",
	// "market", "graphml" or "gml".
	Format string
}

// Graph is the graph of a file.
type Graph struct {
	Nodes int

	// Edges are in order of From, then To, and hold each edge once: with
	// From <= To unless the graph is directed. Self-loops are kept. Weights are
	// positive, and are all 1 unless the graph is weighted.
	Edges []chain.Entry

	Directed, Weighted bool

	// Labels are the nodes' names or ids, as written. They are in the order in
	// which they appear, except that a list's whole numbers are in increasing order.
	Labels []string

	Notes    []string  // how the file was read
	Warnings []Warning // doubts about that reading
}

// ReadGraph reads a list of edges, an adjacency matrix or list, or a file of Matrix
// Market, GraphML or GML. The error is an [*Error].
func ReadGraph(r io.Reader, opts GraphOptions) (*Graph, error) {
	g, err := readGraph(r, opts)
	if err != nil {
		err.File = opts.File
		return nil, err
	}
	return g, nil
}

// graphShapes are in the order that settles a tie with a shape that is only refused.
var graphShapes = []shape[GraphOptions, *linkList]{
	{"", "METIS", weighMETIS, refuseFormat("METIS")},
	{"", "LGL", weighLGL, refuseFormat("LGL")},
	{"edges", "a list of edges", weighEdgeList, readEdgeList},
	{"adjacency-matrix", "an adjacency matrix", weighAdjacencyMatrix, readAdjacencyMatrix},
	{"adjacency-list", "an adjacency list", weighAdjacencyList, readAdjacencyList},
	{"market", "Matrix Market", nil, marketLinks},
	{"graphml", "GraphML", nil, readGraphML},
	{"gml", "GML", nil, readGML},
}

func readGraph(r io.Reader, opts GraphOptions) (_ *Graph, err *Error) {
	if err := cmp.Or(
		checkChoice("Header", opts.Header, "yes", "no"),
		checkChoice("Repeats", opts.Repeats, "once", "add"),
		checkChoice("Format", opts.Format, formats(graphShapes)...),
	); err != nil {
		return nil, err
	}
	if opts.Directed && opts.Undirected {
		return nil, fault(0, 0, "a graph cannot be both directed and undirected")
	}
	if len(opts.Columns) == 0 {
		opts.Columns = nil
	} else if n := len(opts.Columns); n == 1 || n > 3 {
		return nil, fault(0, 0, "an edge has two ends and may have a weight, which is not %s", count(n, "column")).
			settledBy("Columns", "FROM,TO[,WEIGHT]")
	}
	in, err := open(r, opts.Encoding, opts.Format)
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			in.notes.explain(err)
		}
	}()
	shape, err := recognize(in, opts.Format, opts, graphShapes)
	if err != nil {
		return nil, err
	}
	adjacency := strings.HasPrefix(shape.format, "adjacency")
	if adjacency && opts.Columns != nil {
		return nil, fault(0, 0, "%s has no columns to choose; only a list of edges has", shape.name)
	} else if adjacency {
		in.notes.add("the file was read as %s", shape.name)
	}
	list, err := shape.read(in, opts)
	if err != nil {
		return nil, err
	}
	return list.graph(opts, in.notes)
}
