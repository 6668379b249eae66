package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/quasistat/quasistat/qsd"
)

// Text returns the summary for people: the model, the main numbers, a histogram
// and the warnings. The histogram gives way so that all fits one screen.
func (r *Report) Text() string {
	head := slices.Concat(wrap(r.Title()), wrap(r.run()), noteLines(r.Notes))
	numbers := slices.Concat(r.numbers(), r.unlisted(), r.busiest())
	exits := r.exitLines()
	warnings := r.warningLines()
	room := screenLines - strings.Count(paragraphs(head, numbers, exits, []string{"histogram"}, warnings), "\n")
	histogram := r.histogram(room)
	if len(histogram)-1 > room {
		return paragraphs(slices.Concat(head, numbers, exits, histogram, warnings)) // without blank lines
	}
	return paragraphs(head, numbers, exits, histogram, warnings)
}

// Remarks returns the notes and warnings alone, for when the summary is not shown.
func (r *Report) Remarks() string {
	return paragraphs(slices.Concat(noteLines(r.Notes), r.warningLines()))
}

// run says how the answer was found.
func (r *Report) run() string {
	text := r.setting()
	if r.Exact() {
		return text + ", residual " + Digits(*r.Residual, 1)
	}
	text += fmt.Sprintf(", %s in %s", Counted(r.Steps, "step"), Counted(int64(r.Replicas), "replica"))
	switch qsd.Stop(r.Stop) {
	case qsd.StopTolerance:
		text += "; the tolerance was reached"
	case qsd.StopDeadline:
		text += "; the deadline passed"
	case qsd.StopCanceled:
		text += "; cut short"
	}
	return text
}

func (r *Report) setting() string {
	text := "Discrete time"
	if r.Continuous {
		text = "Continuous time"
	}
	if r.Start != nil {
		text += ", start " + Clip(r.Name(*r.Start), labelColumns)
	}
	if r.Exact() {
		return text + ", solved exactly"
	}
	if r.Model == "" { // shards that another program wrote
		return text + ", method " + r.Method
	}
	return fmt.Sprintf("%s, method %s, seed %d", text, r.Method, r.Seed)
}

func (r *Report) numbers() []string {
	var rows [][]string
	about := map[string]string{"lifetime": "from the QSD", "time_from_start": "from " + r.StartName()}
	for _, q := range slices.Insert(r.Quantities(), 1, r.timeQuantities(false)...) {
		row := []string{q.Name, q.estimate()}
		if !r.Exact() {
			row = append(row, q.interval())
		}
		rows = append(rows, append(row, about[q.Key]))
	}
	if !r.Exact() {
		rows = slices.Insert(rows, 0, []string{"", "estimate", "95% interval"})
	}
	return Table(rows)
}

// busiest names the nodes that are most often active.
func (r *Report) busiest() []string {
	if len(r.Nodes) == 0 {
		return nil
	}
	nodes := slices.Clone(r.Nodes)
	slices.SortStableFunc(nodes, func(a, b Node) int { return cmp.Compare(b.Active.Mean, a.Active.Mean) })
	return wrap("most active nodes: " + strings.Join(convert(nodes[:min(len(nodes), 3)], func(n Node) string {
		return fmt.Sprintf("%s (%s)", Clip(Printable(n.Label), labelColumns), n.Active.estimate())
	}), ", "))
}

func noteLines(notes []string) (lines []string) {
	for _, note := range notes {
		lines = append(lines, wrap("note: "+note)...)
	}
	return lines
}

func (r *Report) warningLines() (lines []string) {
	for _, w := range r.Warnings {
		lines = append(lines, wrap(fmt.Sprintf("warning (%s): %s", w.Code, w.advice()))...)
	}
	return lines
}

// remedies gives the flag for each thing that the library's warnings advise.
var remedies = [][2]string{
	{"try about", "--steps"},
	{"takes about", "--steps"},
	{"the blocks method", "--method blocks"},
	{"the auto", "--method auto"},
	{"doeblinize", "--doeblin"},
	{"memory cap", "--memory"},
	{"several replicas", "--replicas"},
	{"exact solver", "qsd exact"},
}

// advice is the message, with the flags that follow its advice.
func (w Warning) advice() string {
	var flags []string
	for _, remedy := range remedies {
		if strings.Contains(strings.ToLower(w.Message), remedy[0]) {
			flags = append(flags, remedy[1])
		}
	}
	if flags == nil {
		return w.Message
	}
	return w.Message + " [" + strings.Join(slices.Compact(flags), ", ") + "]"
}
