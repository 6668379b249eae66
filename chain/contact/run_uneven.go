package contact

import (
	"math/bits"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/alias"
	"github.com/quasistat/quasistat/internal/wyrand"
)

// On a large graph a step spends most of its time waiting for memory: for the
// node, then its neighbour, then the neighbour's load. So the kernel draws a
// batch of trials at once and fetches what they will need side by side.
//
// For that, a trial must not depend on the steps before it. It is drawn as if
// each group had a few more members, all of the class's largest load, and is
// dropped if it falls on one that is not there or above the node's real load.
// The batch ends early if a group outgrows its room.
type batch struct {
	trials [maxTrials]trial
	room   [maxClasses]int32  // the size that each group may reach
	ends   [maxClasses]uint64 // the running sum of room times largest load
	guide  [maxTrials]uint8   // the first class in each equal share of that sum
}

// trial is an event that may happen.
type trial struct {
	level   uint64 // a recovery if below one, else an infection if below the node's load
	aim     uint64 // selects the target
	place   int32  // in the roster's list
	class   uint8
	fetched int32
}

const (
	nodesPerTrial = 16 // a batch is short enough for the roster to change little
	minTrials     = 32 // fewer do not repay the set-up, and their nodes stay in the cache
	maxTrials     = 256
)

// runUneven is Run for an uneven process. On absorption the count is 0.
func (p *process) runUneven(s *State, seed uint64, t *chain.Tally) {
	for more := true; more; {
		if s.count >= minTrials*nodesPerTrial && t.Steps >= minTrials {
			seed, more = p.runBatches(s, seed, t)
			continue
		}
		var single [1]trial
		seed = single[0].draw(s.roster, seed)
		more = p.apply(single[:], nil, s, t)
	}
}

func (p *process) runBatches(s *State, seed uint64, t *chain.Tally) (next uint64, more bool) {
	var b batch
	for {
		n := min(s.count/nodesPerTrial, t.Steps, maxTrials)
		if n < minTrials {
			return seed, true
		}
		seed = b.draw(n, s.roster, seed)
		p.fetch(b.trials[:n], s.roster)
		if !p.apply(b.trials[:n], &b.room, s, t) {
			return seed, false
		}
	}
}

// draw makes tr an event of the roster as it is now.
func (tr *trial) draw(w *roster, seed uint64) uint64 {
	seed, u := wyrand.Next(seed)
	c := w.pickClass(u)
	g, p := &w.groups[c], w.owner
	for {
		seed, u = wyrand.Next(seed)
		index, rest := bits.Mul64(u, uint64(g.size))
		place, level := g.start+int(index), below(rest, p.classes[c].largest)
		if level < p.sources[w.list[place]].load {
			seed, u = wyrand.Next(seed)
			tr.level, tr.aim, tr.place, tr.class = level, u, int32(place), uint8(c)
			return seed
		}
	}
}

// draw sets the room of each group, and the first n trials.
func (b *batch) draw(n int, w *roster, seed uint64) uint64 {
	classes := w.owner.classes
	var total uint64
	for c, g := range w.groups {
		room := min(g.size+min((g.size+12)/16, 16), classes[c].size)
		total += uint64(room) * classes[c].largest
		b.room[c], b.ends[c] = int32(room), total
	}
	shares := bits.Len(uint(n)) - 1 // as a power of 2
	for i, c := uint64(0), uint8(0); i < 1<<shares; i++ {
		for b.ends[c] <= i*(total>>(shares&63)) {
			c++
		}
		b.guide[i] = c
	}
	for i := range b.trials[:n] {
		var u uint64
		seed, u = wyrand.Next(seed)
		c := b.guide[uint8(u>>((64-shares)&63))]
		for u = below(u, total); b.ends[c] <= u; {
			c++
		}
		seed, u = wyrand.Next(seed)
		index, rest := bits.Mul64(u, uint64(b.room[c]))
		class, tr := &classes[c], &b.trials[i]
		tr.level, tr.place, tr.class = below(rest, class.largest), int32(class.start)+int32(index), c
		seed, tr.aim = wyrand.Next(seed)
	}
	return seed
}

// fetch reads what the trials would need if the roster stayed as it is.
// It changes nothing but the cache.
func (p *process) fetch(trials []trial, w *roster) {
	sources, to, list := p.sources, p.graph.to, w.list
	for i := range trials {
		tr := &trials[i]
		from := &sources[list[tr.place]]
		arc := from.first + int32(below(tr.aim, uint64(from.degree())))
		// A trial that infects no one is pointed at the first arc, which stays in the cache.
		_, infects := bits.Sub64(tr.level-p.one, from.load-p.one, 0)
		tr.fetched = arc & -int32(infects)
	}
	if p.cells == nil {
		for i := range trials {
			trials[i].fetched = to[trials[i].fetched]
		}
	} else {
		for i := range trials {
			trials[i].fetched = alias.Draw(p.cells[trials[i].fetched:][:1], trials[i].aim)
		}
	}
	for i := range trials {
		trials[i].fetched = sources[trials[i].fetched].first
	}
}

// apply carries out the trials in turn, until a group outgrows its room, if that
// is given. It returns false when the steps, the time or the chain's life end.
func (p *process) apply(trials []trial, room *[maxClasses]int32, s *State, t *chain.Tally) (more bool) {
	w := s.roster
	for i := range trials {
		tr := &trials[i]
		g := &w.groups[tr.class]
		x := w.list[tr.place]
		from := p.sources[x]
		if int(tr.place) >= g.start+g.size || tr.level >= from.load {
			continue
		}
		hold := 1 / (p.unit * float64(int64(w.load)))
		if hold > t.Time || t.Steps <= 0 {
			return false
		}
		t.Steps--
		t.Time -= hold
		t.Add(s.count, hold)
		if s.count == 1 {
			t.Risk += hold
		}
		if tr.level < p.one {
			s.active.flip(int(x))
			w.remove(int(tr.place), g, from.load)
			if s.count--; s.count == 0 {
				return false
			}
			continue
		}
		var y int32
		if p.cells == nil {
			y = p.graph.to[uint64(from.first)+below(tr.aim, uint64(from.degree()))]
		} else {
			y = alias.Draw(p.cells[from.first:][:from.degree()], tr.aim)
		}
		// The target is entered with no branch: one that is active already adds nothing.
		before := s.active[y>>6]
		after := before | 1<<(y&63)
		s.active[y>>6] = after
		_, grew := bits.Sub64(before, after, 0)
		target := &p.sources[y]
		g = &w.groups[target.class()]
		w.list[g.start+g.size] = y
		g.size += int(grew)
		g.load += target.load & -grew
		w.load += target.load & -grew
		s.count += int(grew)
		if room != nil && g.size > int(room[target.class()]) {
			break
		}
	}
	return true
}
