package chain

import (
	"fmt"
	"math"
	"slices"

	"github.com/quasistat/quasistat/internal/alias"
	"github.com/quasistat/quasistat/internal/digest"
)

// absorbed stands for every absorbing state among the outcomes of a step.
const absorbed = -1

// table is a finite chain in discrete time, stored row by row. Absorption is one
// more outcome in a row, and the row of an absorbing state is empty.
type table struct {
	first  []int // row i is first[i]:first[i+1] of to, weight and cells
	to     []int32
	weight []float64
	cells  []alias.Cell
	hold   []float64 // mean holding times
	ladder []rung    // nil unless every move is to a neighbour
	start  int
	info   Info

	// exits is a function so that it does not enter the fingerprint of a chain that holds a table.
	exits func() *exitTable
}

// timedTable is a finite chain in continuous time.
type timedTable struct{ *table }

// newTable builds the chain whose living states have the given moves and, besides
// any moves to dead states, are absorbed with the weights exit.
func newTable(continuous bool, rows [][]Entry, exit []float64, dead []bool, notes []string) (Chain[int], error) {
	n, size := len(rows), 0
	for i, row := range rows {
		size += len(row)
		if exit[i] > 0 {
			size++
		}
	}
	c := &table{
		first:  make([]int, 1, n+1),
		to:     make([]int32, 0, size),
		weight: make([]float64, 0, size),
		cells:  make([]alias.Cell, 0, size),
		hold:   make([]float64, n),
		start:  slices.Index(dead, false),
		info:   Info{Bins: n, Notes: notes},
	}
	if c.start < 0 {
		return nil, &MatrixError{-1, -1, "every state is absorbing"}
	}
	var builder alias.Builder
	for i, row := range rows {
		if dead[i] {
			c.info.Absorbing = append(c.info.Absorbing, i)
			c.first = append(c.first, len(c.to))
			continue
		}
		out, total := exit[i], exit[i]
		for _, e := range row {
			if e.Weight <= 0 || continuous && e.To == i {
				continue
			}
			total += e.Weight
			if dead[e.To] {
				out += e.Weight
			} else {
				c.to, c.weight = append(c.to, int32(e.To)), append(c.weight, e.Weight)
			}
		}
		if out > 0 {
			c.to, c.weight = append(c.to, absorbed), append(c.weight, out)
		}
		c.first = append(c.first, len(c.to))
		c.cells = builder.Append(c.cells, c.to[c.first[i]:], c.weight[c.first[i]:])
		c.hold[i] = 1
		if continuous && total > 0 {
			if c.hold[i] = 1 / total; c.hold[i] == 0 || math.IsInf(c.hold[i], 0) {
				return nil, &MatrixError{i, -1, fmt.Sprintf("its total rate, %v, is out of range; change the unit of time", total)}
			}
		}
	}
	if !slices.Contains(c.to, absorbed) && len(c.info.Absorbing) == 0 {
		return nil, &MatrixError{-1, -1, "it has no absorbing state, and no row loses anything to absorption"}
	}
	if closed := c.closedStates(dead); len(closed) > 0 {
		return nil, &ClosedError{closed}
	}
	exits := newExitTable(rows, exit, dead)
	c.exits, c.info.Exits = func() *exitTable { return exits }, c.exitLabels
	c.ladder = c.buildLadder()
	c.info.States = float64(n - len(c.info.Absorbing))
	c.info.Fingerprint = c.fingerprint(continuous)
	if continuous {
		return timedTable{c}, nil
	}
	return c, nil
}

// closedStates returns the living states that have no path to absorption.
func (c *table) closedStates(dead []bool) []int {
	// Search backward from absorption, with the moves into each state linked in a list.
	head, next, from := make([]int, len(dead)), make([]int, len(c.to)), make([]int32, len(c.to))
	mortal := slices.Clone(dead)
	var stack []int32
	for i := range dead {
		for k := c.first[i]; k < c.first[i+1]; k++ {
			if j := c.to[k]; j == absorbed {
				mortal[i], stack = true, append(stack, int32(i))
			} else {
				from[k], next[k], head[j] = int32(i), head[j], k+1
			}
		}
	}
	for len(stack) > 0 {
		j := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for k := head[j]; k > 0; k = next[k-1] {
			if i := from[k-1]; !mortal[i] {
				mortal[i], stack = true, append(stack, i)
			}
		}
	}
	var closed []int
	for i, ok := range mortal {
		if !ok {
			closed = append(closed, i)
		}
	}
	return closed
}

func (c *table) fingerprint(continuous bool) string {
	d := digest.New(fmt.Sprint("matrix, continuous ", continuous))
	for i := range c.hold {
		d.Int(c.first[i+1] - c.first[i])
	}
	for k, j := range c.to {
		d.Int(int(j))
		d.Float(c.weight[k])
	}
	return d.String()
}

func (c *table) Start(*Rand) int { return c.start }
func (c *table) ChainInfo() Info { return c.info }

func (c *table) Step(s int, r *Rand) (int, bool) {
	u := r.Uint64()
	if next := int(alias.Draw(c.cells[c.first[s]:c.first[s+1]], u)); next != absorbed {
		return next, true
	}
	return c.exits().draw(s, u), false
}

func (c *table) Absorption(s int) float64 {
	if last := c.first[s+1] - 1; last >= c.first[s] && c.to[last] == absorbed {
		return c.weight[last]
	}
	return 0
}

func (c *table) Transitions(s int, visit func(next int, weight float64)) {
	for k := c.first[s]; k < c.first[s+1] && c.to[k] != absorbed; k++ {
		visit(int(c.to[k]), c.weight[k])
	}
}

func (c timedTable) Rate(s int) float64 { return 1 / c.hold[s] }
