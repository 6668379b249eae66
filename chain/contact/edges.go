package contact

import (
	"cmp"
	"fmt"
	"iter"
	"reflect"
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/param"
	"gonum.org/v1/gonum/graph"
)

// maxEdges keeps the index of an arc within an int32.
const maxEdges = 1<<30 - 1

// FromEdges returns the graph with the given edges between the nodes 0 to nodes-1.
// A directed edge carries infection from From to To only. Weights are finite and
// not negative; give every edge the weight 1 for an unweighted graph.
//
//   - A self-loop, or an edge of weight 0, is left out.
//   - An edge that is listed more than once counts once, with its largest weight.
//     In an undirected graph that includes listing it in both directions.
//   - A node that no edge leads to stays in the graph. It starts active, recovers
//     and is never active again.
//   - A graph in several parts is absorbed when all of them are inactive, so its
//     quasi-stationary distribution is that of the part that lives longest.
//
// The chain's notes say which of these were met.
func FromEdges(nodes int, edges []chain.Entry, directed bool) (*Graph, error) {
	if err := checkNodes(float64(nodes)); err != nil {
		return nil, err
	}
	if len(edges) > maxEdges {
		return nil, &chain.ParamError{Name: "the number of edges", Value: float64(len(edges)), Want: fmt.Sprint("at most ", maxEdges)}
	}
	var found oddities
	weighted := false
	for i, e := range edges {
		if err := checkEdge(nodes, i, e); err != nil {
			return nil, err
		}
		switch {
		case e.From == e.To:
			found.loops++
		case e.Weight == 0:
			found.weightless++
		case e.Weight != 1:
			weighted = true
		}
	}
	kept := len(edges) - found.loops - found.weightless
	if kept == 0 && found.weightless > 0 {
		return nil, &chain.ParamError{Name: "the weight of every edge", Want: "positive for an edge to count; use 1 in an unweighted graph"}
	}

	g := &Graph{nodes: nodes, directed: directed}
	g.arcs = gather(nodes, weighted, func(yield func(chain.Entry) bool) {
		for _, e := range edges {
			if e.From != e.To && e.Weight > 0 {
				if !yield(e) || !directed && !yield(chain.Entry{From: e.To, To: e.From, Weight: e.Weight}) {
					return
				}
			}
		}
	})
	found.weightsDiffer = g.mergeRepeats()
	if g.edges = len(g.to); !directed {
		g.edges /= 2
	}
	found.repeats = kept - g.edges
	g.notes = append(found.notes(), g.connectionNotes()...)
	return g, nil
}

func checkEdge(nodes, i int, e chain.Entry) error {
	for _, end := range [...]int{e.From, e.To} {
		if end < 0 || end >= nodes {
			return &chain.ParamError{Name: fmt.Sprintf("an end of edge %d (from %d to %d)", i, e.From, e.To),
				Value: float64(end), Want: fmt.Sprint("a node from 0 to ", nodes-1)}
		}
	}
	return checkWeight(e.Weight, int64(e.From), int64(e.To))
}

func checkWeight(weight float64, from, to int64) error {
	if param.IsRate(weight) {
		return nil
	}
	return &chain.ParamError{Name: fmt.Sprintf("the weight of the edge from %d to %d", from, to),
		Value: weight, Want: param.RateRule}
}

// gather groups arcs by their source, in two passes over them.
func gather(nodes int, weighted bool, all iter.Seq[chain.Entry]) arcs {
	a := arcs{first: make([]int32, nodes+1)}
	for e := range all {
		a.first[e.From]++
	}
	for x := range nodes {
		a.first[x+1] += a.first[x]
	}
	a.to = make([]int32, a.first[nodes])
	if weighted {
		a.weight = make([]float64, len(a.to))
	}
	for e := range all {
		a.first[e.From]--
		a.to[a.first[e.From]] = int32(e.To)
		if weighted {
			a.weight[a.first[e.From]] = e.Weight
		}
	}
	return a
}

// mergeRepeats sorts each node's arcs and keeps the heaviest to each target.
// It reports whether any that it dropped was lighter.
func (a *arcs) mergeRepeats() (weightsDiffer bool) {
	type arc struct {
		to     int32
		weight float64
	}
	var row []arc
	end := int32(0)
	for x := range len(a.first) - 1 {
		row = row[:0]
		for k := a.first[x]; k < a.first[x+1]; k++ {
			row = append(row, arc{a.to[k], a.weightOf(k)})
		}
		slices.SortFunc(row, func(p, q arc) int {
			if p.to != q.to {
				return int(p.to - q.to)
			}
			return cmp.Compare(q.weight, p.weight)
		})
		a.first[x] = end
		for i, e := range row {
			if i > 0 && e.to == row[i-1].to {
				weightsDiffer = weightsDiffer || e.weight != row[i-1].weight
				continue
			}
			if a.to[end] = e.to; a.weight != nil {
				a.weight[end] = e.weight
			}
			end++
		}
	}
	a.first[len(a.first)-1] = end
	if int(end) < len(a.to) {
		a.to = slices.Clone(a.to[:end])
		if a.weight != nil {
			a.weight = slices.Clone(a.weight[:end])
		}
	}
	return weightsDiffer
}

// FromGonum returns the graph of g, and the ID in g of each of its nodes, which
// are numbered in increasing order of ID. It is directed unless g is a
// [graph.Undirected], and weighted if g is a [graph.Weighted]. Parallel lines of
// a multigraph are one edge, with the weight that g gives it. The rest is as in
// [FromEdges].
func FromGonum(g graph.Graph) (*Graph, []int64, error) {
	if v := reflect.ValueOf(g); !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		return nil, nil, checkNodes(0)
	}
	var ids []int64
	for nodes := g.Nodes(); nodes.Next(); {
		if ids = append(ids, nodes.Node().ID()); len(ids) > chain.MaxBin {
			return nil, nil, checkNodes(float64(len(ids) + max(nodes.Len(), 0)))
		}
	}
	slices.Sort(ids)
	_, undirected := g.(graph.Undirected)
	weights, weighted := g.(graph.Weighted)
	var edges []chain.Entry
	for x, id := range ids {
		for targets := g.From(id); targets.Next(); {
			target := targets.Node().ID()
			y, ok := slices.BinarySearch(ids, target)
			if !ok {
				return nil, nil, &chain.ParamError{Name: fmt.Sprint("the ID of a neighbour of node ", id),
					Value: float64(target), Want: "that of one of the graph's nodes"}
			}
			if undirected && y < x {
				continue
			}
			weight := 1.0
			if weighted && x != y {
				weight, _ = weights.Weight(id, target)
			}
			if err := checkWeight(weight, id, target); err != nil {
				return nil, nil, err
			}
			edges = append(edges, chain.Entry{From: x, To: y, Weight: weight})
		}
	}
	built, err := FromEdges(len(ids), edges, !undirected)
	if err != nil {
		return nil, nil, err
	}
	return built, ids, nil
}
