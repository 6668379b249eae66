package chainfile

import (
	"errors"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/truth"
)

// law is a chain's moves between living states, with absorption in an added last
// column. The row of an absorbing state is nil.
type law [][]float64

func checkLaw(t testing.TB, m *Matrix, want law) {
	t.Helper()
	c := truth.Must(chain.Inspect(m.Chain))
	got := make(law, c.Info.Bins)
	for i := range got {
		if !slices.Contains(c.Info.Absorbing, i) {
			got[i] = append(make([]float64, len(got)), c.Absorption(i))
			c.Transitions(i, func(j int, w float64) { got[i][j] += w })
		}
	}
	same := func(a, b float64) bool { return math.Abs(a-b) <= 1e-12*b }
	if !slices.EqualFunc(got, want, func(a, b []float64) bool { return slices.EqualFunc(a, b, same) }) {
		t.Errorf("got %v, want %v; notes: %q", got, want, m.Notes)
	}
}

func checkNote(t *testing.T, notes []string, want string) {
	t.Helper()
	if !strings.Contains(strings.Join(notes, "\n"), want) {
		t.Errorf("no note says %q: %q", want, notes)
	}
}

// refusal is what an error must say.
type refusal struct {
	line, column int
	says, option string
}

func (want refusal) check(t *testing.T, err error) {
	t.Helper()
	got, ok := errors.AsType[*Error](err)
	if !ok {
		t.Fatalf("got %v, want an *Error", err)
	}
	if got.Line != want.line || got.Column != want.column || !strings.Contains(got.Problem, want.says) ||
		strings.TrimSpace(got.Option+" "+got.Value) != want.option || strings.ContainsFunc(got.Error(), unicode.IsControl) {
		t.Errorf("got %q, want %+v", got, want)
	}
}

var (
	whole     = law{{.5, .25, 0, .25}, {.125, .75, 0, .125}, nil}
	generator = law{{0, 2, 0, 1}, {4, 0, 0, 0}, nil}
	stages    = law{{.5, .1, 0, 0, .4}, {0, .3, .1, 0, .6}, {0, .1, .2, .1, .6}, {0, 0, .1, .3, .6}}
	ratings   = law{{.8, .1, 0, 0, .1}, {.1, .6, 0, 0, .3}, nil, nil}
)

const (
	wholeCSV  = "0.5,0.25,0.25\n0.125,0.75,0.125\n0,0,1\n"
	namedRows = "A,0.5,0.25,0.25\nB,0.125,0.75,0.125\nD,0,0,1\n"
	banner    = "%%MatrixMarket matrix "
)

