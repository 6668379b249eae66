//go:build unix

package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

// program is the real binary.
var program string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "qsd")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	program = filepath.Join(dir, "qsd")
	if out, err := exec.Command("go", "build", "-buildvcs=false", "-o", program, ".").CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v\n%s", err, out))
	}
	m.Run()
}

type process struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
}

func start(t *testing.T, args ...string) *process {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	p := &process{Cmd: exec.CommandContext(ctx, args[0], args[1:]...)}
	p.Stdout, p.Stderr = &p.stdout, &p.stderr
	t.Cleanup(cancel)
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	return p
}

// end waits for the process, which must end with the given status, and returns its output.
func (p *process) end(t *testing.T, status int) string {
	t.Helper()
	if _ = p.Wait(); p.ProcessState.ExitCode() != status {
		t.Fatalf("%v: %v, want status %d\n%s", p.Args, p.ProcessState, status, &p.stderr)
	}
	return p.stdout.String()
}

func content(path string) string {
	data, _ := os.ReadFile(path)
	return string(data)
}

// awaitChange waits until a file holds something new, and returns that.
func awaitChange(t *testing.T, path, old string) string {
	t.Helper()
	for began := time.Now(); time.Since(began) < time.Minute; time.Sleep(2 * time.Millisecond) {
		if now := content(path); now != old {
			return now
		}
	}
	t.Fatalf("%s was not saved", path)
	return ""
}

// isWriting reports whether the temporary file of a save stands beside path.
func isWriting(path string) bool {
	beside, _ := filepath.Glob(path + ".partial-*")
	return slices.ContainsFunc(beside, func(name string) bool { return content(name) != "" })
}

func TestKilledRunsEndWithTheSameBytes(t *testing.T) {
	args := []string{program, "estimate", "queue", "--capacity", "20", "--steps", "2e8", "--workers", "1", "--json"}
	want := start(t, args...).end(t, 0)
	dir := t.TempDir()
	file := filepath.Join(dir, "run")
	args = append(args, "--checkpoint", file, "--checkpoint-every", "1ms")

	random := rand.New(rand.NewPCG(1, 2))
	kills, afterProgress, inWrite := 0, 0, 0
	for kills < 100 {
		before := content(file)
		p := start(t, args...)
		ended := make(chan error, 1)
		go func() { ended <- p.Wait() }()
		time.Sleep(time.Duration(random.Int64N(int64(30 * time.Millisecond))))
		// Saves take too little of the time to be hit by chance, so some kills
		// wait until one has begun, and some until one has ended.
		if kills%12 == 6 && before == "" {
			before = awaitChange(t, file, "") // the save at the start holds no progress
		}
		for kills%12 == 6 && len(ended) == 0 && content(file) == before && (kills%24 == 6 || !isWriting(file)) {
			time.Sleep(200 * time.Microsecond)
		}
		_ = p.Process.Kill()
		<-ended
		switch status := p.ProcessState.ExitCode(); {
		case status == 0 && p.stdout.String() == want:
			os.Remove(file)
			continue
		case status != -1:
			t.Fatalf("after %d kills: status %d\n%s\ngot  %s\nwant %s", kills, status, &p.stderr, &p.stdout, want)
		case before != "" && content(file) == "":
			t.Fatalf("kill %d lost the checkpoint", kills)
		case before != "" && content(file) != before:
			afterProgress++
		case isWriting(file):
			inWrite++
		}
		kills++
	}
	if got := start(t, args...).end(t, 0); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if afterProgress == 0 {
		t.Error("no kill came after a save in mid-run")
	}
	if left, _ := os.ReadDir(dir); len(left) != 1 {
		t.Errorf("files left: %v", left)
	}
	t.Logf("of %d kills, %d came after a save in mid-run and %d left half a save", kills, afterProgress, inWrite)
}

func TestSignalsSaveAndReport(t *testing.T) {
	signal.Notify(make(chan os.Signal, 1), syscall.SIGHUP) // under nohup, the program would inherit that it is ignored
	defer signal.Reset(syscall.SIGHUP)
	file := filepath.Join(t.TempDir(), "run")
	args := []string{program, "estimate", "--steps", "1e14", "--workers", "1", "--json", "--checkpoint", file}
	steps := int64(0)
	for _, signal := range []os.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGUSR1, syscall.SIGHUP} {
		saved := content(file)
		p := start(t, append(args, "--checkpoint-every", "10ms")...)
		if saved == "" {
			saved = awaitChange(t, file, "")
		}
		awaitChange(t, file, saved)
		_ = p.Process.Signal(signal)
		_ = p.Process.Signal(signal) // as timeout(1) does
		var got struct {
			Steps    int64
			Stop     string
			Warnings []struct{ Code string }
		}
		if err := json.Unmarshal([]byte(p.end(t, 3)), &got); err != nil {
			t.Fatal(signal, err)
		}
		if got.Steps <= steps || got.Stop != "canceled" || !slices.Contains(got.Warnings, struct{ Code string }{"interrupted"}) {
			t.Errorf("%v after %d steps: %+v", signal, steps, got)
		}
		steps = got.Steps

		// The file holds every step that was reported: it is past any smaller budget.
		p = start(t, append(args, "--steps", fmt.Sprint(steps-1))...)
		if p.end(t, 1); !strings.Contains(p.stderr.String(), "gone past") {
			t.Errorf("%v: %s", signal, &p.stderr)
		}
	}
}

