package cli

import (
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/internal/trace"
)

func TestBadUsage(t *testing.T) {
	inFolder(t)
	for line, want := range map[string]string{
		"":                                     "give a command",
		"estimat":                              "did you mean estimate?",
		"queue":                                "use qsd estimate queue",
		"estimate qeue":                        "did you mean queue?",
		"estimate banana":                      "it must be loopy, queue, contact, sis, matrix or model",
		"estimate stages.csv":                  "use matrix stages.csv",
		"estimate sis kite.txt":                "after --graph",
		"estimate matrix":                      "needs a file",
		"merge":                                "needs the shard files",
		"paper loopy":                          `unexpected argument "loopy"`,
		"paper --steps 10":                     "at least 1000",
		"estimate --lamda 2":                   "did you mean --lambda?",
		"estimate -json":                       "did you mean --json?",
		"estimate --\x1b[2J":                   `--\x1b[2J`,
		"estimate --steps":                     "needs a value",
		"estimate --csv --json":                "value is missing",
		"estimate --steps 0":                   "whole number",
		"estimate --steps 1.5":                 "whole number",
		"estimate --steps 1e30":                "whole number",
		"estimate --seed -1":                   "whole number",
		"estimate --lambda NaN":                "must be a number",
		"estimate --lambda 1,05":               "write one number as 1.05",
		"estimate --lambda 1,1":                "repeated",
		"estimate --lambda 1,":                 "must be a number",
		"estimate --lambda 0:1:log5":           "above 0",
		"estimate --lambda 1:2:log1":           "from 2",
		"estimate --lambda 1:2:x0.5":           "must lead",
		"estimate --lambda 1:2:x1":             "must lead",
		"estimate --lambda 1:2:x-2":            "must lead",
		"estimate --lambda 1:2:go2":            "FROM:TO:xFACTOR",
		"exact --graph complete:1,000":         "write one number",
		"exact --graph lattice:2x3,3x2":        "differ in their number",
		"exact --graph lattice:2,3x2,3":        "same dimension",
		"exact --graph lattice:2^":             "its sides",
		"exact --boundary open":                "a ring or a lattice",
		"exact --title a":                      "with --plot",
		"exact --plot a.pdf --dpi 300":         "a PNG",
		"exact --plot a.png --plot-size 8x6":   "a unit",
		"exact --plot a.png --plot-size 8x6mm": "each side",
		"exact --plot a.png --plot-size 20x20in --dpi 1200": "million pixels",
		"estimate --deadline 1d12":                          "a time",
		"estimate --steps 1m":                               "100M",
		"estimate --lambda 1:2":                             "FROM:TO:STEP",
		"estimate --lambda 1:2:0":                           "must lead",
		"estimate --lambda 2:1:0.1":                         "must lead",
		"estimate --lambda 0:1:1e-300":                      "at most 10000",
		"exact queue --capacity 1:2:0.5":                    "whole number",
		"exact queue --capacity -1":                         "whole number",
		"exact --graph rnig:5":                              "ring:N",
		"exact --graph lattice:4x":                          "its sides",
		"estimate --method fast":                            "projected or polyak",
		"estimate --memory lots":                            "a size",
		"estimate --deadline soon":                          "a time",
		"estimate --shard 4/4 --out a":                      "I/N",
		"estimate --plot a.gif":                             ".png, .svg, .pdf",
		"estimate --json --csv -":                           "cannot share",
		"exact --seed 1":                                    "--seed is only for qsd estimate or paper",
		"merge a --lambda 2":                                "--lambda is only for qsd estimate or exact",
		"estimate --partial":                                "only for qsd merge",
		"estimate loopy --rho 2":                            "only for the queue model",
		"estimate queue --node-csv a":                       "only for the contact or sis model",
		"estimate --graph ring:5 --start 2":                 "all nodes start active",
		"estimate --graph ring:5 --directed":                "a --graph that is a file",
		"estimate --step-scale 2":                           "--method projected or polyak",
		"estimate --coordinate spread":                      "--method splitting",
		"estimate --shard 0/2":                              "with --out",
		"estimate --out a.json":                             "with --shard",
		"estimate --log":                                    "with --plot",
		"estimate --rho 1:2:1 queue --out a":                "with --shard",
		"estimate --lambda 1:2:1 --per-node":                "not a sweep",
		"exact queue --rho 1:200:1 --capacity 1:200:1":      "this one has 40000",
		"exact --graph kite.txt --directed --undirected":    "not both",
	} {
		refuse(t, line, statusUsage, want)
	}
}

func TestBadInput(t *testing.T) {
	inFolder(t)
	for line, want := range map[string]string{
		"estimate loopy --epsilon 2":                      "--epsilon is 2",
		"estimate loopy --epsilon 0.5:1:0.5 --steps 1e15": "--epsilon is 1",
		"estimate sis --lambda -1":                        "--lambda is -1;",
		"estimate --steps 3":                              "--steps: it is 3",
		"estimate --shard 0/9 --out a":                    "--replicas: 9 shards",
		"estimate --method polyak --step-exponent 0.3":    "--step-exponent: ",
		"estimate --method polyak --step-scale -1":        "--step-scale: ",
		"estimate --start 101":                            "from 1 to 100",
		"exact matrix stages.csv --start dead":            "--start dead: that state is absorbing",
		"exact matrix stages.csv --start moth":            `no state "moth"`,
		"exact matrix endless.csv":                        "--absorbing",
		"exact matrix missing.csv":                        "cannot read missing.csv",
		"exact matrix .":                                  "it is a folder",
		"exact matrix -":                                  "standard input",
		"exact --graph endless.csv --columns 1,7":         "--columns",
		"exact --graph ring:100":                          `"qsd estimate"`,
		"merge stages.csv":                                "not a quasistat shard",
	} {
		refuse(t, line, statusFailed, want)
	}
}

