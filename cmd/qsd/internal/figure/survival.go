package figure

import (
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
)

// Survival draws the chance of outliving each time from the start, with a dot at each time that was asked for.
// The report must have a curve.
func Survival(r *report.Report, page Page) ([]byte, error) {
	whole := r.Curve()
	logTime := spansScales(whole)
	points := func(list []report.Survival) (points []point) {
		for _, s := range list {
			at := place(s.Time, s.Probability, page.Log)
			if logTime {
				at.x = math.Log10(s.Time)
			}
			if finite(at.x) && s.Time <= whole[len(whole)-1].Time {
				points = append(points, at)
			}
		}
		return points
	}
	p, line, asked := newPlot("time", "survival probability"), points(whole), points(r.Survival)
	if p.Add(curve{points: line, color: blue}); len(asked) <= mostBars {
		p.Add(dots{asked, blue, draw.CircleGlyph{}})
		line = append(line, asked...)
	}
	if frameAround(p, line); logTime {
		p.X.Tick.Marker = plot.TickerFunc(logTicks)
	}
	if page.Log {
		p.Y.Tick.Marker = plot.TickerFunc(logTicks)
	} else {
		p.Y.Min = 0
	}
	caption := "Survival from " + r.StartName() + ", with 95% intervals."
	if r.Exact() {
		caption = "Exact survival from " + r.StartName() + "."
	}
	return page.render(heading{title: titleOf(r.Title(), r.Subject), caption: caption, caution: warningsOf(r)}, []*plot.Plot{p})
}

// spansScales reports whether the first tenth of a curve's fall would be lost against the edge of a linear axis.
func spansScales(curve []report.Survival) bool {
	const early, visible = 0.1, 0.01 // shares of the fall, and of the axis
	first, last := curve[0], curve[len(curve)-1]
	for _, s := range curve {
		if first.Probability.Mean-s.Probability.Mean > early*(first.Probability.Mean-last.Probability.Mean) {
			return s.Time < visible*last.Time
		}
	}
	return false
}
