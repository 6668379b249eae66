package cli

import (
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// inCases works in a copy of the small files that package chainfile keeps, each with a quirk of a real one.
func inCases(t *testing.T) {
	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS("../../../../chain/chainfile/testdata/cases")); err != nil {
		t.Fatal(err)
	}
	t.Chdir(folder)
}

const onFile = "sis --lambda 0.5 --graph "

// fileCases have their lifetimes from NumPy's dense solver.
var fileCases = []struct {
	file, flags string
	lifetime    float64 // 0 if the file must be refused
	says        string  // in a note, a warning or the error
}{
	{"matrix matu.csv", "", 2.222222222, "warning (rows-or-columns)"},
	{"matrix matu.csv", "--by columns", 2.222222222, ""},
	{"matrix matu-newborn.csv", "--by columns", 2.740312424, ""},
	{"matrix entry-exit-square.csv", "", 7.166099714, "nothing enters"},
	{"matrix prefixed.csv", "", 9.835159747, "matched by label"},
	{"matrix counts.csv", "--kind counts", 22.46616051, "sampling error"},
	{"matrix immortal-stage.csv", "--by columns --block", 2, "warning (immortal-state)"},
	{"matrix block-rounding.csv", "--rounding", 568.1229803, "rounding"},
	{"matrix long.csv", "", 9.835159747, "list"},
	{"matrix entry-row.csv", "", 4.527525232, "nothing enters"},
	{"matrix two-labels.csv", "", 24.22475799, "column 2"},
	{"matrix margin.csv", "", 9.835159747, `"Check"`},
	{"matrix dust.csv", "", 10.49764093, "wrong sign"},
	{"matrix nan-row.csv", "--absorbing Out", 9.220634597, ""},
	{"matrix stacked.csv", "", 0, "line 5: the file holds two matrices"},
	{"matrix sequences.csv", "", 0, "histories"},
	{onFile + "adjacency-header.csv", "", 2.870841374, "adjacency matrix"},
	{onFile + "adjacency-labelled.csv", "", 2.396729128, "adjacency matrix"},
	{onFile + "adjlist.txt", "", 2.243243504, "adjacency list"},
	{onFile + "multiline.adjlist", "", 2.396729128, "adjacency list"},
	{onFile + "out.positive", "", 3.406823826, "added"},
	{onFile + "out.dynamic", "", 1.913160833, "come and go"},
	{onFile + "out.dynamic", "--columns 1,2", 1.913160833, "come and go"},
	{onFile + "gephi-type.csv", "--directed", 1.546628799, ""},
	{onFile + "weight-prefix.csv", "", 2.039525554, "column 4"},
	{onFile + "comment.txt", "", 2.287706118, "undirected"},
	{onFile + "no-partner.tsv", "--columns 2,3", 1.841380562, "an end left empty"},
	{onFile + "creator.gml", "", 2.287706118, ""},
	{onFile + "unsigned.mtx", "", 2.287706118, ""},
}

func TestFilesWithQuirks(t *testing.T) {
	inCases(t)
	for _, c := range fileCases {
		line := "exact " + c.file + " " + c.flags
		if c.lifetime == 0 {
			refuse(t, line, statusFailed, c.says)
			continue
		}
		got, text := answerOf(t, line), strings.Join(strings.Fields(succeed(t, line)), " ")
		if math.Abs(got.Lifetime.Mean/c.lifetime-1) > 1e-9 || !strings.Contains(text, c.says) || len(got.Warnings) > 0 != strings.HasPrefix(c.says, "warning") {
			t.Errorf("%s: want %v and %q, got %s", line, c.lifetime, c.says, text)
		}
	}
	for i, p := range answerOf(t, "exact matrix matu.csv --by columns").Distribution {
		if want := []float64{3, 4, 4}[i] / 11; math.Abs(p-want) > 1e-9 {
			t.Errorf("stage %d has %v, want %v", i, p, want)
		}
	}
}

var hint = regexp.MustCompile(`\(settle it with (--[a-z]+) ?([^)]*)\)`)

// Whichever hints a user follows, and whatever kind they guessed, they must not reach a wrong answer.
func TestHintsLeadToTheAnswer(t *testing.T) {
	inCases(t)
	// Only its author knows whether this file's gap is rounding, so the error offers both.
	const otherAnswer = "exact matrix block-rounding.csv --block"
	var follow func(line string, want float64) (reached bool)
	follow = func(line string, want float64) (reached bool) {
		o := invoke(t.Context(), "", line+" --json")
		if o.status == 0 {
			got := decode[output](t, o.stdout).Lifetime.Mean
			if reached = math.Abs(got/want-1) < 1e-9; !reached && line != otherAnswer {
				t.Errorf("qsd %s: got %v, want %v", line, got, want)
			}
			return reached
		}
		for _, m := range hint.FindAllStringSubmatch(o.stderr, -1) {
			for value := range strings.SplitSeq(m[2], "|") {
				if flag := strings.TrimSpace(m[1] + " " + value); !strings.Contains(line, flag) {
					reached = follow(line+" "+flag, want) || reached
				}
			}
		}
		return reached
	}
	for _, c := range fileCases {
		if follow("exact "+c.file, c.lifetime) != (c.lifetime > 0) {
			t.Errorf("%s: no hint leads to the answer", c.file)
		}
	}
	for _, guess := range []string{"--kind percentages", "--kind rates", "--kind probabilities"} {
		if !follow("exact matrix counts.csv "+guess, 22.46616051) {
			t.Errorf("counts with %s: no hint leads to the answer", guess)
		}
	}
}

func TestAReadersWarningReachesEveryOutput(t *testing.T) {
	inCases(t)
	write(t, "hours.csv", "from,to,hours\na,b,3\nb,c,1\n")
	for i := range 2 {
		succeed(t, fmt.Sprintf("estimate matrix matu.csv --steps 1e4 --shard %d/2 --out %[1]d.qsd", i))
	}
	for line, want := range map[string][2]string{
		"exact matrix matu.csv":                         {"rows-or-columns", "--by columns"},
		"estimate matrix matu.csv --steps 1e4":          {"rows-or-columns", "--by columns"},
		"merge 0.qsd 1.qsd":                             {"rows-or-columns", "--by columns"},
		"exact sis --graph hours.csv --lambda 0.5:1:.5": {"data-left-out", "--columns 1,2[,3]"},
	} {
		text, json := strings.Join(strings.Fields(succeed(t, line)), " "), succeed(t, line+" --json")
		if !strings.Contains(text, "warning ("+want[0]+")") || !strings.Contains(text, want[1]) ||
			!strings.Contains(json, `"warnings":[{"code":"`+want[0]) || strings.Contains(json, "file_warnings") {
			t.Errorf("%s:\n%s\n%s", line, text, json)
		}
	}
}

func TestFormatFlag(t *testing.T) {
	inCases(t)
	refuse(t, "exact matrix long.csv --format gml", statusUsage, "table, list or market")
	refuse(t, "paper --format table", statusUsage, "png")
	refuse(t, "exact queue --format table", statusUsage, "only for")
	refuse(t, "exact "+onFile+"creator.gml --format edges", statusFailed, "--format gml")
	// The command's choices are the reader's.
	for _, format := range slices.Concat(matrixFormats, graphFormats) {
		model := onFile
		if slices.Contains(matrixFormats, format) {
			model = "matrix "
		}
		if o := invoke(t.Context(), "", "exact "+model+"long.csv --format "+format); strings.Contains(o.stderr, "choices") {
			t.Error(o.stderr)
		}
	}
}
