package contact

import (
	"math/bits"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/wyrand"
)

// runUneven is Run for an uneven process: in batches while many nodes are active,
// and otherwise step by step.
func (p *process) runUneven(s *State, seed uint64, t *chain.Tally) (alive bool) {
	w := s.roster
	for t.Steps > 0 {
		var u uint64
		seed, u = wyrand.Next(seed)
		if batchSize(s, t) >= minTrials {
			if !p.runBatches(s, u, t) {
				break
			}
			continue
		}
		hold := 1 / (p.unit * float64(int64(w.load)))
		if hold > t.Time {
			break
		}
		t.Steps--
		t.Time -= hold
		t.Add(s.count, hold)
		if s.count == 1 {
			t.Risk += hold
		}

		// The level that accepts a node is uniform below its load, so it also selects the event.
		c := w.pickClass(u)
		g, place, level := &w.groups[c], 0, uint64(0)
		for accepted := false; !accepted; {
			seed, u = wyrand.Next(seed)
			index, rest := bits.Mul64(u, uint64(g.size))
			place, level = g.start+int(index), below(rest, p.classes[c].largest)
			accepted = level < p.sources[w.list[place]].load
		}
		x := int(w.list[place])
		if level < p.one {
			if s.count == 1 {
				return false
			}
			s.active.flip(x)
			s.count--
			w.remove(place)
			continue
		}
		seed, u = wyrand.Next(seed)
		if y := p.target(x, u); !s.active.has(y) {
			s.active.flip(y)
			s.count++
			w.add(y)
		}
	}
	return true
}
