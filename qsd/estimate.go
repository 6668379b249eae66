package qsd

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/quasistat/quasistat/chain"
)

// Estimate finds the QSD of c, its lifetime, and the means of the observables.
//
// A bad option gives an [*OptionError], and a bad file a [*FileError]. A fault in
// the chain, a panic included, gives one of the errors of package chain. Only if
// the run succeeds and its last file cannot be written are there both a result
// and an error.
func Estimate[S any](c chain.Chain[S], opts Options, obs ...Observable[S]) (*Result[S], error) {
	return EstimateContext(context.Background(), c, opts, obs...)
}

// EstimateContext is [Estimate], ended early when ctx is done. It then saves any
// checkpoint and returns the estimate so far, with no error: [Result.Stop] and a
// warning tell what happened. If not a step was taken, it returns ctx's error.
func EstimateContext[S any](ctx context.Context, c chain.Chain[S], opts Options, obs ...Observable[S]) (*Result[S], error) {
	var r *run[S]
	var result *Result[S]
	err := catch(func() {
		m, err := newModel(c, opts, obs)
		fail(err)
		r = newRun(m)
		fail(r.open())
		result = r.complete(ctx)
	})
	if err != nil {
		return nil, err
	}
	return result, r.saveError
}

// run is the replicas of this process, and the rounds in which they advance.
type run[S any] struct {
	*model[S]
	replicas []*replica[S]
	goal     goal
	saver    saver
	parts    []part // of the last result
	samples  [][]S  // likewise, by replica

	saveError error
}

// goal is how far a run has come through its rounds. It is stored.
type goal struct {
	Budget int64

	// Halvings is how often the budget is halved to give the end of the current
	// round. There is one round without a tolerance; with one they double.
	Halvings int

	// Precision is the one found after the round before, or 0.
	Precision float64
}

// firstRound is the fewest steps of a replica on which a tolerance is judged.
const firstRound = 1 << 16

func newRun[S any](m *model[S]) *run[S] {
	r := &run[S]{model: m}
	for i := m.opts.Shard.Index; i < m.opts.Replicas; i += max(m.opts.Shard.Count, 1) {
		r.replicas = append(r.replicas, newReplica(m, i))
	}
	r.plan(0)
	return r
}

// plan sets the first round that ends after so many steps of a replica.
func (r *run[S]) plan(done int64) {
	r.goal = goal{Budget: r.opts.Steps}
	for r.opts.Tolerance > 0 && r.opts.Steps/int64(r.opts.Replicas)>>(r.goal.Halvings+1) >= max(firstRound, done) {
		r.goal.Halvings++
	}
}

// limit returns the step count at which a replica ends the current round.
func (r *run[S]) limit(p *replica[S]) int64 {
	return share(r.opts.Steps, r.opts.Replicas, p.Index) >> r.goal.Halvings
}

func (r *run[S]) begin() {
	for _, p := range r.replicas {
		p.begin(share(r.opts.Steps, r.opts.Replicas, p.Index), r.limit(p))
	}
}

// complete runs the rounds that are left, and writes the run's files.
func (r *run[S]) complete(ctx context.Context) *Result[S] {
	for {
		finished, err := r.advance(ctx)
		fail(err)
		result := r.result()
		switch {
		case result == nil:
			fail(cmp.Or(ctx.Err(), badOption("Steps", "%d is too few to give any estimate", r.opts.Steps)))
		case !finished:
			result.Stop = StopCanceled
			if errors.Is(ctx.Err(), context.DeadlineExceeded) {
				result.Stop = StopDeadline
			}
			result.Warnings = append(result.Warnings, warnInterrupted(result.Steps, r.budget()))
		case r.opts.Tolerance > 0:
			// Stopping at the first narrow interval would favour those that are
			// narrow by chance. So the round before must have promised it too.
			precision := r.precision(result)
			promised := r.goal.Precision > 0 && r.goal.Precision/math.Sqrt2 <= 1.25*r.opts.Tolerance
			last := r.goal.Halvings == 0 || result.Stop == StopEscaped
			if precision <= r.opts.Tolerance && !slices.ContainsFunc(result.Warnings, Warning.ofBias) && (promised || last) {
				result.Stop = StopTolerance
			} else if last {
				result.Warnings = append(result.Warnings, warnTolerance(precision, r.opts.Tolerance))
			} else {
				r.goal.Halvings--
				r.goal.Precision = max(precision, math.SmallestNonzeroFloat64)
				continue
			}
		}
		r.saveError = r.saveCheckpoint()
		if finished && r.opts.Shard.Count > 0 {
			r.saveError = errors.Join(r.saveError, r.saveShard())
		}
		return result
	}
}

// budget returns the steps that this process is to take.
func (r *run[S]) budget() (steps int64) {
	for _, p := range r.replicas {
		steps += share(r.opts.Steps, r.opts.Replicas, p.Index)
	}
	return steps
}

func (r *run[S]) result() *Result[S] {
	r.parts, r.samples = make([]part, len(r.replicas)), make([][]S, len(r.replicas))
	fail(parallel(r.opts.Workers, len(r.replicas), func(i int) error {
		return catch(func() {
			r.parts[i] = r.replicas[i].part()
			r.samples[i] = r.replicas[i].samples(r.parts[i])
		})
	}))
	result := combine[S](r.design, r.parts, r.opts.Tolerance > 0)
	for i := 0; result != nil && i < len(r.samples); i++ {
		result.Samples = append(result.Samples, r.samples[i]...)
	}
	return result
}

// precision returns the worst relative precision of the chosen quantities.
func (r *run[S]) precision(result *Result[S]) (worst float64) {
	chosen := cmp.Or(r.opts.ToleranceOn, OfLifetime|OfMeanBin)
	include := func(q Quantity, v Value, scale float64) {
		if chosen&q != 0 {
			worst = max(worst, v.precision(scale))
		}
	}
	include(OfLifetime, result.Lifetime, result.Lifetime.Mean)
	include(OfMeanBin, result.MeanBin, result.MeanBin.Mean)
	for _, v := range result.Observables {
		include(OfObservables, v, v.Mean)
	}
	largest := 0.0
	for _, p := range result.Distribution {
		largest = max(largest, p)
	}
	for _, v := range result.Entries {
		include(OfDistribution, v, largest)
	}
	return worst
}
