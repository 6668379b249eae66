package cli

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/internal/testkit/truth"
)

func TestBothSolversAgreeWithTruth(t *testing.T) {
	inFolder(t)
	for _, c := range []struct{ name, model, simulation string }{
		{"complete-100-1.5", "", "--steps 4e7"},
		{"complete-100-1", "sis --lambda 0.010101010101010101", "--steps 1e6 --start 1"},
		{"complete-100-0.5", "contact --lambda 0.5", "--steps 1e6 --method polyak --step-exponent 0.6 --step-scale 2"},
		{"complete-100-3", "contact --lambda 3", "--steps 2e7 --method splitting"},
		{"ring-12-3.297848", "contact --graph ring:12 --lambda 3.297848", "--steps 2e6"},
		{"ring-12-3.297848", "contact --graph lattice:12 --lambda 3.297848", "--steps 2e7 --lanes"},
		{"contact-kite-2", "contact --graph kite.txt --lambda 2", "--steps 2e6 --method splitting --coordinate spread"},
		{"sis-kite-0.8", "sis --graph kite.txt --lambda 0.8", "--steps 1e6 --memory 1M"},
	} {
		want := truth.Get(c.name)
		second := 0.0
		for i, p := range want.Distribution {
			second += p * float64((i+1)*(i+1))
		}
		for _, line := range []string{"exact " + c.model, "estimate " + c.model + " " + c.simulation} {
			got := answerOf(t, line)
			got.Rate.near(t, line+": rate", want.AbsorptionRate)
			got.Lifetime.near(t, line+": lifetime", 1/want.AbsorptionRate)
			got.MeanBin.near(t, line+": mean", want.Mean)
			got.Density.near(t, line+": density", want.Mean/float64(len(want.Distribution)))
			got.MomentRatio.near(t, line+": moment ratio", second/(want.Mean*want.Mean))
			got.Susceptibility.near(t, line+": susceptibility", second/want.Mean-want.Mean)
			if len(got.Distribution) != got.Graph.Nodes+1 || got.Distribution[0] != 0 || got.Eigenvalue.Mean != -got.Rate.Mean {
				t.Errorf("%s: %+v", line, got)
			}
		}
	}
}

func TestDefaultsOfTheOtherModels(t *testing.T) {
	answerOf(t, "exact loopy").Rate.near(t, "loopy", 0.98)
	answerOf(t, "exact queue").Rate.near(t, "queue", truth.Get("queue-100-1.25").AbsorptionRate)
	answerOf(t, "exact sis --graph complete:2").MeanBin.near(t, "sis", answerOf(t, "exact --graph ring:2 --lambda 0.12").MeanBin.Mean)
	if got := answerOf(t, "estimate queue --capacity inf --start 5000 --steps 800"); got.MeanBin.Mean < 4900 {
		t.Errorf("an unbounded queue from 5000 has mean %v after 100 steps", got.MeanBin.Mean)
	}
	if got := answerOf(t, "estimate --graph lattice:3x4x5 --steps 1000").Graph; got.Nodes != 60 || got.Edges != 180 {
		t.Errorf("lattice: %+v", got)
	}
}

func TestJSONHasOneShape(t *testing.T) {
	keys := func(line string) []string {
		return slices.Sorted(maps.Keys(decode[map[string]any](t, succeed(t, line))))
	}
	estimate := keys("--json estimate --steps 1e4 queue")
	if exact := keys("exact --json --graph ring:4 --per-node"); !slices.Equal(estimate, exact) {
		t.Errorf("estimate has %v\nexact has %v", estimate, exact)
	}
	manual := wholeManual(t)
	for _, key := range estimate {
		if !strings.Contains(manual, "`"+key+"`") {
			t.Errorf("the manual lacks the key %s", key)
		}
	}
	for line, wants := range map[string][]string{
		"estimate queue --start 100 --steps 1e4": {`"lifetime":{"mean":null,"stderr":null,"lo":`, `"code":"few-absorptions"`, `"steps":10000,`},
		"exact loopy --epsilon 0.5":              {`"lifetime":{"mean":2,"stderr":0,"lo":2,"hi":2}`, `"warnings":[]`, `"notes":[]`},
	} {
		out := succeed(t, line+" --json")
		for _, want := range wants {
			if !strings.Contains(out, want) {
				t.Errorf("%s: no %s in %s", line, want, out)
			}
		}
	}
}

