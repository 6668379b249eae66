package figure

import (
	"bytes"
	"encoding/xml"
	"image/png"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
	"github.com/quasistat/quasistat/internal/testkit/truth"
)

func sample(probabilities ...float64) *report.Report {
	r := &report.Report{Distribution: probabilities}
	for _, p := range probabilities {
		r.Entries = append(r.Entries, report.Value{Mean: p, StdErr: p / 10, Lo: p * 0.8, Hi: p * 1.2})
	}
	return r
}

// texts returns the strings of an SVG, which must be well formed and have only finite numbers.
func texts(t *testing.T, svg []byte) []string {
	t.Helper()
	var doc group
	if err := xml.Unmarshal(svg, &doc); err != nil || bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf")) {
		t.Fatalf("%v in %s", err, svg)
	}
	return doc.all()
}

type group struct {
	Texts  []string `xml:"text"`
	Groups []group  `xml:"g"`
}

func (g group) all() []string {
	for _, inner := range g.Groups {
		g.Texts = append(g.Texts, inner.all()...)
	}
	return g.Texts
}

func TestLabelsStayText(t *testing.T) {
	r := sample(0.2, 0.3, 0.4, 0.1)
	r.Labels = []string{"</text><script>", "a&b $x^2$", "\x00\x1b", "日本é"}
	got := texts(t, truth.Must(Distribution(r, Page{Format: "svg"})))
	for _, want := range []string{r.Labels[0], r.Labels[1], `\x00\x1b`, r.Labels[3]} {
		if !slices.Contains(got, want) {
			t.Errorf("no %q in %q", want, got)
		}
	}
	if drawable("日本", "png") || !drawable("Привет é", "pdf") {
		t.Error("the font has Cyrillic and no kanji")
	}
	r.Labels[3] = "Привет é"
	if pdf := truth.Must(Distribution(r, Page{Format: "pdf", Log: true})); !bytes.HasPrefix(pdf, []byte("%PDF")) {
		t.Errorf("%.20q", pdf)
	}
}

func TestBandIsDrawn(t *testing.T) {
	picture := truth.Must(png.Decode(bytes.NewReader(truth.Must(Distribution(sample(slices.Repeat([]float64{1e-5}, 1e5)...), Page{Format: "png"})))))
	// The band is from 0.8 to 1.2 on an axis that ends just above 1.2, so it takes a third of the frame.
	band, size := 0, picture.Bounds().Size()
	for y := range size.Y {
		if r, _, b, _ := picture.At(size.X/2, y).RGBA(); r > 0x8000 && b > r+0x2000 { // pale blue
			band++
		}
	}
	if band < size.Y/5 || band > size.Y/3 {
		t.Errorf("the band takes %d of %d rows", band, size.Y)
	}
}

func TestAwkwardNumbers(t *testing.T) {
	inf := math.Inf(1)
	lone := sample(0.5, 0.5)
	lone.Entries[0] = report.Value{Mean: 0.5, StdErr: inf, Hi: 1}
	gaps := append(make([]float64, 40), 5e-324, 0, 1e-300, 1)
	for _, r := range []*report.Report{sample(), sample(1), sample(0, 1), lone, sample(gaps...), sample(append(make([]float64, 99), 1)...)} {
		for _, log := range []bool{false, true} {
			r.Lifetime = report.Value{Mean: inf, StdErr: inf, Lo: 1e300, Hi: inf}
			sweep := &report.Sweep{Parameter: "rho", Rows: []report.Row{{Report: r}}}
			if !slices.Contains(texts(t, truth.Must(Distribution(r, Page{Format: "svg", Log: log}))), "probability") ||
				!slices.Contains(texts(t, truth.Must(Sweep(sweep, Page{Format: "svg", Log: log}))), "lifetime") {
				t.Errorf("no axis for %v", r.Distribution)
			}
		}
	}
}

func TestLogTicksAreWhereTheySay(t *testing.T) {
	for _, ends := range [][2]float64{{-52, 0}, {-1.2, 0.9}, {0.01, 0.02}, {2, 4.6}} {
		ticks := logTicks(ends[0], ends[1])
		for _, tick := range ticks {
			if x := truth.Must(strconv.ParseFloat(untypeset(tick.Label), 64)); math.Abs(math.Log10(x)-tick.Value) > 1e-9 {
				t.Errorf("%+v", tick)
			}
		}
		if len(ticks) < 2 || len(ticks) > 10 {
			t.Errorf("%v: %v", ends, ticks)
		}
	}
}

func untypeset(label string) string {
	if !strings.ContainsAny(label, raisedLetters) {
		return label
	}
	factor, power, found := strings.Cut(label, "×")
	if !found {
		factor, power = "1", label
	}
	return factor + "e" + strings.ReplaceAll(strings.Map(lowered, power[2:]), "−", "-")
}

func TestTypesetting(t *testing.T) {
	for text, want := range map[string]string{
		"Ring, lambda 1e-5":        "Ring, λ = 10⁻⁵",
		"lambda.csv, lambda 2.5e9": "lambda.csv, λ = 2.5×10⁹",
		"Queue, rho unbounded":     "Queue, ρ unbounded",
		"From 1e5.csv, beta_1 2":   "From 1e5.csv, β_1 = 2",
	} {
		if got := typeset(text, "lambda", "rho", "beta_1"); got != want {
			t.Errorf("%q became %q, want %q", text, got, want)
		}
	}
	if got := typesetTitle(`\Gamma at \lambda, not lambda or \nothing: 10^{-9}, L^2`); got != `Γ at λ, not lambda or \nothing: 10⁻⁹, L²` {
		t.Error(got)
	}
	// The font has no raised minus, 0 or 9, so they must be drawn as small ordinary ones.
	got := texts(t, truth.Must(Distribution(sample(1, 1e-100), Page{Format: "svg", Log: true})))
	if i := slices.Index(got, "−80"); i < 1 || got[i-1] != "10" {
		t.Errorf("no 10 to the power -80 in %q", got)
	}
}

func TestPage(t *testing.T) {
	r := sample(0.5, 0.5)
	r.Source, r.Warnings = "life.csv", []report.Warning{{Code: "drifting"}}
	for title, want := range map[string][]string{"": {"Warnings: drifting."}, "Fig. 2": {"Fig. 2", "Warnings: drifting."}} {
		got := texts(t, truth.Must(Distribution(r, Page{Format: "svg", Title: &title})))
		if !slices.Equal(got[:len(want)], want) || strings.Contains(strings.Join(got, ""), "life.csv") {
			t.Errorf("with the title %q: %q", title, got)
		}
	}
	page := Page{Format: "png", Width: 3, Height: 2, DPI: 300}
	data := truth.Must(Distribution(r, page))
	// 300 dots an inch are 11,811 a metre. Decoding checks the sum of the chunk that says so.
	if size := truth.Must(png.Decode(bytes.NewReader(data))).Bounds().Size(); size.X != 900 || size.Y != 600 ||
		!bytes.Contains(data, []byte("pHYs\x00\x00\x2e\x23")) {
		t.Errorf("%v pixels, in %q", size, data[:60])
	}
}