var matrixCases = []struct {
	name, text string
	opts       MatrixOptions
	want       law
	kind       chain.Kind
	labels     string
	note       string
}{
	{name: "plain", text: wholeCSV, want: whole, note: "absorbing: state 2"},
	{name: "aligned", text: "  .5   .25\t.25\n .125 .75 .125 # ill\n 0 0 1", want: whole},
	{name: "comma and blank", text: "0.5, 0.25, 0.25\n0.125, 0.75, 0.125 # ill\n0, 0, 1", want: whole},
	{name: "semicolons", text: "0,5;0,25;0,25;\n0,125;0,75;0,125;\n;;;\n0;0;1;", want: whole, note: "decimal marks"},
	{name: "blanks and decimal commas", text: "0,5 0,25 0,25\n0,125 0,75 0,125\n0 0 1", want: whole},
	{name: "quoted decimal commas", text: `"0,5","0,25","0,25"` + "\n" + `"0,125","0,75","0,125"` + "\n0,0,1", want: whole},
	{name: "declared separator", text: "sep=|\n.5|.25|.25\n.125|.75|.125\n0|0|1", want: whole},
	{name: "fractions", text: "1/2,1/4,1/4\n1/8,3/4,1 / 8\n0,0,1", want: whole},
	{name: "percent signs", text: "50 % 25 % 25 %\n12.5% 75% 12.5%\n0 0 100%", want: whole},
	{name: "percentages", text: "50,25,25\n12.5,75,12.5\n0,0,100", want: whole, note: "as percentages"},
	{name: "empty zeros", text: ".5,.25,.25\n.125,.75,.125\n,-,1", want: whole, note: "2 cells"},
	{name: "empty first column", text: ",.5\n,.25", want: law{{0, .5, .5}, {0, .25, .75}}, kind: chain.Substochastic},
	{name: "zero row", text: ".5,.25,.25\n.125,.75,.125\n0,0,0", want: whole, note: "only zeros"},
	{name: "title", text: "My own matrix\n\n" + wholeCSV + "Source: a survey", want: whole, note: "footnote"},
	{name: "title in blanks", text: "Transition matrix\n.5 .25 .25\n.125 .75 .125\n0 0 1\nFrom a survey of 2019", want: whole},
	{name: "header of numbers", text: "0,1,2\n" + wholeCSV, want: whole, labels: "0 1 2", note: "line 1 holds numbers"},
	{name: "header of 0 and 1", text: "0,1\n.5,.5\n0,1", want: law{{.5, 0, .5}, nil}, labels: "0 1"},
	{name: "header of both", text: "1,2,D\n" + wholeCSV, want: whole, labels: "1 2 D"},
	{name: "header of numbers, no last row", text: "0,1,2\n.5,.25,.25\n.125,.75,.125", want: whole, labels: "0 1 2"},
	{name: "header alone", text: "A,B,D\n" + wholeCSV, want: whole, labels: "A B D"},
	{name: "row labels alone", text: namedRows, want: whole, labels: "A B D"},
	{name: "row numbers alone", text: "1,.5,.25,.25\n2,.125,.75,.125\n3,0,0,1", want: whole, labels: "1 2 3"},
	{name: "titles with numbers", text: "Year,2020,,\nRates,,,\nfrom/to,A,B,D\n" + namedRows, want: whole, labels: "A B D"},
	{name: "pandas", text: ",0,1,2\n0,.5,.25,.25\n1,.125,.75,.125\n2,0,0,1", want: whole, labels: "0 1 2"},
	{name: "pandas index name", text: "to,A,B,D\nfrom,,,\n" + namedRows, want: whole, labels: "A B D"},
	{name: "pandas index of numbers", text: ",A,B,D\n0,.5,.25,.25\n1,.125,.75,.125\n2,0,0,1", want: whole, labels: "A B D"},
	{name: "corner above numbers", text: "age,10,20,30\n10,.5,.25,.25\n20,.125,.75,.125\n30,0,0,1", want: whole, labels: "10 20 30"},
	{name: "R write.csv", text: `"","V1","V2","V3"` + "\n" + namedRows, want: whole, labels: "A B D"},
	{name: "R write.table", text: "\"A a\" \"B\" \"D\"\n\"A a\" .5 .25 .25\n\"B\" .125 .75 .125\n\"D\" 0 0 1", want: whole, labels: "A a B D"},
	{name: "R numbers", text: "1 2 3\n1 .5 .25 .25\n2 .125 .75 .125\n3 0 0 1", want: whole, labels: "1 2 3"},
	{name: "R's names", text: ",A.,A..1,D\nA+,.5,.25,.25\nA-,.125,.75,.125\nD,0,0,1", want: whole, labels: "A+ A- D"},
	{name: "R's print", text: "  [,1] [,2]\n[1,] .5 .5\n[2,] 0 1", want: law{{.5, 0, .5}, nil}, labels: "[1,] [2,]"},
	{name: "NumPy", text: "# A,B,D\n" + wholeCSV, want: whole, labels: "A B D"},
	{name: "off the corner", text: ",,,,\n,,A,B,D\n,A,.5,.25,.25\n,B,.125,.75,.125\n,D,0,0,1", want: whole, labels: "A B D"},
	{name: "Markdown", text: "```\n| | A | B | D |\n|---|---|---|---|\n| A | .5 | .25 | .25 |\n| B | .125 | .75 | .125 |\n```", want: whole, labels: "A B D"},
	{name: "orders differ", text: ",A,B,D\nd,0,0,1\nB,.125,.75,.125\nA,.5,.25,.25", want: whole, labels: "A B D", note: "by label"},
	{name: "totals", text: ",A,B,D,Total\nA,.5,.25,.25,1\nB,.125,.75,.125,1\nSum,.625,1,.375,2", want: whole, labels: "A B D", note: "left out"},
	{name: "remarks", text: ",A,B,D,note\nA,.5,.25,.25,seen\nB,.125,.75,.125,\nD,0,0,1,sure", want: whole, labels: "A B D"},
	{name: "labels on the right", text: "A,B,D,from\n.125,.75,.125,B\n.5,.25,.25,A", want: whole, labels: "A B D"},
	{name: "line break in a label", text: "\"A\n\"\"a\"\"\",B,D\n" + wholeCSV, want: whole, labels: "A\n\"a\" B D"},
	{name: "ratings", text: "From/To,A,B,D,NR\nA,80,10,4,6\nB,10,60,20,10", want: ratings, labels: "A B D NR", note: `no row for states "D" and "NR"`},
	{name: "ratings without labels", text: ".8,.1,.04,.06\n.1,.6,.2,.1", want: ratings},
	{name: "ratings by columns", text: ",B,A\nA,.1,.8\nB,.6,.1\nD,.2,.04\nNR,.1,.06", want: ratings, labels: "A B D NR", note: "each column"},
	{name: "first row missing", text: ".6,0,.4\n0,.6,.4", opts: MatrixOptions{Absorbing: []string{"0"}}, want: law{nil, {0, 0, .4, .6}, {0, .6, .4, 0}}},
	{name: "by columns", text: ".5,.125,0\n.25,.75,0\n.25,.125,1", want: whole, note: "each column"},
	{name: "named absorbing", text: ",A,B,D\nA,.5,.25,.25\nB,.125,.75,.125\nD,.3,0,.7", opts: MatrixOptions{Absorbing: []string{"D"}}, want: whole, labels: "A B D"},
	{name: "block", text: ".5 .1 0 0\n0 .3 .1 0\n0 .1 .2 .1\n0 0 .1 .3", want: stages, kind: chain.Substochastic, note: "the convention"},
	{name: "block by columns", text: ".5 0 0 0\n.1 .3 .1 0\n0 .1 .2 .1\n0 0 .1 .3", opts: MatrixOptions{By: "columns"}, want: stages, kind: chain.Substochastic},
	{name: "block in percent", text: "50 10 0 0\n0 30 10 0\n0 10 20 10\n0 0 10 30", opts: MatrixOptions{Kind: "percentages"}, want: stages, kind: chain.Substochastic},
	{name: "one state", text: "0.25", want: law{{.25, .75}}, kind: chain.Substochastic},
	{name: "one row loses", text: "0,.5\n.5,.5", want: law{{0, .5, .5}, {.5, .5, 0}}, kind: chain.Substochastic},
	{name: "stages in a line", text: ".5,.5\n0,.5", want: law{{.5, .5, 0}, {0, .5, .5}}, kind: chain.Substochastic},
	{name: "fifteen digits", text: "0,.5\n0.333333333333333,0.666666666666666", want: law{{0, .5, .5}, {1. / 3, 2. / 3, 0}}, kind: chain.Substochastic, note: "not absorption"},
	{name: "block over by rounding", text: "0,.5\n.334,.667", want: law{{0, .5, .5}, {.334 / 1.001, .667 / 1.001, 0}}, kind: chain.Substochastic},
	{name: "small loss, as asked", text: ".5,.5\n.5,.4995", opts: MatrixOptions{Block: true}, want: law{{.5, .5, 0}, {.5, .4995, .0005}}, kind: chain.Substochastic},
	{name: "generator", text: "−3,2,1\n4,(4),0\n0,0,0", want: generator, kind: chain.Generator},
	{name: "generator by columns", text: "-3,4,0\n2,-4,0\n1,0,0", want: generator, kind: chain.Generator, note: "each column"},
	{name: "no diagonal", text: "0,2,1\n4,0,0\n0,0,0", opts: MatrixOptions{Kind: "rates"}, want: generator, kind: chain.Generator},
	{name: "rates that count", text: "0,1,2\n4,0,0\n0,0,0", opts: MatrixOptions{Kind: "rates"}, want: law{{0, 1, 0, 2}, {4, 0, 0, 0}, nil}, kind: chain.Generator},
	{name: "subgenerator", text: "-3,2\n4,-4", want: law{{0, 2, 1}, {4, 0, 0}}, kind: chain.Subgenerator},
	{name: "thousands", text: "-1.500,5;1\u00a0000\n4;-4", want: law{{0, 1000, 500.5}, {4, 0, 0}}, kind: chain.Subgenerator},
	{name: "coordinate", text: banner + "coordinate integer general\n% c\n3 3 6\n1 1 -3\n1 2 1\n1 2 1\n1 3 1\n2 1 4\n2 2 -4", want: generator, kind: chain.Generator, note: "1 repeat"},
	{name: "array", text: banner + "array real general\n3 3\n.5\n.125\n0\n.25\n.75\n0\n.25\n.125\n1", want: whole},
	{name: "symmetric array", text: banner + "array real symmetric\n2 2\n.5\n.25\n.125", want: law{{.5, .25, .25}, {.25, .125, .625}}, kind: chain.Substochastic},
	{name: "symmetric coordinate", text: banner + "coordinate real symmetric\n2 2 2\n1 1 .5\n2 1 .25", want: law{{.5, .25, .25}, {.25, 0, .75}}, kind: chain.Substochastic},
}

