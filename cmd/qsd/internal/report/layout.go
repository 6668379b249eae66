package report

import (
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// The screen that a summary is made to fit, with a line left for the prompt.
const (
	screenLines   = 23
	screenColumns = 80
)

// Printable escapes whatever a terminal might act on or XML forbids.
func Printable(s string) string {
	var b strings.Builder
	for _, r := range s {
		if unicode.IsGraphic(r) || unicode.Is(unicode.Join_Control, r) { // Persian and emoji need the joiners
			b.WriteRune(r)
			continue
		}
		quoted := strconv.QuoteRuneToGraphic(r)
		b.WriteString(quoted[1 : len(quoted)-1])
	}
	return b.String()
}

// Clip shortens text to a number of columns.
func Clip(text string, most int) string {
	if columns(text) <= most {
		return text
	}
	runes := []rune(text)
	runes = runes[:min(len(runes), 4*most)]
	for columns(string(runes)) >= most {
		runes = runes[:len(runes)-1]
	}
	return string(runes) + "…"
}

// columns returns the room that text takes on a terminal.
func columns(text string) (n int) {
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.In(r, unicode.Mn, unicode.Me, unicode.Join_Control):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n += 2
		default:
			n++
		}
	}
	return n
}

// Table lines up rows of cells. Unlike text/tabwriter, it knows of wide letters.
func Table(rows [][]string) []string {
	var widths []int
	for _, row := range rows {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], columns(cell))
		}
	}
	return convert(rows, func(row []string) string {
		var b strings.Builder
		for i, cell := range row {
			b.WriteString(cell + strings.Repeat(" ", widths[i]-columns(cell)+2))
		}
		return strings.TrimRight(b.String(), " ")
	})
}

// wrap breaks text into lines that fit the screen, and indents all but the first.
func wrap(text string) (lines []string) {
	line := ""
	for word := range strings.FieldsSeq(Printable(text)) {
		word = Clip(word, screenColumns-3)
		switch {
		case line == "":
			line = word
		case columns(line)+1+columns(word) < screenColumns:
			line += " " + word
		default:
			lines, line = append(lines, line), "  "+word
		}
	}
	return append(lines, line)
}

// paragraphs joins the groups of lines that are not empty, with a blank line between them.
func paragraphs(groups ...[]string) string {
	var texts []string
	for _, lines := range groups {
		if len(lines) > 0 {
			texts = append(texts, strings.Join(lines, "\n")+"\n")
		}
	}
	return strings.Join(texts, "\n")
}
