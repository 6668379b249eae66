// Package baseline builds and runs the hand-written C program that benchmarks
// are measured against. It comes from the folder that QUASISTAT_SHARED names.
package baseline

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/internal/testkit/truth"
)

// Program is the path of the compiled baseline.
type Program string

// Build compiles the baseline, or skips the benchmark if its source is not at hand.
func Build(b testing.TB) Program {
	path := filepath.Join(b.TempDir(), "handwritten")
	source := truth.Shared(b, "baseline/handwritten.c")
	if out, err := exec.Command("cc", "-O3", "-march=native", "-o", path, source).CombinedOutput(); err != nil {
		b.Fatalf("compiling the baseline: %v\n%s", err, out)
	}
	return Program(path)
}

// Run runs the baseline, as in Run("ring", "1000", "3.297848", "1e8"), and
// returns its CPU nanoseconds per step.
func (p Program) Run(args ...string) (nsPerStep float64, err error) {
	out, err := exec.Command(string(p), args...).Output()
	if err != nil {
		return 0, err
	}
	_, figure, _ := strings.Cut(string(out), "ns_per_step")
	_, err = fmt.Sscan(figure, &nsPerStep)
	return nsPerStep, err
}

// Network writes the edge list of the benchmark network and returns its path.
func Network(b testing.TB) string {
	edges, err := exec.Command("python3", truth.Shared(b, "baseline/powerlaw.py")).Output()
	if err != nil {
		b.Fatalf("making the benchmark network: %v", err)
	}
	path := filepath.Join(b.TempDir(), "powerlaw.txt")
	if err := os.WriteFile(path, edges, 0o644); err != nil {
		b.Fatal(err)
	}
	return path
}
