package contact

import (
	"math"
	"math/bits"

	"github.com/quasistat/quasistat/chain"
)

// lanes holds 64 walkers as the bits of one word a node.
//
// An update picks a node and one of its neighbours, the same in every lane, and
// tosses a coin for each lane. By its coin, the node recovers or catches the
// neighbour's activity. For each lane that is one step of the uniformized chain,
// and any power of that chain has exactly the same quasi-stationary distribution
// as the process. Lanes need not be independent, as long as each has the right law.
type lanes struct {
	p     *process
	sites []uint64
	empty uint64 // lanes that are known to have no active node

	update func(sites []uint64, seed uint64) // makes the updates of one Advance
	span   float64                           // the time that they stand for
}

// maxSweeps bounds the updates per node in one Advance. Below it, an Advance
// takes about one unit of time, which is how long a node stays active.
const maxSweeps = 4

func (p *process) Lanes() chain.Lanes[*State] {
	g := p.graph
	// The table of a complete graph would grow as the square of its size.
	if g.complete() || len(g.to)+g.nodes > math.MaxInt32 {
		return nil
	}
	l := &lanes{p: p, sites: make([]uint64, g.nodes), empty: math.MaxUint64}
	if p.needsNoTable() {
		l.update, l.span = p.evenUpdates()
	} else {
		l.update, l.span = p.tabledUpdates()
	}
	return l
}

func (l *lanes) Set(lane int, s *State) {
	l.p.graph.mustFit(s)
	sites, bit := l.sites, uint64(1)<<lane
	if l.empty&bit == 0 {
		for x := range sites {
			sites[x] &^= bit
		}
	}
	l.empty &^= bit
	for x := range s.active.all() {
		sites[x] |= bit
	}
}

func (l *lanes) Get(dst *State, lane int) *State {
	dst = dst.reset(len(l.sites), 0)
	bit := uint64(1) << lane
	for i := range dst.active {
		// The word is built from the last site down, and turned into place at the end.
		var word uint64
		sites := l.sites[64*i : min(64*i+64, len(l.sites))]
		n := len(sites)
		for ; n >= 4; n -= 4 {
			s := (*[4]uint64)(sites[n-4 : n])
			word = bits.RotateLeft64(word, 4) |
				(bits.RotateLeft64(s[3]&bit, 3) | bits.RotateLeft64(s[2]&bit, 2) | bits.RotateLeft64(s[1]&bit, 1) | s[0]&bit)
		}
		for ; n > 0; n-- {
			word = bits.RotateLeft64(word, 1) | sites[n-1]&bit
		}
		dst.active[i] = bits.RotateLeft64(word, -lane)
	}
	dst.count = dst.active.count()
	return dst
}

func (l *lanes) Advance(r *chain.Rand, t *chain.Tally) (absorbed uint64) {
	t.Reserve(len(l.sites) + 1)
	total := 0
	for _, count := range countLanes(l.sites) {
		total += int(count)
		t.Add(int(count), l.span)
		if count == 1 {
			t.Risk += l.span
		}
	}
	t.Time -= float64(chain.LaneCount * l.span)
	t.Steps -= max(1, int(math.Round(l.rate(total)*l.span)))

	l.update(l.sites, r.Uint64())
	var living uint64
	for _, site := range l.sites {
		living |= site
	}
	l.empty = ^living
	return l.empty
}

// rate returns the sum of Rate over the lanes, which have so many active nodes in all.
func (l *lanes) rate(active int) float64 {
	p := l.p
	if p.even() {
		return float64(active) * p.nodeRate
	}
	// The loads of one lane fit in a word, and those of all do once they are divided by their number.
	var load uint64
	for x, site := range l.sites {
		load += p.sources[x].load / chain.LaneCount * uint64(bits.OnesCount64(site))
	}
	return float64(load) * chain.LaneCount * p.unit
}

// countLanes returns, for each of the 64 bits, how many of the words have it set.
func countLanes(words []uint64) (counts [chain.LaneCount]int32) {
	const low = 0x1111111111111111
	for len(words) > 0 {
		// Sum 15 words at a time in fields of 4 bits, and 17 such sums in fields of 8.
		var bytes [8]uint64
		for round := 0; round < 17 && len(words) > 0; round++ {
			var a, b, c, d uint64
			n := min(15, len(words))
			for _, w := range words[:n] {
				a, b, c, d = a+w&low, b+w>>1&low, c+w>>2&low, d+w>>3&low
			}
			words = words[n:]
			for i, nibbles := range [...]uint64{a, b, c, d} {
				bytes[i] += nibbles & 0x0f0f0f0f0f0f0f0f
				bytes[i+4] += nibbles >> 4 & 0x0f0f0f0f0f0f0f0f
			}
		}
		for lane := range counts {
			counts[lane] += int32(uint8(bytes[lane&7] >> (lane &^ 7)))
		}
	}
	return counts
}
