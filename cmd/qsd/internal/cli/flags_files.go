package cli

import "github.com/quasistat/quasistat/chain/chainfile"

// fileFlags say how to read a matrix or a graph.
type fileFlags struct {
	matrixOptions    chainfile.MatrixOptions
	graphOptions     chainfile.GraphOptions
	header, encoding string
}

func (s *settings) fileSection() section {
	var (
		solve     = verbs("estimate", "exact")
		matrix    = s.models.scope(func(m model) bool { return m.name == matrixName })
		graphFile = scope{func(s *settings) bool { return s.graph.file != "" }, "a --graph that is a file"}
		table     = scope{func(s *settings) bool { return matrix.holds(s) || graphFile.holds(s) }, "a matrix or " + graphFile.name}
		anyFile   = scope{func(s *settings) bool { return s.input() != "" }, table.name}
	)
	return section{"Reading a file (only needed where it leaves doubt)", []flag{
		option("kind", into(&s.matrixOptions.Kind, choice[string]("probabilities", "percentages", "rates")),
			"`K` matrix: probabilities, percentages or rates", solve, matrix),
		option("by", into(&s.matrixOptions.By, choice[string]("rows", "columns")),
			"`rows|columns` matrix: which hold the moves from a state", solve, matrix),
		toggle("block", &s.matrixOptions.Block, "matrix: what a state lacks of its sum is absorption", solve, matrix),
		option("absorbing", into(&s.matrixOptions.Absorbing, func(text string) ([]string, error) {
			more, err := parseList(text)
			return append(s.matrixOptions.Absorbing, more...), err
		}), "`A,B` matrix: states to count as absorbing", solve, matrix),
		option("columns", into(&s.graphOptions.Columns, parseList), "`I,J[,W]` graph: columns of the ends and the weight", solve, graphFile),
		toggle("directed", &s.graphOptions.Directed, "graph: edges run one way", solve, graphFile),
		toggle("undirected", &s.graphOptions.Undirected, "graph: edges run both ways", solve, graphFile),
		option("header", into(&s.header, choice[string]("yes", "no")), "`yes|no` whether there is a header line", solve, table),
		option("encoding", into(&s.encoding, parseText), "`NAME` of the text, such as windows-1251", solve, anyFile),
	}}
}

// check refuses flags that contradict each other.
func (f *fileFlags) check() error {
	if f.graphOptions.Directed && f.graphOptions.Undirected {
		return usage("give --directed or --undirected, not both")
	}
	return nil
}
