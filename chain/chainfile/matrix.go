package chainfile

import (
	"cmp"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/quasistat/quasistat/chain"
)

// MatrixOptions settle what a file leaves in doubt. A field left as zero is worked out.
type MatrixOptions struct {
	// File is the name to show in errors.
	File string

	// Encoding is that of text with no byte-order mark, such as "windows-1251".
	Encoding string

	// Header says whether a table has a line of column labels: "yes" or "no".
	Header string

	// Kind is "probabilities", "percentages", "rates" or "counts".
	Kind string

	// By says which hold the moves from a state: "rows" or "columns".
	By string

	// Block says that whatever a state lacks of its full sum is absorption,
	// however small it is.
	Block bool

	// Absorbing lists states to count as absorbing, besides those that never
	// move. Each is named as for [Matrix.State].
	Absorbing []string

	// Rounding says that in a transient block, a gap that the decimals of a
	// state's entries can explain is rounding, and not absorption.
	Rounding bool

	// Format is the shape of the file: "table", "list" or "market".
	Format string
}

// Matrix is the chain of a matrix file.
type Matrix struct {
	// Chain starts in the first state that is not absorbing. Its own notes, which
	// results repeat, name the states whose sums were rescaled.
	Chain chain.Chain[int]

	Kind   chain.Kind
	Labels []string // of the states, as written; nil if the file has none
	Notes  []string // how the file was read

	// Warnings are doubts about that reading. Show them with any result, or any error, that follows.
	Warnings []Warning

	aliases map[string]int
	size    int
}

// ReadMatrix reads a transition matrix or a generator, whole or its transient
// block, from a table, a list of transitions or a Matrix Market file. The error is
// an [*Error].
func ReadMatrix(r io.Reader, opts MatrixOptions) (*Matrix, error) {
	m, err := readMatrix(r, opts)
	if err != nil {
		err.File = opts.File
		return nil, err
	}
	return m, nil
}

// State returns the state that has the given label or, if none has, the given
// number. States count from 0. The error is an [*Error].
func (m *Matrix) State(name string) (int, error) {
	i, err := stateNames{m.size, m.Labels, m.aliases}.find(name)
	if err != nil {
		return 0, err
	}
	return i, nil
}

// matrixShapes are in the order that settles a tie with a shape that is only refused.
var matrixShapes = []shape[MatrixOptions, *sheet]{
	{"", "several matrices", weighStack, refuseStack},
	{"", "observed histories", weighHistories, refuseHistories},
	{"table", "a table", func(*input, MatrixOptions) evidence { return usual },
		func(in *input, opts MatrixOptions) (*sheet, *Error) { return readTable(in, opts.Header) }},
	{"list", "a list of from, to and a value", weighList, readList},
	{"market", "Matrix Market", nil, marketSheet},
}

func readMatrix(r io.Reader, opts MatrixOptions) (_ *Matrix, err *Error) {
	if err := cmp.Or(
		checkChoice("Header", opts.Header, "yes", "no"),
		checkChoice("Kind", opts.Kind, "probabilities", "percentages", "rates", "counts"),
		checkChoice("By", opts.By, "rows", "columns"),
		checkChoice("Format", opts.Format, formats(matrixShapes)...),
	); err != nil {
		return nil, err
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
	shape, err := recognize(in, opts.Format, opts, matrixShapes)
	if err != nil {
		return nil, err
	}
	s, err := shape.read(in, opts)
	if err != nil {
		return nil, err
	}
	s.signedPercent = in.numbers.percent
	if err := s.square(opts); err != nil {
		return nil, err
	}
	how, err := s.interpret(opts)
	if err != nil {
		return nil, err
	}
	c, err := s.build(how.kind())
	if err != nil {
		return nil, err
	}
	return &Matrix{
		Chain: c, Kind: how.kind(), Labels: s.labels, Notes: slices.Insert(in.notes.list, 0, how.describe(s)),
		Warnings: in.notes.warnings, aliases: s.aliases, size: s.rows,
	}, nil
}

// build makes the chain, and puts its errors and notes in the terms of the file.
func (s *sheet) build(kind chain.Kind) (chain.Chain[int], *Error) {
	c, err := chain.FromEntries(kind, s.rows, s.entries, s.absorbing...)
	if closed, ok := errors.AsType[*chain.ClosedError](err); ok {
		line, column := s.placeOf(closed.States[0], -1)
		return nil, fault(line, column, "absorption cannot be reached from %s; give them a way out, or count them as absorbing",
			s.states(closed.States)).settledBy("Absorbing", "STATE").causedBy(err)
	}
	if bad, ok := errors.AsType[*chain.MatrixError](err); ok {
		return nil, s.locate(bad)
	}
	var methods chain.Methods[int]
	if err == nil {
		methods, err = chain.Inspect(c)
	}
	if err != nil {
		return nil, fault(0, 0, "%v", err).causedBy(err)
	}
	if len(methods.Info.Notes) == 0 {
		return c, nil
	}
	methods.Info.Notes = slices.Clone(methods.Info.Notes)
	for k, note := range methods.Info.Notes {
		methods.Info.Notes[k] = rowList.ReplaceAllStringFunc(note, s.rename)
	}
	return methods, nil
}

var (
	rowList = regexp.MustCompile(`\brows? \d+(, \d+)*( and \d+( more)?)?`)
	rowItem = regexp.MustCompile(`\d+( more)?`)
)

// rename turns "rows 1 and 2" into, say, `the columns of states "AA" and "A"`.
func (s *sheet) rename(list string) string {
	noun, items, _ := strings.Cut(list, " ")
	plural := strings.TrimPrefix(noun, "row")
	return "the " + s.side() + plural + " of state" + plural + " " + rowItem.ReplaceAllStringFunc(items, func(item string) string {
		if i, err := strconv.Atoi(item); err == nil && i < s.rows {
			return s.name(i)
		}
		return item
	})
}
