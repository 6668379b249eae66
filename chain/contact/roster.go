package contact

import (
	"math/bits"

	"github.com/quasistat/quasistat/chain"
)

// roster lists the active nodes of a state, so that a step can draw one. It is
// built at the first step after a copy, and stored states do without it.
type roster struct {
	owner *process // whose steps it is laid out for; nil when it is out of date
	saved []int32  // the order to rebuild it in, after decoding

	list   []int32 // a part for each class, with its active nodes at the front
	groups []group // by class; an even process has one
	load   uint64  // of all the groups
}

// group is the active part of a class. An even process keeps only its size.
type group struct {
	load        uint64
	start, size int
}

// inUse reports whether the roster holds an order that steps must keep up.
func (w *roster) inUse() bool { return w != nil && (w.owner != nil || w.saved != nil) }

// enlist brings the roster of s up to date, and returns it.
func (p *process) enlist(s *State) *roster {
	if s.roster == nil || s.roster.owner != p {
		p.rebuild(s)
	}
	return s.roster
}

func (p *process) rebuild(s *State) {
	p.graph.mustFit(s)
	if s.loadOwner = nil; s.roster == nil {
		s.roster = new(roster)
	}
	w := s.roster
	saved, groups := w.saved, max(len(p.classes), 1)
	*w = roster{
		owner:  p,
		list:   resized(w.list, s.nodes+groups), // the kernels write one past the end of a group
		groups: resized(w.groups, groups),
	}
	clear(w.groups)
	for i, c := range p.classes {
		w.groups[i].start = c.start
	}
	for _, x := range saved {
		w.add(int(x))
	}
	if saved == nil {
		for x := range s.active.all() {
			w.add(x)
		}
	}
}

// order returns the listed nodes, in an order from which rebuild makes the same roster.
func (w *roster) order() (nodes []int32) {
	if w.owner == nil {
		return w.saved
	}
	for _, g := range w.groups {
		nodes = append(nodes, w.list[g.start:g.start+g.size]...)
	}
	return nodes
}

// groupOf returns the group of a node, and its load.
func (w *roster) groupOf(x int) (*group, uint64) {
	if w.owner.even() {
		return &w.groups[0], 0
	}
	s := &w.owner.sources[x]
	return &w.groups[s.class()], s.load
}

func (w *roster) add(x int) {
	g, load := w.groupOf(x)
	w.list[g.start+g.size] = int32(x)
	g.size++
	g.load += load
	w.load += load
}

// remove takes out the node at a place in the list.
func (w *roster) remove(place int) {
	g, load := w.groupOf(int(w.list[place]))
	g.size--
	g.load -= load
	w.load -= load
	w.list[place] = w.list[g.start+g.size]
}

// draw returns the place in the list of a node drawn in proportion to its rate
// of events, and that rate.
func (w *roster) draw(r *chain.Rand) (place int, rate float64) {
	p := w.owner
	if p.even() {
		return r.IntN(w.groups[0].size), p.nodeRate
	}
	c := w.pickClass(r.Uint64())
	for {
		place = w.groups[c].start + r.IntN(w.groups[c].size)
		if load := p.sources[w.list[place]].load; below(r.Uint64(), p.classes[c].largest) < load {
			return place, float64(load) * p.unit
		}
	}
}

// pickClass returns the class that the uniform word u selects, in proportion to
// the load of its group.
func (w *roster) pickClass(u uint64) (c int) {
	for u = below(u, w.load); u >= w.groups[c].load; c++ {
		u -= w.groups[c].load
	}
	return c
}

// below turns a uniform word into a uniform number under n.
func below(u, n uint64) uint64 {
	hi, _ := bits.Mul64(u, n)
	return hi
}
