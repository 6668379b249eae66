package contact

import "slices"

// OpenLattice is [Lattice] without the edges that wrap around, so that a site
// on the boundary has fewer neighbours. With one side it is a line.
//
// In [Process] each of those neighbours then counts for more. For the same rate
// λ/2d on every edge of a lattice in d dimensions, use [SIS] with that rate.
func OpenLattice(sides ...int) (*Graph, error) {
	periodic, err := Lattice(sides...)
	if err != nil {
		return nil, err
	}
	n := periodic.nodes
	g := &Graph{nodes: n, arcs: arcs{first: periodic.first, to: periodic.to[:0]}} // it takes over the storage
	sides = slices.DeleteFunc(slices.Clone(sides), func(side int) bool { return side == 1 })
	for x := range n {
		stride := n
		for _, side := range sides {
			stride /= side
			at := x / stride % side
			if at > 0 {
				g.to = append(g.to, int32(x-stride))
			}
			if at < side-1 {
				g.to = append(g.to, int32(x+stride))
			}
		}
		g.first[x+1] = int32(len(g.to))
		slices.Sort(g.targets(x))
	}
	g.edges = len(g.to) / 2
	return g, nil
}