func TestReadMatrix(t *testing.T) {
	for _, c := range matrixCases {
		t.Run(c.name, func(t *testing.T) {
			m, err := ReadMatrix(strings.NewReader(c.text), c.opts)
			if err != nil {
				t.Fatal(err)
			}
			checkLaw(t, m, c.want)
			checkNote(t, m.Notes, c.note)
			if m.Kind != c.kind || strings.Join(m.Labels, " ") != c.labels {
				t.Errorf("kind %v and labels %q, want %v and %q", m.Kind, m.Labels, c.kind, c.labels)
			}
		})
	}
}

var matrixRefusals = []struct {
	name, text string
	opts       MatrixOptions
	want       refusal
}{
	{name: "empty", text: "# nothing\n\n", want: refusal{0, 0, "no data", ""}},
	{name: "word", text: "# c\n.5,abc,.25\n.125,.75,.125\n0,0,1", want: refusal{2, 2, `"abc" is not a number`, ""}},
	{name: "NaN", text: ".5,.25,.25\nNaN,.75,.125\n0,0,1", want: refusal{2, 1, "NaN", ""}},
	{name: "failed formula", text: ".5,.25,.25\n.125,.75,.125\n#DIV/0!,0,1", want: refusal{3, 1, "#DIV/0!", ""}},
	{name: "escape", text: ".5,.25\n.1,\x1b[2J", want: refusal{2, 2, `\x1b[2J`, ""}},
	{name: "underflow", text: ".5,1e-400\n.1,.1", want: refusal{1, 2, "out of range", ""}},
	{name: "zero divisor", text: ".5,1/0\n.1,.1", want: refusal{1, 2, "out of range", ""}},
	{name: "negative", text: ",A,B\nA,.5,.1\nB,-.1,.5", want: refusal{3, 2, "negative", ""}},
	{name: "short line", text: ".5,.25,.25\n.25,.75\n0,0,1", want: refusal{2, 3, "2 fields", ""}},
	{name: "short first line", text: ",A,B,C,D\nA,1\nB,0,.5,0,.5\nC,0,0,.5,.5", want: refusal{2, 3, "2 fields", ""}},
	{name: "long line", text: ".5,.25,.25\n.25,.75,0,0\n0,0,1", want: refusal{2, 4, "4 fields", ""}},
	{name: "open quote", text: "\"A,B\n.5,.1\n.1,.5", want: refusal{1, 0, "quote", ""}},
	{name: "thousands or decimals", text: "-2000\t1,500\n1\t-1", want: refusal{1, 2, "thousands", ""}},
	{name: "mistyped row", text: "\n.5,.25,.25\n.125,.57,.125\n0,0,1", want: refusal{3, 0, "sums to 0.82", "Block"}},
	{name: "mistyped absorbing row", text: ".5,.25,.25\n.125,.75,.125\n0,0,.1", want: refusal{3, 0, "sums to 0.1", "Block"}},
	{name: "mistyped end of a walk", text: ".9,.1,0\n.1,.8,.1\n0,0,.9", want: refusal{3, 0, "sums to 0.9", "Block"}},
	{name: "mistyped rate", text: "-3,2,1\n3,-4,0\n0,0,0", want: refusal{2, 0, "sums to -1", "Block"}},
	{name: "mistyped column", text: ".5,.125,0\n.25,.57,0\n.25,.125,1", opts: MatrixOptions{By: "columns"}, want: refusal{0, 2, "column of state 1", "Block"}},
	{name: "over", text: ".5,.25,.25\n.125,.95,.125\n0,0,1", want: refusal{2, 0, "sums to 1.2", ""}},
	{name: "over, or by columns", text: ".6,.6\n.1,.2", want: refusal{1, 0, "sums to 1.2", "By columns"}},
	{name: "rows or columns", text: "0,.5\n0,.5", want: refusal{0, 0, "either", "By rows|columns"}},
	{name: "only rounding", text: ".333,.333,.333\n.5,.5,0\n0,.5,.5", want: refusal{1, 0, "no absorbing state", "Block"}},
	{name: "no absorbing state", text: ".5,.5\n.25,.75", want: refusal{0, 0, "no absorbing state", "Absorbing STATE"}},
	{name: "rounding in a block", text: ".333,.333,0\n.333,.333,.333\n0,.5,.5", want: refusal{2, 0, "may be rounding", "Block"}},
	{name: "no diagonal", text: "0,2,1\n4,0,0\n0,0,0", want: refusal{0, 0, "diagonal is zero", "Kind rates|counts"}},
	{name: "counts", text: "30,2\n4,17", want: refusal{1, 0, "counts", "Kind counts"}},
	{name: "closed", text: ",A,B,C,D\nA,0,.5,0,.5\nB,0,0,1,0\nC,0,1,0,0", want: refusal{3, 0, `states "B" and "C"`, "Absorbing STATE"}},
	{name: "which rows are missing", text: ".6,0,.4\n0,.6,.4", want: refusal{2, 0, "not square", "Absorbing STATE"}},
	{name: "unknown row", text: ",A,B,D\nA,.5,.25,.25\nC,.125,.75,.125", want: refusal{3, 1, `"C"`, "Absorbing B"}},
	{name: "label twice", text: "A,B,A\n" + wholeCSV, want: refusal{1, 3, "twice", ""}},
	{name: "unknown state", text: namedRows, opts: MatrixOptions{Absorbing: []string{"E"}}, want: refusal{0, 0, `"A", "B" and "D"`, "Absorbing STATE"}},
	{name: "bad option", text: wholeCSV, opts: MatrixOptions{By: "row"}, want: refusal{0, 0, `"row"`, "By rows|columns"}},
	{name: "no header, as asked", text: "0,1,2\n" + wholeCSV, opts: MatrixOptions{Header: "no"}, want: refusal{4, 0, "not square", "Absorbing STATE"}},
	{name: "pattern", text: banner + "coordinate pattern symmetric\n2 2 1\n2 1", want: refusal{1, 4, "it is a graph", ""}},
	{name: "complex", text: banner + "coordinate complex general\n1 1 1\n1 1 1 1", want: refusal{1, 4, "complex", ""}},
	{name: "huge", text: banner + "coordinate real general\n1000000000000 1000000000000 1\n1 1 1", want: refusal{2, 1, "limit", ""}},
	{name: "huge array", text: banner + "array real general\n1000000 1000000\n1", want: refusal{2, 0, "limit", ""}},
	{name: "cut short", text: banner + "coordinate real general\n2 2 3\n1 1 .5\n2 2 .5", want: refusal{4, 0, "2 of the 3", ""}},
	{name: "too many", text: banner + "coordinate real general\n2 2 1\n1 1 .5\n2 2 .5", want: refusal{4, 0, "more entries", ""}},
	{name: "index 0", text: banner + "coordinate real general\n2 2 1\n1 0 .5", want: refusal{3, 2, "from 1 to 2", ""}},
	{name: "both triangles", text: banner + "coordinate real symmetric\n2 2 2\n1 2 .5\n2 1 .5", want: refusal{4, 0, "one triangle", ""}},
}

