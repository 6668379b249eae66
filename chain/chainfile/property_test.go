package chainfile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/proptest"
	"pgregory.net/rapid"
)

// save writes a table in one of the ways that programs and people do.
func save(t *rapid.T, table [][]string) string {
	sep := rapid.SampledFrom([]string{",", ", ", ";", "\t", " ", "   "}).Draw(t, "separator")
	end := rapid.SampledFrom([]string{"\n", "\r\n", "\r", "\n\n", sep + "\n"}).Draw(t, "line end")
	quoted, commas := rapid.Bool().Draw(t, "quoted"), rapid.Bool().Draw(t, "decimal commas")
	text := rapid.SampledFrom([]string{"", "\ufeff", "# a comment\n", "Results\n"}).Draw(t, "start")
	for _, row := range table {
		row = slices.Clone(row)
		for j := range row {
			if commas && (quoted || sep[0] != ',') {
				row[j] = strings.Replace(row[j], ".", ",", 1)
			}
			if quoted {
				row[j] = `"` + row[j] + `"`
			}
		}
		text += strings.Join(row, sep) + end
	}
	return text
}

func TestAnyWayOfSavingAMatrix(t *testing.T) {
	proptest.Check(t, func(rt *rapid.T) {
		n := rapid.IntRange(2, 6).Draw(rt, "states")
		rates, byColumns := rapid.Bool().Draw(rt, "rates"), rapid.Bool().Draw(rt, "by columns")
		format := rapid.SampledFrom([]string{"", "s%d", "%d"}).Draw(rt, "labels")
		want, table := make(law, n), make([][]string, n)
		for i := range table {
			table[i] = make([]string, n)
		}
		for i := range n {
			row := make([]float64, n)
			if i < n-1 {
				// Sixteenths are exact. The first goes to the last state, which absorbs.
				row[n-1] = 1. / 16
				for range 15 {
					row[rapid.IntRange(0, n-1).Draw(rt, "target")] += 1. / 16
				}
				want[i] = append(slices.Clone(row[:n-1]), 0, row[n-1])
			} else {
				row[i] = 1
			}
			if rates && i < n-1 {
				want[i][i] = 0
			}
			if rates {
				row[i]--
			}
			for j, v := range row {
				if byColumns {
					table[j][i] = fmt.Sprint(v)
				} else {
					table[i][j] = fmt.Sprint(v)
				}
			}
		}
		if format != "" {
			var header []string
			sides := rapid.IntRange(0, 2).Draw(rt, "header alone, no corner, or corner")
			for i := range n {
				if header = append(header, fmt.Sprintf(format, i+1)); sides > 0 {
					table[i] = slices.Insert(table[i], 0, header[i])
				}
			}
			if sides == 2 {
				header = slices.Insert(header, 0, "state")
			}
			table = slices.Insert(table, 0, header)
		}
		text := save(rt, table)
		m, err := ReadMatrix(strings.NewReader(text), MatrixOptions{})
		if err != nil {
			rt.Fatalf("%q: %v", text, err)
		}
		if checkLaw(t, m, want); t.Failed() {
			rt.Fatalf("%q", text)
		}
	})
}

func TestAnyWayOfSavingAGraph(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		opts := GraphOptions{Directed: rapid.Bool().Draw(t, "directed")}
		format := rapid.SampledFrom([]string{"%d", "n%d"}).Draw(t, "names")
		var table [][]string
		if rapid.Bool().Draw(t, "header") {
			table = [][]string{{"Source", "Target"}}
		}
		key := func(a, b string) [2]string {
			if opts.Directed {
				return [2]string{a, b}
			}
			return [2]string{min(a, b), max(a, b)}
		}
		want, got := map[[2]string]int{}, map[[2]string]int{}
		for range rapid.IntRange(1, 10).Draw(t, "lines") {
			a, b := fmt.Sprintf(format, rapid.IntRange(0, 12).Draw(t, "from")), fmt.Sprintf(format, rapid.IntRange(0, 12).Draw(t, "to"))
			table, want[key(a, b)] = append(table, []string{a, b}), 1
		}
		text := save(t, table)
		g, err := ReadGraph(strings.NewReader(text), opts)
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		for _, e := range g.Edges {
			got[key(g.Labels[e.From], g.Labels[e.To])]++
		}
		if !maps.Equal(got, want) {
			t.Fatalf("%q gave %s", text, sketch(g))
		}
	})
}

