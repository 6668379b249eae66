package figure

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"hash/crc32"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
)

// Formats returns the kinds of file that can be drawn.
func Formats() []string { return []string{"png", "svg", "pdf"} }

// Page says how a figure is to look. Only Format is needed.
type Page struct {
	Format        string
	Log           bool    // put the values on a log scale
	Title         *string // replaces the title and the caption; "" leaves them out
	Width, Height float64 // in inches
	DPI           int     // of a PNG
}

const (
	usualWidth, usualHeight = 7, 4.4 // inches
	usualDPI                = 144
	rowHeight               = 0.3 // what each further row of panels adds, as a share of the usual height
	margin                  = vg.Inch / 8

	// A panel needs this much room, in inches, for letters and marks at their usual size.
	// Where it has less, the whole figure is drawn larger and then reduced.
	panelWidth, panelHeight = 3.2, 2.2
)

// heading is the text above a figure.
type heading struct {
	title, caption string
	caution        string // what a reader must be told, whatever the title
	legend         []legendEntry
}

type legendEntry struct {
	name string
	look curve
}

// drawLegend lists curves in centred lines at the top of c, and takes that room from c.
// Inside a panel a legend would hide one of the curves.
func drawLegend(c *draw.Canvas, style text.Style, entries []legendEntry) {
	const sample, gap, line = 20, 5, 18 // points: the length of a curve's sample, the space after it, and a line's height
	sans(&style, 10)
	style.XAlign = draw.XLeft
	var each vg.Length
	for _, e := range entries {
		each = max(each, sample+3*gap+style.Width(e.name))
	}
	for row := range slices.Chunk(entries, max(int(c.Size().X/max(each, 1)), 1)) {
		x := c.Center().X - each*vg.Length(len(row))/2
		for _, e := range row {
			e.look.Thumbnail(&draw.Canvas{Canvas: c.Canvas, Rectangle: vg.Rectangle{
				Min: vg.Point{X: x, Y: c.Max.Y - style.Height(e.name)}, Max: vg.Point{X: x + sample, Y: c.Max.Y}}})
			c.FillText(style, vg.Point{X: x + sample + gap, Y: c.Max.Y}, e.name)
			x += each
		}
		c.Max.Y -= line
	}
}

// render lays out rows of plots under a heading.
func (page Page) render(h heading, rows ...[]*plot.Plot) ([]byte, error) {
	width := cmp.Or(page.Width, usualWidth)
	height := cmp.Or(page.Height, usualHeight*(1+rowHeight*float64(len(rows)-1)))
	canvas, err := page.canvas(vg.Length(width)*vg.Inch, vg.Length(height)*vg.Inch)
	if err != nil {
		return nil, err
	}
	scale := min(1, width/(panelWidth*float64(len(rows[0]))), height/(panelHeight*float64(len(rows))))
	canvas.Scale(scale, scale)
	c := draw.NewCanvas(canvas, vg.Length(width/scale)*vg.Inch, vg.Length(height/scale)*vg.Inch)
	c.FillPolygon(color.White, []vg.Point{c.Min, {X: c.Max.X, Y: c.Min.Y}, c.Max, {X: c.Min.X, Y: c.Max.Y}})
	c = draw.Crop(c, margin, -2*margin, margin, -margin)

	if page.Title != nil {
		h.title, h.caption = typesetTitle(report.Printable(*page.Title)), ""
	}
	style := rows[0][0].Title.TextStyle
	for i, line := range []string{h.title, strings.TrimSpace(h.caption + " " + h.caution)} {
		if line = report.Clip(line, 130); line == "" {
			continue
		}
		sans(&style, vg.Length(12-3*i))
		style.Font.Size *= min(1, c.Size().X/max(style.Width(line), 1))
		c.FillText(style, vg.Point{X: c.Center().X, Y: c.Max.Y}, line)
		c.Max.Y -= 17
	}
	drawLegend(&c, style, h.legend[:min(len(h.legend), mostBars)])
	tiles := plot.Align(rows, draw.Tiles{Rows: len(rows), Cols: len(rows[0]), PadX: 2 * margin, PadY: margin}, c)
	for i, row := range rows {
		for j, p := range row {
			if p != nil {
				p.Draw(tiles[i][j])
			}
		}
	}
	var b bytes.Buffer
	if _, err := canvas.WriteTo(&b); err != nil || page.Format != "png" {
		return b.Bytes(), err
	}
	return withResolution(b.Bytes(), cmp.Or(page.DPI, usualDPI)), nil
}

func (page Page) canvas(width, height vg.Length) (vg.CanvasWriterTo, error) {
	if page.Format == "png" {
		return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(cmp.Or(page.DPI, usualDPI)))}, nil
	}
	canvas, err := draw.NewFormattedCanvas(width, height, page.Format)
	if page.Format == "pdf" {
		canvas = outlined{canvas}
	}
	return canvas, err
}

// withResolution adds to a PNG the chunk that tells a word processor or a
// journal its size on paper. Package image/png does not write it.
func withResolution(png []byte, dpi int) []byte {
	const (
		endOfHeader   = 33 // the signature and the first chunk
		metresPerInch = 0.0254
		inMetres      = 1
	)
	perMetre := binary.BigEndian.AppendUint32(nil, uint32(math.Round(float64(dpi)/metresPerInch)))
	data := slices.Concat(perMetre, perMetre, []byte{inMetres})
	chunk := slices.Concat([]byte("pHYs"), data)
	return slices.Concat(png[:endOfHeader], binary.BigEndian.AppendUint32(nil, uint32(len(data))),
		binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk)), png[endOfHeader:])
}
