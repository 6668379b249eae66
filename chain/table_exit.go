package chain

import (
	"slices"
	"strconv"

	"github.com/quasistat/quasistat/internal/alias"
	"github.com/quasistat/quasistat/internal/wyrand"
)

// exitTable splits the absorption of each row of a table among the absorbing
// states. The outcome absorbed stands for what a row of a block loses.
type exitTable struct {
	first  []int32 // row i is first[i]:first[i+1] of to, weight and cells
	to     []int32
	weight []float64
	cells  []alias.Cell
}

func newExitTable(rows [][]Entry, lost []float64, dead []bool) *exitTable {
	x := &exitTable{first: make([]int32, 1, len(rows)+1)}
	var builder alias.Builder
	for i, row := range rows {
		first := len(x.to)
		for _, e := range row {
			if !dead[i] && e.Weight > 0 && dead[e.To] {
				x.to, x.weight = append(x.to, int32(e.To)), append(x.weight, e.Weight)
			}
		}
		if lost[i] > 0 {
			x.to, x.weight = append(x.to, absorbed), append(x.weight, lost[i])
		}
		x.cells = builder.Append(x.cells, x.to[first:], x.weight[first:])
		x.first = append(x.first, int32(len(x.to)))
	}
	return x
}

// draw returns where a step from s ends, given that it is absorbed. It scrambles
// a word that was already drawn, so that naming the exit leaves a seeded path as it is.
func (x *exitTable) draw(s int, used uint64) int {
	_, u := wyrand.Next(^used)
	return int(alias.Draw(x.cells[x.first[s]:x.first[s+1]], u))
}

func rowLabel(row int) Label {
	if row == absorbed {
		return Other
	}
	return Label(strconv.Itoa(row))
}

func (c *table) Exit(s int) Label {
	if s != absorbed && c.first[s] < c.first[s+1] {
		return ""
	}
	return rowLabel(s)
}

func (c *table) exitWeights(s int, visit func(Label, float64)) {
	x := c.exits()
	for k := x.first[s]; k < x.first[s+1]; k++ {
		visit(rowLabel(int(x.to[k])), x.weight[k])
	}
}

func (c *table) exitLabels() (labels []Label) {
	for _, row := range c.info.Absorbing {
		labels = append(labels, rowLabel(row))
	}
	if slices.Contains(c.exits().to, absorbed) {
		labels = append(labels, Other)
	}
	return labels
}
