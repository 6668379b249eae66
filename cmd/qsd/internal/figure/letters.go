package figure

import (
	"strings"
	"unicode"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// drawable reports whether a format can show all the letters of text. An SVG
// leaves that to its viewer, and the others have only the built-in font.
func drawable(text, format string) bool {
	style := plot.New().Title.TextStyle
	sans(&style, 10)
	face := font.DefaultCache.Lookup(style.Font, 10).Face
	return format == "svg" || !strings.ContainsFunc(text, func(r rune) bool {
		glyph, err := face.GlyphIndex(nil, r)
		return glyph == 0 || err != nil
	})
}

// outlined is a canvas that draws text as shapes unless it is ASCII. The PDF
// canvas of gonum would show each byte of other letters as a letter of its own.
type outlined struct{ vg.CanvasWriterTo }

func (c outlined) FillString(face font.Face, at vg.Point, text string) {
	if !strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII }) {
		c.CanvasWriterTo.FillString(face, at, text)
		return
	}
	const em = 1024
	scale := face.Font.Size / (em * 64)
	for _, r := range text {
		glyph, _ := face.Face.GlyphIndex(nil, r) // a fault gives the glyph for missing letters
		segments, _ := face.Face.LoadGlyph(nil, glyph, fixed.I(em), nil)
		var path vg.Path
		for _, s := range segments {
			var p [3]vg.Point
			for i, arg := range s.Args {
				p[i] = vg.Point{X: at.X + vg.Length(arg.X)*scale, Y: at.Y - vg.Length(arg.Y)*scale}
			}
			switch s.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(p[0])
			case sfnt.SegmentOpLineTo:
				path.Line(p[0])
			case sfnt.SegmentOpQuadTo:
				path.QuadTo(p[0], p[1])
			case sfnt.SegmentOpCubeTo:
				path.CubeTo(p[0], p[1], p[2])
			}
		}
		if path != nil {
			c.Fill(path)
		}
		at.X += face.Width(string(r))
	}
}