func TestStartAndLabels(t *testing.T) {
	inFolder(t)
	for start, eigenvalue := range map[string]float64{"egg": 0.5, "larva": 0.4, "3": 0.4} {
		for _, verb := range []string{"exact", "estimate --steps 1e6"} {
			got := answerOf(t, verb+" matrix stages.csv --start "+start)
			got.Eigenvalue.near(t, verb+" from "+start, eigenvalue)
			if fmt.Sprint(got.Labels) != "[egg larva pupa adult dead]" {
				t.Errorf("labels %v", got.Labels)
			}
		}
	}
	o := invoke(t.Context(), fixtures["stages.csv"], "exact matrix - --absorbing pupa --absorbing adult --csv -")
	if rows := strings.Split(o.stdout, "\n"); len(rows) != 7 || rows[3] != "pupa,0,0,0,0" || rows[4] != "adult,0,0,0,0" ||
		!strings.Contains(o.stderr, "note: read 5 states as probabilities") {
		t.Errorf("%+v", o)
	}
}

func TestPerNode(t *testing.T) {
	inFolder(t)
	for _, model := range []string{"sis --graph kite.txt --lambda 0.8", "sis --graph complete:6 --lambda 0.4"} {
		exact := answerOf(t, "exact "+model+" --per-node")
		estimate := answerOf(t, "estimate "+model+" --steps 2e6 --node-csv nodes.csv")
		rows, sum := strings.Split(contents(t, "nodes.csv"), "\n"), 0.0
		for i, node := range exact.Nodes {
			estimate.Nodes[i].Active.near(t, model+": node "+node.Label, node.Active.Mean)
			if !strings.HasPrefix(rows[i+1], fmt.Sprint(node.Label, ",", estimate.Nodes[i].Active.Mean)) {
				t.Errorf("row %q for node %s", rows[i+1], node.Label)
			}
			sum += node.Active.Mean
		}
		// On the complete graph, this also holds the chain of counts to the process on nodes.
		answerOf(t, "exact "+model).MeanBin.near(t, model+": sum over nodes", sum)
	}
	if out := succeed(t, "exact sis --graph kite.txt --lambda 0.8 --per-node"); !strings.Contains(out, "most active nodes: a (") {
		t.Errorf("the hub is not named first:\n%s", out)
	}
}

func TestStopping(t *testing.T) {
	got := answerOf(t, "estimate --lambda 1 --tolerance 2% --tolerance-on lifetime")
	if got.Stop != "tolerance" || got.Lifetime.Hi-got.Lifetime.Lo > 0.04*got.Lifetime.Mean {
		t.Errorf("stop %s with %+v", got.Stop, got.Lifetime)
	}
	if got := answerOf(t, "estimate --steps 1e15 --workers 1 --deadline 0.5"); got.Stop != "deadline" {
		t.Errorf("stop %s", got.Stop)
	}
}

