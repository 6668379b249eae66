package cli

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
)

// graphSpec is the value of --graph.
type graphSpec struct {
	family string // complete, ring or lattice; "" for a file
	file   string
	nodes  span  // of a complete graph or a ring
	sides  []int // of a lattice
}

var graphFamilies = []string{"complete", "ring", "lattice"}

func parseGraph(text string) (g graphSpec, err error) {
	family, size, ok := strings.Cut(text, ":")
	if g.family = strings.ToLower(family); !ok || !slices.Contains(graphFamilies, g.family) {
		return graphSpec{file: text}, nil
	}
	if g.family != "lattice" {
		if g.nodes, err = parseWholeSpan(size); err != nil {
			return g, fmt.Errorf("its size: %w", err)
		}
		return g, nil
	}
	for side := range strings.SplitSeq(strings.ToLower(size), "x") {
		n, err := parseCount[int](side)
		if err != nil {
			return g, errors.New("a lattice needs its sides, as in lattice:64x64")
		}
		g.sides = append(g.sides, n)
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
	if slices.Contains(graphFamilies, file) || sized && len(family) > 1 && strings.Trim(size, "0123456789x") == "" {
		return usage("--graph %q: it must be complete:N, ring:N, lattice:AxB or a file", file)
	}
	return nil
}

// onRegularGraph makes the process on a complete graph, a ring or a lattice.
func (c *command) onRegularGraph(p graphProcess, v map[string]float64) (solver, error) {
	var g *contact.Graph
	var err error
	nodes, lambda := int(v[report.Size]), v["lambda"]
	size := strconv.Itoa(nodes)
	switch c.graph.family {
	case "complete":
		g, err = contact.Complete(nodes)
	case "ring":
		g, err = contact.Ring(nodes)
	default:
		g, err = contact.Lattice(c.graph.sides...)
		size = strings.ReplaceAll(strings.Trim(fmt.Sprint(c.graph.sides), "[]"), " ", "x")
	}
	s := c.subject(v)
	if s.Source = c.graph.family + ":" + size; err != nil {
		return nil, fmt.Errorf("--graph %s: %w", s.Source, err)
	}
	s.Graph = &report.Graph{Nodes: g.Nodes(), Edges: g.Edges()}
	if !c.byCount() {
		return c.byNodes(p, s, g, lambda)
	}
	counts, err := chain.CompleteContact(nodes, p.asContact(lambda, nodes))
	return c.counted(s, counts, err, nil)
}
