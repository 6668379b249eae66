package figure

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"github.com/quasistat/quasistat/cmd/qsd/internal/paper"
	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
	"github.com/quasistat/quasistat/qsd"
)

const (
	mostBars   = 30
	mostPoints = 1000
)

// Distribution draws the QSD with its 95% intervals: as bars if there are few
// states, and otherwise as a curve in a band.
func Distribution(r *report.Report, page Page) ([]byte, error) {
	p, log := newPlot(r.BinName(), "probability"), page.Log
	name := func(bin int) string {
		if label := report.Clip(r.Name(bin), 20); drawable(label, page.Format) {
			return label
		}
		return fmt.Sprint("state ", bin)
	}
	bins := r.Living()
	if len(bins) <= mostBars {
		addBars(p, r, bins, name, log)
	} else {
		addProfile(p, r, name, log)
	}
	if log {
		p.Y.Tick.Marker = plot.TickerFunc(logTicks)
	} else {
		p.Y.Min = 0
	}
	caption := "Quasi-stationary distribution, with 95% intervals."
	if r.Exact() {
		caption = "Exact quasi-stationary distribution."
	}
	return page.render(heading{title: titleOf(r.Title(), r.Subject), caption: caption, caution: warningsOf(r)}, []*plot.Plot{p})
}

// warningsOf lists the codes of a report's warnings, or returns "".
func warningsOf(r *report.Report) string {
	if len(r.Warnings) == 0 {
		return ""
	}
	var codes []string
	for _, w := range r.Warnings {
		codes = append(codes, string(w.Code))
	}
	return "Warnings: " + report.Printable(strings.Join(codes, ", ")) + "."
}

func addBars(p *plot.Plot, r *report.Report, bins []int, name func(bin int) string, log bool) {
	var points []point
	var ticks plot.ConstantTicks
	widest := 0
	for i, bin := range bins {
		points = append(points, place(float64(i), r.Entries[bin], log))
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: name(bin)})
		widest = max(widest, len(ticks[i].Label))
	}
	p.Add(bars(points))
	frameAround(p, points)
	p.X.Min, p.X.Max, p.X.Tick.Marker = -0.6, float64(len(bins))-0.4, ticks
	p.Y.Min -= max((p.Y.Max-p.Y.Min)/10, 0.1) // on a log scale the shortest bar must still show
	if widest*len(bins) > 70 {
		p.X.Tick.Label.Rotation, p.X.Tick.Label.XAlign, p.X.Tick.Label.YAlign = math.Pi/4, draw.XRight, draw.YCenter
	}
}

// addProfile draws the part of the distribution that can be seen. Where that has
// more bins than the page has room, a point is the mean of several.
func addProfile(p *plot.Plot, r *report.Report, name func(bin int) string, log bool) {
	cut := 1e-6
	if log {
		cut = 0
	}
	first, last := r.Bulk(cut)
	span := (last - first + mostPoints) / mostPoints
	var points []point
	for group := range slices.Chunk(r.Entries[first:last+1], span) {
		var mean report.Value
		n := float64(len(group))
		for _, e := range group {
			mean = report.Value{Mean: mean.Mean + e.Mean/n, StdErr: mean.StdErr + e.StdErr/n, Lo: mean.Lo + e.Lo/n, Hi: mean.Hi + e.Hi/n}
		}
		points = append(points, place(float64(first+len(points)*span)+(n-1)/2, mean, log))
	}
	k := curve{points: points, color: blue}
	if len(points) <= mostBars {
		k.glyph = draw.CircleGlyph{}
	}
	p.Add(k)
	frameAround(p, points)
	p.X.Tick.Marker = plot.TickerFunc(func(lo, hi float64) []plot.Tick {
		ticks := wholeTicks(max(lo, 0), min(hi, float64(len(r.Entries)-1)))
		for i, t := range ticks {
			ticks[i].Label = report.Clip(name(int(t.Value)), 12)
		}
		return ticks
	})
}

// Convergence draws one of the paper's figures, on log scales.
func Convergence(f paper.Figure, seeds int, page Page) ([]byte, error) {
	p := newPlot("steps", "mean squared error")
	p.X.Tick.Marker, p.Y.Tick.Marker = plot.TickerFunc(logTicks), plot.TickerFunc(logTicks)
	looks := map[qsd.Method]struct {
		name  string
		color color.Color
		glyph draw.GlyphDrawer
	}{
		qsd.Vanilla:     {"vanilla", grey, draw.BoxGlyph{}},
		qsd.Polyak:      {"averaged (polyak)", vermilion, draw.PyramidGlyph{}},
		qsd.FlemingViot: {"Fleming-Viot", green, draw.CrossGlyph{}},
		qsd.Blocks:      {"blocks", paleBlue, draw.RingGlyph{}},
		qsd.Auto:        {"default (auto)", blue, draw.CircleGlyph{}},
	}
	var all []point
	for _, method := range paper.Methods() {
		k := curve{color: looks[method].color, glyph: looks[method].glyph}
		for i, mse := range f.Errors[method] {
			k.points = append(k.points, place(math.Log10(float64(f.Steps[i])), report.Value{Mean: mse, Lo: mse, Hi: mse}, true))
		}
		p.Add(k)
		p.Legend.Add(looks[method].name, k)
		all = append(all, k.points...)
	}
	frameAround(p, all)
	p.Legend.Left, p.Legend.XOffs, p.Legend.YOffs = true, 10, 6
	caption := fmt.Sprint("One replica from the lowest state, mean of ", report.Counted(int64(seeds), "seed"))
	return page.render(heading{title: typeset(f.Title, "lambda", "rho", "epsilon"), caption: caption}, []*plot.Plot{p})
}
