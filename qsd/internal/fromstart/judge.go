package fromstart

import (
	"fmt"
	"math"

	"github.com/quasistat/quasistat/qsd/internal/infer"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

// Answer is what happens from the start.
type Answer struct {
	Time                infer.Value
	Survival, Quantiles []infer.Value
	Exits               []Exit
	Warnings            []infer.Warning
	Notes               []string
}

// pathsTooShort is explained where package qsd exports it.
const pathsTooShort = "paths-too-short"

// life is the law of the time to absorption: the paths' curve up to a horizon, and the QSD's rate from there on.
type life struct {
	sample
	rate    infer.Value
	stages  int // before the horizon
	horizon float64

	// forgotten says that the start is forgotten by the horizon. If not, the rate
	// still gives the estimates past it, but the intervals do not rely on it.
	forgotten bool

	// outlived says that the start is not forgotten, and that so much is left at the horizon as to matter.
	outlived bool
}

const (
	// A survival below negligible at the horizon is no loss, if it also adds less than
	// negligibleErrors standard errors to the mean time.
	negligible, negligibleErrors = 1e-4, 0.25
)

// Judge answers the questions of the pool's design. rate is the method's estimate of the QSD's rate.
func Judge(p *infer.Pool, rate infer.Value) (a Answer) {
	l := life{sample: newSample(p), rate: rate}
	needed, difference := forgetting(p, l.sample, rate)
	l.stages, l.forgotten = min(needed, len(l.all.stages)), needed <= len(l.all.stages)
	l.horizon = l.all.grid.start(l.stages)
	left := l.survival(l.horizon)
	lived, stdErr := l.estimate(func(c *curve) float64 { return c.lived(l.stages) })
	l.outlived = !l.forgotten && !(left.Hi < negligible && left.Hi/rate.Lo < max(negligibleErrors*stdErr, negligible*lived))

	q := p.Design.Questions
	a.Time, a.Exits = l.meanTime(), l.exits(p)
	a.Survival, a.Quantiles = stored.Each(q.Survival, l.survival), stored.Each(q.Quantiles, l.quantile)
	note := "a quarter of the steps went to paths from the start"
	switch {
	case l.outlived:
		a.Warnings = append(a.Warnings, l.warnTooShort(p, left, difference))
	case l.forgotten:
		note += fmt.Sprintf("; from time %.3g on, they follow the QSD's rate", l.horizon)
	default:
		note += fmt.Sprintf("; past time %.3g, survival is only known to be below %.1g", l.horizon, left.Hi)
	}
	a.Notes = append(a.Notes, note)
	return a
}

func (l life) warnTooShort(p *infer.Pool, left infer.Value, difference string) infer.Warning {
	seen := "The budget left too few paths from the start, or too short, to tell whether they forget it."
	if difference != "" {
		seen = fmt.Sprintf("Paths from the start were followed to time %.3g, which a share of %.2g outlived. "+
			"They had not clearly forgotten the start: not long before, %s.", l.horizon, left.Mean, difference)
	}
	return infer.Warn(pathsTooShort, "%s The mean time from the start, and survival and quantiles past time %.3g, are only "+
		"guesses within wide bounds. Try %s.%s", seen, l.horizon, p.Longer(infer.FarLonger), p.OrExact())
}

// meanTime estimates the mean time to absorption.
func (l life) meanTime() infer.Value {
	lifetime, left := l.rate.Inverse(), l.survival(l.horizon)
	// within estimates the mean time if those left at the horizon live so much longer.
	within := func(more float64) infer.Value {
		mean, stdErr := l.estimate(func(c *curve) float64 {
			if l.stages == 0 {
				return more
			}
			return c.lived(l.stages) + c.survival(l.horizon)*more
		})
		return infer.NotNegative.Interval(mean, stdErr, l.t)
	}
	tail := scaled(lifetime, left.Mean)
	if !l.forgotten {
		v := within(0)
		if v.Mean, v.Hi = v.Mean+tail.Mean, v.Hi+left.Hi*lifetime.Hi; l.outlived {
			v.StdErr, v.Hi = math.Inf(1), math.Inf(1)
		}
		return v
	}
	if math.IsInf(lifetime.Mean, 1) {
		return infer.Value{Mean: math.Inf(1), StdErr: math.Inf(1), Lo: within(lifetime.Lo).Lo, Hi: math.Inf(1)}
	}
	return widened(within(lifetime.Mean), tail, infer.NotNegative)
}
