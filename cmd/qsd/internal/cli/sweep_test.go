package cli

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/internal/atomicfile"
	"github.com/quasistat/quasistat/internal/testkit/truth"
)

type sweepOutput struct {
	Parameter, By string
	Rows          []struct {
		output
		ByValue float64 `json:"by_value"`
		Source  string
	}
	Crossings []struct {
		Nodes [2]int
		Value *number
	}
}

func sweepOf(t *testing.T, line string) sweepOutput {
	t.Helper()
	return decode[sweepOutput](t, succeed(t, line+" --json"))
}

func TestCrossingsHoldTheExactOne(t *testing.T) {
	inFolder(t)
	gap := func(small, large int, lambda float64) float64 {
		ratio := func(n int) float64 {
			return answerOf(t, fmt.Sprint("exact --graph ring:", n, " --lambda ", lambda)).MomentRatio.Mean
		}
		return ratio(large) - ratio(small)
	}
	const model = " --graph ring:8,4,6 --lambda 1:5:0.5"
	for _, verb := range []string{"exact", "estimate --steps 4e5"} {
		got := sweepOf(t, verb+model)
		if got.Parameter != "lambda" || got.By != "nodes" || len(got.Rows) != 27 || got.Rows[9].ByValue != 4 || len(got.Crossings) != 2 {
			t.Fatalf("%s: %+v", verb, got)
		}
		for i, c := range got.Crossings {
			if v := c.Value; c.Nodes != [2]int{4 + 2*i, 6 + 2*i} || v == nil || v.Hi-v.Lo > 1 ||
				gap(c.Nodes[0], c.Nodes[1], v.Lo)*gap(c.Nodes[0], c.Nodes[1], v.Hi) > 0 {
				t.Errorf("%s: %v cross at %+v", verb, c.Nodes, v)
			}
		}
	}
	text := succeed(t, "exact"+model+" --csv rows.csv --plot rows.svg")
	if !strings.Contains(text, "\n4 and 6 ") || !strings.Contains(contents(t, "rows.svg"), ">ring:6<") ||
		!strings.HasPrefix(contents(t, "rows.csv"), "nodes,lambda,lifetime") || !strings.Contains(contents(t, "rows.csv"), "\n6,1.5,") {
		t.Errorf("%s\n%s", text, contents(t, "rows.csv"))
	}
	if text := succeed(t, "exact --graph ring:4,6 --lambda 8:9:1"); !strings.Contains(text, "do not cross") {
		t.Error(text)
	}
}

func TestLatticeSizesAndBoundaries(t *testing.T) {
	inFolder(t)
	for graph, want := range map[string]string{
		"lattice:2x3,3x3":            "[lattice:2x3 lattice:3x3]",
		"lattice:1:2:x2^3":           "[lattice:1x1x1 lattice:2x2x2]",
		"lattice:3,4":                "[lattice:3 lattice:4]",
		"ring:3:4:1 --boundary open": "[open lattice:3 open lattice:4]",
	} {
		var sources []string
		for _, row := range sweepOf(t, "exact --graph "+graph).Rows {
			sources = append(sources, row.Source)
		}
		if fmt.Sprint(sources) != want {
			t.Errorf("%s: %v", graph, sources)
		}
	}
	write(t, "grid.txt", "a b\nb c\nd e\ne f\na d\nb e\nc f\n")
	for _, model := range []string{"contact", "sis"} {
		answerOf(t, "exact "+model+" --graph lattice:2x3 --boundary open").Rate.near(t, model, answerOf(t, "exact "+model+" --graph grid.txt").Rate.Mean)
	}
}

func TestDecimalCommaIsPlain(t *testing.T) {
	const want = "lambda 1,5 was read as two values, 1 and 5; for one number, write 1.5"
	if o := invoke(t.Context(), "", "exact --lambda 1,5"); !strings.Contains(o.stdout, want) {
		t.Errorf("%+v", o)
	}
	if o := invoke(t.Context(), "", "exact --lambda 1,5 --csv -"); !strings.Contains(o.stderr, want) {
		t.Errorf("%+v", o)
	}
	refuse(t, "exact loopy --epsilon 0,98", statusFailed, "write 0.98")
}

func TestSweepResumesAtItsUnfinishedRow(t *testing.T) {
	inFolder(t)
	const line = "estimate --graph ring:6,8 --steps 1e5 --json --lambda "
	want := succeed(t, line+"2,2.5,3")
	succeed(t, line+"2,2.5,3 --checkpoint rows")
	if err := os.Remove("rows/nodes=8,lambda=3.ckpt"); err != nil {
		t.Fatal(err)
	}
	if o := invoke(t.Context(), "", line+"2,2.5,3 --checkpoint rows"); o.stdout != want || !strings.Contains(o.stderr, "5 of the 6 rows") {
		t.Errorf("%+v", o)
	}
	// The rows are read, and not run again.
	if o := invoke(t.Context(), "", line+"2,3 --checkpoint rows --seed 1"); o.status != statusFailed || !strings.Contains(o.stderr, "its seed is 0") {
		t.Errorf("%+v", o)
	}
	refuse(t, line+"2,3 --checkpoint kite.txt", statusFailed, "is a folder")
	defer truth.Must(atomicfile.Acquire(t.Context(), "rows/sweep")).Release()
	refuse(t, line+"2,3 --checkpoint rows", statusFailed, "in use by another run")
}
