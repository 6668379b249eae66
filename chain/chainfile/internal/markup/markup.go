// Package markup parses GML and GraphML, and hands on their nodes and edges one
// at a time. What the attributes mean is left to the caller.
package markup

import (
	"fmt"

	"github.com/quasistat/quasistat/internal/textfile"
)

const (
	maxDepth = 64      // of lists or elements; drawing programs reach about 12
	maxToken = 1 << 20 // bytes in a tag, a word or a text
	maxAttrs = 1000    // of a node or an edge
)

// Direction is what a file says of a graph or of one edge.
type Direction int8

const (
	Unstated Direction = iota
	Directed
	Undirected
)

// Item is a node or an edge.
type Item struct {
	Line           int
	Edge           bool
	ID             string // of a node
	Source, Target string // of an edge
	Direction      Direction
	Attrs          []Attr
}

// Attr is an attribute with a single value.
type Attr struct{ Name, Value string }

// Visit takes an item. If it returns false, parsing stops with no error.
type Visit func(Item) bool

func fault(line int, format string, args ...any) *textfile.Error {
	return &textfile.Error{Line: line, Problem: fmt.Sprintf(format, args...)}
}

func tooDeep(line int) *textfile.Error {
	return fault(line, "the nesting is deeper than the limit of %d", maxDepth)
}

func secondGraph(line int) *textfile.Error {
	return fault(line, "a second graph starts here; save one graph to a file, without groups")
}

// check refuses an item that lacks a part, or has too many.
func (it *Item) check() *textfile.Error {
	switch {
	case len(it.Attrs) > maxAttrs:
		return fault(it.Line, "there are more attributes than the limit of %d", maxAttrs)
	case it.Edge && (it.Source == "" || it.Target == ""):
		return fault(it.Line, "the edge lacks its source or its target")
	case !it.Edge && it.ID == "":
		return fault(it.Line, "the node has no id")
	}
	return nil
}

// direction reads the value of an attribute called "directed" or "edgedefault".
func direction(text string, line int) (Direction, *textfile.Error) {
	switch text {
	case "":
		return Unstated, nil
	case "1", "true", "True", "directed":
		return Directed, nil
	case "0", "false", "False", "undirected":
		return Undirected, nil
	}
	return Unstated, fault(line, "%.40q says neither directed nor undirected", text)
}
