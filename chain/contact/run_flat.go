package contact

import (
	"math/bits"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/alias"
	"github.com/quasistat/quasistat/internal/wyrand"
)

const (
	// flatNodes is the size up to which runFlat is used. Beyond it, batches can be.
	flatNodes = nodesPerTrial * minTrials

	// flatTrials is the most that the largest load may be, in mean loads. It is about
	// the trials that a step takes, and with more of them the roster's classes are faster.
	flatTrials = 4
)

// runsFlat reports whether runFlat serves, and has enough steps to repay its list.
func (p *process) runsFlat(s *State, t *chain.Tally) bool { return p.flat && t.Steps >= s.count }

// runFlat is Run for a small uneven process. It keeps the active nodes in a single
// list of its own, and draws from it by rejection against the largest load.
//
// Everything is in the cache, so a step's time would go to branches that no processor
// can predict. One path therefore serves for a recovery and an infection, and trials come in pairs.
func (p *process) runFlat(s *State, seed uint64, t *chain.Tally) (alive bool) {
	p.graph.mustFit(s)
	var list [flatNodes + 1]uint16
	var count, load uint64
	sources, active, to, cells := p.sources, s.active, p.graph.to, p.cells
	for x := range active.all() {
		list[count] = uint16(x)
		count, load = count+1, load+sources[x].load
	}
	one, largest, period := p.one, p.classes[len(p.classes)-1].largest, 1/p.unit
	steps, time := t.Steps, t.Time
	for steps > 0 && count > 0 {
		hold := period / float64(int64(load))
		if hold > time {
			break
		}
		var u, place, level, x uint64
		for accepted := uint64(0); accepted == 0; {
			for range 2 { // the last that is accepted stands
				seed, u = wyrand.Next(seed)
				at, rest := bits.Mul64(u, count)
				height, node := below(rest, largest), uint64(list[at])
				_, fits := bits.Sub64(height, sources[node].load, 0)
				place, level, x = place^(place^at)&-fits, level^(level^height)&-fits, x^(x^node)&-fits
				accepted |= fits
			}
		}
		steps--
		time -= hold
		t.Add(int(count), hold)
		if count == 1 {
			t.Risk += hold
		}
		_, recovers := bits.Sub64(level, one, 0)
		infects := recovers - 1 // all ones or 0
		seed, u = wyrand.Next(seed)
		from := &sources[x]
		arc, rest := bits.Mul64(u, uint64(from.degree()))
		arc = (uint64(from.first) + arc) & infects // a node that recovers may have none
		y := uint64(to[arc])
		if cells != nil {
			y = uint64(alias.Draw(cells[arc:][:1], rest))
		}
		y = x ^ (x^y)&infects
		word := &active[y>>6]
		change := infects&1 - *word>>(y&63)&1 // -1, 0 or 1
		*word ^= change & 1 << (y & 63)
		list[count] = uint16(y)
		list[place^(place^count)&infects] = list[count-recovers]
		count += change
		load += change * sources[y].load
	}
	t.Steps, t.Time = steps, time
	s.reset(s.nodes, int(count)) // any roster is out of date
	return count > 0
}
