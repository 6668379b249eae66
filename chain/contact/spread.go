package contact

// Spread measures how far the activity of s, a state on g, reaches. It is a
// progress coordinate for splitting, other than the count, from 1 to g.Nodes().
//
// On a [Ring] it is the number of sites outside the longest run of inactive
// ones. On a [Complete] graph, which has no geometry, it is the count. On any
// other it is the number of nodes that are active or that an active node can infect.
func (g *Graph) Spread(s *State) int {
	g.mustFit(s)
	switch {
	case g.complete():
		return s.count
	case g.ring:
		first, last, gap := -1, -1, 0
		for x := range s.active.all() {
			if first < 0 {
				first = x
			}
			gap, last = max(gap, x-last-1), x
		}
		return g.nodes - max(gap, g.nodes-1-last+first)
	}
	var small [16]uint64 // spares graphs of up to 1,024 nodes an allocation
	reached := append(bitset(small[:0]), s.active...)
	for x := range s.active.all() {
		for _, y := range g.targets(x) {
			reached[y>>6] |= 1 << (y & 63)
		}
	}
	return reached.count()
}
