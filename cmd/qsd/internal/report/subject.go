package report

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Subject is what a report says of the model, as opposed to the answer.
type Subject struct {
	Model      string              `json:"model"`      // its name on the command line
	Source     string              `json:"source"`     // the graph or the matrix file
	Parameters map[string]*float64 `json:"parameters"` // nil for one that is unbounded
	Graph      *Graph              `json:"graph"`
	Labels     []string            `json:"labels"`    // by bin
	Absorbing  []int               `json:"absorbing"` // bins, in increasing order
	Start      *int                `json:"start"`     // the bin, if the user chose one
	Seed       uint64              `json:"seed"`
	Notes      []string            `json:"notes"`
	NodeLabels []string            `json:"node_labels,omitempty"` // a report moves them to its Nodes

	// These are of a model file.
	Variables []string `json:"variables,omitempty"`
	Bin       string   `json:"bin,omitempty"`   // the formula that the distribution is of
	Edges     Edges    `json:"edges,omitempty"` // if that is cut into a histogram
	Until     []string `json:"until,omitempty"` // if the user overrode the file's

	// FileWarnings are doubts about how the model's file was read. A report moves them to its Warnings.
	FileWarnings []Warning `json:"file_warnings,omitempty"`
	Asked        *Asked    `json:"asked,omitempty"` // a report moves it to its answers

	Wording Wording `json:"-"`
}

// Wording is how text and plots speak of a model. It is in neither a label nor
// the JSON, so the command sets it on each report, by the model's name.
type Wording struct {
	Heading string // goes before the source, as in "Matrix from"; "Chain" if empty
	Bins    string // what the bins count; "state" if empty
}

// Graph is the size of the graph that a process runs on.
type Graph struct {
	Nodes    int  `json:"nodes"`
	Edges    int  `json:"edges"`
	Directed bool `json:"directed"`
	Weighted bool `json:"weighted"`
}

// labelPrefix tells the command's labels from those of other programs.
const labelPrefix = "qsd command "

// Label encodes s for qsd.Options.Label, which brings it through shard files to a merge.
func (s Subject) Label() (string, error) {
	data, err := json.Marshal(s)
	return labelPrefix + string(data), err
}

func subjectOf(label string) Subject {
	var s Subject
	if data, ok := strings.CutPrefix(label, labelPrefix); ok && json.Unmarshal([]byte(data), &s) == nil {
		return s
	}
	return Subject{Source: label}
}

// Title describes the model in a line.
func (s Subject) Title() string {
	title := strings.TrimSpace(cmp.Or(s.Wording.Heading, "Chain") + " " + Printable(s.Source))
	if g := s.Graph; g != nil {
		kind := ""
		if g.Weighted {
			kind += "weighted "
		}
		if g.Directed {
			kind += "directed "
		}
		title += fmt.Sprintf(" (%s, %s)", Counted(int64(g.Nodes), "node"), Counted(int64(g.Edges), kind+"edge"))
	}
	for _, name := range slices.Sorted(maps.Keys(s.Parameters)) {
		value := "unbounded"
		if x := s.Parameters[name]; x != nil {
			value = Plain(*x)
		}
		title += ", " + Printable(name) + " " + value
	}
	for _, condition := range s.Until {
		title += ", until " + Printable(condition)
	}
	return title
}

// BinName says what the bins count.
func (s Subject) BinName() string {
	return cmp.Or(Clip(Printable(s.Bin), labelColumns), s.Wording.Bins, "state")
}

// Named reports whether bins have labels other than their own numbers. Their
// order, and so their mean, then means nothing to the reader.
func (s Subject) Named() bool {
	for bin, label := range s.Labels {
		if label != strconv.Itoa(bin) {
			return true
		}
	}
	return false
}

// Name returns the label of a bin, fit to print, or else its number.
func (s Subject) Name(bin int) string {
	if bin >= 0 && bin < len(s.Labels) {
		return Printable(s.Labels[bin])
	}
	return strconv.Itoa(bin)
}

// Lives reports whether a bin is not absorbing.
func (s Subject) Lives(bin int) bool {
	_, dead := slices.BinarySearch(s.Absorbing, bin)
	return !dead
}

var (
	stateList = regexp.MustCompile(`\bstates? \d+(, \d+)*( and \d+( more)?)?`)
	stateItem = regexp.MustCompile(`\d+( more)?`)
)

// Relabel puts labels in place of the state numbers in a message of a solver.
func (s Subject) Relabel(message string) string {
	return stateList.ReplaceAllStringFunc(message, func(list string) string {
		return stateItem.ReplaceAllStringFunc(list, func(item string) string {
			if bin, err := strconv.Atoi(item); err == nil {
				return s.Name(bin)
			}
			return item
		})
	})
}
