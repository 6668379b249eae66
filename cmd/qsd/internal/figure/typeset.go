package figure

import (
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
)

// greekNames is the alphabet in the order of Unicode, from α.
const greekNames = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho varsigma sigma tau upsilon phi chi psi omega"

// greek returns the letter of that name, such as λ for lambda and Λ for Lambda.
func greek(name string) (letter string, found bool) {
	i := slices.Index(strings.Fields(greekNames), strings.ToLower(name))
	if i < 0 {
		return name, false
	}
	if unicode.IsUpper(rune(name[0])) {
		return string(unicode.ToUpper('α' + rune(i))), true
	}
	return string('α' + rune(i)), true
}

// symbol writes a parameter in Greek if its name is that of a letter, which an index may follow.
func symbol(parameter string) string {
	name := strings.TrimRight(parameter, "_0123456789")
	letter, _ := greek(name)
	return letter + parameter[len(name):]
}

// The letters of an exponent, raised and plain.
const raisedLetters, plainLetters = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789−"

func translate(r rune, from, to string) rune {
	if i := slices.Index([]rune(from), r); i >= 0 {
		return []rune(to)[i]
	}
	return r
}

func lowered(r rune) rune { return translate(r, raisedLetters, plainLetters) }

func raised(exponent string) string {
	return strings.Map(func(r rune) rune { return translate(r, plainLetters, raisedLetters) }, strings.ReplaceAll(exponent, "-", "−"))
}

func powerOfTen(exponent int) string { return "10" + raised(strconv.Itoa(exponent)) }

// typesetNumber turns 2e-5 into 2×10⁻⁵.
func typesetNumber(number string) string {
	factor, exponent, found := strings.Cut(number, "e")
	if factor = strings.Replace(factor, "-", "−", 1); !found {
		return factor
	}
	return strings.TrimPrefix(factor+"×10", "1×") + raised(exponent)
}

// typeset rewrites each ", lambda 1e-5" of a report's title as ", λ = 10⁻⁵".
// It leaves the rest, where the name of a file may look like anything.
func typeset(title string, parameters ...string) string {
	clauses := strings.Split(title, ", ")
	for i, clause := range clauses {
		if name, value, _ := strings.Cut(clause, " "); slices.Contains(parameters, name) {
			if _, err := strconv.ParseFloat(value, 64); err == nil {
				value = "= " + typesetNumber(value)
			}
			clauses[i] = symbol(name) + " " + value
		}
	}
	return strings.Join(clauses, ", ")
}

func titleOf(title string, s report.Subject) string {
	return typeset(title, slices.Collect(maps.Keys(s.Parameters))...)
}

var texMarkup = regexp.MustCompile(`\\[A-Za-z]+|\^(-?\d+|\{-?\d+\})`)

// typesetTitle reads the little of TeX that a user's title may hold: \lambda, ^2 and ^{-5}.
func typesetTitle(title string) string {
	return texMarkup.ReplaceAllStringFunc(title, func(markup string) string {
		if markup[0] == '^' {
			return raised(strings.Trim(markup, "^{}"))
		}
		if letter, found := greek(markup[1:]); found {
			return letter
		}
		return markup
	})
}

// superscripts draws the raised letters of a line as small plain ones, since fonts have only some of them.
type superscripts struct{ text.Plain }

// The size of a superscript and the height of its baseline, as shares of the font's size.
const superscriptSize, superscriptRise = 0.72, 0.4

var raisedOrNot = regexp.MustCompile("[" + raisedLetters + "]+|[^" + raisedLetters + "]+")

// layOut visits each stretch of a line that is raised or plain, and returns the line's width.
func layOut(line string, face font.Face, visit func(face font.Face, offset vg.Point, stretch string)) (width vg.Length) {
	for _, stretch := range raisedOrNot.FindAllString(line, -1) {
		f, offset := face, vg.Point{X: width}
		plain := strings.Map(lowered, stretch)
		if plain != stretch {
			f.Font.Size, offset.Y = superscriptSize*face.Font.Size, superscriptRise*face.Font.Size
		}
		visit(f, offset, plain)
		width += f.Width(plain)
	}
	return width
}

// Box returns the room that a line takes.
func (h superscripts) Box(line string, f font.Font) (width, height, depth vg.Length) {
	_, height, depth = h.Plain.Box(line, f)
	return layOut(line, h.Fonts.Lookup(f, f.Size), func(font.Face, vg.Point, string) {}), height, depth
}

// Draw draws a line.
func (h superscripts) Draw(c vg.Canvas, line string, style text.Style, at vg.Point) {
	h.Plain.Draw(raising{c, style}, line, style, at)
}

// raising is a canvas on which text in the given style has its superscripts.
type raising struct {
	vg.Canvas
	style text.Style
}

func (c raising) FillString(face font.Face, at vg.Point, line string) {
	at.X += vg.Length(c.style.XAlign) * (c.style.Width(line) - face.Width(line)) // it was aligned as plain text
	layOut(line, face, func(f font.Face, offset vg.Point, stretch string) { c.Canvas.FillString(f, at.Add(offset), stretch) })
}
