package contact

import "math/bits"

// Spread measures how far the activity of s, a state on g, reaches. It runs from 1
// to g.Nodes(). The splitting method can use it, in place of the count of active
// nodes, to judge how near a state is to dying out.
//
// It is the number of nodes that are active or that an active node can infect, so
// it passes over the small holes that soon fill again. On a [Complete] graph,
// which has no geometry, it is the count.
func (g *Graph) Spread(s *State) int {
	g.mustFit(s)
	switch {
	case g.complete():
		return s.count
	case g.ring:
		return s.active.ringReach(g.nodes)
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

// ringReach counts the sites of a ring that are in b or next to one that is, a word at a time.
func (b bitset) ringReach(sites int) (n int) {
	last, top := len(b)-1, (sites-1)&63
	carry := b[last] >> top
	for i, word := range b[:last] {
		n += bits.OnesCount64(word | word<<1 | carry | word>>1 | b[i+1]<<63)
		carry = word >> 63
	}
	word := b[last]
	return n + bits.OnesCount64((word|word<<1|carry|word>>1|b[0]&1<<top)<<(63-top))
}
