package cli_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/internal/testkit/truth"
)

const root = "../../../.."

func readme() string { return string(truth.Must(os.ReadFile(filepath.Join(root, "README.md")))) }

func TestReadmeExamplePrintsWhatItSays(t *testing.T) {
	example := regexp.MustCompile("(?s)```go\n(.*?// Prints: (.*?)\n.*?)```").FindStringSubmatch(readme())
	if example == nil {
		t.Fatal("the README has no Go example")
	}
	file := filepath.Join(t.TempDir(), "main.go")
	if err := os.WriteFile(file, []byte(example[1]), 0o644); err != nil {
		t.Fatal(err)
	}
	out, err := exec.Command("go", "run", file).CombinedOutput()
	if got := strings.TrimSpace(string(out)); err != nil || got != example[2] {
		t.Errorf("it prints %q, not %q: %v", got, example[2], err)
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	pages := append(truth.Must(filepath.Glob(filepath.Join(root, "docs", "*.md"))), filepath.Join(root, "README.md"))
	for _, page := range pages {
		for _, link := range regexp.MustCompile(`\]\(([\w./-]+)[#)]`).FindAllStringSubmatch(string(truth.Must(os.ReadFile(page))), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), link[1])); err != nil {
				t.Errorf("%s: %v", page, err)
			}
		}
	}
}
