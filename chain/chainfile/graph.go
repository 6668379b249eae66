package chainfile

import (
	"io"
	"strconv"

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
	Columns []string

	// Directed and Undirected overrule the file. At most one may be set.
	Directed, Undirected bool
}

// Graph is the graph of a file.
type Graph struct {
	Nodes int

	// Edges are in order of From, then To, and hold each edge once: with
	// From <= To unless the graph is directed. Self-loops are kept. Weights are
	// positive, and are all 1 unless the graph is weighted.
	Edges []chain.Entry

	Directed, Weighted bool

	// Labels are the nodes' names or ids, as written. Whole numbers are in
	// increasing order, and other names in the order in which they appear.
	Labels []string

	Notes []string // how the file was read
}

// ReadGraph reads an edge list or a Matrix Market file. The error is an [*Error].
func ReadGraph(r io.Reader, opts GraphOptions) (*Graph, error) {
	g, err := readGraph(r, opts)
	if err != nil {
		err.File = opts.File
		return nil, err
	}
	return g, nil
}

func readGraph(r io.Reader, opts GraphOptions) (*Graph, *Error) {
	if err := checkChoice("Header", opts.Header, "yes", "no"); err != nil {
		return nil, err
	}
	if opts.Directed && opts.Undirected {
		return nil, fault(0, 0, "a graph cannot be both directed and undirected")
	}
	if n := len(opts.Columns); n == 1 || n > 3 {
		return nil, fault(0, 0, "an edge has two ends and may have a weight, which is not %s", count(n, "column")).
			settledBy("Columns", "FROM,TO[,WEIGHT]")
	}
	in, err := open(r, opts.Encoding)
	if err != nil {
		return nil, err
	}
	var list *linkList
	if in.banner != "" {
		list, err = marketLinks(in, opts)
	} else {
		list, err = readEdgeList(in, opts)
	}
	if err != nil {
		return nil, err
	}
	return list.graph(opts, in.notes)
}

// marketLinks reads a Matrix Market file as an adjacency matrix.
func marketLinks(in *input, opts GraphOptions) (*linkList, *Error) {
	m, err := readMarketHeader(in)
	if err != nil {
		return nil, err
	}
	if m.rows != m.cols {
		return nil, fault(m.line, 0, "the matrix of a graph must be square, not %d by %d", m.rows, m.cols)
	}
	for k, column := range opts.Columns {
		if column != strconv.Itoa(k+1) {
			return nil, fault(0, 0, "Matrix Market fixes its columns; one can only leave out the weights").settledBy("Columns", "1,2")
		}
	}
	list := &linkList{claim: directed, source: "the Matrix Market header", ends: "1,2"}
	if m.symmetric {
		list.claim = undirected
	}
	err = m.each(in, func(i, j int, weight float64, line int) *Error {
		if len(opts.Columns) == 2 && weight != 0 {
			weight = 1
		}
		return list.add(link{int32(i), int32(j), weight}, m.symmetric && opts.Directed, line, m.valueColumn())
	})
	if err != nil {
		return nil, err
	}
	list.labels = make([]string, m.rows)
	for i := range list.labels {
		list.labels[i] = strconv.Itoa(i + 1)
	}
	return list, nil
}
