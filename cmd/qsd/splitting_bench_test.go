//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/quasistat/quasistat/internal/testkit/truth"
)

// buildFirstRelease builds the command as it was released, or skips the benchmark without the project's history.
func buildFirstRelease(b *testing.B) (path string) {
	dir := b.TempDir()
	if out, err := exec.Command("git", "-C", "../..", "archive", "-o", filepath.Join(dir, "source.tar"), "3f4bcf0").CombinedOutput(); err != nil {
		b.Skipf("the release is not at hand: %v\n%s", err, out)
	}
	build := exec.Command("sh", "-c", "tar -xf source.tar && go build -buildvcs=false -o released ./cmd/qsd")
	build.Dir = dir
	if out, err := build.CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, out)
	}
	return filepath.Join(dir, "released")
}

// rateCost returns the CPU seconds of a run of splitting, times the relative variance of its rate.
// Each replica is as long as at the default budget, and 32 of them give the variance to a quarter.
func rateCost(b *testing.B, command string, seed int, model []string) float64 {
	args := append([]string{"estimate"}, model...)
	run := exec.Command(command, append(args, "--method", "splitting", "--steps", "4e8", "--replicas", "32", "--seed", fmt.Sprint(seed), "--json")...)
	out, err := run.Output()
	var report struct {
		Rate struct{ Mean, StdErr float64 } `json:"absorption_rate"`
	}
	if json.Unmarshal(out, &report) != nil || !(report.Rate.StdErr > 0) {
		b.Fatalf("%v gave no rate: %v\n%s", run, err, out)
	}
	return (run.ProcessState.UserTime() + run.ProcessState.SystemTime()).Seconds() * math.Pow(report.Rate.StdErr/report.Rate.Mean, 2)
}

func bipartiteFile(b *testing.B) string {
	var edges []byte
	for i := range 20 * 60 {
		edges = fmt.Appendln(edges, i/60, 20+i%60)
	}
	path := filepath.Join(b.TempDir(), "bipartite.txt")
	truth.Must(0, os.WriteFile(path, edges, 0o644))
	return path
}

func BenchmarkSplittingAgainstFirstRelease(b *testing.B) {
	released := buildFirstRelease(b)
	compare := func(b *testing.B, model ...string) {
		var before, now float64
		for seed := 1; b.Loop(); seed++ {
			before, now = before+rateCost(b, released, seed, model), now+rateCost(b, program, seed, model)
		}
		b.ReportMetric(before/now, "x-less-time-by-variance")
	}
	b.Run("ring", func(b *testing.B) { compare(b, "contact", "--graph", "ring:64", "--lambda", "6") })
	b.Run("bipartite", func(b *testing.B) { compare(b, "sis", "--graph", bipartiteFile(b), "--lambda", "0.1") })
	b.Run("office", func(b *testing.B) {
		compare(b, "sis", "--graph", truth.Shared(b, "data/tij_InVS.dat"), "--lambda", "0.2")
	})
}
