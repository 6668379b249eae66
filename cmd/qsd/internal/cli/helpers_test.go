package cli

import (
	"context"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

type outcome struct {
	status         int
	stdout, stderr string
}

func invoke(ctx context.Context, stdin, line string) outcome {
	var stdout, stderr strings.Builder
	status := Run(ctx, strings.Fields(line), strings.NewReader(stdin), &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

// succeed runs a command line, which must give a result, and returns its output.
func succeed(t *testing.T, line string) string {
	t.Helper()
	o := invoke(t.Context(), "", line)
	if o.status != 0 {
		t.Fatalf("qsd %s: status %d: %s", line, o.status, o.stderr)
	}
	return o.stdout
}

// refuse runs a command line, which must fail with one line that holds want.
func refuse(t *testing.T, line string, status int, want string) {
	t.Helper()
	o := invoke(t.Context(), "", line)
	if o.status != status || o.stdout != "" || strings.Count(o.stderr, "\n") != 1 || !strings.Contains(o.stderr, want) {
		t.Errorf("qsd %s: %+v, want status %d and %q", line, o, status, want)
	}
}

// number is a value in the JSON output. A null becomes 0.
type number struct{ Mean, StdErr, Lo, Hi float64 }

// near fails unless want is within 6 standard errors (a chance of 1 in 2,000 with
// 8 replicas) that are small enough to mean something, or within rounding.
func (n number) near(t *testing.T, what string, want float64) {
	t.Helper()
	if math.Abs(n.Mean-want) > 6*n.StdErr+1e-8*want || n.StdErr > want/8 || n.Lo > n.Mean || n.Hi < n.Mean {
		t.Errorf("%s = %+v, want %v", what, n, want)
	}
}

// output is the JSON output, as another program would read it.
type output struct {
	Value          float64
	Stop           string
	Steps          int64
	Distribution   []float64
	Entries        []number
	Labels, Notes  []string
	Graph          struct{ Nodes, Edges int }
	Rate           number `json:"absorption_rate"`
	MeanBin        number `json:"mean_bin"`
	MomentRatio    number `json:"moment_ratio"`
	Lifetime       number
	Eigenvalue     number
	Density        number
	Susceptibility number
	Warnings       []struct{ Code, Message string }
	Nodes          []struct {
		Label  string
		Active number
	}
}

func decode[T any](t *testing.T, text string) (v T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &v); err != nil {
		t.Fatalf("%v in %.200s", err, text)
	}
	return v
}

func answerOf(t *testing.T, line string) output {
	t.Helper()
	return decode[output](t, succeed(t, line+" --json"))
}

// fixtures are the files that each test finds in its own working folder.
var fixtures = map[string]string{
	"kite.txt": "a b\na c\na d\na e\na f\nb c\nf g\ng h\nh i\nh j\n",
	"stages.csv": "from,egg,larva,pupa,adult,dead\negg,.5,.1,0,0,.4\nlarva,0,.3,.1,0,.6\n" +
		"pupa,0,.1,.2,.1,.6\nadult,0,0,.1,.3,.6\ndead,0,0,0,0,1\n",
	"endless.csv": "0.5,0.5\n0.25,0.75\n",
}

func inFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range fixtures {
		write(t, name, text)
	}
}

func write(t *testing.T, name, text string) {
	t.Helper()
	if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

func contents(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// wholeManual returns the text of every page under docs.
func wholeManual(t *testing.T) (text string) {
	pages, _ := filepath.Glob("../../../../docs/*.md")
	for _, page := range pages {
		text += contents(t, page)
	}
	return text
}
