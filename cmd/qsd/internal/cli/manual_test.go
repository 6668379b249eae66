package cli

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/internal/testkit/truth"
)

var (
	// A block with the paragraph before it, or code within a line.
	codeOnPage = regexp.MustCompile("(?s)((?:[^\n]+\n)*?)\n?```(\\w*)\n(.*?)```")
	inlineGo   = regexp.MustCompile("`(go (?:run|test|build|install|doc) [^`]*\\./[^`]*)`")
	inlineQsd  = regexp.MustCompile("`(qsd (?:estimate|exact|paper) [^`]*--[^`]*)`")
	fileName   = regexp.MustCompile("`([\\w-]+\\.[a-z]+)`")
	shellWord  = regexp.MustCompile(`(?:'[^']*'|"[^"]*"|[^\s'"])+`)
	synopsis   = regexp.MustCompile(`\[flags\]|\b(FILE|MODEL)\b`)
)

// TestEveryCommandOfTheManual runs each page's commands in order, in a folder that has the
// repository's docs and the files that the page shows.
func TestEveryCommandOfTheManual(t *testing.T) {
	root := truth.Must(filepath.Abs("../../../.."))
	pages := []string{"README.md"}
	_ = fs.WalkDir(os.DirFS(root), "docs", func(path string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(path, ".md") {
			pages = append(pages, path)
		}
		return err
	})
	m := manual{root: root, checked: make(map[string]bool)}
	for _, page := range pages {
		t.Run(page, func(t *testing.T) {
			text := strings.ReplaceAll(contents(t, filepath.Join(root, page)), "\r\n", "\n")
			t.Chdir(t.TempDir())
			if err := os.CopyFS("docs", os.DirFS(filepath.Join(root, "docs"))); err != nil {
				t.Fatal(err)
			}
			var lines []string
			for _, block := range codeOnPage.FindAllStringSubmatch(text, -1) {
				intro, language, code := block[1], block[2], block[3]
				if language == "sh" || language == "" {
					lines = append(lines, strings.Split(strings.ReplaceAll(code, "\\\n", " "), "\n")...)
				}
				if names := fileName.FindAllStringSubmatch(intro, -1); names != nil && language != "sh" {
					write(t, names[len(names)-1][1], code)
				}
			}
			for _, span := range slices.Concat(inlineGo.FindAllStringSubmatch(text, -1), inlineQsd.FindAllStringSubmatch(text, -1)) {
				lines = append(lines, span[1])
			}
			for _, line := range lines {
				if !synopsis.MatchString(line) {
					m.run(t, words(line))
				}
			}
		})
	}
	if m.ran < 15 {
		t.Errorf("only %d commands were found", m.ran)
	}
}

// words splits a line as a shell would, up to a comment, a pipe or a redirection.
func words(line string) (list []string) {
	for _, word := range shellWord.FindAllString(line, -1) {
		if strings.ContainsAny(word[:1], "#|>") {
			break
		} else if word == "$" || list == nil && strings.Contains(word, "=") {
			continue // a prompt, or a variable
		}
		list = append(list, strings.NewReplacer("'", "", `"`, "").Replace(word))
	}
	return list
}

type manual struct {
	root    string
	checked map[string]bool // the commands of Go, which pages repeat
	ran     int
}

func (m *manual) run(t *testing.T, command []string) {
	switch line := strings.Join(command, " "); {
	case strings.HasPrefix(line, "qsd "):
		m.runQsd(t, command[1:])
	case strings.HasPrefix(line, "go run ./cmd/qsd "):
		m.runQsd(t, command[3:])
	case strings.HasPrefix(line, "docs/slurm/submit.sh "): // TestSlurmScripts runs the script itself
		args := command[1+slices.IndexFunc(command[1:], func(word string) bool { return word[0] != '-' }):]
		m.runQsd(t, append([]string{"estimate", "--dry-run", "--shard", "0/" + args[1], "--out", "shard"}, args[2:]...))
	case strings.HasPrefix(line, "go ") && !m.checked[line]:
		m.checked[line] = true
		m.checkGo(t, command[1:])
	}
}

// runQsd runs a command at a small budget. The exact solver has none, so a deadline bounds it.
func (m *manual) runQsd(t *testing.T, args []string) {
	s := new(settings)
	if err := s.parse(args); err != nil && !s.version && !slices.Contains(args, "--help") {
		t.Errorf("qsd %q: %v", args, err)
		return
	}
	small := map[string]string{"estimate": "--steps 2e4", "exact": "--deadline 150ms", "paper": "--steps 1000 --seeds 1 --out paper --format svg"}
	args = append(args, strings.Fields(small[s.verb])...)

	// A file of the reader's own gets a stand-in, which flags that name its parts need not fit.
	standIn := false
	if _, err := os.Stat(s.input()); s.verb != "merge" && s.input() != "" && err != nil && !strings.HasPrefix(s.input(), "docs/") {
		text := map[string]string{matrixName: fixtures["stages.csv"], "model": "I -> ; I\nI = 3\n"}[s.model.name]
		if standIn = true; s.model.onGraph {
			text = fixtures["kite.txt"]
		}
		write(t, "stand-in", text)
		args[slices.Index(args, s.input())] = "stand-in"
	}
	var stdout, stderr strings.Builder
	status := Run(t.Context(), args, strings.NewReader(""), &stdout, &stderr)
	excused := status == statusFailed && (standIn || strings.Contains(stderr.String(), "--deadline passed"))
	if m.ran++; !excused && (status != statusResult || stdout.Len() == 0) {
		t.Errorf("qsd %q: status %d: %s", args, status, &stderr)
	}
}

// checkGo asks Go whether a build would work. Studies and benchmarks take minutes, so for
// them it checks that the package has what the command names.
func (m *manual) checkGo(t *testing.T, args []string) {
	if args[0] == "build" || args[0] == "install" {
		cmd := exec.Command("go", slices.Insert(args, 1, "-n", "-buildvcs=false")...)
		cmd.Dir = m.root
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Errorf("go %q: %v: %.500s", args, err, out)
		}
		return
	}
	var source string
	for i, arg := range args {
		want := ""
		switch {
		case strings.HasPrefix(arg, "./") && !strings.HasSuffix(arg, "..."):
			files, _ := filepath.Glob(filepath.Join(m.root, arg, "*.go"))
			for _, file := range files {
				source += contents(t, file)
			}
			want = "package "
		case i > 0 && args[i-1] == "-bench" && arg != "NAME":
			name, _, _ := strings.Cut(strings.NewReplacer("^", "", "$", "").Replace(arg), "/")
			want = `func Benchmark\w*(` + name + ")"
		case args[0] == "run" && (i == 2 || strings.HasPrefix(arg, "-")): // a study, or its flag
			want = `"` + regexp.QuoteMeta(strings.TrimLeft(arg, "-")) + `"`
		}
		if !regexp.MustCompile(want).MatchString(source) {
			t.Errorf("go %q: there is no %s", args, arg)
		}
	}
}
