// Package layout tests the repository as a whole: which package may import which.
package layout

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const (
	root   = "../../.."
	module = "github.com/quasistat/quasistat/"
)

func goCommand(t *testing.T, args ...string) string {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.Command("go", args...)
	cmd.Dir, cmd.Stderr = root, &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("go %v: %v\n%s", args, err, &stderr)
	}
	return string(out)
}

// The rules are those of docs/architecture.md. They hold through internal packages too.
func TestImportRules(t *testing.T) {
	allowed := map[string][]string{
		"qsd": {"chain", "sa", "project", "average"}, "sa": {"project", "average"}, "reference": {"chain"},
		"chain": {}, "project": {}, "average": {},
	}
	checked := 0
	for line := range strings.Lines(goCommand(t, "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, "./...")) {
		fields := strings.Fields(line)
		name, inside := strings.CutPrefix(fields[0], module)
		if !inside || strings.Contains(name, "internal/") || strings.HasPrefix(name, "cmd/") {
			continue
		}
		may, known := allowed[name]
		if strings.HasPrefix(name, "chain/") {
			may, known = []string{"chain"}, true
		}
		if checked++; !known {
			t.Errorf("%s has no place in the layout", name)
		}
		for _, dep := range fields[1:] {
			if own, ok := strings.CutPrefix(dep, module); ok && !strings.Contains(own, "internal/") && !slices.Contains(may, own) {
				t.Errorf("%s depends on %s", name, own)
			}
			if strings.HasPrefix(dep, "gonum.org/v1/plot") || dep == "golang.org/x/term" || dep == "testing" {
				t.Errorf("%s pulls in %s", name, dep)
			}
		}
	}
	if checked < len(allowed) {
		t.Errorf("only %d packages were listed", checked)
	}
}

// Every import points down: within qsd by these ranks, and from internal/ never to a solver.
func TestInternalImportsPointDown(t *testing.T) {
	ranks := []string{"record", "stored", "engine", "infer", "method", "fromstart", "choose"}
	rank := func(path string) int {
		name, _, _ := strings.Cut(strings.TrimPrefix(path, module+"qsd/internal/"), "/")
		return slices.Index(ranks, name)
	}
	for line := range strings.Lines(goCommand(t, "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./internal/...", "./qsd/internal/...")) {
		fields := strings.Fields(line)
		from := fields[0]
		if strings.HasPrefix(from, module+"qsd/") && rank(from) < 0 {
			t.Errorf("%s has no place in the layout", from)
		}
		for _, to := range fields[1:] {
			if to == module+"qsd" || rank(to) >= 0 && rank(to) >= rank(from) && !strings.HasPrefix(from, to+"/") {
				t.Errorf("%s imports %s", from, to)
			}
		}
	}
}
