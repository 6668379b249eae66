package contact_test

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
	"github.com/quasistat/quasistat/reference"
)

func TestLanesFindEachNodesActivity(t *testing.T) {
	const stderrs = 4.5 // with 32 replicas, a miss has a chance of 1e-4
	for name, c := range map[string]methods{
		"one edge": build(contact.Process, ring(2), 1), // where updates with no coin would be periodic
		"star":     build(contact.SIS, star(8), 0.7),
		"weighted": build(contact.SIS, truth.Must(contact.FromEdges(5, arrows, true)), 1.5),
	} {
		exact := truth.Must(reference.Solve(c, reference.Options{}))
		activity := qsd.Observable[*contact.State]{Name: "activity", Vector: (*contact.State).Activity, Len: c.Info.Bins - 1, Every: 50}
		got := truth.Must(qsd.Estimate(c, qsd.Options{Steps: 4e6, Replicas: 32, Lanes: true}, activity))
		for x, v := range got.Vectors["activity"] {
			want := 0.0
			for i, s := range exact.States {
				if s.Active(x) {
					want += exact.Probability[i]
				}
			}
			near(t, fmt.Sprint(name, ": the activity of node ", x), v.Mean, want, min(stderrs*v.StdErr, 0.02))
		}
	}
}

// watched is lanes that report each Advance.
type watched struct {
	chain.Lanes[*contact.State]
	report func(steps int)
}

func (l watched) Advance(r *chain.Rand, t *chain.Tally) uint64 {
	before := t.Steps
	defer func() { l.report(before - t.Steps) }()
	return l.Lanes.Advance(r, t)
}

func TestAutomaticLanesKeepTheBits(t *testing.T) {
	const steps = 3e7
	c, dir := build(contact.SIS, star(80), 0.25), t.TempDir()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var taken atomic.Int64
	own := c.Lanes
	c.Lanes = func() chain.Lanes[*contact.State] {
		return watched{own(), func(n int) {
			if taken.Add(int64(n)) > steps/2 {
				cancel()
			}
		}}
	}
	opts := qsd.Options{Steps: steps, Replicas: 2, Checkpoint: filepath.Join(dir, "run")}
	if cut := truth.Must(qsd.EstimateContext(ctx, c, opts)); cut.Stop != qsd.StopCanceled {
		t.Fatalf("lanes took only %d steps, and the method is %s", taken.Load(), cut.Method)
	}
	resumed := truth.Must(qsd.Estimate(c, opts))

	files := []string{filepath.Join(dir, "0"), filepath.Join(dir, "1")}
	for i, file := range files {
		truth.Must(qsd.Estimate(c, qsd.Options{Steps: steps, Replicas: 2, Workers: 1, Shard: qsd.Shard{Index: i, Count: 2, File: file}}))
	}
	merged := truth.Must(qsd.Merge[*contact.State](files, qsd.MergeOptions{}))
	if !slices.Equal(resumed.Entries, merged.Entries) || resumed.Lifetime != merged.Lifetime {
		t.Errorf("the mean is %v when resumed, and %v from shards", resumed.MeanBin, merged.MeanBin)
	}
}