func TestRunUnderNohupKeepsItsCheckpointToItself(t *testing.T) {
	file := filepath.Join(t.TempDir(), "run")
	args := []string{program, "estimate", "loopy", "--method", "blocks", "--workers", "1", "--checkpoint", file}
	first := start(t, slices.Concat([]string{"sh", "-c", `trap "" HUP && exec "$@"`, "sh"}, args, []string{"--steps", "1e14"})...)
	awaitChange(t, file, "")
	_ = first.Process.Signal(syscall.SIGHUP)

	args = append(args, "--steps", "1e15", "--deadline", "3s")
	second := start(t, args...)
	if second.end(t, 1); !strings.Contains(second.stderr.String(), fmt.Sprint("in use by another run (process ", first.Process.Pid, " on")) {
		t.Errorf("the second run says: %s", &second.stderr)
	}
	_ = first.Process.Kill()
	first.end(t, -1)
	start(t, append(args, "--dry-run")...).end(t, 0) // it takes the lock
}

func TestRunTooLargeForItsLimitIsRefused(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("limits are read on Linux only")
	}
	for limit, want := range map[string]string{"-v 2000000": "ulimit -v", "-d 600000": "ulimit -d"} {
		p := start(t, "sh", "-c", "ulimit "+limit+` && exec "$@"`, "sh", program, "estimate", "--graph", "lattice:300x300", "--replicas", "5000")
		if p.end(t, 1); !regexp.MustCompile(`^qsd: --replicas: 5000 replicas need about [\d.]+ GB .*` + want + `.* lower the replicas to \d+`).Match(p.stderr.Bytes()) {
			t.Errorf("%s", &p.stderr)
		}
	}
	for line, want := range map[string]string{
		"exact --graph ring:21":                           "the exact solver needs at least",
		"estimate --graph lattice:2000^2 --boundary open": "the graph needs at least",
		"estimate --graph lattice:100^2 --lambda 0.1 --replicas 50 --steps 1e12 --method blocks --workers 2": "has outgrown its memory",
	} {
		p := start(t, "sh", "-c", `ulimit -d 250000 && exec "$0" `+line, program)
		if p.end(t, 1); !strings.Contains(p.stderr.String(), want) {
			t.Errorf("%s: %s", line, &p.stderr)
		}
	}
}

func TestSignalEndsAWaitForInput(t *testing.T) {
	pipe := filepath.Join(t.TempDir(), "pipe")
	if err := exec.Command("mkfifo", pipe).Run(); err != nil {
		t.Skip("no mkfifo:", err)
	}
	p := start(t, program, "exact", "matrix", pipe)
	writer, err := os.OpenFile(pipe, os.O_WRONLY, 0) // returns once the program has opened its end
	if err != nil {
		t.Fatal(err)
	}
	defer writer.Close()
	_ = p.Process.Signal(syscall.SIGINT)
	if out := p.end(t, 3); out != "" {
		t.Errorf("printed %q", out)
	}
}

func TestFailedWriteKeepsTheLastCheckpoint(t *testing.T) {
	dir := t.TempDir()
	run := func(file, steps string) []string {
		return []string{program, "estimate", "--json", "--steps", steps, "--checkpoint", filepath.Join(dir, file), "--checkpoint-every", "1ms"}
	}
	start(t, run("limited", "1e6")...).end(t, 0)
	start(t, run("free", "1e6")...).end(t, 0)
	good := content(filepath.Join(dir, "limited"))
	want := start(t, run("free", "2e7")...).end(t, 0)

	// A limit on the size of files binds root too, as permissions do not.
	p := start(t, append([]string{"sh", "-c", `ulimit -f 1 && exec "$@"`, "sh"}, run("limited", "2e7")...)...)
	if got := p.end(t, 1); got != want || !strings.Contains(p.stderr.String(), "limited: cannot write it") {
		t.Errorf("the answer and the failure must both be told:\n%s%s", got, &p.stderr)
	}
	if left, _ := os.ReadDir(dir); content(filepath.Join(dir, "limited")) != good || len(left) != 2 {
		t.Errorf("the checkpoint changed, or a file was left: %v", left)
	}
	if got := start(t, run("limited", "2e7")...).end(t, 0); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestLibraryImportsNoPlottingOrTerminalCode(t *testing.T) {
	imports := start(t, "go", "list", "-deps", "../../qsd", "../../reference", "../../chain/...").end(t, 0)
	for _, heavy := range []string{"gonum.org/v1/plot", "golang.org/x/term", "golang.org/x/image", "pflag", "os/signal"} {
		if strings.Contains(imports, heavy) {
			t.Errorf("the library imports %s", heavy)
		}
	}
}
