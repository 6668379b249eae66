package contact

import (
	"fmt"
	"slices"

	"github.com/quasistat/quasistat/chain"
)

// Graph is a set of nodes, numbered from 0, and the edges that carry infection
// between them. It never changes, and may be shared between chains and goroutines.
// It has at most [chain.MaxBin] nodes.
type Graph struct {
	nodes, edges int
	ring         bool // made as a lattice of one dimension
	directed     bool
	notes        []string
	arcs         // empty in a complete graph
}

// arcs lists the edges that leave each node, in the order of their targets.
// An undirected edge is an arc each way.
type arcs struct {
	first  []int32 // node x has the arcs first[x]:first[x+1]
	to     []int32
	weight []float64 // nil if every weight is 1
}

func (a arcs) targets(x int) []int32 { return a.to[a.first[x]:a.first[x+1]] }

func (a arcs) weightOf(arc int32) float64 {
	if a.weight == nil {
		return 1
	}
	return a.weight[arc]
}

// Nodes returns the number of nodes.
func (g *Graph) Nodes() int { return g.nodes }

// Edges returns the number of distinct edges, without self-loops.
func (g *Graph) Edges() int { return g.edges }

func (g *Graph) complete() bool { return g.first == nil }

func checkNodes(n float64) error {
	if n < 1 || n > chain.MaxBin {
		return &chain.ParamError{Name: "the number of nodes", Value: n, Want: fmt.Sprint("from 1 to ", chain.MaxBin)}
	}
	return nil
}

// Complete returns the graph in which each of n nodes is joined to all the others.
// It stores no edges. When only the count of active nodes matters,
// [chain.CompleteContact] is faster and can be solved exactly at any size.
func Complete(n int) (*Graph, error) {
	if err := checkNodes(float64(n)); err != nil {
		return nil, err
	}
	return &Graph{nodes: n, edges: n * (n - 1) / 2}, nil
}

// Ring returns n nodes in a circle, each joined to the one before and the one after.
func Ring(n int) (*Graph, error) {
	if err := checkNodes(float64(n)); err != nil {
		return nil, err
	}
	return Lattice(n)
}

// Lattice returns the periodic lattice with the given sides. The last coordinate
// varies fastest: in Lattice(rows, cols), site (i, j) is node i·cols + j.
// A side of 2 gives a site one neighbour along it, and a side of 1 gives none.
func Lattice(sides ...int) (*Graph, error) {
	if len(sides) == 0 {
		return nil, &chain.ParamError{Name: "the number of sides", Want: "at least 1"}
	}
	size, degree := 1.0, 0
	for i, side := range sides {
		if side < 1 {
			return nil, &chain.ParamError{Name: fmt.Sprintf("side %d of the lattice", i+1), Value: float64(side), Want: "at least 1"}
		}
		size *= float64(side)
		degree += min(side-1, 2)
	}
	if err := checkNodes(size); err != nil {
		return nil, err
	}
	n := int(size)
	sides = slices.DeleteFunc(slices.Clone(sides), func(side int) bool { return side == 1 })
	g := &Graph{nodes: n, edges: n * degree / 2, ring: len(sides) == 1}
	g.first, g.to = make([]int32, n+1), make([]int32, 0, n*degree)
	for x := range n {
		stride := n
		for _, side := range sides {
			stride /= side
			at := x / stride % side
			g.to = append(g.to, int32(x+((at+1)%side-at)*stride))
			if side > 2 {
				g.to = append(g.to, int32(x+((at+side-1)%side-at)*stride))
			}
		}
		g.first[x+1] = int32(len(g.to))
		slices.Sort(g.targets(x))
	}
	return g, nil
}
