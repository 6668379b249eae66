package cli

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/internal/testkit/truth"
)

type startOutput struct {
	Method   string
	Log10    number `json:"log10_lifetime"`
	Time     number `json:"time_from_start"`
	Survival []struct {
		Time        float64
		Probability number
	}
	Quantiles []struct {
		Level float64
		Time  number
	}
	Exits []struct {
		Label     string
		FromStart number `json:"from_start"`
		FromQSD   number `json:"from_qsd"`
	}
}

func wantAll(t *testing.T, text string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
}

// From well, the game lasts 1 + 0.5·2 steps and is won one time in four. Its QSD is all in poor.
const game = ",well,poor,won,lost\nwell,0,0.5,0.25,0.25\npoor,0,0.5,0,0.5\nwon,0,0,1,0\nlost,0,0,0,1\n"

func TestBothSolversAnswerAboutTheStart(t *testing.T) {
	inFolder(t)
	write(t, "game.csv", game)
	for _, verb := range []string{"exact", "estimate --steps 4e5"} {
		got := decode[startOutput](t, succeed(t, verb+" matrix game.csv --survival 3,1 --quantiles 0.8 --json"))
		if len(got.Survival) != 2 || got.Survival[0].Time != 3 || got.Quantiles[0].Level != 0.8 || len(got.Exits) != 2 || got.Exits[0].Label != "won" {
			t.Fatalf("%s: %+v", verb, got)
		}
		got.Time.near(t, "the mean time", 2)
		got.Log10.near(t, "the logarithm of the lifetime", math.Log10(2))
		got.Survival[0].Probability.near(t, "survival to 3", 0.125)
		got.Quantiles[0].Time.near(t, "the quantile", 3)
		got.Exits[0].FromStart.near(t, "winning from the start", 0.25)
		got.Exits[1].FromQSD.near(t, "losing from the QSD", 1)
	}
	wantAll(t, succeed(t, "exact matrix game.csv"), "lifetime 2 from the QSD", "time from start 2 from state well", "won 0.25 0 lost 0.75 1")
	wantAll(t, succeed(t, "estimate matrix game.csv --steps 1e4 --json"), `"time_from_start":null`, `"exits":null`)
	refuse(t, "exact --quantiles 0.5,1", statusUsage, "levels above 0 and below 1")
	refuse(t, "exact --survival 1,-1", statusUsage, "not negative")
	refuse(t, "exact matrix game.csv --survival-csv game.csv", statusUsage, "would overwrite the input")
}

func TestTheSurvivalCurveIsWrittenAndDrawn(t *testing.T) {
	inFolder(t)
	rows := strings.Fields(succeed(t, "exact loopy --epsilon 0.1 --survival-csv - --survival-plot s.svg --log"))
	for _, row := range rows[1:] {
		var time, p float64
		if _, err := fmt.Sscanf(row, "%g,%g,", &time, &p); err != nil || math.Abs(p/math.Pow(0.9, time)-1) > 1e-8 {
			t.Errorf("the row %s is not 0.9^t: %v", row, err)
		}
	}
	if len(rows) < 40 || len(rows) > 90 || !strings.HasPrefix(rows[1], "0,1,") { // 0.9^88 is below 1e-4
		t.Errorf("the curve has %d rows, from %s", len(rows), rows[1])
	}
	wantAll(t, contents(t, "s.svg"), "survival probability")
	if got := succeed(t, "exact loopy --epsilon 0.5 --survival 2,0:1:1 --survival-csv -"); strings.Count(got, "\n") != 4 || !strings.Contains(got, "hi\n2,0.2") {
		t.Errorf("the times asked for give\n%s", got)
	}
}

func TestMergedShardsAnswerAboutTheStart(t *testing.T) {
	inFolder(t)
	const run = "estimate --lambda 1 --start 1 --steps 2e5 --survival 1,5 --quantiles 0.5"
	succeed(t, run+" --shard 0/2 --out a")
	succeed(t, run+" --shard 1/2 --out b")
	whole := succeed(t, run+" --json")
	if merged := succeed(t, "merge a b --json --survival-plot s.png"); merged != whole || decode[startOutput](t, merged).Method == "auto" {
		t.Errorf("the merge gives\n%.900s\nand one run\n%.900s", merged, whole)
	}
	wantAll(t, succeed(t, "merge a b"), "method "+decode[startOutput](t, whole).Method, "survival to 5", "from state 1")
	succeed(t, "estimate --steps 1e4 --shard 0/1 --out c")
	refuse(t, "merge c --survival-csv s.csv", statusFailed, "not run with --survival")
}

func TestLifetimesPastTheRangeOfAFloat(t *testing.T) {
	inFolder(t)
	want := truth.Starts()[2]
	out := succeed(t, "exact --graph complete:10000 --json")
	decode[startOutput](t, out).Log10.near(t, "the logarithm", want.Log10Lifetime)
	wantAll(t, out, `"lifetime":{"mean":null`, `"absorption_rate":{"mean":null`)
	digits := strconv.FormatFloat(math.Pow(10, want.Log10Lifetime-312), 'f', 6, 64)
	wantAll(t, succeed(t, "exact --graph complete:100,10000,10001 --csv s.csv --plot s.svg"),
		"10000 "+digits+"e312", "note: at nodes 10000, and likewise in other rows: times")
	wantAll(t, contents(t, "s.csv"), "warnings,log10_lifetime,", ",312.58665")
}

func TestJointLaw(t *testing.T) {
	inFolder(t)
	// Each step draws a anew, and b is a or 2a. A tenth of the steps are fatal, whatever the state.
	write(t, "m.txt", "a = 0; b = 0; dead = 0\nz := binomial(2, 0.5)\nnext a = z\nnext b = z*(1 + binomial(1, 0.25))\n"+
		"next dead = binomial(1, 0.1)\nuntil dead == 1\nbin a + b\n")
	want := map[[2]float64]float64{{0, 0}: 1.0 / 4, {1, 1}: 3.0 / 8, {1, 2}: 1.0 / 8, {2, 2}: 3.0 / 16, {2, 4}: 1.0 / 16}
	type jointOutput struct {
		Joint struct {
			Cells []struct {
				X, Y        float64
				Probability number
			}
		}
	}
	for _, verb := range []string{"exact", "estimate --steps 4e5"} {
		cells := decode[jointOutput](t, succeed(t, verb+" model m.txt --joint a,b --json --csv j.csv --plot j.svg")).Joint.Cells
		for _, c := range cells {
			c.Probability.near(t, fmt.Sprint(verb, " at ", c.X, c.Y), want[[2]float64{c.X, c.Y}])
		}
		if len(cells) != len(want) {
			t.Errorf("%s gives the cells %v", verb, cells)
		}
		wantAll(t, contents(t, "j.csv"), "a,b,probability,stderr,lo,hi 0,0,0.2")
		wantAll(t, contents(t, "j.svg"), "oint quasi-stationary")
	}
	refuse(t, "exact model m.txt --joint a,c", statusFailed, `"c" is no variable`)
}
