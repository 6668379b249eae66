package qsd

import (
	"cmp"
	"path/filepath"
	"runtime"
	"time"

	"github.com/quasistat/quasistat/internal/param"
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/sa"
)

// Quantity is a set of the parts of a result, joined with |.
type Quantity uint

const (
	OfLifetime     Quantity = 1 << iota // and so the absorption rate; also the time from the start, if asked for
	OfMeanBin                           // the mean of the distribution
	OfObservables                       // each scalar observable
	OfDistribution                      // each entry, relative to the largest
)

// Options configures a run. The zero value works.
type Options struct {
	// Seed selects the random streams.
	Seed uint64

	// Steps is the budget, over all replicas. The default is 1e8, or 1e10 with a Tolerance.
	Steps int64

	// Workers is the number of goroutines. It changes the speed, never the
	// result. The default is GOMAXPROCS.
	Workers int

	// Replicas is the number of independent runs that share the budget. The
	// default is 8. With one there are no error bars.
	Replicas int

	// Method is [Auto] by default.
	Method Method

	// Start gives weights over the bins to draw the first state from, in place
	// of the chain's Start. The chain's bins must be whole states.
	Start []float64

	// FromStart asks what happens from the start, and not only from the QSD:
	// [Result.TimeFromStart] and [Result.Exits]. It takes a quarter of the steps.
	FromStart bool

	// Survival lists times t at which to find the chance P(T > t) that the chain,
	// from its start, is still alive. It implies FromStart.
	Survival []float64

	// Quantiles lists levels p, above 0 and below 1, for which to find the least
	// time t with P(T ≤ t) ≥ p. It implies FromStart.
	Quantiles []float64

	// Tolerance, if positive, ends the run once half the width of each chosen
	// 95% interval is at most this share of its estimate, and no warning stands
	// but [FewAbsorptions].
	Tolerance float64

	// ToleranceOn chooses the quantities. The default is the lifetime and the mean bin.
	ToleranceOn Quantity

	// Doeblin adds absorption from every state, to shorten the tours of the
	// paper's methods: a probability per step, or a rate in continuous time.
	// Results are still those of the chain as it was given.
	Doeblin float64

	// Schedule gives the step sizes of [Projected] and [Polyak]. The default is n^-0.7.
	Schedule sa.Schedule

	// RawSteps takes those step sizes as they are. By default they are divided
	// by the mean length of a tour, so that the unit of time does not matter.
	RawSteps bool

	// Memory caps the bytes of the states that each replica stores. The default is 16 MiB.
	// In all, a run needs up to about twice the sum of these: the chain; 40 bytes a bin
	// for the result; and for each replica its stored states, one running state, and 30
	// bytes for each bin in the range that it visits. Counting adds up to 70 MB a replica.
	// On Linux, a run that would pass the limits of the process gets an [*OptionError].
	Memory int64

	// Samples is the number of states to return in [Result.Samples].
	// The default is 64, and a negative number means none.
	Samples int

	// Lanes makes each replica of [Blocks] move 64 walkers at once, on a chain
	// that can. Auto does so by itself where its trial shows that they are faster
	// and have time to forget their start. With Auto, setting it skips the trial.
	Lanes bool

	// Progress, if not nil, is called a few times a second and at the end, on
	// the caller's goroutine, while the run waits.
	Progress func(done, budget int64)

	// Checkpoint names a file in which the run is saved as it goes and when it
	// ends. If the file exists, the run resumes from it. Steps may then be
	// larger than before; the chain and what else shapes the result may not differ.
	// The file is locked for the run, and a second run on it gets a [*FileError].
	Checkpoint string

	// CheckpointEvery is the time between saves. The default grows with the
	// run from a second to a minute. Saves are always spaced so that they take
	// under 2% of the time.
	CheckpointEvery time.Duration

	// Shard, if not zero, runs only a part of the replicas.
	Shard Shard

	// Label is free text that is kept in files and comes back in the result. If it holds
	// a JSON object, the error for a file of another model names the fields that differ.
	Label string
}

// Shard is one of Count parts of a run: the replicas whose index leaves the
// remainder Index. Every part takes the same options, with the budget of the
// whole run. When a part finishes it writes File, for [Merge].
type Shard struct {
	Index, Count int
	File         string
}

// These limits keep a mistyped option from using up the memory, or a count from overflowing.
const (
	maxReplicas = 100_000
	maxSteps    = 1 << 60
	maxSamples  = 10_000_000
)

