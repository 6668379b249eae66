package qsd_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
)

func runShards[S any](t testing.TB, dir string, count int, c chain.Chain[S], opts qsd.Options, obs ...qsd.Observable[S]) (files []string) {
	for i := range count {
		opts.Shard = qsd.Shard{Index: i, Count: count, File: filepath.Join(dir, fmt.Sprint(i, ".shard"))}
		estimate(t, c, opts, obs...)
		files = append(files, opts.Shard.File)
	}
	return files
}

func merges[S any](t *testing.T, c chain.Chain[S], opts qsd.Options, obs ...qsd.Observable[S]) {
	files := runShards(t, t.TempDir(), 3, c, opts, obs...)
	slices.Reverse(files)
	got, want := truth.Must(qsd.Merge[S](files, qsd.MergeOptions{})), estimate(t, c, opts, obs...)
	sameBits(t, got, want)
	square := func(m qsd.Means) float64 { return m.Moment(2) }
	if got.Derive(square) != want.Derive(square) {
		t.Errorf("derived %v and %v", got.Derive(square), want.Derive(square))
	}
}

func occupied(s occupancy) float64 { return float64(s.count) }

func TestMergeHasTheBitsOfOneProcess(t *testing.T) {
	t.Parallel()
	for _, method := range methods {
		opts := qsd.Options{Seed: 9, Steps: 100_005, Method: method, Label: "mine"}
		merges(t, truth.BirthDeath("queue-100-0.8"), opts)
		merges(t, sites{6, 2}, opts, qsd.Observable[occupancy]{Name: "count", Func: occupied, Every: 10})
	}
}

func TestMergeRefuses(t *testing.T) {
	opts := qsd.Options{Steps: 1e4}
	files := runShards(t, t.TempDir(), 4, coin{}, opts)
	checkpoint := filepath.Join(t.TempDir(), "run")
	estimate(t, coin{}, qsd.Options{Steps: 1e4, Checkpoint: checkpoint})
	for says, last := range map[string]string{
		"duplicate":         files[1],
		"seed is 1":         runShards(t, t.TempDir(), 4, coin{}, qsd.Options{Steps: 1e4, Seed: 1})[3],
		"budget is 20000":   runShards(t, t.TempDir(), 4, coin{}, qsd.Options{Steps: 2e4})[3],
		"one of 5 shards":   runShards(t, t.TempDir(), 5, coin{}, opts)[3],
		"model differs":     runShards(t, t.TempDir(), 4, sites{3, 1}, opts)[3],
		"a checkpoint file": checkpoint,
		"cannot read":       checkpoint + ".lost",
	} {
		_, err := qsd.Merge[struct{}]([]string{files[0], files[1], files[2], last}, qsd.MergeOptions{Partial: true})
		if e, ok := errors.AsType[*qsd.FileError](err); !ok || e.Path != last || !strings.Contains(e.Problem, says) {
			t.Errorf("got %v, want a FileError that says %q", err, says)
		}
	}

	some := []string{files[0], files[2]}
	_, err := qsd.Merge[string](some, qsd.MergeOptions{})
	if e, ok := errors.AsType[*qsd.MissingError](err); !ok || !slices.Equal(e.Missing, []int{1, 3}) {
		t.Errorf("with shards missing: %v", err)
	}
	if r, err := qsd.Merge[string](some, qsd.MergeOptions{Partial: true}); err != nil || r.Replicas != 4 || !warned(r, qsd.MissingShards) {
		t.Errorf("a partial merge gives %v, %v", r, err)
	}
}

func TestShardFileIsNotOverwrittenByAnother(t *testing.T) {
	file := runShards(t, t.TempDir(), 2, coin{}, qsd.Options{Steps: 1e4})[0]
	for _, opts := range []qsd.Options{
		{Steps: 1e4, Shard: qsd.Shard{Index: 1, Count: 2, File: file}},
		{Steps: 1e4, Seed: 1, Shard: qsd.Shard{Count: 2, File: file}},
		{Steps: 1e3, Shard: qsd.Shard{Count: 2, File: file}},
	} {
		if _, err := qsd.Estimate(coin{}, opts); err == nil {
			t.Errorf("%+v replaced the shard", opts)
		}
	}
}

func TestUnfinishedShardWritesNoFile(t *testing.T) {
	file := filepath.Join(t.TempDir(), "shard")
	r, err := qsd.EstimateContext(newFuse(5), coin{}, qsd.Options{Shard: qsd.Shard{Count: 2, File: file}})
	if _, missing := os.Stat(file); err != nil || r.Stop != qsd.StopCanceled || missing == nil {
		t.Errorf("got %v, %v; the file: %v", r, err, missing)
	}
}
