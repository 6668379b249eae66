package contact

import (
	"math"
	"math/bits"
	"sync"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/alias"
	"github.com/quasistat/quasistat/internal/wyrand"
)

// move is an update of the lanes on any graph. The node recovers in so many lanes,
// picked at random, and catches the activity of the source in all the others.
type move struct {
	node   uint32 // then 8 bits for the number of lanes in which it recovers
	source uint32
}

// moveTable holds the moves of a process. All its lanes share it.
type moveTable struct {
	moves []move
	cells []alias.Cell // draws a move in proportion to its rate
	rate  float64      // of all the moves

	// scattered[k] holds words with k bits set. A uniform rotation of one of them
	// picks each lane with probability exactly k/64.
	scattered [chain.LaneCount][16]uint64
}

// sharedMoves is a moveTable that is made when lanes first need it.
type sharedMoves struct {
	once  sync.Once
	table *moveTable
}

// newMoveTable makes a move for each arc, and one for each node.
//
// A node that can be infected at a total rate of b recovers in a share of about
// 1/(1+b) of the lanes whenever one of its arcs is drawn. What a move adds in some
// lanes it then takes away in others, so the lanes share little of their noise.
// The share is rounded down to whole lanes, and a move from the node to itself
// brings its rate of recovery up to 1.
func newMoveTable(p *process) *moveTable {
	const all = chain.LaneCount
	g, t := p.graph, new(moveTable)
	into := make([]float64, g.nodes)
	for arc, y := range g.to {
		into[y] += p.rateOf(int32(arc))
	}
	recovering := func(x int) float64 { return min(math.Floor(all/(1+into[x])), all-1) }

	size := len(g.to) + g.nodes
	rates, indexes := make([]float64, 0, size), make([]int32, 0, size)
	t.moves = make([]move, 0, size)
	add := func(node, source int, recovering, rate float64) {
		if rate > 0 {
			rates, indexes = append(rates, rate), append(indexes, int32(len(t.moves)))
			t.moves = append(t.moves, move{uint32(node)<<8 | uint32(recovering), uint32(source)})
			t.rate += rate
		}
	}
	for x := range g.nodes {
		for arc := g.first[x]; arc < g.first[x+1]; arc++ {
			y := int(g.to[arc])
			add(y, x, recovering(y), p.rateOf(arc)*all/(all-recovering(y)))
		}
		k := recovering(x)
		add(x, x, max(k, 1), (1-into[x]*k/(all-k))*all/max(k, 1))
	}
	t.cells = new(alias.Builder).Append(make([]alias.Cell, 0, len(rates)), indexes, rates)

	r := chain.NewRand(0, 0) // any scattering serves
	for k := 1; k < all; k++ {
		for i, word := range t.scattered[k-1] {
			for bits.OnesCount64(word) < k {
				word |= 1 << r.IntN(all)
			}
			t.scattered[k][i] = word
		}
	}
	return t
}

// tabledUpdates returns the updates of one Advance, and the time that they stand for.
// Every state has a chance to outlast a move unchanged, so the uniformized chain is aperiodic.
func (p *process) tabledUpdates() (update func(sites []uint64, seed uint64), span float64) {
	p.lanes.once.Do(func() { p.lanes.table = newMoveTable(p) })
	t := p.lanes.table
	updates := min(math.Round(t.rate), float64(maxSweeps*p.graph.nodes))
	return func(sites []uint64, seed uint64) { t.update(sites, int(updates), seed) }, updates / t.rate
}

// update draws its moves in batches. Drawn one by one, each would cost a mispredicted branch.
func (t *moveTable) update(sites []uint64, updates int, seed uint64) {
	var batch [64]struct {
		move int32
		coin uint32 // the low 10 bits of a draw, which have all but no part in its outcome
	}
	cells, moves := t.cells, t.moves
	for ; updates > 0; updates -= len(batch) {
		drawn := batch[:min(updates, len(batch))]
		for i := range drawn {
			var u uint64
			seed, u = wyrand.Next(seed)
			drawn[i].move, drawn[i].coin = alias.Draw(cells, u), uint32(u)
		}
		for _, d := range drawn {
			m := moves[d.move]
			recovers := bits.RotateLeft64(t.scattered[m.node%chain.LaneCount][d.coin>>6%16], int(d.coin))
			x := m.node >> 8
			sites[x] = (sites[x] | sites[m.source]) &^ recovers
		}
	}
}
