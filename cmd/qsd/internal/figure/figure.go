// Package figure draws reports as PNG, SVG or PDF.
package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
)

// The colours are Okabe and Ito's, which the colour-blind can tell apart.
var (
	blue      = color.NRGBA{0, 114, 178, 255}
	paleBlue  = color.NRGBA{170, 208, 232, 255}
	vermilion = color.NRGBA{213, 94, 0, 255}
	green     = color.NRGBA{0, 158, 115, 255}
	purple    = color.NRGBA{204, 121, 167, 255}
	orange    = color.NRGBA{230, 159, 0, 255}
	grey      = color.NRGBA{90, 90, 90, 255}
)

func sans(style *text.Style, size vg.Length) {
	style.Font.Variant, style.Font.Size, style.Handler = "Sans", size, superscripts{text.Plain{Fonts: font.DefaultCache}}
}

func newPlot(x, y string) *plot.Plot {
	p := plot.New()
	p.X.Label.Text, p.Y.Label.Text = x, y
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		sans(&axis.Label.TextStyle, 11)
		sans(&axis.Tick.Label, 9)
		axis.Label.Padding, axis.Tick.Marker = 4, plot.TickerFunc(roundTicks)
	}
	sans(&p.Legend.TextStyle, 10)
	p.Legend.Padding = 2
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{232}, color.Gray{232}
	p.Add(grid)
	return p
}

// point is a value with its interval, in the units of the page: on a log scale they are logarithms.
type point struct{ x, y, lo, hi float64 }

// place returns the point of a value. The ends of an interval that says nothing are put at the value.
func place(x float64, v report.Value, log bool) point {
	if math.IsInf(v.StdErr, 0) {
		v.Lo, v.Hi = v.Mean, v.Mean
	}
	if log {
		return point{x, math.Log10(v.Mean), math.Log10(v.Lo), math.Log10(v.Hi)}
	}
	return point{x, v.Mean, v.Lo, v.Hi}
}

func finite(x float64) bool { return !math.IsInf(x, 0) && !math.IsNaN(x) }

// frame sets the range of an axis to hold the finite values, with some room to spare.
func frame(axis *plot.Axis, values []float64) {
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, x := range values {
		if finite(x) {
			lo, hi = min(lo, x), max(hi, x)
		}
	}
	if lo > hi {
		lo, hi = 0, 1
	}
	spare := (hi - lo) / 25
	if hi-lo <= 1e-6*math.Abs(hi) {
		spare = max(math.Abs(hi)/20, 1e-3)
	}
	axis.Min, axis.Max = lo-spare, hi+spare
}

// frameAround sets both axes to hold the points and their intervals.
func frameAround(p *plot.Plot, points []point) {
	var xs, ys []float64
	for _, q := range points {
		xs = append(xs, q.x)
		if finite(q.y) {
			ys = append(ys, q.y, q.lo, q.hi)
		} else if q.y > 0 {
			ys = append(ys, q.lo)
		}
	}
	frame(&p.X, xs)
	frame(&p.Y, ys)
}