func TestMatrixRefusals(t *testing.T) {
	for _, c := range matrixRefusals {
		t.Run(c.name, func(t *testing.T) {
			_, err := ReadMatrix(strings.NewReader(c.text), c.opts)
			c.want.check(t, err)
		})
	}
}

func TestCausesAreReachable(t *testing.T) {
	_, err := ReadMatrix(strings.NewReader("1,0,0\n0,0,1\n0,1,0"), MatrixOptions{File: "m.csv"})
	if closed, ok := errors.AsType[*chain.ClosedError](err); !ok || !slices.Equal(closed.States, []int{1, 2}) ||
		!strings.HasPrefix(err.Error(), "m.csv, line 2: ") {
		t.Errorf("a closed class gave %v", err)
	}
	_, err = ReadMatrix(strings.NewReader("1,0\n.9,.9"), MatrixOptions{})
	if bad, ok := errors.AsType[*chain.MatrixError](err); !ok || bad.Row != 1 {
		t.Errorf("a row over 1 gave %v", err)
	}
}

func TestChainNotesSpeakOfTheFile(t *testing.T) {
	m := truth.Must(ReadMatrix(strings.NewReader("A,B,D\n.5,.333,0\n.25,.333,0\n.25,.333,1"), MatrixOptions{}))
	checkNote(t, truth.Must(chain.Inspect(m.Chain)).Info.Notes, `the column of state "B"`)
	checkLaw(t, m, law{whole[0], {1. / 3, 1. / 3, 0, 1. / 3}, nil})
}

