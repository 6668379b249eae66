package contact

import (
	"math"
	"math/bits"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/wyrand"
)

// leastInfection is the lowest full rate of being infected that evenUpdates serves.
// Nearer to 1 the lanes all do nearly the same, and soon are copies of each other.
const leastInfection = 1.25

// needsNoTable reports whether evenUpdates serves the process.
func (p *process) needsNoTable() bool {
	// On a single edge its uniformized chain can be periodic, and the powers reducible.
	return p.even() && !p.graph.directed && p.degree >= 2 && p.arcRate*float64(p.degree) >= leastInfection
}

// evenUpdates returns the updates of one Advance, and the time that they stand for.
//
// With b a node's full rate of being infected, the node recovers with probability
// 1/b if it is active, and otherwise catches the neighbour's activity.
func (p *process) evenUpdates() (update func(sites []uint64, seed uint64), span float64) {
	infection := p.arcRate * float64(p.degree)
	sweeps := min(math.Round(infection), maxSweeps)
	to, updates, recovery := p.graph.to, int(sweeps)*p.graph.nodes, new(coins)
	recovery.set(1 / infection)
	return func(sites []uint64, seed uint64) { updateEven(sites, to, recovery, updates, seed) }, sweeps / infection
}

func updateEven(sites []uint64, to []int32, recovery *coins, updates int, seed uint64) {
	for range updates {
		var u uint64
		seed, u = wyrand.Next(seed)
		// Every node has as many arcs, so the arc that u selects leaves the node that it selects.
		x := below(u, uint64(len(sites)))
		arc, rest := bits.Mul64(u, uint64(len(to)))
		site := sites[x]
		sites[x] = site&^recovery.toss(u, rest) | sites[to[arc]]&^site
	}
}

// coins tosses a biased coin for each of 64 lanes with a single look-up.
//
// For a probability p it holds words with floor(64p) bits set at scattered
// places, and the same words with one bit more, which are used for the fraction
// that the floor left. A uniform rotation then gives each lane exactly p.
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
