package qsd_test

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/chain/diffusion"
	"github.com/quasistat/quasistat/chain/reaction"
	"github.com/quasistat/quasistat/internal/testkit/chains"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
)

// fuse is a context that ends once it has been asked so many times.
type fuse struct {
	context.Context
	left atomic.Int64
}

func newFuse(asks int64) *fuse {
	f := &fuse{Context: context.Background()}
	f.left.Store(asks)
	return f
}

func (f *fuse) Err() error {
	if f.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

// resumes interrupts a run again and again, and compares it with one left alone.
func resumes[S any](t *testing.T, c chain.Chain[S], opts qsd.Options, obs ...qsd.Observable[S]) {
	t.Helper()
	opts.Replicas, opts.Samples = 2, -1
	want := estimate(t, c, opts, obs...)
	opts.Checkpoint = filepath.Join(t.TempDir(), "run")
	for asks := int64(3); ; asks += 1 + asks/2 {
		got, err := qsd.EstimateContext(newFuse(asks), c, opts, obs...)
		if err != nil {
			t.Fatal(err)
		}
		if got.Stop != qsd.StopCanceled {
			if asks < 8 {
				t.Fatalf("the run was hardly interrupted")
			}
			sameBits(t, got, want)
			sameBits(t, estimate(t, c, opts, obs...), want) // and a finished run stays as it is
			return
		}
	}
}

func linearBirthDeath(birth float64) chain.Chain[[]int] {
	return truth.Must(reaction.New(reaction.Network{Start: []int{5}, Reactions: []reaction.Reaction{
		{In: []int{0}, Out: []int{0, 0}, Rate: birth}, {In: []int{0}, Rate: 1}}}))
}

func activeCount(s *contact.State) float64 { return float64(s.Count()) }

func TestResumingKeepsTheBits(t *testing.T) {
	t.Parallel()
	watch := []qsd.Observable[*contact.State]{
		{Name: "count", Func: activeCount, Every: 300},
		{Name: "nodes", Vector: (*contact.State).Activity, Len: 7, Every: 1000},
	}
	kite := truth.Must(contact.SIS(truth.Must(contact.FromEdges(10, truth.Kite(), false)), 1.5))
	for _, method := range methods {
		t.Run(string(method), func(t *testing.T) {
			opts := qsd.Options{Seed: 3, Steps: 400_000, Method: method}
			resumes(t, truth.BirthDeath("queue-100-0.8"), opts)
			resumes(t, ring(7, 3), opts, watch...)
			if method != qsd.Counting { // it would solve a thousand states again and again
				resumes(t, kite, opts)
			}
			resumes(t, linearBirthDeath(0.3), opts)
			opts.Steps = 60_000
			resumes(t, chains.Plain(truth.BirthDeath("complete-100-0.5"), 1), opts)
			resumes(t, sites{6, 2}, opts)
			if method != qsd.Counting { // its states never repeat
				resumes(t, truth.Must(diffusion.New(diffusion.Process{Lo: 0, Hi: 1})), opts)
			}
		})
	}
	t.Run("lanes", func(t *testing.T) { resumes(t, ring(7, 3), qsd.Options{Steps: 1e6, Lanes: true}, watch...) })
	t.Run("tolerance", func(t *testing.T) {
		resumes(t, truth.BirthDeath("complete-100-1"), qsd.Options{Tolerance: 0.1, Method: qsd.Blocks})
	})
}

func TestFinishedRunCanBeExtended(t *testing.T) {
	t.Parallel()
	want := truth.Get("complete-100-1")
	for _, method := range methods {
		var steps atomic.Int64
		c := chains.Plain(truth.BirthDeath("complete-100-1"), 1)
		counted := timed{funcs{1, func(s int, r *chain.Rand) (int, bool) { steps.Add(1); return c.Step(s, r) }}, truth.Must(chain.Inspect(c)).Rate}
		opts := qsd.Options{Steps: 1e6, Method: method, Workers: 1, Checkpoint: filepath.Join(t.TempDir(), "run")}
		estimate(t, counted, opts)
		steps.Store(0)
		opts.Steps = 2_700_000
		r := estimate(t, counted, opts)
		near(t, string(method)+": the rate", r.AbsorptionRate, want.AbsorptionRate, 0.03)
		if r.Steps < 2_650_000 || steps.Load() > 1_750_000 {
			t.Errorf("%s: %d steps in all, %d of them new", method, r.Steps, steps.Load())
		}
	}
}

func TestUnusableCheckpointIsRefusedAndKept(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run")
	base := qsd.Options{Steps: 1e4, Checkpoint: path}
	estimate(t, sites{6, 2}, base)
	good := truth.Must(os.ReadFile(path))
	with := func(at int, b byte) []byte { c := slices.Clone(good); c[at] = b; return c }
	for _, c := range []struct {
		says   string
		data   []byte
		lambda float64
		change func(o *qsd.Options)
	}{
		{says: "truncated", data: good[:len(good)/2]},
		{says: "truncated", data: good[:5]},
		{says: "truncated", data: []byte{}},
		{says: "checksum", data: with(len(good)/2, ^good[len(good)/2])},
		{says: "too many", data: append(slices.Clone(good), 0)},
		{says: "version is 3", data: with(14, 3)},
		{says: "not a quasistat", data: []byte("my thesis")},
		{says: "model differs", data: good, lambda: 1e-9},
		{says: "seed is 0, not 1", data: good, change: func(o *qsd.Options) { o.Seed = 1 }},
		{says: "method is auto", data: good, change: func(o *qsd.Options) { o.Method = qsd.Polyak }},
		{says: "replicas is 8", data: good, change: func(o *qsd.Options) { o.Replicas = 4 }},
		{says: "budget of 10000", data: good, change: func(o *qsd.Options) { o.Steps = 5000 }},
		{says: "not 1/2", data: good, change: func(o *qsd.Options) { o.Shard = qsd.Shard{Index: 1, Count: 2, File: path + ".out"} }},
	} {
		if err := os.WriteFile(path, c.data, 0o644); err != nil {
			t.Fatal(err)
		}
		opts := base
		if c.change != nil {
			c.change(&opts)
		}
		_, err := qsd.Estimate(sites{6, 2 + c.lambda}, opts)
		if e, ok := errors.AsType[*qsd.FileError](err); !ok || e.Path != path || !strings.Contains(e.Problem, c.says) {
			t.Errorf("got %v, want a FileError that says %q", err, c.says)
		}
		if !bytes.Equal(truth.Must(os.ReadFile(path)), c.data) {
			t.Errorf("%s: the file was changed", c.says)
		}
	}
}

func TestFailedSaveKeepsTheResult(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "gone")
	opts := qsd.Options{Steps: 1e4, Checkpoint: filepath.Join(dir, "run")}
	if r, err := qsd.Estimate(coin{}, opts); r != nil || !errors.Is(err, os.ErrNotExist) {
		t.Errorf("a missing folder is found only after the run: %v", err)
	}
	if err := os.Mkdir(dir, 0o755); err != nil {
		t.Fatal(err)
	}
	opts.Progress = func(_, _ int64) { os.RemoveAll(dir) }
	if r, err := qsd.Estimate(coin{}, opts); r == nil || r.Steps != 1e4 || !errors.Is(err, os.ErrNotExist) {
		t.Errorf("got %v, %v", r, err)
	}
}

type unsavable struct{}

func (unsavable) Start(*chain.Rand) func()                    { return func() {} }
func (unsavable) Step(s func(), _ *chain.Rand) (func(), bool) { return s, true }
func (unsavable) Copy(_, src func()) func()                   { return src }

func TestStateThatCannotBeSavedIsFoundAtOnce(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run")
	for _, opts := range []qsd.Options{{Checkpoint: path}, {Shard: qsd.Shard{Count: 2, File: path}}} {
		opts.Steps = 1e15
		if _, err := qsd.Estimate(unsavable{}, opts); err == nil || !strings.Contains(err.Error(), "MarshalBinary") {
			t.Errorf("got %v", err)
		}
	}
}
