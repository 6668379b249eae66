package contact

import (
	"math"
	"math/bits"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/aid"
	"gonum.org/v1/gonum/floats"
)

// AidSplitting gives the best measure of a state's distance from extinction that costs less than a step.
func (p *process) AidSplitting() aid.Splitting[*State] {
	a := aid.Splitting[*State]{Step: p.Step, Coordinate: func(s *State) float64 { return float64(s.count) }}
	switch g := p.graph; {
	case g.ring:
		a.Coordinate = func(s *State) float64 { return float64(s.active.ringReach(g.nodes)) }
	case !p.even() && g.nodes <= unlisted:
		values := p.nodeValues()
		worth := newSubsetSums(g.nodes, func(x int) uint64 { return uint64(values[x] / valueUnit) })
		loads := newSubsetSums(g.nodes, func(x int) uint64 { return p.sources[x].load })
		a.Coordinate = func(s *State) float64 { return float64(int64(worth.of(s.active))) * valueUnit }
		a.Step = func(s *State, r *chain.Rand) (*State, bool) { return p.stepUnlisted(s, r, loads) }
	}
	if g := p.graph; g.nodes <= unlisted && !g.complete() && !g.ring {
		a.Moves = p.moves()
	}
	return a
}

// moves returns a function that gives the total rates of infection and of recovery in a state.
func (p *process) moves() func(s *State) (up, down float64) {
	g := p.graph
	if p.arcRates != nil {
		return func(s *State) (up, down float64) {
			for x := range s.active.all() {
				for arc := g.first[x]; arc < g.first[x+1]; arc++ {
					y := g.to[arc]
					up += float64(p.arcRates[arc] * float64(int64(^s.active[y>>6]>>(y&63)&1)))
				}
			}
			return up, float64(s.count)
		}
	}
	targets := make([]uint64, words(g.nodes)*g.nodes) // by word of the bitset, then by source
	for x := range g.nodes {
		for _, y := range g.targets(x) {
			targets[int(y>>6)*g.nodes+x] |= 1 << (y & 63)
		}
	}
	return func(s *State) (up, down float64) {
		arcs := 0
		for i, word := range s.active {
			into := targets[i*g.nodes:]
			for j, sources := range s.active {
				for ; sources != 0; sources &= sources - 1 {
					arcs += bits.OnesCount64(into[j<<6+bits.TrailingZeros64(sources)] &^ word)
				}
			}
		}
		return p.arcRate * float64(arcs), float64(s.count)
	}
}

const (
	// valueUnit is the fixed point in which the values of nodes are summed.
	valueUnit = 0x1p-20

	// generations is how far the descendants of a node are followed to find its value.
	generations = 32

	// leastValue is what any node counts for. It too must recover, and infections that meet make hubs worth less than they seem.
	leastValue = 0.25
)

// nodeValues returns how much each node adds to an outbreak's hold on life, with a mean of 1.
//
// If infections never met, the descendants of a node would die out with a chance q, and
// those of a state with the product of its nodes' q. So the values are in proportion to -log q.
func (p *process) nodeValues() []float64 {
	g := p.graph
	values, survival := make([]float64, g.nodes), make([]float64, g.nodes)
	floats.AddConst(1, survival)
	for range generations {
		for x := range values {
			lasting := 0.0 // the rate of infections whose descendants survive
			for arc := g.first[x]; arc < g.first[x+1]; arc++ {
				lasting += float64(p.rateOf(arc) * survival[g.to[arc]])
			}
			values[x], survival[x] = math.Log1p(lasting), lasting/(1+lasting)
		}
	}
	mean := floats.Sum(values) / float64(g.nodes)
	for x, v := range values {
		if values[x] = 1; mean > 0 {
			values[x] = leastValue + float64((1-leastValue)*(v/mean))
		}
	}
	return values
}

// stepUnlisted is Step for a small uneven process. It needs no roster, which a copy would have to rebuild.
func (p *process) stepUnlisted(s *State, r *chain.Rand, loads subsetSums) (*State, bool) {
	if s.roster.inUse() {
		return p.Step(s, r)
	}
	load := s.load
	if s.loadOwner != p {
		p.graph.mustFit(s)
		load = loads.of(s.active)
	}
	// What is left of the draw is uniform below the node's load, so it also selects the event.
	x, level := loads.find(s.active, below(r.Uint64(), load))
	if level < p.one {
		if s.count == 1 {
			return s, false
		}
		s.flip(x)
		load -= p.sources[x].load
	} else if y := p.target(x, r.Uint64()); !s.active.has(y) {
		s.flip(y)
		load += p.sources[y].load
	}
	s.load, s.loadOwner = load, p
	return s, true
}

// subsetSums holds, for each byte of a bitset, the sum of a number over the members of each of its values.
type subsetSums [][256]uint64

func newSubsetSums(size int, number func(x int) uint64) subsetSums {
	t := make(subsetSums, (size+7)/8)
	for i := range t {
		for b := 1; b < len(t[i]); b++ {
			if x := 8*i + bits.TrailingZeros(uint(b)); x < size {
				t[i][b] = t[i][b&(b-1)] + number(x)
			}
		}
	}
	return t
}

func (b bitset) byte(i int) uint8 { return uint8(b[i>>3] >> (i & 7 * 8)) }

// of returns the sum over the members of b.
func (t subsetSums) of(b bitset) (sum uint64) {
	for ; len(t) >= 8; t, b = t[8:], b[1:] {
		w := b[0]
		sum += t[0][uint8(w)] + t[1][uint8(w>>8)] + t[2][uint8(w>>16)] + t[3][uint8(w>>24)] +
			t[4][uint8(w>>32)] + t[5][uint8(w>>40)] + t[6][uint8(w>>48)] + t[7][w>>56]
	}
	for i := range t {
		sum += t[i][b.byte(i)]
	}
	return sum
}

// find returns the member of b at which the running sum passes u, and what was left of u before it.
func (t subsetSums) find(b bitset, u uint64) (x int, left uint64) {
	i := 0
	for ; u >= t[i][b.byte(i)]; i++ {
		u -= t[i][b.byte(i)]
	}
	sums, members := &t[i], b.byte(i)
	for width := 4; width > 0; width >>= 1 {
		_, short := bits.Sub64(u, sums[members&(1<<((x+width)&7)-1)], 0) // a branch would be mispredicted
		x += width & (int(short) - 1)
	}
	return 8*i + x, u - sums[members&(1<<(x&7)-1)]
}
