package report

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode"

	"pgregory.net/rapid"

	"github.com/quasistat/quasistat/internal/testkit/proptest"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
)

func TestDigitsFollowTheInterval(t *testing.T) {
	inf := math.Inf(1)
	for want, v := range map[string]Value{
		"3140|3070 to 3210|3140 ± 70":                      {3141.59, 27, 3077.7, 3205.5},
		"31.651|31.634 to 31.668|31.651 ± 0.017":           {31.65093, 0.007, 31.6341, 31.6678},
		"0.02017|0.01997 to 0.02037|0.02017 ± 0.00020":     {0.02017, 1e-4, 0.01997, 0.02037},
		"5.03e-52|4.82e-52 to 5.24e-52|5.03e-52 ± 2.1e-53": {5.031e-52, 1e-53, 4.829e-52, 5.233e-52},
		"10.0|9.6 to 10.3|10.0 ± 0.3":                      {9.98, 0.1, 9.69, 10.27},
		"30000|1000 to 420000|30000 (1000 to 420000)":      {27000, 27000, 1800, 412345},
		"> 2500|only a bound|> 2500":                       {inf, inf, 2599, inf},
		"< 4.0e-4|only a bound|< 4.0e-4":                   {0, 1e-4, 0, 3.91e-4},
		"32|unknown|32 ± ?":                                {31.65, inf, 1, 100},
	} {
		if got := v.estimate() + "|" + v.interval() + "|" + v.brief(); got != want {
			t.Errorf("%v: got %s, want %s", v, got, want)
		}
	}
}

func TestShownIntervalHoldsTheTrueOne(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		mean := math.Pow(10, rapid.Float64Range(-280, 280).Draw(t, "size"))
		lo := mean / (1 + math.Pow(10, rapid.Float64Range(-8, 2).Draw(t, "below")))
		hi := mean * (1 + math.Pow(10, rapid.Float64Range(-8, 2).Draw(t, "above")))
		v := Value{mean, (hi - lo) / 4, lo, hi}
		var x, from, to float64
		_, err := fmt.Sscanf(v.estimate()+" "+v.interval(), "%g %g to %g", &x, &from, &to)
		slack := (hi - lo) * 1e-4
		if err != nil || from > lo+slack || to < hi-slack || from > x || x > to || from <= 0 || to-from > 1.5*(hi-lo) {
			t.Fatalf("%v is shown as %s, %s", v, v.estimate(), v.interval())
		}
	})
}

// sample returns the report of a simulation that gave these weights.
func sample(s Subject, weights []float64, warnings ...qsd.Warning) *Report {
	v := qsd.Value{Mean: 2, StdErr: 0.1, Lo: 1.8, Hi: 2.2}
	result := &qsd.Result[int]{Label: truth.Must(s.Label()), Distribution: weights, Warnings: warnings, Lifetime: v, AbsorptionRate: v, MeanBin: v}
	for _, p := range weights {
		result.Entries = append(result.Entries, qsd.Value{Mean: p, StdErr: p / 1e4, Lo: p * 0.9998, Hi: p * 1.0002})
	}
	return FromResult(result)
}

func uniform(n int) []float64 { return slices.Repeat([]float64{1 / float64(n)}, n) }

func TestTextFitsAScreenAndLosesNoProbability(t *testing.T) {
	warning := qsd.Warning{Code: qsd.FewAbsorptions, Message: strings.Repeat("Give it more steps. ", 10)}
	labels := convert(uniform(50), func(float64) string { return strings.Repeat("長", 60) })
	for _, r := range []*Report{
		sample(Subject{}, uniform(1e6), warning), sample(Subject{}, uniform(11)), sample(Subject{Labels: labels}, uniform(50), warning),
		sample(Subject{Notes: slices.Repeat([]string{"a note"}, 7)}, uniform(100), warning), sample(Subject{}, append(make([]float64, 500), 1)),
	} {
		text := r.Text()
		lines, sum := strings.Split(strings.TrimSuffix(text, "\n"), "\n"), 0.0
		for _, line := range lines {
			if words := strings.Fields(strings.Replace(line, " others", "", 1)); len(words) > 1 {
				p, _ := strconv.ParseFloat(words[1], 64)
				if p <= 1 {
					sum += p
				}
			}
		}
		if len(lines) > screenLines || slices.Max(convert(lines, columns)) >= screenColumns || math.Abs(sum-1) > 0.01 {
			t.Errorf("the bars sum to %v:\n%s", sum, text)
		}
	}
}

func TestLabelsStayText(t *testing.T) {
	labels := []string{"=1+1", " @cmd", "-A", "a;+b", "\x1b[2J\u009b\u202e\U000e0001", "\t=1", "a,\"b\"\n", "A-"}
	cells := []string{"'=1+1", "' @cmd", "'-A", "a;'+b", `\x1b[2J\u009b\u202e\U000e0001`, `\t=1`, `a,"b"\n`, "A-"}
	r := sample(Subject{Model: "matrix", Source: labels[4], Labels: labels, Notes: labels, Start: new(4)}, uniform(len(labels)),
		qsd.Warning{Message: "The run missed states 0, 4 and 3 more, and 2 steps."})
	r.Nodes = convert(labels, func(label string) Node { return Node{Label: label} })

	data := truth.Must(JSON(r))
	for _, out := range []string{r.Text(), r.Remarks(), string(data)} {
		if strings.ContainsFunc(out, func(r rune) bool { return r != '\n' && !unicode.IsGraphic(r) }) {
			t.Errorf("a control character in %q", out)
		}
	}
	var back struct{ Labels []string }
	if err := json.Unmarshal(data, &back); err != nil || !slices.Equal(back.Labels, labels) {
		t.Errorf("JSON gives back %q, %v", back.Labels, err)
	}
	for _, file := range [][]byte{truth.Must(r.CSV()), truth.Must(r.NodeCSV())} {
		rows := truth.Must(csv.NewReader(strings.NewReader(string(file))).ReadAll())
		if got := convert(rows[1:], func(row []string) string { return row[0] }); !slices.Equal(got, cells) {
			t.Errorf("cells %q", got)
		}
	}
	if want := "The run missed states =1+1, " + cells[4] + " and 3 more, and 2 steps."; r.Warnings[0].Message != want {
		t.Errorf("warning %q", r.Warnings[0].Message)
	}
}

func TestJoinersAreKept(t *testing.T) {
	if label := "\u0645\u06cc\u200c\u0631\u0648\u062f"; Printable(label) != label || columns(label) != 5 {
		t.Errorf("%q takes %d columns", Printable(label), columns(label))
	}
}

func TestShardsOfAnotherProgram(t *testing.T) {
	if text := FromResult(&qsd.Result[int]{Label: "my lattice"}).Text(); !strings.HasPrefix(text, "Chain my lattice\n") {
		t.Error(text)
	}
}
