package qsd

import (
	"fmt"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/deep"
	"github.com/quasistat/quasistat/internal/memlimit"
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/record"
)

// footprint is the memory of a run, in bytes. What a replica stores depends on how often it is
// absorbed, which is not known beforehand. So a run is refused by what it needs in any case, and
// then watched.
type footprint struct {
	replicas int
	result   float64
	each     float64 // that a replica needs in any case
	growth   float64 // that it may add to that

	peak, spurt int64 // the most that the process has taken or was expected to, and its gain past that between two looks
}

// The figures are measured; see docs/long-runs.md.
const (
	resultPerBin  = 100      // the result, a copy of it, and the arrays that derive from it
	rangePerBin   = 3        // a replica's histograms, of which each covers only a range of the bins
	lawPerBin     = 32       // its restart law and tally, where bins are whole states
	vectorPerLen  = 48       // its sums of a vector observable
	fewStates     = 64       // that it stores before it has been absorbed at all
	leastStates   = 16       // likewise in a run too short to copy so many,
	storedPerStep = 4        // which adds this much a step
	historyBytes  = 48 << 10 // its history, once the run is long
	countsBytes   = 70 << 20 // its counted transitions, at most
	smallState    = 1 << 10  // the largest that auto may count
	perStep       = 8        // the most by which its history grows in a step
	perCount      = 64       // likewise for its counts, beside a state
	copiesToSave  = 2        // of each replica, on their way to a checkpoint

	// slack is what Go takes beside what is in use, when it collects garbage as often as it must.
	slack = 1.3
)

func (r *run[S]) footprint() footprint {
	m, o := r.model, r.opts
	start := m.Start(chain.NewRand(0, engine.SurveyStream))
	bins := float64(max(m.Design.Bins, m.Bin(start)+1))
	kept := float64(deep.Size(m.Clone(start), start))
	running := float64(m.RunningSize(start))
	steps := float64(o.Steps / int64(o.Replicas))

	f := footprint{
		replicas: int(record.Share(int64(o.Replicas), max(o.Shard.Count, 1), o.Shard.Index)),
		result:   resultPerBin*bins + kept*float64(o.Samples),
		each:     running + rangePerBin*min(bins, steps) + min(historyBytes, perStep*steps),
	}
	if m.Restarts == engine.FromLaw {
		f.each += lawPerBin * min(bins, float64(m.Bin(start))+steps)
	} else {
		f.each += min(fewStates*kept, leastStates*kept+storedPerStep*steps, float64(o.Memory))
	}
	if o.FromStart {
		f.each += running
	}
	if o.Lanes {
		f.each += chain.LaneCount * kept
	}
	for _, v := range m.Observables {
		f.result, f.each = f.result+resultPerBin*float64(v.Len), f.each+vectorPerLen*float64(v.Len)
	}
	if f.growth = float64(o.Memory); o.Method == Counting || o.Method == Auto && kept < smallState {
		f.growth = max(f.growth, countsBytes)
	}
	f.growth = min(f.growth, steps*(kept+perCount))
	if o.Checkpoint != "" {
		f.each, f.growth = copiesToSave*f.each, copiesToSave*f.growth
	}
	f.peak = memlimit.Taken() + f.least()
	return f
}

func (f footprint) least() int64 { return toBytes(f.result + float64(f.replicas)*f.each) }
func (f footprint) most() int64  { return toBytes(f.result + float64(f.replicas)*(f.each+f.growth)) }

func toBytes(inUse float64) int64 { return int64(min(slack*inUse, 1<<62)) }

// check refuses a run that cannot fit.
func (f footprint) check() error {
	limit, fits := memlimit.Room(f.least())
	if fits {
		return nil
	}
	advice := "the system is too large for that, so give the process more"
	const spare = 0.8 // so that the advice leaves room to grow
	if n := int(spare * (float64(limit.Free)/slack - f.result) / f.each); n >= 2 {
		advice = fmt.Sprintf("lower the replicas to %d, split them among shards, or give the process more", n)
	}
	return badOption("Replicas", "%d replicas need about %s of memory, and the process has %v; %s",
		f.replicas, memlimit.Size(f.least()), limit, advice)
}

// watch ends a run that has outgrown its memory, while it can still say so.
func (f *footprint) watch() error {
	// Until the next look, room is kept for three times the latest spurt of growth, which fades
	// by a quarter at each look, and for a sixteenth of what is in use.
	const spurts, fading, margin = 3, 4, 16
	taken := memlimit.Taken()
	f.spurt, f.peak = max(f.spurt-f.spurt/fading, taken-f.peak), max(f.peak, taken)
	if limit, fits := memlimit.Room(min(toBytes(f.result)+spurts*f.spurt+taken/margin, f.most())); !fits {
		return badOption("Memory", "the run has outgrown its memory, and was stopped: the process has only %v; "+
			"lower this cap or the replicas, or give the process more (the run may come to need %s)", limit, memlimit.Size(f.most()))
	}
	return nil
}
