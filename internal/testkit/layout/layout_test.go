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
		if !inside || strings.HasPrefix(name, "internal/") || strings.HasPrefix(name, "cmd/") {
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
			if own, ok := strings.CutPrefix(dep, module); ok && !strings.HasPrefix(own, "internal/") && !slices.Contains(may, own) {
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
