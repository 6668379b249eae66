package report

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/quasistat/quasistat/internal/phrase"
	"github.com/quasistat/quasistat/qsd"
)

// Size is the parameter of a sweep over the number of a graph's nodes.
const Size = "nodes"

// Sweep is the answers for several values of one parameter. It has at least one row.
type Sweep struct {
	Parameter string `json:"parameter"`
	Rows      []Row  `json:"rows"`
}

// Row is the answer for one value.
type Row struct {
	Value float64 `json:"value"`
	*Report
}

// Title describes what the rows have in common.
func (s *Sweep) Title() string {
	subject := s.Rows[0].Subject
	subject.Parameters = maps.Clone(subject.Parameters)
	delete(subject.Parameters, s.Parameter)
	if s.Parameter == Size {
		family, _, _ := strings.Cut(subject.Source, ":")
		subject.Source, subject.Graph = family+":N", nil
	}
	return subject.Title()
}

// Headline returns the quantities that a sweep's table and plot show. It leaves
// out those that are only another of them in other units.
func (r Row) Headline() []Quantity {
	return slices.DeleteFunc(r.Quantities(), func(q Quantity) bool {
		return q.Key == "absorption_rate" || q.Key == "mean_bin" && r.Graph != nil
	})
}

// Text returns a table with a line for each value.
func (s *Sweep) Text() string {
	first := s.Rows[0]
	setting := first.setting()
	if !first.Exact() {
		setting += "; ± spans the 95% interval"
	}
	rows := [][]string{append([]string{s.Parameter}, convert(first.Headline(), func(q Quantity) string { return q.Name })...)}
	for _, r := range s.Rows {
		value := Plain(r.Value)
		if len(r.Warnings) > 0 {
			value += " !"
		}
		rows = append(rows, append([]string{value}, convert(r.Headline(), func(q Quantity) string { return q.Value.brief() })...))
	}
	return paragraphs(slices.Concat(wrap(s.Title()), wrap(setting), s.noteLines()), Table(rows), s.warningLines())
}

// Remarks returns the notes and warnings alone.
func (s *Sweep) Remarks() string { return paragraphs(slices.Concat(s.noteLines(), s.warningLines())) }

func (s *Sweep) noteLines() []string {
	var notes []string
	for _, r := range s.Rows {
		for _, note := range r.Notes {
			if !slices.Contains(notes, note) {
				notes = append(notes, note)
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
			values[w.Code] = append(values[w.Code], Plain(r.Value))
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
	for _, q := range s.Rows[0].Quantities() {
		header = append(header, q.Key, q.Key+"_stderr", q.Key+"_lo", q.Key+"_hi")
	}
	return sheet(append(header, "steps", "warnings"), len(s.Rows), func(i int) []string {
		r := s.Rows[i]
		cells := []string{Plain(r.Value)}
		for _, q := range r.Quantities() {
			cells = append(cells, q.Value.cells()...)
		}
		codes := convert(r.Warnings, func(w Warning) string { return string(w.Code) })
		return append(cells, fmt.Sprint(r.Steps), strings.Join(codes, " "))
	})
}
