package contact

import (
	"fmt"

	"github.com/quasistat/quasistat/chain"
)

// oddities counts what an edge list held besides distinct edges.
type oddities struct {
	loops, weightless, repeats int
	weightsDiffer              bool
}

func (o oddities) notes() (notes []string) {
	if o.loops > 0 {
		notes = append(notes, "left out "+counted(o.loops, "self-loop"))
	}
	if o.weightless > 0 {
		notes = append(notes, "left out "+counted(o.weightless, "edge")+" of weight 0")
	}
	if o.repeats > 0 {
		note := "left out " + counted(o.repeats, "repeated edge") + ": an edge counts once, however often it is listed"
		if o.weightsDiffer {
			note += "; where its weights differ, the largest is used"
		}
		notes = append(notes, note)
	}
	return notes
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// connectionNotes tells where infection cannot get from every node to every other.
func (g *Graph) connectionNotes() (notes []string) {
	ways := []arcs{g.arcs}
	if g.directed {
		ways = append(ways, g.reversed())
	}
	var isolated, parts, largest, root int
	seen := make([]bool, g.nodes)
	for x := range seen {
		if seen[x] {
			continue
		}
		size := flood(x, seen, ways...)
		if size == 1 {
			isolated++
			continue
		}
		if parts++; size > largest {
			largest, root = size, x
		}
	}
	if isolated > 0 {
		notes = append(notes, "the graph has "+counted(isolated, "isolated node")+
			": such a node counts toward the size, but once it recovers it is never active again")
	}
	if parts > 1 {
		notes = append(notes, fmt.Sprintf("the graph has %d separate components with edges, the largest of %d nodes: "+
			"the answer is that of the one that lives longest, and a simulation is slow to single it out "+
			"if others live nearly as long; run them one by one to compare them", parts, largest))
	}
	for _, way := range ways {
		if clear(seen); g.directed && flood(root, seen, way) < largest {
			return append(notes, "the directed graph is not strongly connected: "+
				"a group of nodes that no edge leads into stays inactive once it has died out")
		}
	}
	return notes
}

// reversed returns the arcs turned round, without weights and in no set order.
func (g *Graph) reversed() arcs {
	return gather(g.nodes, false, func(yield func(chain.Entry) bool) {
		for x := range g.nodes {
			for _, y := range g.targets(x) {
				if !yield(chain.Entry{From: int(y), To: x}) {
					return
				}
			}
		}
	})
}

// flood marks the unseen nodes that can be reached from root, and counts them.
func flood(root int, seen []bool, ways ...arcs) int {
	queue := []int32{int32(root)}
	seen[root] = true
	for i := 0; i < len(queue); i++ {
		for _, way := range ways {
			for _, y := range way.targets(int(queue[i])) {
				if !seen[y] {
					seen[y], queue = true, append(queue, y)
				}
			}
		}
	}
	return len(queue)
}
