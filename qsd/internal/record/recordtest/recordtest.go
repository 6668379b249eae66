// Package recordtest makes up the summaries of a run, for tests of the checks and
// intervals. A test starts from [Healthy] and spoils one thing.
package recordtest

import (
	"math"
	"slices"

	"github.com/quasistat/quasistat/qsd/internal/record"
)

// The shape of a healthy run. The estimate spans the last 48 of a replica's 64 segments.
const (
	Replicas     = 8
	segments     = 64
	segmentSteps = 10_000
	Span         = 48 * segmentSteps // the steps, and the time, in one replica's estimate
)

// Run is a made-up run.
type Run struct {
	Design    record.Design
	Summaries []record.Summary
}

// Sign is 1 for an even number and -1 for an odd one. Eight replicas that find
// x + d·Sign(i) have the mean x and the standard error d/√7.
func Sign(i int) float64 { return float64(1 - 2*(i%2)) }

// Healthy returns a run in discrete time that no check should doubt. Its replicas
// find the rate 0.01 ± 1%, and the probability 0.5 ± 1% for each of bins 1 and 2.
// The probes are constant, and the restart law is renewed 12 times in the span.
func Healthy() *Run {
	r := &Run{Design: record.Design{Replicas: Replicas, Binned: true}}
	for i := range Replicas {
		s := record.Summary{Index: i, Steps: segments * segmentSteps, Start: segments*segmentSteps - Span, Mass: Span}
		s.Totals.Time = Span
		s.Occupation.Add(1, Span)
		for k := range int64(segments) {
			probes := []float64{record.ProbeRate: 0.01, record.ProbeBin: 1.5, record.ProbeScore: 0.5, record.ProbeOtherScore: 0.5}
			s.Segments = append(s.Segments, record.Segment{
				End: (k + 1) * segmentSteps, Time: segmentSteps, Restarts: 100, Gain: 0.25, Before: probes, During: slices.Clone(probes),
			})
		}
		r.Summaries = append(r.Summaries, s)
	}
	return r.Deaths(0.01*Span, 0.01).Move(2, func(i int) float64 { return 0.5 + 0.005*Sign(i) })
}

// Each changes every replica.
func (r *Run) Each(change func(s *record.Summary)) *Run { return r.First(len(r.Summaries), change) }

// First changes the first n replicas.
func (r *Run) First(n int, change func(s *record.Summary)) *Run {
	for i := range n {
		change(&r.Summaries[i])
	}
	return r
}

// Keep drops all but the first n replicas.
func (r *Run) Keep(n int) *Run {
	r.Summaries = r.Summaries[:n]
	return r
}

// With changes the design.
func (r *Run) With(change func(d *record.Design)) *Run {
	change(&r.Design)
	return r
}

// Segments changes segment k of replica i, for all of them.
func (r *Run) Segments(change func(i, k int, g *record.Segment)) *Run {
	return r.Each(func(s *record.Summary) {
		for k := range s.Segments {
			change(s.Index, k, &s.Segments[k])
		}
	})
}

// Deaths gives each replica so many absorptions, more or less the given share of them.
func (r *Run) Deaths(count, spread float64) *Run {
	return r.Each(func(s *record.Summary) {
		s.Totals.Deaths = count + count*spread*Sign(s.Index)
		s.Totals.Absorptions = int64(s.Totals.Deaths)
	})
}

// Move takes a share of each replica's span from bin 1 to another, evenly through the span.
func (r *Run) Move(bin int, share func(i int) float64) *Run {
	return r.Each(func(s *record.Summary) {
		s.Occupation.Add(1, -share(s.Index)*Span)
		s.Occupation.Add(bin, share(s.Index)*Span)
		s.Late = s.Occupation.Dense(0)
		for k := range s.Late {
			s.Late[k] *= 2.0 / 3
		}
	})
}

// Probe sets the mean of a probe during segment k of replica i.
func (r *Run) Probe(probe int, mean func(i, k int) float64) *Run {
	return r.Segments(func(i, k int, g *record.Segment) { g.During[probe] = mean(i, k) })
}

// RateRatio makes one probe hand on exactly this share of the restart law's error.
func (r *Run) RateRatio(ratio float64) *Run {
	return r.Segments(func(_, k int, g *record.Segment) {
		g.Before[record.ProbeOtherScore], g.During[record.ProbeOtherScore] = 2+Sign(k), 2+ratio*Sign(k)
	})
}

// Fading sets the gains so that the start fades by this power of the step count, where the rate ratio is 0.
func (r *Run) Fading(power float64) *Run {
	return r.Segments(func(_, _ int, g *record.Segment) { g.Gain = power * math.Log(4) * segmentSteps / Span })
}

// Scouts gives each replica 10 long stays that end at the given rate.
func (r *Run) Scouts(rate float64) *Run {
	return r.Each(func(s *record.Summary) { s.Scouts = record.Tail{Count: 10, Excess: 10 / rate} })
}

// Survey gives every replica the same findings.
func (r *Run) Survey(f record.Findings) *Run {
	return r.Each(func(s *record.Summary) { s.Survey = f })
}

// Cramped says of the first n replicas that the memory cap limits them.
func (r *Run) Cramped(n int) *Run { return r.First(n, func(s *record.Summary) { s.Cramped = true }) }
