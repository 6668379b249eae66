package report

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"regexp"
	"strconv"
	"unicode"
	"unicode/utf16"
)

// JSON returns v as one line, which is safe to show on a terminal.
func JSON[T any](v T) ([]byte, error) {
	data, err := json.Marshal(v)
	if err != nil {
		return nil, err
	}
	// Package json lets through controls that are not ASCII.
	safe := make([]byte, 0, len(data)+1)
	for {
		i := bytes.IndexFunc(data, func(r rune) bool { return !unicode.IsGraphic(r) })
		if i < 0 {
			return append(append(safe, data...), '\n'), nil
		}
		r := bytes.Runes(data[i:min(i+4, len(data))])[0]
		safe, data = append(safe, data[:i]...), data[i+len(string(r)):]
		for _, unit := range utf16.AppendRune(nil, r) {
			safe = fmt.Appendf(safe, `\u%04x`, unit)
		}
	}
}

// MarshalJSON writes null for a number that is unbounded or unknown.
func (v Value) MarshalJSON() ([]byte, error) {
	data := make([]byte, 0, 128)
	keys := [...]string{`{"mean":`, `,"stderr":`, `,"lo":`, `,"hi":`}
	for i, cell := range v.cells() {
		if cell == "" {
			cell = "null"
		}
		data = append(append(data, keys[i]...), cell...)
	}
	return append(data, '}'), nil
}

// cells returns the four numbers in full, with "" for one that is not finite.
func (v Value) cells() []string {
	return convert([]float64{v.Mean, v.StdErr, v.Lo, v.Hi}, func(x float64) string {
		if !finite(x) {
			return ""
		}
		return strconv.FormatFloat(x, 'g', -1, 64)
	})
}

// formula matches where a spreadsheet would begin a formula. Where the decimal
// mark is a comma, it starts a new cell at a semicolon too.
var formula = regexp.MustCompile(`(^|;)([\pZ"]*[-=+@＝＋－＠])`)

// textCell makes a label stay text in a spreadsheet.
func textCell(label string) string { return formula.ReplaceAllString(Printable(label), "$1'$2") }

// sheet returns a CSV file with a header and n rows.
func sheet(header []string, n int, row func(i int) []string) ([]byte, error) {
	var b bytes.Buffer
	w := csv.NewWriter(&b)
	_ = w.Write(header) // Error reports it
	for i := range n {
		_ = w.Write(row(i))
	}
	w.Flush()
	return b.Bytes(), w.Error()
}

// CSV returns the distribution, a row for each bin, or the joint law if there is one.
func (r *Report) CSV() ([]byte, error) {
	if r.Joint != nil {
		return r.Joint.csv()
	}
	return sheet([]string{"state", "probability", "stderr", "lo", "hi"}, len(r.Entries), func(bin int) []string {
		name := strconv.Itoa(bin)
		if bin < len(r.Labels) {
			name = textCell(r.Labels[bin])
		}
		return append([]string{name}, r.Entries[bin].cells()...)
	})
}

// NodeCSV returns each node's probability of being active.
func (r *Report) NodeCSV() ([]byte, error) {
	return sheet([]string{"node", "probability", "stderr", "lo", "hi"}, len(r.Nodes), func(i int) []string {
		return append([]string{textCell(r.Nodes[i].Label)}, r.Nodes[i].Active.cells()...)
	})
}
