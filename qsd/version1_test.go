package qsd_test

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/chain/diffusion"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/internal/wire"
	"github.com/quasistat/quasistat/qsd"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

// reopens extends a run from a stored checkpoint, to three times its budget.
// A later release need not end with the same bits, but must carry on from it.
func reopens[S any](t *testing.T, name string, c chain.Chain[S], opts qsd.Options, want truth.Case, obs ...qsd.Observable[S]) {
	file := filepath.Join("testdata", "v1", fmt.Sprint(name, "-", opts.Method, ".checkpoint"))
	opts.Seed, opts.Replicas, opts.Workers, opts.Memory = 1, 2, 1, 20_000
	opts.Checkpoint, opts.Steps = filepath.Join(t.TempDir(), "run"), 300_000
	if err := os.WriteFile(opts.Checkpoint, truth.Must(os.ReadFile(file)), 0o644); err != nil {
		t.Fatal(err)
	}
	// The tolerances are about five standard errors of the noisiest method.
	check := func(r *qsd.Result[S], steps int64, tolerance float64) {
		t.Helper()
		if r.Steps < steps*99/100 || r.Steps > steps || max(r.MeanBin.Mean/want.Mean, want.Mean/r.MeanBin.Mean) > 1+tolerance {
			t.Errorf("%s: after %d steps the mean is %v, want %v after %d", file, r.Steps, r.MeanBin, want.Mean, steps)
		}
	}
	r, err := qsd.EstimateContext(newFuse(0), c, opts, obs...)
	if err != nil {
		t.Fatal(err)
	}
	check(r, 300_000, 0.2)
	// The run has been loaded into its live structs, and saved again.
	content := func(path string) []byte {
		saved := truth.Must(stored.ReadCheckpoint(path))
		saved.Identity = slices.DeleteFunc(saved.Identity, stored.Trait.IsParameter) // version 1 had none
		return truth.Must(wire.Marshal(saved))
	}
	if !bytes.Equal(content(opts.Checkpoint), content(file)) {
		t.Errorf("%s: some value did not arrive", file)
	}
	opts.Steps = 900_000
	r = estimate(t, c, opts, obs...)
	if check(r, 900_000, 0.15); r.Method != opts.Method && r.Method != qsd.Blocks {
		t.Errorf("%s went on as %s", file, r.Method)
	}
}

func TestVersion1CheckpointsOpen(t *testing.T) {
	count := qsd.Observable[*contact.State]{Name: "count", Func: activeCount, Every: 100}
	onRing := truth.Get("ring-12-3.297848")
	for _, method := range []qsd.Method{qsd.Auto, qsd.Vanilla, qsd.Projected, qsd.Polyak, qsd.Splitting} {
		reopens(t, "complete", truth.BirthDeath("complete-100-1"), qsd.Options{Method: method}, truth.Get("complete-100-1"))
		reopens(t, "ring", ring(12, 3.297848), qsd.Options{Method: method}, onRing, count)
	}
	reopens(t, "lanes", ring(12, 3.297848), qsd.Options{Method: qsd.Auto, Lanes: true}, onRing)

	// These are known by their fields and a seeded path, which must therefore stay as they are.
	auto, subcritical := qsd.Options{Method: qsd.Auto}, truth.Case{Mean: 1 / (1 - 0.3)}
	reopens(t, "diffusion", truth.Must(diffusion.New(diffusion.Process{Lo: 0, Hi: 1})), auto, truth.Case{Mean: 49.5})
	reopens(t, "reaction", linearBirthDeath(0.3), auto, subcritical)
	reopens(t, "unbounded", truth.Must(chain.BirthDeath(chain.Unbounded,
		func(k int) float64 { return 0.3 * float64(k) }, func(k int) float64 { return float64(k) })), auto, subcritical)
	reopens(t, "custom", sites{12, 3.297848}, auto, onRing)
}

func TestVersion1ShardsOpen(t *testing.T) {
	dir := filepath.Join("testdata", "v1")
	r := truth.Must(qsd.Merge[occupancy](truth.Must(filepath.Glob(filepath.Join(dir, "*.shard"))), qsd.MergeOptions{}))
	want := truth.Get("ring-12-3.297848")
	near(t, "the mean", r.MeanBin, want.Mean, 0.01)
	near(t, "the count", r.Observables["count"], want.Mean, 0.01)
	near(t, "the rate", r.AbsorptionRate, want.AbsorptionRate, 0.06)
	// These are what release 3f4bcf0 makes of the same files.
	for _, pair := range [][2]float64{
		{r.MeanBin.Mean, 6.40339266667}, {r.MeanBin.Hi, 6.46394733252},
		{r.AbsorptionRate.Mean, 0.02338029312}, {r.AbsorptionRate.Lo, 0.020840221173},
		{r.Observables["count"].StdErr, 0.0231437910972}, {r.Entries[3].Hi, 0.0766853799338}, {float64(r.Absorptions), 680},
	} {
		if math.Abs(pair[0]/pair[1]-1) > 1e-9 {
			t.Errorf("got %v, want %v", pair[0], pair[1])
		}
	}
	if r.Steps != 2e6 || r.Label != "a ring" || len(r.Samples) != 64 || len(r.Samples[0].on) != 12 || len(r.Warnings) > 0 {
		t.Errorf("%d steps, label %q, %d samples, warnings %v", r.Steps, r.Label, len(r.Samples), r.Warnings)
	}
}
