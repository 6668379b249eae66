package contact

import (
	"math"
	"math/bits"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/wyrand"
)

// lanes holds 64 walkers of an even process as the bits of one word a node.
//
// An update picks a node and one of its neighbours, the same in every lane. With
// nu the larger of 1 and a node's full rate of being infected, the node recovers
// with probability 1/nu if it is active, and otherwise catches the neighbour's
// activity with probability rate/nu. For each lane that is one step of the
// uniformized chain, and any power of that chain has exactly the same
// quasi-stationary distribution as the process.
//
// One of the two probabilities is 1. The other is a coin for each lane.
type lanes struct {
	p       *process
	sites   []uint64
	updates int     // in one Advance
	span    float64 // the time that they stand for

	coins                       coins
	sureRecovery, sureInfection uint64 // all ones for the event that needs no coin
}

// maxSweeps bounds the updates per node in one Advance. Below it, an Advance
// takes about one unit of time, which is how long a node stays active.
const maxSweeps = 4

func (p *process) Lanes() chain.Lanes[*State] {
	// On a single edge the uniformized chain can be periodic, and its powers reducible.
	if g := p.graph; !p.even() || g.complete() || g.directed || p.degree < 2 {
		return nil
	}
	infection := p.arcRate * float64(p.degree)
	nu := max(1, infection)
	sweeps := min(math.Round(nu), maxSweeps)
	l := &lanes{
		p:       p,
		sites:   make([]uint64, p.graph.nodes),
		updates: int(sweeps) * p.graph.nodes,
		span:    sweeps / nu,
	}
	if infection > 1 {
		l.sureInfection = math.MaxUint64
	} else {
		l.sureRecovery = math.MaxUint64
	}
	l.coins.set(min(infection, 1/nu))
	return l
}

func (l *lanes) Set(lane int, s *State) {
	l.p.graph.mustFit(s)
	bit := uint64(1) << lane
	for x := range l.sites {
		l.sites[x] &^= bit
	}
	for x := range s.active.all() {
		l.sites[x] |= bit
	}
}

func (l *lanes) Get(dst *State, lane int) *State {
	dst = dst.reset(len(l.sites), 0)
	for i := range dst.active {
		var word uint64
		sites := l.sites[64*i : min(64*i+64, len(l.sites))]
		for _, site := range sites {
			word = word>>1 | site>>(lane&63)<<63
		}
		dst.active[i] = word >> (64 - len(sites))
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
	t.Steps -= max(1, int(math.Round(float64(total)*l.p.nodeRate*l.span)))

	l.update(r.Uint64())
	var living uint64
	for _, site := range l.sites {
		living |= site
	}
	return ^living
}

func (l *lanes) update(seed uint64) {
	sites, to := l.sites, l.p.graph.to
	for range l.updates {
		var u uint64
		seed, u = wyrand.Next(seed)
		// Every node has as many arcs, so the arc that u selects leaves the node that it selects.
		x := below(u, uint64(len(sites)))
		arc, rest := bits.Mul64(u, uint64(len(to)))
		heads := l.coins.toss(u, rest)
		site := sites[x]
		sites[x] = site&^(heads|l.sureRecovery) | sites[to[arc]]&^site&(heads|l.sureInfection)
	}
}

// coins tosses a biased coin for each of 64 lanes with a single look-up.
//
// For a probability p it holds words with floor(64p) bits set at scattered
// places, and the same words with one bit more, which are used for the fraction
// that the floor left. A uniform rotation then gives each lane exactly p.
// Lanes need not be independent, as long as each has the right law.
type coins struct {
	words    [256][2]uint64
	fraction uint64
}

func (c *coins) set(p float64) {
	whole := min(math.Floor(64*p), 63)
	c.fraction = wyrand.Threshold(64*p - whole)
	r := chain.NewRand(0, 0) // any scattering serves
	for i := range c.words {
		pair := &c.words[i]
		for bits.OnesCount64(pair[1]) <= int(whole) {
			pair[0], pair[1] = pair[1], pair[1]|1<<r.IntN(64)
		}
	}
}

// toss uses the low 14 bits of u, and the high bits of v.
func (c *coins) toss(u, v uint64) uint64 {
	_, extra := bits.Sub64(v, c.fraction, 0)
	return bits.RotateLeft64(c.words[uint8(u>>6)][extra&1], int(u))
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
