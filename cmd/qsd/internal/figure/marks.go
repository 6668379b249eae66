package figure

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The plotters of gonum refuse infinities, which here are ordinary: the
// logarithm of zero, or a lifetime with no upper bound. These run them off the frame.

// position returns where a value lies on the canvas, or on its edge if beyond.
func position(c draw.Canvas, p *plot.Plot, x, y float64) vg.Point {
	toX, toY := p.Transforms(&c)
	return vg.Point{X: toX(x), Y: toY(min(max(y, p.Y.Min), p.Y.Max))}
}

// curve is a line through points, over the band of their intervals.
type curve struct {
	points []point
	color  color.Color
	glyph  draw.GlyphDrawer // nil for none
}

func (k curve) line() draw.LineStyle { return draw.LineStyle{Color: k.color, Width: 1.3} }

// band returns the colour of the intervals. It lets other curves show through.
func (k curve) band() color.Color {
	tint := color.NRGBAModel.Convert(k.color).(color.NRGBA)
	tint.A /= 3
	return tint
}

// Plot draws each stretch of finite points.
func (k curve) Plot(c draw.Canvas, p *plot.Plot) {
	for rest := k.points; len(rest) > 0; {
		n := slices.IndexFunc(rest, func(q point) bool { return !finite(q.y) })
		if n < 0 {
			n = len(rest)
		}
		var line, lower, upper []vg.Point
		for _, q := range rest[:n] {
			line = append(line, position(c, p, q.x, q.y))
			lower, upper = append(lower, position(c, p, q.x, q.lo)), append(upper, position(c, p, q.x, q.hi))
		}
		if n == 1 {
			c.StrokeLines(draw.LineStyle{Color: k.band(), Width: 2}, append(lower, upper...))
			c.DrawGlyph(draw.GlyphStyle{Color: k.color, Radius: 1, Shape: draw.CircleGlyph{}}, line[0])
		} else if n > 1 {
			if !slices.Equal(lower, upper) {
				slices.Reverse(upper)
				c.FillPolygon(k.band(), append(lower, upper...))
			}
			c.StrokeLines(k.line(), line)
		}
		rest = rest[min(n+1, len(rest)):]
	}
	if k.glyph != nil {
		dots(k).Plot(c, p)
	}
}

// Thumbnail draws the curve's entry in a legend.
func (k curve) Thumbnail(c *draw.Canvas) {
	c.StrokeLine2(k.line(), c.Min.X, c.Center().Y, c.Max.X, c.Center().Y)
	c.DrawGlyph(dots(k).style(), c.Center())
}

// dots is a glyph at each finite point.
type dots curve

func (d dots) style() draw.GlyphStyle {
	return draw.GlyphStyle{Color: d.color, Radius: 2.6, Shape: d.glyph}
}

// Plot draws the glyphs.
func (d dots) Plot(c draw.Canvas, p *plot.Plot) {
	for _, q := range d.points {
		if finite(q.y) {
			c.DrawGlyph(d.style(), position(c, p, q.x, q.y))
		}
	}
}

// bars is a bar for each point, with a whisker for its interval.
type bars []point

// Plot draws the bars up from the foot of the frame.
func (b bars) Plot(c draw.Canvas, p *plot.Plot) {
	for _, q := range b {
		at := func(dx, y float64) vg.Point { return position(c, p, q.x+dx, y) }
		c.FillPolygon(paleBlue, []vg.Point{at(-0.4, p.Y.Min), at(-0.4, q.y), at(0.4, q.y), at(0.4, p.Y.Min)})
		if q.lo < q.hi {
			c.StrokeLines(draw.LineStyle{Color: blue, Width: 1}, []vg.Point{at(0, q.lo), at(0, q.hi)},
				[]vg.Point{at(-0.1, q.lo), at(0.1, q.lo)}, []vg.Point{at(-0.1, q.hi), at(0.1, q.hi)})
		}
	}
}