func byEnds(a, b link) int { return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to)) }

func TestSortLinks(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		nodes := rapid.Int32Range(1, maxStates).Draw(t, "nodes")
		links := rapid.SliceOf(rapid.Custom(func(t *rapid.T) link {
			return link{from: rapid.Int32Range(0, nodes-1).Draw(t, "from"), to: rapid.Int32Range(0, nodes-1).Draw(t, "to")}
		})).Draw(t, "links")
		want := slices.SortedFunc(slices.Values(links), byEnds)
		if sortLinks(links, int(nodes)); !slices.Equal(links, want) {
			t.Fatalf("got %v, want %v", links, want)
		}
	})
}

// checkMessages holds an error to its type, and it and the notes to printable text.
func checkMessages(t *testing.T, err error, notes []string) {
	if err != nil {
		if _, ok := errors.AsType[*Error](err); !ok {
			t.Errorf("%v is not an *Error", err)
		}
		notes = []string{err.Error()}
	}
	if text := strings.Join(notes, ""); text == "" || strings.ContainsFunc(text, unicode.IsControl) {
		t.Errorf("the messages are %q", notes)
	}
}

var headerChoices = []string{"", "yes", "no", ""}

func FuzzReadMatrix(f *testing.F) {
	for _, c := range matrixCases {
		f.Add(c.text, byte(0))
	}
	for k, c := range matrixRefusals {
		f.Add(c.text, byte(37*k))
	}
	for _, c := range matrixShapeCases {
		f.Add(c.text, byte(0))
	}
	f.Add(packed(wholeCSV), byte(0))
	f.Fuzz(func(t *testing.T, text string, bits byte) {
		opts := MatrixOptions{
			Header: headerChoices[bits&3],
			Kind:   []string{"", "probabilities", "percentages", "rates"}[bits>>2&3],
			By:     []string{"", "rows", "columns", ""}[bits>>4&3],
			Block:  bits&64 != 0,
		}
		if bits&128 != 0 {
			opts.Absorbing = []string{"1"}
		}
		if bits>>4&3 == 3 {
			opts.Kind, opts.Format, opts.Rounding = "counts", append(formats(matrixShapes), "")[bits>>2&3], true
		}
		m, err := ReadMatrix(strings.NewReader(text), opts)
		if err != nil {
			checkMessages(t, err, nil)
			return
		}
		c, err := chain.Inspect(m.Chain)
		if err != nil || m.Labels != nil && len(m.Labels) != c.Info.Bins || (c.Rate != nil) != (m.Kind >= chain.Generator) {
			t.Fatalf("%+v, %v", m, err)
		}
		checkMessages(t, nil, append(m.Notes, c.Info.Notes...))
	})
}

func FuzzReadGraph(f *testing.F) {
	for _, c := range graphCases {
		f.Add(c.text, byte(0))
	}
	for k, c := range graphRefusals {
		f.Add(c.text, byte(37*k))
	}
	for _, c := range graphShapeCases {
		f.Add(c.text, byte(0))
	}
	for text := range graphShapeRefusals {
		f.Add(text, byte(0))
	}
	f.Fuzz(func(t *testing.T, text string, bits byte) {
		g, err := ReadGraph(strings.NewReader(text), GraphOptions{
			Format:     []string{"", "adjacency-matrix", "adjacency-list", "edges"}[bits>>6],
			Repeats:    []string{"", "add", "", "once"}[bits>>4&3],
			Header:     headerChoices[bits&3],
			Columns:    [][]string{nil, {"1", "2"}, {"3", "1", "2"}, {"source", "2"}}[bits>>2&3],
			Directed:   bits>>4&3 == 1,
			Undirected: bits>>4&3 == 2,
		})
		if err != nil {
			checkMessages(t, err, nil)
			return
		}
		checkMessages(t, nil, g.Notes)
		last := link{-1, -1, 0}
		for _, e := range g.Edges {
			l := link{int32(e.From), int32(e.To), e.Weight}
			if byEnds(last, l) >= 0 || max(e.From, e.To) >= g.Nodes || len(g.Labels) != g.Nodes || !g.Directed && e.From > e.To ||
				!(e.Weight > 0) || math.IsInf(e.Weight, 0) || !g.Weighted && e.Weight != 1 {
				t.Fatalf("edge %v breaks the contract of %+v", e, g)
			}
			last = l
		}
	})
}
