package qsd

import (
	"github.com/quasistat/quasistat/chain"
)

// fewestWalkers is the size of an ensemble that has few levels.
const fewestWalkers = 256

// sorter is the scratch space of resampling.
type sorter[S any] struct {
	groups  []group
	groupOf []int32 // by level: one more than its place in groups, or 0
	place   []int32 // by member: the place of its group
	copies  []int32 // by member
	next    []member[S]
	spare   []S // storage that Copy can reuse
}

// group is the walkers of one level.
type group struct {
	level  int
	weight float64
	size   int     // the walkers that it has not yet gone through
	wanted int     // the walkers that it has yet to get
	each   float64 // their weight
	offset float64 // the weight to pass before the next is picked
}

// room returns how many walkers like s fit in the replica's memory.
func (e *ensemble[S]) room(s S) int {
	const overhead = 96 // of a walker, in the two lists and the sorter
	// A walker's state may be larger than a copy: it has been stepped.
	return e.capacity(s, overhead, 8)
}

// resample gives each level its number of walkers, all of one weight. The
// resampling is systematic, so it keeps the weight of the level exactly and that
// of each walker on average, and leaves a level alone that needs no change.
func (e *ensemble[S]) resample() {
	room := e.room(e.members[0].state)
	for e.group(); 2*len(e.groups) > room; e.group() {
		e.Shift++
		e.Cramped = true
	}
	n := min(e.perLevel(len(e.groups)), room/len(e.groups))

	// The faint levels are pooled in the first of them, and get one walker.
	pool := -1
	for k := range e.groups {
		g := &e.groups[k]
		if g.wanted = n; g.weight >= e.Floor {
			continue
		}
		e.Faint = e.Faint || e.Floor == smallestWeight
		if pool < 0 {
			pool, g.wanted = k, 1
			continue
		}
		e.groups[pool].weight += g.weight
		e.groups[pool].size += g.size
		g.wanted = 0
	}
	for k := range e.groups {
		if g := &e.groups[k]; g.wanted > 0 {
			g.each = g.weight / float64(g.wanted)
			g.offset = g.each * e.rand.Float64()
		}
	}
	for i, k := range e.place {
		if e.groups[k].wanted == 0 {
			e.place[i] = int32(pool)
		}
	}

	// Walkers are dropped first, so that the copies can reuse their storage.
	e.copies = e.copies[:0]
	for i, k := range e.place {
		g, copies := &e.groups[k], int32(0)
		g.offset -= e.members[i].weight
		for g.size--; g.wanted > 0 && (g.offset < 0 || g.size == 0); g.wanted-- {
			g.offset += g.each
			copies++
		}
		if e.copies = append(e.copies, copies); copies == 0 {
			e.spare = append(e.spare, e.members[i].state)
		}
	}
	e.next = e.next[:0]
	for i, m := range e.members {
		m.weight = e.groups[e.place[i]].each
		for c := range e.copies[i] {
			if c > 0 {
				m.state = e.Copy(e.storage(), e.members[i].state)
			}
			e.next = append(e.next, m)
		}
	}
	clear(e.members)
	e.members, e.next = e.next, e.members
}

// storage returns a state to overwrite, or the zero state.
func (e *ensemble[S]) storage() (s S) {
	if last := len(e.spare) - 1; last >= 0 {
		s, e.spare[last] = e.spare[last], s
		e.spare = e.spare[:last]
	}
	return s
}

// group sorts the walkers by level.
func (e *ensemble[S]) group() {
	for _, g := range e.groups {
		e.groupOf[g.level] = 0
	}
	e.groups, e.place = e.groups[:0], e.place[:0]
	coordinate := e.coordinate()
	for i := range e.members {
		m := &e.members[i]
		var level int
		if coordinate == nil {
			level = e.bin(m.state)
		} else if x := coordinate.Func(m.state); x >= 0 && x < chain.MaxBin+1 {
			level = int(x)
		} else {
			fail(badOption("Observable", "the coordinate %q returned %v; it must be from 0 to %d", coordinate.Name, x, chain.MaxBin))
		}
		if level >>= e.Shift; level != m.level {
			m.level = level
			e.Moved++
		}
		if e.groupOf = extend(e.groupOf, level+1); e.groupOf[level] == 0 {
			e.groups = append(e.groups, group{level: level})
			e.groupOf[level] = int32(len(e.groups))
		}
		k := e.groupOf[level] - 1
		e.groups[k].weight += m.weight
		e.groups[k].size++
		e.place = append(e.place, k)
	}
	e.Sorted += int64(len(e.members))
}