func TestHelpAndManualHaveEveryFlag(t *testing.T) {
	help, manual := succeed(t, "estimate --help"), wholeManual(t)
	for _, section := range new(settings).define() {
		for _, f := range section.flags {
			if !strings.Contains(help, "\n  --"+f.name+" ") || !strings.Contains(manual, "`--"+f.name) {
				t.Errorf("--%s is not documented", f.name)
			}
		}
	}
	_, examples, _ := strings.Cut(help, "Examples\n")
	examples, _, _ = strings.Cut(examples, "\n\n")
	for example := range strings.FieldsFuncSeq(examples, func(r rune) bool { return r == '\n' || r == ';' }) {
		if err := new(settings).parse(strings.Fields(example)[1:]); err != nil {
			t.Errorf("%s: %v", example, err)
		}
	}
	for line := range strings.SplitSeq(help, "\n") {
		if utf8.RuneCountInString(line) > 80 {
			t.Errorf("too long: %s", line)
		}
	}
}

func TestSizes(t *testing.T) {
	for text, want := range map[string]int64{"4096": 4096, "1e6": 1e6, "64M": 64 << 20, "64MiB": 64 << 20, "1.5gb": 3 << 29} {
		if got, err := parseSize(text); got != want {
			t.Errorf("%s: %d, %v", text, got, err)
		}
	}
}

func TestCountsAndTimes(t *testing.T) {
	for text, want := range map[string]int64{"1M": 1e6, "2.5k": 2500, "1.1G": 11e8, "3T": 3e12} {
		if got, err := parseCount[int64](text); got != want {
			t.Errorf("%s: %d, %v", text, got, err)
		}
	}
	for text, hours := range map[string]time.Duration{"1d": 24, "0.5d": 12, "2d6h": 54, "7200": 2} {
		if got, err := parseDuration(text); got != hours*time.Hour {
			t.Errorf("%s: %v, %v", text, got, err)
		}
	}
}

func TestVersion(t *testing.T) {
	line := succeed(t, "--version")
	for _, run := range []string{"exact loopy", "exact loopy --epsilon 0.1,0.2"} {
		if got := decode[struct{ Version string }](t, succeed(t, run+" --json")).Version; got == "" || !strings.HasPrefix(line, "qsd "+got+" (go") {
			t.Errorf("%s: the JSON has %q, and --version prints %q", run, got, line)
		}
	}
}

func TestExactShowsItsStages(t *testing.T) {
	var out strings.Builder
	stage, done := (&progress{out: &out, width: 80, now: time.Now}).followStages()
	furthest := make(map[string]float64)
	ctx := trace.With(t.Context(), trace.Hooks{Stage: func(name string, share float64) { furthest[name] = max(furthest[name], share) }})
	for _, c := range []string{"exact --graph ring:13", "exact queue --capacity 2000 --rho 1"} {
		s := new(command)
		if err := s.parse(strings.Fields(c)); err != nil {
			t.Fatal(err)
		}
		truth.Must(truth.Must(truth.Must(s.model.load(s))(s.grid(allValues)[0])).exact(ctx))
	}
	for _, name := range []string{"listing the states", "iterating", "factorizing"} {
		if share := furthest[name]; share < 0.5 || share > 1 {
			t.Errorf("%s came to %v", name, share)
		}
	}
	stage("iterating", 0.5)
	time.Sleep(2 * redraw)
	if done(); !strings.Contains(out.String(), "50%  iterating, ") {
		t.Errorf("%q", &out)
	}
}

func TestProgress(t *testing.T) {
	var out strings.Builder
	now := time.Unix(1, 0)
	p := &progress{out: &out, width: 80, now: func() time.Time { return now }}
	p.show(0.5) // a resumed run
	now = now.Add(10 * time.Second)
	p.show(0.6)
	if !strings.HasSuffix(out.String(), " 60%  40 s left") {
		t.Errorf("%q", &out)
	}
	if p.clear(); !strings.HasSuffix(out.String(), strings.Repeat(" ", 48)+"\r") {
		t.Errorf("%q", &out)
	}
	for width, want := range map[int]string{30: "[#######......]  60%  9 s left", 20: " 60%  9 s left", 10: " 60%"} {
		out.Reset()
		(&progress{out: &out, width: width + 1, now: time.Now}).draw(0.6, "9 s left")
		if out.String() != "\r"+want {
			t.Errorf("in %d columns: %q", width, &out)
		}
	}
	if o := invoke(t.Context(), "", "estimate --steps 1e15 --workers 1 --deadline 700ms"); o.stderr != "" {
		t.Errorf("with no terminal: %q", o.stderr)
	}
}
