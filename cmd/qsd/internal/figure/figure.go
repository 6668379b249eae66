// Package figure draws reports as PNG, SVG or PDF.
package figure

import (
	"bytes"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
)

// Formats returns the kinds of file that can be drawn.
func Formats() []string { return []string{"png", "svg", "pdf"} }

// The colours are Okabe and Ito's, which the colour-blind can tell apart.
var (
	blue      = color.NRGBA{0, 114, 178, 255}
	paleBlue  = color.NRGBA{170, 208, 232, 255}
	vermilion = color.NRGBA{213, 94, 0, 255}
	green     = color.NRGBA{0, 158, 115, 255}
	grey      = color.NRGBA{90, 90, 90, 255}
)

const (
	pageWidth  = 7 * vg.Inch
	pageHeight = 4.4 * vg.Inch
	margin     = vg.Inch / 8
)

func sans(style *text.Style, size vg.Length) { style.Font.Variant, style.Font.Size = "Sans", size }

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

// render lays out rows of plots under a title and a caption.
func render(format, title, caption string, rows ...[]*plot.Plot) ([]byte, error) {
	height := pageHeight * vg.Length(1+0.3*float64(len(rows)-1))
	var page vg.CanvasWriterTo = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(pageWidth, height), vgimg.UseDPI(144))}
	if format != "png" {
		var err error
		if page, err = draw.NewFormattedCanvas(pageWidth, height, format); err != nil {
			return nil, err
		}
	}
	if format == "pdf" {
		page = outlined{page}
	}
	c := draw.New(page)
	c.FillPolygon(color.White, []vg.Point{c.Min, {X: c.Max.X, Y: c.Min.Y}, c.Max, {X: c.Min.X, Y: c.Max.Y}})
	c = draw.Crop(c, margin, -2*margin, margin, -margin)

	style := rows[0][0].Title.TextStyle
	for i, line := range []string{title, caption} {
		line = report.Clip(line, 130)
		sans(&style, vg.Length(12-3*i))
		style.Font.Size *= min(1, c.Size().X/max(style.Width(line), 1))
		c.FillText(style, vg.Point{X: c.Center().X, Y: c.Max.Y}, line)
		c.Max.Y -= 17
	}
	tiles := plot.Align(rows, draw.Tiles{Rows: len(rows), Cols: len(rows[0]), PadX: 2 * margin, PadY: margin}, c)
	for i, row := range rows {
		for j, p := range row {
			p.Draw(tiles[i][j])
		}
	}
	var b bytes.Buffer
	_, err := page.WriteTo(&b)
	return b.Bytes(), err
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

// roundTicks marks about five round numbers.
func roundTicks(lo, hi float64) []plot.Tick { return spacedTicks(lo, hi, roundStep((hi-lo)/6)) }

// wholeTicks is roundTicks for counts.
func wholeTicks(lo, hi float64) []plot.Tick { return spacedTicks(lo, hi, max(roundStep((hi-lo)/8), 1)) }

// roundStep returns the least of 1, 2, 5, 10 and so on that is not below x.
func roundStep(x float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(x)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*unit >= x {
			return factor * unit
		}
	}
	return 10 * unit
}

func spacedTicks(lo, hi, step float64) (ticks []plot.Tick) {
	for i := math.Ceil(lo / step); i*step <= hi && len(ticks) < 20; i++ {
		ticks = append(ticks, plot.Tick{Value: i * step, Label: report.Digits(i*step+0, 10)})
	}
	return ticks
}

// logTicks marks an axis that holds logarithms. Package plot has a log scale of
// its own, but it labels every decade of hundreds, and panics at zero.
func logTicks(lo, hi float64) (ticks []plot.Tick) {
	if hi-lo >= 2.5 {
		for _, t := range wholeTicks(lo, hi) {
			ticks = append(ticks, plot.Tick{Value: t.Value, Label: "1e" + t.Label})
		}
		return ticks
	}
	from, to := math.Pow(10, lo), math.Pow(10, hi)
	if hi-lo < 1 {
		ticks = roundTicks(from, to)
	}
	for x := roundStep(from); hi-lo >= 1 && x <= to && len(ticks) < 20; x = roundStep(1.5 * x) {
		ticks = append(ticks, plot.Tick{Value: x, Label: report.Digits(x, 1)})
	}
	for i := range ticks {
		ticks[i].Value = math.Log10(ticks[i].Value)
	}
	return ticks
}
