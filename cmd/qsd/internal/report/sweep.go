package report

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/quasistat/quasistat/internal/phrase"
	"github.com/quasistat/quasistat/qsd"
)

// Size is the parameter of a sweep over the number of a graph's nodes.
const Size = "nodes"

// Sweep is the answers for several values of one parameter, or of two. It has at least one row.
type Sweep struct {
	Parameter string     `json:"parameter"`
	By        string     `json:"by,omitempty"` // a second parameter, each of whose values has a curve
	Rows      []Row      `json:"rows"`
	Crossings []Crossing `json:"crossings,omitempty"`
	Notes     []string   `json:"notes,omitempty"` // how the values were understood
	LogSpaced bool       `json:"-"`
}

// Row is the answer for one value.
type Row struct {
	Value   float64  `json:"value"`
	ByValue *float64 `json:"by_value,omitempty"`
	*Report
}

// Row returns the row for these values of the parameters, with no answer yet.
func (s *Sweep) Row(values map[string]float64) Row {
	r := Row{Value: values[s.Parameter]}
	if s.By != "" {
		r.ByValue = new(values[s.By])
	}
	return r
}

// Place names a row by its values, as in "nodes 20, lambda 3.3".
func (s *Sweep) Place(r Row) string {
	place := Printable(s.Parameter) + " " + Plain(r.Value)
	if s.By != "" {
		return Printable(s.By) + " " + Plain(*r.ByValue) + ", " + place
	}
	return place
}

// size returns the size of the row's graph as it was typed, such as 8x8.
func (r Row) size() string {
	_, size, _ := strings.Cut(r.Source, ":")
	return size
}

// Curve is the rows that share a value of the second parameter.
type Curve struct {
	Name string // "" if there is no second parameter
	Rows []Row
}

// Curves returns the rows by curve, in their order.
func (s *Sweep) Curves() (curves []Curve) {
	for _, r := range s.Rows {
		name := ""
		if s.By == Size && r.Graph != nil {
			name = r.Source
		} else if s.By != "" {
			name = Printable(s.By) + " " + Plain(*r.ByValue)
		}
		if len(curves) == 0 || curves[len(curves)-1].Name != name {
			curves = append(curves, Curve{Name: name})
		}
		last := &curves[len(curves)-1]
		last.Rows = append(last.Rows, r)
	}
	return curves
}

// Title describes what the rows have in common.
func (s *Sweep) Title() string {
	subject := s.Rows[0].Subject
	subject.Parameters = maps.Clone(subject.Parameters)
	delete(subject.Parameters, s.Parameter)
	delete(subject.Parameters, s.By)
	if subject.Graph != nil && (s.Parameter == Size || s.By == Size) {
		family, size, _ := strings.Cut(subject.Source, ":")
		if subject.Source, subject.Graph = family+":N", nil; strings.Contains(size, "x") {
			subject.Source = family + "s of " + Counted(int64(strings.Count(size, "x")+1), "dimension")
		}
	}
	return subject.Title()
}

// Headline returns the quantities that a sweep's table and plot show. It leaves
// out those that are only another of them in other units.
func (r Row) Headline() []Quantity {
	return slices.DeleteFunc(append(r.Quantities(), r.startQuantities(false)...), func(q Quantity) bool {
		return q.Key == "absorption_rate" || q.Key == "mean_bin" && r.Graph != nil
	})
}

// Text returns a table for each curve, with a line for each value.
func (s *Sweep) Text() string {
	groups := [][]string{slices.Concat(wrap(s.Title()), wrap(s.setting()), s.noteLines())}
	for _, c := range s.Curves() {
		rows := [][]string{append([]string{Printable(s.Parameter)}, convert(c.Rows[0].Headline(), func(q Quantity) string { return q.Name })...)}
		for _, r := range c.Rows {
			value := Plain(r.Value)
			if s.Parameter == Size && r.Graph != nil && r.size() != value {
				value += " (" + r.size() + ")"
			}
			value += flagged(len(r.Warnings) > 0)
			rows = append(rows, append([]string{value}, convert(r.Headline(), func(q Quantity) string { return q.brief() })...))
		}
		lines := Table(rows)
		if c.Name != "" {
			lines = slices.Insert(lines, 0, c.Name)
		}
		groups = append(groups, lines)
	}
	return paragraphs(append(groups, s.crossingLines(), s.warningLines())...)
}