func TestState(t *testing.T) {
	for _, c := range []struct {
		header, name string
		want         int // -1 for an error
	}{
		{"A,B,D\n", "B", 1}, {"A,B,D\n", "b", 1}, {"A,B,D\n", "2", 2}, {"A,B,D\n", "3", -1}, {"a,A,D\n", "A", 1},
		{"1,2,3\n", "1", 0}, {"1,2,3\n", "0", -1}, {"", "1", 1}, {"", "-1", -1}, {"", "A", -1},
	} {
		got, err := truth.Must(ReadMatrix(strings.NewReader(c.header+wholeCSV), MatrixOptions{})).State(c.name)
		if err != nil {
			got = -1
		}
		if got != c.want {
			t.Errorf("under %q, State(%q) = %d, %v; want %d", c.header, c.name, got, err, c.want)
		}
	}
}

func openShared(t *testing.T, name string) *os.File {
	f := truth.Must(os.Open(truth.Shared(t, "data/"+name)))
	t.Cleanup(func() { f.Close() })
	return f
}

// The true QSD is a left eigenvector of the matrix that was read.
func TestRealRatings(t *testing.T) {
	m, err := ReadMatrix(openShared(t, "JLT.csv"), MatrixOptions{})
	if err != nil {
		t.Fatal(err)
	}
	want, c := truth.Get("ratings-JLT"), truth.Must(chain.Inspect(m.Chain))
	next := make([]float64, len(want.Distribution))
	for i, p := range want.Distribution {
		c.Transitions(i, func(j int, w float64) { next[j] += p * w })
	}
	for j, p := range want.Distribution {
		if math.Abs(next[j]-p*(1-want.AbsorptionRate)) > 1e-10 {
			t.Errorf("state %d goes from %v to %v", j, p, next[j])
		}
	}
}