func TestSweepRowsAreSingleRuns(t *testing.T) {
	greek := map[string]string{"lambda": "λ", "rho": "ρ", "epsilon": "ε"}
	inFolder(t)
	for _, c := range []struct{ line, span, parameter, values string }{
		{"estimate --steps 1e4 --graph ring:9 --lambda %v", "3.0:3.2:0.05", "lambda", "[3 3.05 3.1 3.15 3.2]"},
		{"exact queue --capacity %v", "30:5:-10", "capacity", "[30 20 10]"},
		{"exact queue --rho %v", "1:1:1", "rho", "[1]"},
		{"exact loopy --epsilon %v", "0.1:0.3:0.1", "epsilon", "[0.1 0.2 0.3]"},
		{"exact sis --graph ring:%v", "3:7:2", "nodes", "[3 5 7]"},
		{"exact --graph complete:%v", "40,10,20:22:2", "nodes", "[40 10 20 22]"},
		{"exact --graph complete:%v", "10:100:x2", "nodes", "[10 20 40 80]"},
		{"exact --graph complete:%v", "2:5:log7", "nodes", "[2 3 4 5]"},
		{"exact queue --rho %v", "0.1:1:log3", "rho", "[0.1 0.316228 1]"},
		{"exact queue --rho %v", "1:0.01:x0.1", "rho", "[1 0.1 0.01]"},
	} {
		line := fmt.Sprintf(c.line, c.span)
		sweep := decode[struct {
			Parameter string
			Rows      []output
		}](t, succeed(t, line+" --json"))
		text := succeed(t, line+" --csv rows.csv --plot rows.svg")
		rows := strings.Split(contents(t, "rows.csv"), "\n")
		var values []float64
		for i, row := range sweep.Rows {
			values = append(values, row.Value)
			alone := answerOf(t, fmt.Sprintf(c.line, row.Value))
			if alone.Lifetime != row.Lifetime || !slices.Equal(alone.Distribution, row.Distribution) ||
				!strings.HasPrefix(rows[i+1], fmt.Sprint(row.Value, ",", row.Lifetime.Mean, ",")) || !strings.Contains(text, fmt.Sprint("\n", row.Value, " ")) {
				t.Errorf("%s: row %v differs from a single run:\n%s\n%s", line, row.Value, rows[i+1], text)
			}
		}
		if sweep.Parameter != c.parameter || fmt.Sprint(values) != c.values || !strings.Contains(contents(t, "rows.svg"), ">"+cmp.Or(greek[c.parameter], c.parameter)+"<") {
			t.Errorf("%s: %s over %v", line, sweep.Parameter, values)
		}
	}
	o := invoke(t.Context(), "", "exact --graph ring:4,40")
	if o.status != 1 || !strings.Contains(o.stdout, "\n4 ") || !strings.Contains(o.stderr, "at nodes 40") {
		t.Errorf("a failed row must keep those before it: %+v", o)
	}
}

func TestSummaryFitsAScreen(t *testing.T) {
	inFolder(t)
	for _, line := range []string{
		"exact", "estimate --steps 1e4", "exact queue --capacity 2e4 --rho 1", "estimate matrix stages.csv --steps 1e5",
		"estimate --graph lattice:1000x1000 --steps 1e4 --replicas 2 --memory 4M",
	} {
		out := succeed(t, line)
		answer, _, _ := strings.Cut(out, "\nwarning")
		if strings.Count(answer, "\n") > 23 || !strings.Contains(out, "####") {
			t.Errorf("%s:\n%s", line, out)
		}
	}
}

func TestSharedFiles(t *testing.T) {
	t.Chdir(truth.Shared(t, "data"))
	want := truth.Get("ratings-JLT")
	for _, verb := range []string{"exact", "estimate --steps 2e6"} {
		got := answerOf(t, verb+" matrix JLT.csv")
		got.Rate.near(t, verb, want.AbsorptionRate)
		for i, p := range want.Distribution {
			got.Entries[i].near(t, verb, p)
		}
	}
	for file, size := range map[string][2]int{"as20graph.txt": {6474, 12572}, "tij_InVS.dat": {92, 755}, "chesapeake.mtx": {39, 170}} {
		if got := answerOf(t, "estimate sis --steps 1e4 --graph "+file).Graph; [2]int{got.Nodes, got.Edges} != size {
			t.Errorf("%s: %+v", file, got)
		}
	}
}

func TestPaper(t *testing.T) {
	inFolder(t)
	const line = "paper --steps 1e4 --seeds 2 --out figures --format svg"
	got := decode[struct {
		Files       []string
		Experiments []struct {
			Steps  []int
			Errors map[string][]float64 `json:"mean_squared_error"`
		}
	}](t, succeed(t, line+" --json"))
	text := succeed(t, line)
	if len(got.Experiments) != 3 {
		t.Fatalf("%+v", got)
	}
	for i, e := range got.Experiments {
		last := e.Errors["polyak"][2]
		if fmt.Sprint(e.Steps) != "[1000 3162 10000]" || !(last > 0 && last < 2) ||
			!strings.Contains(text, fmt.Sprintf("%.1e", last)) || !strings.Contains(contents(t, got.Files[i]), ">vanilla<") {
			t.Errorf("%+v\n%s", e, text)
		}
	}
}
