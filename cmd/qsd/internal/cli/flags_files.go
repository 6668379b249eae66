package cli

import (
	"slices"
	"sync/atomic"

	"github.com/quasistat/quasistat/chain/chainfile"
	"github.com/quasistat/quasistat/cmd/qsd/internal/figure"
)

var (
	matrixFormats = []string{"table", "list", "market"}
	graphFormats  = []string{"edges", "adjacency-matrix", "adjacency-list", "market", "graphml", "gml"}
)

// fileFlags say how to read a matrix or a graph.
type fileFlags struct {
	matrixOptions    chainfile.MatrixOptions
	graphOptions     chainfile.GraphOptions
	header, encoding string
	shape            string // the value of --format

	// doubts holds the reader's warnings, for an error that follows. A signal may
	// abandon the reader, so it is written and read by different goroutines.
	doubts atomic.Pointer[string]
}

// continued starts another line of a flag's help.
const continued = "\n                         "

func (s *settings) fileSection() section {
	var (
		solve     = verbs("estimate", "exact")
		matrix    = s.models.scope(func(m model) bool { return m.name == matrixName })
		graphFile = scope{func(s *settings) bool { return s.graph.file != "" }, "a --graph that is a file"}
		table     = scope{func(s *settings) bool { return matrix.holds(s) || graphFile.holds(s) }, "a matrix or " + graphFile.name}
		anyFile   = scope{func(s *settings) bool { return s.input() != "" }, table.name}
	)
	return section{"Reading a file (only needed where it leaves doubt)", []flag{
		option("format", into(&s.shape, parseText), "`F` matrix: table, list or market; graph: edges,"+continued+
			"adjacency-matrix, adjacency-list, market, graphml or"+continued+"gml; figures of qsd paper: png, svg or pdf (png)",
			scope{func(s *settings) bool { return s.verb == "paper" || table.holds(s) }, "qsd paper, " + table.name}),
		option("kind", into(&s.matrixOptions.Kind, choice[string]("probabilities", "percentages", "rates", "counts")),
			"`K` matrix: probabilities, percentages, rates or counts", solve, matrix),
		option("by", into(&s.matrixOptions.By, choice[string]("rows", "columns")),
			"`rows|columns` matrix: which hold the moves from a state", solve, matrix),
		toggle("block", &s.matrixOptions.Block, "matrix: what a state lacks of its sum is absorption", solve, matrix),
		toggle("rounding", &s.matrixOptions.Rounding, "matrix: a gap that the decimals explain is rounding", solve, matrix),
		option("absorbing", into(&s.matrixOptions.Absorbing, func(text string) ([]string, error) {
			more, err := parseList(text)
			return append(s.matrixOptions.Absorbing, more...), err
		}), "`A,B` matrix: states to count as absorbing", solve, matrix),
		option("columns", into(&s.graphOptions.Columns, parseList), "`I,J[,W]` graph: columns of the ends and the weight", solve, graphFile),
		toggle("directed", &s.graphOptions.Directed, "graph: edges run one way", solve, graphFile),
		toggle("undirected", &s.graphOptions.Undirected, "graph: edges run both ways", solve, graphFile),
		option("repeats", into(&s.graphOptions.Repeats, choice[string]("once", "add")),
			"`once|add` graph: what a repeated edge counts for", solve, graphFile),
		option("header", into(&s.header, choice[string]("yes", "no")), "`yes|no` whether there is a header line", solve, table),
		option("encoding", into(&s.encoding, parseText), "`NAME` of the text, such as windows-1251", solve, anyFile),
	}}
}

// checkFileFlags refuses flags that contradict each other, and a --format that is for another kind of file.
func (s *settings) checkFileFlags() error {
	if s.graphOptions.Directed && s.graphOptions.Undirected {
		return usage("give --directed or --undirected, not both")
	}
	if s.shape == "" {
		return nil
	}
	formats := graphFormats
	if s.verb == "paper" {
		formats, s.format = figure.Formats(), s.shape
	} else if s.model.name == matrixName {
		formats = matrixFormats
	}
	if !slices.Contains(formats, s.shape) {
		return usage("--format %q: it must be %s", s.shape, oneOf(formats))
	}
	return nil
}
