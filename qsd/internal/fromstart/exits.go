package fromstart

import (
	"math"
	"slices"

	"github.com/quasistat/quasistat/qsd/internal/infer"
	"github.com/quasistat/quasistat/qsd/internal/record"
)

// Exit is the chance of one exit.
type Exit struct {
	Label              string
	FromStart, FromQSD infer.Value
}

// exits estimates the chance of each exit. Paths that outlive the horizon leave as they would from the QSD.
func (l life) exits(p *infer.Pool) (exits []Exit) {
	if !p.Design.ByExit {
		return nil
	}
	labels := exitLabels(p, l.all.exits(len(l.all.stages)))
	if listed := p.Design.Questions.Exits; len(labels) == 1 && len(listed) == 1 {
		sure := infer.Value{Mean: 1, Lo: 1, Hi: 1}
		return []Exit{{labels[0], sure, sure}}
	}
	early := map[*curve]record.Exits{l.all: l.all.exits(l.stages)}
	for _, c := range l.without {
		early[c] = c.exits(l.stages)
	}
	absorbed := make([]float64, len(p.Replicas))
	for i := range absorbed {
		absorbed[i] = p.Replicas[i].Totals.Exits.Sum()
	}
	left := l.survival(l.horizon)
	for _, label := range labels {
		share, stdErr := infer.Ratio(len(absorbed), func(i int) (x, w float64) { return p.Replicas[i].Totals.Exits.At(label), absorbed[i] })
		e := Exit{label, infer.Probability.Unknown(share), ofEvents(infer.Probability, share, stdErr, p.T, 1/float64(p.Absorptions))}
		if l.stages > 0 {
			late := scaled(e.FromQSD, left.Mean)
			if !l.forgotten {
				late.Lo, late.Hi = 0, left.Hi
			}
			mean, stdErr := l.estimate(func(c *curve) float64 { return early[c].At(label) + c.survival(l.horizon)*share })
			e.FromStart = joined(ofEvents(infer.Probability, mean, stdErr, l.t, l.heaviestPath()), late, l.forgotten && !math.IsInf(e.FromQSD.StdErr, 1))
		}
		exits = append(exits, e)
	}
	return exits
}

// joined adds the error of the late exits to v. A mere bound on them adds in full, as it is no noise.
func joined(v, late infer.Value, noise bool) infer.Value {
	if noise {
		return widened(v, late, infer.Probability)
	}
	v.Lo, v.Hi = max(v.Lo-(late.Mean-late.Lo), 0), min(v.Hi+(late.Hi-late.Mean), 1)
	v.StdErr = math.Hypot(v.StdErr, (late.Hi-late.Lo)/2)
	return v
}

// heaviestPath returns the most probability that one path stands for, in a stage before the horizon in which some died.
func (l life) heaviestPath() float64 {
	heaviest := l.all.stages[0].chance(1)
	for k := range l.stages {
		if s := &l.all.stages[k]; s.dead != nil {
			heaviest = max(heaviest, s.chance(1))
		}
	}
	return heaviest
}

// exitLabels returns the labels that the chain lists, and then, sorted, any others that were taken.
func exitLabels(p *infer.Pool, taken record.Exits) []string {
	labels, listed := slices.Clone(p.Design.Questions.Exits), make(map[string]bool)
	for _, label := range labels {
		listed[label] = true
	}
	for i := range p.Replicas {
		taken.AddAll(p.Replicas[i].Totals.Exits)
	}
	for _, e := range taken {
		if !listed[e.Label] {
			labels = append(labels, e.Label)
		}
	}
	return labels
}
