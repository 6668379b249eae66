package chainfile

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/quasistat/quasistat/chain"
)

// weighAdjacencyMatrix looks for a square of numbers with the marks of a graph's
// matrix: the same labels on both sides, an empty diagonal, or only 0 and 1.
func weighAdjacencyMatrix(in *input, opts GraphOptions) evidence {
	rows := in.headRows()
	width := commonest(rows, func(r row) int { return len(r.ends) })
	if len(rows) < 2 || len(rows) > 2*width+maxMargin {
		return unfit
	}
	withZero := 0
	for _, r := range rows {
		if slices.ContainsFunc(r.cells(0, r.hi), isZero) {
			withZero++
		}
	}
	if !in.whole {
		return when(width > len(rows) && 2*withZero > len(rows), shown)
	}
	// A matrix with a slip in it, or a line too few, must be reported as that.
	even := len(slices.DeleteFunc(slices.Clone(rows[1:]), func(r row) bool { return len(r.ends) == width })) <= 1
	_, _, endsNamed := namedEnds(rows[0].cells(0, rows[0].hi))
	nearly := even && (width > 3 || width == 3 && endsNamed) && len(rows) >= width-1 && len(rows) <= width+2 && withZero >= width-1
	s := in.trySheet(opts.Header, true)
	if s == nil {
		return when(nearly, likely)
	}
	named := s.rowLabels != nil && !slices.ContainsFunc(s.rowLabels, isNumber)
	binary := !slices.ContainsFunc(s.entries, func(e chain.Entry) bool { return e.Weight != 1 })
	hollow, n := s.hollow(), s.rows
	switch {
	case s.labelsAgree() && (named || s.cols > 3 || s.cols == 3 && s.rows == 3 && !counting(s.rowLabels)), binary && min(s.rows, s.cols) > 2:
		return shown
	case s.rows != s.cols:
		return when(nearly && s.rowLabels == nil || named && s.cols > 2 && 4*len(s.entries) < 3*s.rows*s.cols, likely)
	case n > 2 && hollow, n > 3 && s.symmetric(), n == 2 && hollow && (named || s.labelsAgree()):
		return shown
	case n > 3, n == 3 && s.rowLabels != nil && (nearly || s.labelsAgree()):
		return usual
	case n == 2 && hollow && s.rowLabels == nil:
		// Two lines such as "0 3" and "3 0". With ones, both readings give one graph.
		if s.symmetric() || len(s.entries) == 1 {
			return when(!binary || len(s.entries) == 1, usual)
		}
		return possible
	}
	return when(n == 3 && s.symmetric(), possible)
}

func isZero(cell string) bool {
	v, _, ok := parseNumber(cell)
	return ok && v == 0
}

// hollow says whether nothing but gaps stands on the diagonal.
func (s *sheet) hollow() bool {
	return !slices.ContainsFunc(s.entries, func(e chain.Entry) bool { return e.From == e.To && !math.IsNaN(e.Weight) })
}

func readAdjacencyMatrix(in *input, opts GraphOptions) (*linkList, *Error) {
	pre, err := readPreamble(in.comments)
	if err != nil {
		return nil, err
	}
	in.logical = true
	s, err := readTable(in, opts.Header)
	if err != nil {
		return nil, err
	}
	if err := s.nameNodes(); err != nil {
		return nil, err
	}
	list := &linkList{claim: directed, source: "the matrix, whose rows are the sources", labels: s.labels}
	var above, below bool
	for k, e := range s.entries {
		at := s.places[k]
		if math.IsNaN(e.Weight) && e.From == e.To {
			continue
		} else if math.IsNaN(e.Weight) {
			return nil, s.gapFault(at)
		}
		if err := list.add(link{int32(e.From), int32(e.To), e.Weight}, false, int(at.line), int(at.column)); err != nil {
			return nil, err
		}
		above, below = above || e.From < e.To, below || e.From > e.To
	}
	switch {
	case above == below || opts.Directed || opts.Undirected:
	case pre.claim != unstated && pre.doubt == "":
		list.claim, list.source = pre.claim, "a comment"
	default:
		return nil, fault(0, 0, "only one triangle of the matrix is filled, so each entry may stand for an edge both ways").
			settledBy("Undirected", "").also(fault(0, 0, "or for one way").settledBy("Directed", ""))
	}
	return list, nil
}

// nameNodes makes the table square, with a node for each label.
func (s *sheet) nameNodes() *Error {
	s.dropMargins(MatrixOptions{Kind: "rates"}) // weights are as free as rates
	if err := s.checkLabels(); err != nil {
		return err
	}
	if found := s.match(); found != nil {
		if err := s.pairAlike(found, nil); err != nil {
			return err
		}
		if len(complement(found, s.cols)) > 0 && slices.Contains(found, -1) && counting(s.rowLabels) {
			return fault(s.headerLine, 0, "the rows are numbered otherwise than the columns; give both the same labels")
		}
		s.unite(found)
		return nil
	}
	twoSets := s.rowLabels != nil && s.colLabels != nil && !counting(s.rowLabels) && !counting(s.colLabels)
	if s.rows != s.cols || twoSets && !s.hollow() && !s.symmetric() {
		return fault(s.rowLines[0], 0, "the %s and %s do not name the same nodes, as those of an adjacency matrix must; "+
			"if they are two kinds of node, list the edges", count(s.rows, "row"), count(s.cols, "column"))
	}
	if err := s.labelByPosition(); err != nil {
		return err
	}
	if s.labels == nil {
		s.labels = numbered(s.rows, 0)
	}
	return nil
}

// numbered returns n labels that count from first.
func numbered(n, first int) []string {
	labels := make([]string, n)
	for i := range labels {
		labels[i] = strconv.Itoa(first + i)
	}
	return labels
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
	if columns := strings.Join(opts.Columns, ","); columns != "" && columns != "1,2" && columns != "1,2,3" {
		return nil, fault(0, 0, "Matrix Market fixes its columns; one can only leave out the weights").settledBy("Columns", "1,2")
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
	list.labels = numbered(m.rows, 1)
	return list, nil
}
