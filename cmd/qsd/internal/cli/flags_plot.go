package cli

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/quasistat/quasistat/cmd/qsd/internal/figure"
)

// plotFlags say where a figure goes, and how it looks.
type plotFlags struct {
	plot string
	page figure.Page
}

func (s *settings) plotFlagList(answer scope) []flag {
	var (
		draws = scope{func(s *settings) bool { return s.verb == "paper" || len(s.figureFormats()) > 0 }, "use with --plot, or for qsd paper"}
		png   = scope{func(s *settings) bool { return slices.Contains(s.figureFormats(), "png") }, "a PNG; SVG and PDF have no pixels"}
	)
	return []flag{
		option("plot", into(&s.plot, parsePlot), "`FILE` draw the answer, as .png, .svg or .pdf", answer),
		toggle("log", &s.page.Log, "put the plot on a log scale", answer, draws),
		option("title", titleValue{&s.page}, "`TEXT` of the plot, with \\lambda for λ; \"\" for none", draws),
		option("plot-size", into(&s.page, s.parsePlotSize), "`WxH` in cm, mm or in, as 8.6x6cm (7x4.4in)", draws),
		option("dpi", into(&s.page.DPI, parseDPI), "`N` dots an inch of a PNG (144)", draws, png),
	}
}

// figureFormats returns the format of each figure that is asked for.
func (s *settings) figureFormats() (formats []string) {
	if s.verb == "paper" {
		return []string{s.format}
	}
	for _, path := range []string{s.plot, s.survivalPlot} {
		if path != "" {
			formats = append(formats, plotFormat(path))
		}
	}
	return formats
}

func (p *plotFlags) pageAs(format string) figure.Page {
	page := p.page
	page.Format = format
	return page
}

func plotFormat(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

func parsePlot(path string) (string, error) {
	if !slices.Contains(figure.Formats(), plotFormat(path)) {
		return "", errors.New("the name must end in ." + strings.Join(figure.Formats(), ", ."))
	}
	return path, nil
}

// titleValue is the one value that may be empty.
type titleValue struct{ page *figure.Page }

func (v titleValue) Set(text string) error {
	if v.page.Title = &text; text == "" {
		return nil
	}
	return into(v.page.Title, parseText).Set(text)
}

func (titleValue) String() string { return "" }
func (titleValue) Type() string   { return "" }

// A smaller page has no room for the axes, and the most pixels take 600 MB to draw.
const (
	fewestInches, mostInches = 1.5, 20
	fewestDots, mostDots     = 36, 1200
	mostPixels               = 150e6
)

var plotSize = regexp.MustCompile(`^([\d.]+)(in|cm|mm)?x([\d.]+)(in|cm|mm)$`)

// parsePlotSize returns the page with a new size.
func (p *plotFlags) parsePlotSize(text string) (figure.Page, error) {
	page, parts := p.page, plotSize.FindStringSubmatch(strings.ToLower(text))
	if parts == nil {
		return page, errors.New("it must be a width, a height and a unit, such as 8.6x6cm or 3.4x2.5in")
	}
	perInch := map[string]float64{"in": 1, "cm": 2.54, "mm": 25.4}
	perInch[""] = perInch[parts[4]]
	width, _ := parseNumber(parts[1])
	height, _ := parseNumber(parts[3])
	page.Width, page.Height = width/perInch[parts[2]], height/perInch[parts[4]]
	if min(page.Width, page.Height) < fewestInches || max(page.Width, page.Height) > mostInches {
		return page, fmt.Errorf("each side must be from %v to %v inches (%.1f to %.0f cm)",
			fewestInches, mostInches, fewestInches*perInch["cm"], mostInches*perInch["cm"])
	}
	return page, nil
}

func parseDPI(text string) (int, error) {
	dots, err := parseCount[int](text)
	if err != nil || dots < fewestDots || dots > mostDots {
		return 0, fmt.Errorf("it must be a whole number from %d to %d", fewestDots, mostDots)
	}
	return dots, nil
}

// checkPixels refuses a picture that is too large to hold.
func (p *plotFlags) checkPixels() error {
	if pixels := p.page.Width * p.page.Height * float64(p.page.DPI*p.page.DPI); pixels > mostPixels {
		return usage("the plot would have %.0f million pixels, and the most is %.0f; lower --dpi or --plot-size", pixels/1e6, mostPixels/1e6)
	}
	return nil
}
