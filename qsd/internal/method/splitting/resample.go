package splitting

import (
	"math/bits"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/record"
)

// sorter is the scratch space of resampling.
type sorter[S any] struct {
	groups  []group
	groupOf []int32 // by level: one more than its place in groups, or 0
	place   []int32 // by member: the place of its group
	dropped []int32 // members, in order
	doubled []int32 // members, once for each further copy
	spare   []S     // storage that Copy can reuse
}

// group is the walkers of one level.
type group struct {
	level  int
	weight float64
	size   int // the walkers that it has not yet gone through
	heavy  bool

	wanted, given int     // the walkers that it is to get, and has so far
	each          float64 // their weight
	position      float64 // the weight gone through, in units of each, plus a random offset
}

// room returns how many walkers like s fit in the replica's memory.
func (e *ensemble[S]) room(s S) int {
	const overhead = 64 // of a walker, in the list and the sorter
	return e.replica.Capacity(s, true, overhead, 2*fewestPerLevel)
}

// resample gives each level its number of walkers, all of one weight. The
// resampling is systematic, so it keeps the weight of the level exactly and that
// of each walker on average, and leaves a level alone that needs no change.
func (e *ensemble[S]) resample() {
	room := e.room(e.members[0].state)
	for e.group(); 2*len(e.sorter.groups) > room; e.group() {
		e.shift++
		e.replica.Cramped = true
	}
	e.levels = len(e.sorter.groups)
	total := e.allot(min(max(int(e.perLevel), e.fewest()/e.levels), room/e.levels))

	// Whether a walker is dropped, kept or doubled is random, and a branch on it
	// would cost as much as its step. So the lists are always written, and only
	// their lengths depend on it.
	dropped, doubled := record.Extend(e.sorter.dropped, len(e.members)+1), record.Extend(e.sorter.doubled, total+1)
	drops, doubles := 0, 0
	for i, k := range e.sorter.place {
		m, g := &e.members[i], &e.sorter.groups[k]
		g.position += m.Weight / g.each
		upTo := min(int(g.position), g.wanted)
		if g.size--; g.size == 0 {
			upTo = g.wanted // whatever the rounding
		}
		copies := upTo - g.given
		if m.Weight, g.given = g.each, upTo; g.heavy {
			m.Left = e.sweeps
		}
		dropped[drops], doubled[doubles] = int32(i), int32(i)
		for c := 1; c < copies-1; c++ {
			doubled[doubles+c] = int32(i)
		}
		none := int(uint(copies-1) >> (bits.UintSize - 1))
		drops, doubles = drops+none, doubles+copies-1+none
	}
	e.sorter.dropped, e.sorter.doubled = dropped, doubled
	e.replace(dropped[:drops], doubled[:doubles])
}

// allot sets each level to get n walkers, and returns their total. The levels
// below the floor are pooled, and get one.
func (e *ensemble[S]) allot(n int) (total int) {
	pool, heaviest := -1, 0.0
	for k := range e.sorter.groups {
		g := &e.sorter.groups[k]
		heaviest = max(heaviest, g.weight)
		switch {
		case g.weight >= e.floor:
			g.wanted = n
		case pool < 0:
			pool, g.wanted = k, 1
		default:
			e.sorter.groups[pool].weight += g.weight
			e.sorter.groups[pool].size += g.size
		}
	}
	if pool >= 0 {
		e.faint = e.faint || e.floor == smallestWeight
		for i, k := range e.sorter.place {
			if e.sorter.groups[k].wanted == 0 {
				e.sorter.place[i] = int32(pool)
			}
		}
	}
	for k := range e.sorter.groups {
		if g := &e.sorter.groups[k]; g.wanted > 0 {
			g.each, g.position, g.heavy = g.weight/float64(g.wanted), e.replica.Rand.Float64(), g.weight > heavy*heaviest
			total += g.wanted
		}
	}
	return total
}

// replace copies the doubled walkers, over the dropped ones as far as those go.
func (e *ensemble[S]) replace(dropped, doubled []int32) {
	for k, i := range doubled {
		if k >= len(dropped) {
			e.members = append(e.members, member[S]{e.model.Chain.Copy(e.storage(), e.members[i].state), e.members[i].mark})
			continue
		}
		to, from := &e.members[dropped[k]], &e.members[i]
		to.state, to.mark = e.model.Chain.Copy(to.state, from.state), from.mark
	}
	for k := len(dropped) - 1; k >= len(doubled); k-- {
		last := len(e.members) - 1
		e.sorter.spare = append(e.sorter.spare, e.members[dropped[k]].state)
		e.members[dropped[k]] = e.members[last]
		e.members[last] = member[S]{}
		e.members = e.members[:last]
	}
}

// storage returns a state to overwrite, or the zero state.
func (e *ensemble[S]) storage() (s S) {
	if last := len(e.sorter.spare) - 1; last >= 0 {
		s, e.sorter.spare[last] = e.sorter.spare[last], s
		e.sorter.spare = e.sorter.spare[:last]
	}
	return s
}

// group sorts the walkers by level.
func (e *ensemble[S]) group() {
	for _, g := range e.sorter.groups {
		e.sorter.groupOf[g.level] = 0
	}
	e.sorter.groups, e.sorter.place = e.sorter.groups[:0], e.sorter.place[:0]
	coordinate := e.model.Coordinate()
	for i := range e.members {
		m := &e.members[i]
		var level int
		if coordinate == nil {
			level = int(m.Bin)
		} else if x := coordinate.Func(m.state); x >= 0 && x < chain.MaxBin+1 {
			level = int(x)
		} else {
			engine.Fail(engine.BadOption("Observable", "the coordinate %q returned %v; it must be from 0 to %d", coordinate.Name, x, chain.MaxBin))
		}
		level >>= e.shift
		m.Level = int32(level)
		if level >= len(e.sorter.groupOf) || e.sorter.groupOf[level] == 0 {
			e.sorter.groupOf = record.Extend(e.sorter.groupOf, level+1)
			e.sorter.groups = append(e.sorter.groups, group{level: level})
			e.sorter.groupOf[level] = int32(len(e.sorter.groups))
		}
		k := e.sorter.groupOf[level] - 1
		e.sorter.groups[k].weight += m.Weight
		e.sorter.groups[k].size++
		e.sorter.place = append(e.sorter.place, k)
	}
}
