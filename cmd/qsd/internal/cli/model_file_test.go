package cli

import (
	"strings"
	"testing"
)

// In pair.txt, Y is on its own, and so Poisson with mean 4. X is geometric with mean 2, and ends at rate 1/2.
const (
	pairModel  = "X -> 2 X; b*X\nX -> ; X\n-> Y; 4\nY -> ; Y\nb = 0.5; X = 1; Y = 4\nuntil X == 0\n"
	chartModel = "x = 0\nnext x = normal(0, 1)\nuntil x > 2\n"
)

type modelOutput struct {
	output
	Bin   string
	Edges []*float64
	Means []struct {
		Name  string
		Value number
	}
}

func TestModelFileMeansAndSweep(t *testing.T) {
	inFolder(t)
	write(t, "pair.txt", pairModel)
	for _, line := range []string{"exact model pair.txt", "estimate model pair.txt --steps 2e6 --method blocks", "estimate model pair.txt --steps 2e6 --bin X+Y"} {
		got := decode[modelOutput](t, succeed(t, line+" --json"))
		if len(got.Means) != 2 || got.Means[1].Name != "Y" || got.Nodes != nil {
			t.Fatalf("%s: the means are %+v", line, got.Means)
		}
		got.Rate.near(t, "the rate", 0.5)
		got.Means[0].Value.near(t, "the mean of X", 2)
		got.Means[1].Value.near(t, "the mean of Y", 4)
	}
	sweep := decode[struct{ Rows []output }](t, succeed(t, "exact model pair.txt --set b=0.1:0.2:0.1,Y=0 --json"))
	for i := range 2 {
		sweep.Rows[i].Rate.near(t, "a swept rate", 1-sweep.Rows[i].Value)
	}
	refuse(t, "exact model pair.txt --set B=1", 1, "pair.txt, --set: the model has no B; did you mean b?")
	refuse(t, "exact model pair.txt --until Z==0", 1, "--until, column 1: Z is not defined")
	refuse(t, "exact model pair.txt --set b", 2, "NAME=VALUE")
	refuse(t, "exact queue --bin 3", 2, "only for the model")
}

func TestModelFileHistogramSurvivesAMerge(t *testing.T) {
	inFolder(t)
	write(t, "chart.txt", chartModel)
	succeed(t, "estimate model chart.txt --steps 2e5 --shard 0/1 --out a.qsd")
	got := decode[modelOutput](t, succeed(t, "merge a.qsd --json"))
	if last := len(got.Edges) - 1; last != len(got.Distribution) || got.Edges[0] != nil || *got.Edges[last] != 2 || got.Bin != "x" {
		t.Errorf("%d edges for %d bins of %q", len(got.Edges), len(got.Distribution), got.Bin)
	}
	got.Rate.near(t, "the rate", 0.022750132)
	if text := succeed(t, "merge a.qsd"); !strings.Contains(text, "\nmean x ") || !strings.Contains(text, " to 2 ") {
		t.Errorf("the summary is\n%s", text)
	}
}

func TestModelFileCheckpointGoesByMeaning(t *testing.T) {
	inFolder(t)
	const line = "estimate model m.txt --steps 1e4 --checkpoint run"
	write(t, "m.txt", pairModel)
	succeed(t, line)
	write(t, "m.txt", "# a comment\n"+pairModel)
	if o := invoke(t.Context(), "", strings.Replace(line, "1e4", "2e4", 1)); o.status != 0 || !strings.Contains(o.stderr, "resumed") {
		t.Errorf("a new comment gives %+v", o)
	}
	refuse(t, line+" --set b=0.6", 1, "model")
}
