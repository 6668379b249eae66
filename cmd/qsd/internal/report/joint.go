package report

import (
	"math"
	"slices"
	"strconv"
)

// JointLaw names the observable that holds the probability of each cell of a [Grid].
const JointLaw = "joint law"

// Axis cuts the values of a variable into cells of one width.
type Axis struct {
	Name  string  `json:"name"`
	First float64 `json:"first"` // the least value of the first cell
	Width float64 `json:"width"`
	Count int     `json:"count"`
	Whole bool    `json:"whole"` // the variable is a count
}

// An axis has at most so many cells. Fewer keep the picture of a real variable from being noisy.
const countCells, realCells = 256, 64

// NewAxis returns an axis that holds some values, and a share of their range more on each side.
func NewAxis(name string, whole bool, values []float64, spare float64) Axis {
	lo, hi := slices.Min(values), slices.Max(values)
	room := spare * (hi - lo)
	if whole {
		room = math.Ceil(room + spare)
	}
	if hi += room; lo >= 0 {
		lo = max(lo-room, 0)
	} else {
		lo -= room
	}
	a := Axis{Name: name, First: lo, Width: math.Ceil((hi - lo + 1) / countCells), Whole: whole}
	if !whole && hi > lo {
		a.Width = math.Exp2(math.Ceil(math.Log2((hi - lo) / realCells))) // a power of 2 makes the edges exact
		a.First = math.Floor(lo/a.Width) * a.Width
	}
	a.Count = int((hi-a.First)/a.Width) + 1
	return a
}

// cell returns the cell of a value, or -1.
func (a Axis) cell(x float64) int {
	if k := (x - a.First) / a.Width; k >= 0 && k < float64(a.Count) {
		return int(k)
	}
	return -1
}

// Span returns the stretch of the axis that the cell with this least value covers. A count is drawn in its middle.
func (a Axis) Span(least float64) [2]float64 {
	if a.Whole {
		least -= 0.5
	}
	return [2]float64{least, least + a.Width}
}

// Grid is the cells of two variables, numbered by X and then by Y.
type Grid struct {
	X Axis `json:"x"`
	Y Axis `json:"y"`
}

// Len returns the number of cells.
func (g Grid) Len() int { return g.X.Count * g.Y.Count }

// Cell returns the number of the cell that holds a point, or -1.
func (g Grid) Cell(x, y float64) int {
	if i, j := g.X.cell(x), g.Y.cell(y); i >= 0 && j >= 0 {
		return i*g.Y.Count + j
	}
	return -1
}

// Joint is the joint law of two variables under the QSD.
type Joint struct {
	Grid
	Cells []Cell `json:"cells"` // those whose probability is not 0
}

// Cell is the probability of one cell, which goes by its least values.
type Cell struct {
	X           float64 `json:"x"`
	Y           float64 `json:"y"`
	Probability Value   `json:"probability"`
}

func newJoint(g Grid, probabilities []Value) *Joint {
	j := &Joint{Grid: g, Cells: []Cell{}}
	for k, p := range probabilities {
		if p.Mean > 0 {
			j.Cells = append(j.Cells, Cell{g.X.First + float64(k/g.Y.Count)*g.X.Width, g.Y.First + float64(k%g.Y.Count)*g.Y.Width, p})
		}
	}
	return j
}

// ExactJoint returns the joint law that gives each point (xs[i], ys[i]) its probability.
func ExactJoint(g Grid, xs, ys, probability []float64) *Joint {
	sums := make([]float64, g.Len())
	for i, p := range probability {
		if k := g.Cell(xs[i], ys[i]); k >= 0 {
			sums[k] += p
		}
	}
	return newJoint(g, convert(sums, exactly))
}

// csv returns a row for each cell.
func (j *Joint) csv() ([]byte, error) {
	return sheet([]string{textCell(j.X.Name), textCell(j.Y.Name), "probability", "stderr", "lo", "hi"}, len(j.Cells), func(i int) []string {
		c := j.Cells[i]
		return append([]string{strconv.FormatFloat(c.X, 'g', -1, 64), strconv.FormatFloat(c.Y, 'g', -1, 64)}, c.Probability.cells()...)
	})
}