// withDefaults fills in the zero fields.
func (o Options) withDefaults() Options {
	if o.Tolerance > 0 {
		o.Steps = cmp.Or(o.Steps, 1e10)
	}
	o.Steps = cmp.Or(o.Steps, 1e8)
	o.Workers = cmp.Or(o.Workers, runtime.GOMAXPROCS(0))
	o.Replicas = cmp.Or(o.Replicas, 8)
	o.Method = cmp.Or(o.Method, Auto)
	o.Memory = cmp.Or(o.Memory, 16<<20)
	o.Samples = max(cmp.Or(o.Samples, 64), 0)
	o.FromStart = o.FromStart || len(o.Survival) > 0 || len(o.Quantiles) > 0
	if o.Schedule == nil && o.Method.takes(takesSchedule) {
		o.Schedule = sa.Power{Scale: 1, Exponent: 0.7}
	}
	return o
}

// check reports the first fault that shows without the chain.
func (o Options) check() error {
	if err := checkMethod(o.Method); err != nil {
		return err
	}
	switch {
	case o.Replicas < 0 || o.Replicas > maxReplicas:
		return badOption("Replicas", "it is %d; it must be from 1 to %d", o.Replicas, maxReplicas)
	case o.Steps < int64(o.Replicas) || o.Steps > maxSteps:
		return badOption("Steps", "it is %d; it must be from %d, one for each replica, to 2^60", o.Steps, o.Replicas)
	case o.Workers < 0:
		return badOption("Workers", "it is %d; it must be positive", o.Workers)
	case o.Memory < 0:
		return badOption("Memory", "it is %d; it must be positive", o.Memory)
	case o.Samples > maxSamples:
		return badOption("Samples", "it is %d; it must be at most %d", o.Samples, maxSamples)
	case o.CheckpointEvery < 0:
		return badOption("CheckpointEvery", "it is %v; it must be positive", o.CheckpointEvery)
	case !(o.Tolerance >= 0 && o.Tolerance < 1):
		return badOption("Tolerance", "it is %v; it must be a share from 0 to below 1", o.Tolerance)
	case o.ToleranceOn >= 2*OfDistribution:
		return badOption("ToleranceOn", "%d is not a set of quantities", o.ToleranceOn)
	case o.Tolerance > 0 && o.Replicas == 1:
		return badOption("Replicas", "a tolerance needs error bars, and they need 2 replicas or more")
	case !param.IsRate(o.Doeblin):
		return badOption("Doeblin", "it is %v; it must be finite and not negative", o.Doeblin)
	case o.Schedule != nil && !o.Method.takes(takesSchedule):
		return badOption("Schedule", "only the projected and polyak methods take one, and the method is %s", o.Method)
	case o.RawSteps && !o.Method.takes(takesSchedule):
		return badOption("RawSteps", "it applies to the projected and polyak methods, and the method is %s", o.Method)
	case o.Lanes && (!o.Method.takes(takesLanes) || o.Doeblin > 0):
		return badOption("Lanes", "it works with the auto and blocks methods only, and without Doeblinization")
	}
	if o.Schedule != nil {
		var err error
		if engine.CallOption("Schedule", func() { err = sa.Check(o.Schedule) }); err != nil {
			return &OptionError{"Schedule", err.Error(), err}
		}
	}
	return cmp.Or(o.checkQuestions(), o.checkShard())
}

func (o Options) checkShard() error {
	switch s := o.Shard; {
	case s == Shard{}:
	case s.Index < 0 || s.Index >= s.Count:
		return badOption("Shard", "there is no shard %d of %d; they are numbered from 0", s.Index, s.Count)
	case s.Count > o.Replicas:
		return badOption("Replicas", "%d shards need a replica each, and there are %d; raise it to %[1]d or a multiple", s.Count, o.Replicas)
	case s.File == "":
		return badOption("Shard", "it needs a file to write")
	case samePath(s.File, o.Checkpoint):
		return badOption("Shard", "its file is also the checkpoint; give each its own")
	case o.Tolerance > 0:
		return badOption("Tolerance", "a shard cannot see the precision of the whole run; give a number of steps instead")
	}
	return nil
}

func samePath(a, b string) bool {
	a, errA := filepath.Abs(a)
	b, errB := filepath.Abs(b)
	return errA == nil && errB == nil && a == b
}
