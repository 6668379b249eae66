package cli

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
)

// graphSpec is the value of --graph.
type graphSpec struct {
	family string // complete, ring or lattice; "" for a file
	file   string
	nodes  span
	sides  map[float64][]int // of a lattice, by its nodes
}

var graphFamilies = []string{"complete", "ring", "lattice"}

func parseGraph(text string) (g graphSpec, err error) {
	family, size, ok := strings.Cut(text, ":")
	if g.family = strings.ToLower(family); !ok || !slices.Contains(graphFamilies, g.family) {
		return graphSpec{file: text}, nil
	}
	if g.family == "lattice" {
		return parseLattices(strings.ToLower(size))
	}
	if g.nodes, err = parseWholeSpan(size); err != nil {
		return g, fmt.Errorf("its size: %w", err)
	}
	return g, nil
}

var errSides = errors.New("a lattice needs its sides, as in lattice:64x64, lattice:8x8,16x16 or lattice:8:64:x2^2")

// parseLattices takes a list of shapes, such as 8x8,16x16, or a span of sides and a dimension, such as 8,16^2.
func parseLattices(text string) (graphSpec, error) {
	const mostDimensions = 22 // with sides of 2, no graph may have more
	g := graphSpec{family: "lattice", sides: make(map[float64][]int)}
	var shapes [][]int
	if side, power, cubic := strings.Cut(text, "^"); cubic || strings.Contains(text, ":") || !strings.Contains(text, "x") {
		dimensions, err := parseCount[int](power)
		if !cubic {
			dimensions = 1
		} else if err != nil || dimensions > mostDimensions {
			return g, errSides
		}
		if g.nodes, err = parseWholeSpan(side); err != nil {
			return g, fmt.Errorf("%w: %w", errSides, err)
		}
		for _, x := range g.nodes.values {
			shapes = append(shapes, slices.Repeat([]int{int(x)}, dimensions))
		}
	} else {
		for shape := range strings.SplitSeq(text, ",") {
			var sides []int
			for side := range strings.SplitSeq(shape, "x") {
				n, err := parseCount[int](strings.TrimSpace(side))
				if sides = append(sides, n); err != nil {
					return g, errSides
				}
			}
			shapes = append(shapes, sides)
		}
		g.nodes.sweep = len(shapes) > 1
	}
	g.nodes.values = nil
	for _, sides := range shapes {
		nodes := 1.0
		for _, side := range sides {
			nodes *= float64(side)
		}
		if g.sides[nodes] != nil || len(sides) != len(shapes[0]) {
			return g, errors.New("the lattices of a sweep must have the same dimension, and differ in their number of sites")
		}
		g.nodes.values, g.sides[nodes] = append(g.nodes.values, nodes), sides
	}
	return g, nil
}

// checkGraphName catches a mistyped kind of graph, which would pass for the name of a missing file.
func (s *settings) checkGraphName() error {
	file := s.graph.file
	family, size, sized := strings.Cut(file, ":")
	if _, err := os.Stat(file); err == nil || file == "" {
		return nil
	}
	if slices.Contains(graphFamilies, file) || sized && len(family) > 1 && strings.Trim(size, "0123456789x,:^") == "" {
		return usage("--graph %q: it must be complete:N, ring:N, lattice:AxB or a file", file)
	}
	return nil
}

// onRegularGraph makes the process on a complete graph, a ring or a lattice.
func (c *command) onRegularGraph(p graphProcess, v map[string]float64) (solver, error) {
	var g *contact.Graph
	var err error
	nodes, lambda := int(v[report.Size]), v["lambda"]
	family, sides := c.graph.family, c.graph.sides[v[report.Size]]
	if sides == nil {
		sides = []int{nodes}
	}
	if err := checkRoomForLattice(v[report.Size], len(sides), c.boundary == "open"); err != nil && family != "complete" {
		return nil, err
	}
	switch {
	case family == "complete":
		g, err = contact.Complete(nodes)
	case c.boundary == "open":
		g, err = contact.OpenLattice(sides...)
		family = "open lattice"
	case family == "ring":
		g, err = contact.Ring(nodes)
	default:
		g, err = contact.Lattice(sides...)
	}
	s := c.subject(v)
	if s.Source = family + ":" + strings.ReplaceAll(strings.Trim(fmt.Sprint(sides), "[]"), " ", "x"); err != nil {
		return nil, fmt.Errorf("--graph %s: %w", s.Source, err)
	}
	if c.boundary == "open" && p.onBoundary != "" {
		s.Notes = append(s.Notes, p.onBoundary)
	}
	s.Graph = &report.Graph{Nodes: g.Nodes(), Edges: g.Edges()}
	if !c.byCount() {
		return c.byNodes(p, s, g, lambda)
	}
	counts, err := chain.CompleteContact(nodes, p.asContact(lambda, nodes))
	return c.counted(s, counts, err, nil)
}
