package figure

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
)

// Sweep draws a panel for each quantity against the parameter, with a curve for each
// size. Times are always on a log scale, and the others if the page says so.
func Sweep(s *report.Sweep, page Page) ([]byte, error) {
	d := sweepDrawing{Sweep: s}
	var panels []*plot.Plot
	for i, q := range s.Rows[0].Headline() {
		panels = append(panels, d.panel(i, page.Log || q.Time))
	}
	if len(panels) > 1 && len(panels)%2 == 1 {
		panels = append(panels, nil)
	}
	h := heading{title: titleOf(s.Title(), s.Rows[0].Subject), caption: "Bands are 95% intervals."}
	if s.Rows[0].Exact() {
		h.caption = "Exact values."
	}
	if d.crossed {
		h.caption += " Dashes mark where the largest sizes cross."
	}
	if d.warned {
		h.caution = "Ringed points have warnings. "
	}
	if d.bounded {
		h.caution += "Triangles are lower bounds."
	}
	if s.By != "" {
		for i, k := range s.Curves() {
			h.legend = append(h.legend, legendEntry{typeset(k.Name, s.By), d.look(i)})
		}
	}
	return page.render(h, slices.Collect(slices.Chunk(panels, 2))...)
}

// sweepDrawing notes which marks were used, for the caption.
type sweepDrawing struct {
	*report.Sweep
	warned, bounded, crossed bool
}

// look returns an empty curve in the colour and glyph of the i-th. The two lists
// differ in length, so that 30 curves can be told apart.
func (d *sweepDrawing) look(i int) curve {
	colors := []color.Color{blue, orange, green, purple, vermilion, grey}
	glyphs := []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.CrossGlyph{}, draw.SquareGlyph{}, draw.PlusGlyph{}}
	return curve{color: colors[i%len(colors)], glyph: glyphs[i%len(glyphs)]}
}

// x returns the place of a value of the parameter.
func (d *sweepDrawing) x(value float64) float64 {
	if d.LogSpaced {
		return math.Log10(value)
	}
	return value
}

// panel draws one column of the sweep's table.
func (d *sweepDrawing) panel(column int, log bool) *plot.Plot {
	q := d.Rows[0].Headline()[column]
	p := newPlot(symbol(d.Parameter), q.Name)
	var all, warned []point
	for i, c := range d.Curves() {
		k := d.look(i)
		var bounds []point
		for _, row := range c.Rows {
			v := row.Headline()[column].Value
			at := place(d.x(row.Value), v, log)
			if x := row.Headline()[column].Log10; x != nil {
				at = point{at.x, *x, *x, *x}
			} else if math.IsInf(v.Mean, 1) {
				at.lo = math.Log10(v.Lo)
				bounds = append(bounds, point{x: at.x, y: at.lo})
			} else if len(row.Warnings) > 0 {
				warned = append(warned, at)
			}
			k.points = append(k.points, at)
		}
		slices.SortFunc(k.points, func(a, b point) int { return cmp.Compare(a.x, b.x) })
		if len(k.points) > 2*mostBars {
			k.glyph = nil
		}
		p.Add(k, dots{bounds, k.color, draw.TriangleGlyph{}})
		all, d.bounded = append(all, k.points...), d.bounded || bounds != nil
	}
	p.Add(dots{warned, vermilion, halo{}})
	d.warned = d.warned || warned != nil
	if frameAround(p, all); log {
		p.Y.Tick.Marker = plot.TickerFunc(logTicks)
	}
	if d.LogSpaced {
		p.X.Tick.Marker = plot.TickerFunc(logTicks)
	}
	if n := len(d.Crossings); q.Key == "moment_ratio" && n > 0 && d.Crossings[n-1].Value != nil {
		x := d.x(d.Crossings[n-1].Value.Mean)
		p.Add(&plotter.Line{XYs: plotter.XYs{{X: x, Y: p.Y.Min}, {X: x, Y: p.Y.Max}},
			LineStyle: draw.LineStyle{Color: grey, Width: 0.7, Dashes: []vg.Length{3, 2}}})
		d.crossed = true
	}
	return p
}

// halo is a ring around another glyph.
type halo struct{}

// DrawGlyph draws the ring.
func (halo) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	style.Radius *= 2
	draw.RingGlyph{}.DrawGlyph(c, style, at)
}
