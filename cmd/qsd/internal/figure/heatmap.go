package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
)

const (
	// A heat map shows the cells down to this share of the likeliest, or the second on a log scale.
	faintest, faintestOnLog = 1e-3, 1e-8

	// shades is the number of steps in the key to the colours.
	shades = 64
)

// HeatMap draws the joint law of two variables under the QSD.
func HeatMap(r *report.Report, page Page) ([]byte, error) {
	j, m, floor := r.Joint, heat{Joint: r.Joint, log: page.Log}, faintest
	if page.Log {
		floor = faintestOnLog
	}
	for _, cell := range j.Cells {
		m.most = max(m.most, cell.Probability.Mean)
	}
	var xs, ys []float64
	m.least = m.most
	for _, cell := range j.Cells {
		if cell.Probability.Mean >= floor*m.most {
			x, y := j.X.Span(cell.X), j.Y.Span(cell.Y)
			xs, ys, m.least = append(xs, x[:]...), append(ys, y[:]...), min(m.least, cell.Probability.Mean)
		}
	}
	p := newPlot(report.Printable(j.X.Name), report.Printable(j.Y.Name))
	frame(&p.X, xs)
	frame(&p.Y, ys)
	m.keyFrom = p.X.Max
	p.X.Max += (p.X.Max - p.X.Min) * keyShare
	for axis, whole := range map[*plot.Axis]bool{&p.X: j.X.Whole, &p.Y: j.Y.Whole} {
		ticks := roundTicks
		if whole {
			ticks = wholeTicks
		}
		last := axis.Max
		if axis == &p.X {
			last = m.keyFrom
		}
		axis.Tick.Marker = plot.ConstantTicks(ticks(axis.Min, last))
	}
	p.Add(m)
	caption := "Joint quasi-stationary distribution."
	if r.Exact() {
		caption = "Exact joint quasi-stationary distribution."
	}
	return page.render(heading{title: titleOf(r.Title(), r.Subject), caption: caption, caution: warningsOf(r)}, []*plot.Plot{p})
}

// keyShare is the room for the key at the right of the cells, as a share of their width.
const keyShare = 0.3

// heat is the cells of a joint law, and the key to their colours.
type heat struct {
	*report.Joint
	log         bool
	least, most float64 // the probabilities that are shown
	keyFrom     float64 // where the key's room begins
}

// ends returns the values at the two ends of the key, in the units of the page.
func (m heat) ends() (lo, hi float64) {
	if m.log {
		return min(math.Log10(m.least), math.Log10(m.most)-1), math.Log10(m.most)
	}
	return 0, m.most
}

// shade goes from nearly white through blue to nearly black, so that it reads in grey too.
func shade(share float64) color.Color {
	from, to := color.NRGBA{240, 246, 251, 255}, blue
	if share *= 2; share > 1 {
		from, to, share = blue, color.NRGBA{0, 16, 48, 255}, share-1
	}
	mix := func(a, b uint8) uint8 { return uint8(math.Round(float64(a) + share*(float64(b)-float64(a)))) }
	return color.NRGBA{mix(from.R, to.R), mix(from.G, to.G), mix(from.B, to.B), 255}
}

// fill paints a box, and a little past it, so that no seam shows between two.
func fill(c draw.Canvas, paint color.Color, lo, hi vg.Point) {
	const seam = 0.4 // points
	hi = hi.Add(vg.Point{X: seam, Y: seam})
	c.FillPolygon(paint, []vg.Point{lo, {X: hi.X, Y: lo.Y}, hi, {X: lo.X, Y: hi.Y}})
}

// Plot draws the cells and the key.
func (m heat) Plot(c draw.Canvas, p *plot.Plot) {
	lo, hi := m.ends()
	for _, cell := range m.Cells {
		if x, y := m.X.Span(cell.X), m.Y.Span(cell.Y); cell.Probability.Mean >= m.least {
			fill(c, shade((place(0, cell.Probability, m.log).y-lo)/(hi-lo)), position(c, p, x[0], y[0]), position(c, p, x[1], y[1]))
		}
	}

	const gap, width, heading = 12, 12, 20 // points
	left := position(c, p, m.keyFrom, 0).X
	fill(c, color.White, vg.Point{X: left, Y: c.Min.Y}, c.Max) // over the grid
	left += gap
	height := func(share float64) vg.Length { return c.Min.Y + gap + vg.Length(share)*(c.Size().Y-gap-heading) }
	for i := range shades {
		fill(c, shade((float64(i)+0.5)/shades), vg.Point{X: left, Y: height(float64(i) / shades)}, vg.Point{X: left + width, Y: height(float64(i+1) / shades)})
	}
	style, ticks := p.Y.Tick.Label, roundTicks
	if style.XAlign, style.YAlign = draw.XLeft, draw.YCenter; m.log {
		ticks = logTicks
	}
	c.FillText(style, vg.Point{X: left, Y: c.Max.Y - heading/4}, "probability")
	for i := 0; hi > lo && i < len(ticks(lo, hi)); i++ {
		t := ticks(lo, hi)[i]
		c.FillText(style, vg.Point{X: left + width + gap/2, Y: height((t.Value - lo) / (hi - lo))}, t.Label)
	}
}