// setting says how the rows were found. They need not all have had the same method.
func (s *Sweep) setting() string {
	first := *s.Rows[0].Report
	if first.Exact() {
		return first.setting()
	}
	methods := convert(s.Rows, func(r Row) string { return r.Method })
	slices.Sort(methods)
	first.Method = strings.Join(slices.Compact(methods), " or ")
	return first.setting() + "; ± spans the 95% interval"
}

// flagged returns the mark of a line that has a warning.
func flagged(warned bool) string {
	if warned {
		return " !"
	}
	return ""
}

// Remarks returns the notes and warnings alone.
func (s *Sweep) Remarks() string { return paragraphs(slices.Concat(s.noteLines(), s.warningLines())) }

var numeral = regexp.MustCompile(`\d[\d.,]*(e[-+]?\d+)?`)

// noteLines gives each note once. Of those that differ only in their numbers, it gives the first.
func (s *Sweep) noteLines() []string {
	kindOf := func(note string) string { return numeral.ReplaceAllString(note, "0") }
	notes, first := slices.Clone(s.Notes), make(map[string]Row)
	for _, r := range s.Rows {
		for _, note := range r.Notes {
			if _, seen := first[kindOf(note)]; !seen {
				first[kindOf(note)] = r
			}
			row := first[kindOf(note)]
			if row.Report == r.Report {
				notes = append(notes, note)
			} else if i := slices.IndexFunc(notes, func(n string) bool { return kindOf(n) == kindOf(note) }); i >= 0 && !slices.Contains(row.Notes, note) {
				notes[i] = "at " + s.Place(row) + ", and likewise in other rows: " + notes[i]
			}
		}
	}
	return noteLines(notes)
}

// warningLines gives each kind of warning once, in the words of the first row that has it.
func (s *Sweep) warningLines() (lines []string) {
	var kinds []Warning
	values := make(map[qsd.Code][]string)
	for _, r := range s.Rows {
		for _, w := range r.Warnings {
			if values[w.Code] == nil {
				kinds = append(kinds, w)
			}
			value := Plain(r.Value)
			if s.By != "" {
				value += fmt.Sprintf(" (%s %s)", s.By, Plain(*r.ByValue))
			}
			values[w.Code] = append(values[w.Code], value)
		}
	}
	for _, w := range kinds {
		at := values[w.Code]
		text := fmt.Sprintf("! warning (%s) for %s", w.Code, phrase.List("value", at))
		if len(at) > 1 {
			text += ". At " + at[0]
		}
		lines = append(lines, wrap(text+": "+w.advice())...)
	}
	return lines
}

// CSV returns a row for each value.
func (s *Sweep) CSV() ([]byte, error) {
	header := []string{s.Parameter}
	if s.By != "" {
		header = []string{s.By, s.Parameter}
	}
	for _, q := range s.Rows[0].Quantities() {
		header = append(header, q.Key, q.Key+"_stderr", q.Key+"_lo", q.Key+"_hi")
	}
	header = append(header, "steps", "warnings")
	for _, q := range s.Rows[0].laterQuantities() {
		header = append(header, q.Key, q.Key+"_stderr", q.Key+"_lo", q.Key+"_hi")
	}
	return sheet(header, len(s.Rows), func(i int) []string {
		r := s.Rows[i]
		cells := []string{Plain(r.Value)}
		if s.By != "" {
			cells = slices.Insert(cells, 0, Plain(*r.ByValue))
		}
		for _, q := range r.Quantities() {
			cells = append(cells, q.Value.cells()...)
		}
		codes := convert(r.Warnings, func(w Warning) string { return string(w.Code) })
		cells = append(cells, fmt.Sprint(r.Steps), strings.Join(codes, " "))
		for _, q := range r.laterQuantities() {
			cells = append(cells, q.Value.cells()...)
		}
		return cells
	})
}
