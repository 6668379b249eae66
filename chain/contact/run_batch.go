package contact

import (
	"math/bits"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/alias"
	"github.com/quasistat/quasistat/internal/wyrand"
)

// batch is the kernel of an uneven process with many active nodes.
//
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
	// Drawn without a look at the list:
	level uint64 // a recovery if below one, else an infection if below the node's load
	aim   uint64 // selects the target
	place int32  // in the roster's list
	class uint8

	// Worked out by resolve, and good while node is in that place:
	recovers, infects uint8 // 1 or 0; both are 0 for a trial that is dropped
	subjectClass      uint8
	node              int32
	subject           int32 // the node that recovers or is aimed at
	subjectLoad       uint64
	rest              uint64 // of aim, once it has selected an arc
}

const (
	nodesPerTrial = 16 // a batch is short enough for the roster to change little
	minTrials     = 32 // fewer do not repay the set-up, and their nodes stay in the cache
	maxTrials     = 256
)

// runBatches takes steps while there are enough of them, and enough active
// nodes, to fill a batch. It returns false when the run has ended.
func (p *process) runBatches(s *State, seed uint64, t *chain.Tally) (more bool) {
	var b batch
	for n := batchSize(s, t); n >= minTrials; n = batchSize(s, t) {
		seed = b.draw(n, s.roster, seed)
		if !p.apply(b.trials[:n], &b.room, s, t) {
			return false
		}
	}
	return true
}

func batchSize(s *State, t *chain.Tally) int { return min(s.count/nodesPerTrial, t.Steps, maxTrials) }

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

// resolve works out what the trials do to the nodes that are now in their places.
// Each of its loops has one read that may miss the cache, and no branch that waits for it.
func (p *process) resolve(trials []trial, list []int32) {
	sources, one := p.sources, p.one
	for i := range trials {
		tr := &trials[i]
		tr.node = list[tr.place]
		from := &sources[tr.node]
		_, recovers := bits.Sub64(tr.level, one, 0)
		_, infects := bits.Sub64(tr.level-one, from.load-one, 0)
		tr.recovers, tr.infects = uint8(recovers), uint8(infects)
		// For now the subject is an arc: the first of all, which stays in the cache, if none is used.
		arc, rest := bits.Mul64(tr.aim, uint64(from.degree()))
		tr.subject, tr.rest = (from.first+int32(arc))&-int32(infects), rest
	}
	if to := p.graph.to; p.cells == nil {
		for i := range trials {
			trials[i].subject = to[trials[i].subject]
		}
	} else {
		for i := range trials {
			tr := &trials[i]
			tr.subject = alias.Draw(p.cells[tr.subject:][:1], tr.rest)
		}
	}
	for i := range trials {
		tr := &trials[i]
		tr.subject = tr.node ^ (tr.node^tr.subject)&-int32(tr.infects)
		subject := &sources[tr.subject]
		tr.subjectLoad, tr.subjectClass = subject.load, subject.class()
	}
}

// apply carries out the trials in turn, until a group outgrows its room.
// It returns false when the time ends. A batch is never longer than the steps
// left, and is too short to reach absorption.
func (p *process) apply(trials []trial, room *[maxClasses]int32, s *State, t *chain.Tally) (more bool) {
	w := s.roster
	list, groups := w.list, w.groups
	p.resolve(trials, list)
	for i := range trials {
		tr := &trials[i]
		if list[tr.place] != tr.node {
			p.resolve(trials[i:i+1], list)
		}
		if g := &groups[tr.class]; int(tr.place) >= g.start+g.size || tr.recovers|tr.infects == 0 {
			continue
		}
		hold := 1 / (p.unit * float64(int64(w.load)))
		if hold > t.Time {
			return false
		}
		t.Steps--
		t.Time -= hold
		t.Add(s.count, hold)

		// One path serves for both kinds of event, which no processor can predict.
		y := uint64(uint32(tr.subject))
		word := &s.active[y>>6]
		change := uint64(tr.infects) - *word>>(y&63)&1 // -1, 0 or 1
		*word ^= change & 1 << (y & 63)
		g := &groups[tr.subjectClass]
		end := g.start + g.size
		list[end] = int32(y)
		list[end+(int(tr.place)-end)*int(tr.recovers)] = list[end-int(tr.recovers)]
		g.size += int(change)
		s.count += int(change)
		g.load += change * tr.subjectLoad
		w.load += change * tr.subjectLoad
		if g.size > int(room[tr.subjectClass]) {
			break
		}
	}
	return true
}
