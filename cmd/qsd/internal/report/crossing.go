package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/quasistat/quasistat/cmd/internal/crossing"
	"github.com/quasistat/quasistat/qsd"
)

// Crossing is where the moment ratios of two successive sizes meet.
type Crossing struct {
	Nodes  [2]int `json:"nodes"`
	Value  *Value `json:"value"`  // of the parameter; nil if they do not meet in its range
	Warned bool   `json:"warned"` // a row that it rests on has a warning

	sizes string
}

// FindCrossings fills in the crossings of a sweep over a graph's size and a parameter.
func (s *Sweep) FindCrossings() {
	if s.By != Size || s.Rows[0].Graph == nil {
		return
	}
	curves := s.Curves()
	slices.SortFunc(curves, func(a, b Curve) int { return cmp.Compare(*a.Rows[0].ByValue, *b.Rows[0].ByValue) })
	for i := 1; i < len(curves); i++ {
		small, large := curves[i-1].Rows, curves[i].Rows
		var points []crossing.Point
		var warned []float64
		for k := range min(len(small), len(large)) { // a sweep that was stopped has a shorter last curve
			points = append(points, crossing.Point{X: small[k].Value, A: qsd.Value(*small[k].MomentRatio), B: qsd.Value(*large[k].MomentRatio)})
			if len(small[k].Warnings)+len(large[k].Warnings) > 0 {
				warned = append(warned, small[k].Value)
			}
		}
		pair := Crossing{Nodes: [2]int{small[0].Graph.Nodes, large[0].Graph.Nodes}, sizes: small[0].size() + " and " + large[0].size()}
		found := crossing.Find(points)
		for _, v := range found {
			lo, hi := bracket(points, v)
			pair.Value, pair.Warned = new(Value(v)), slices.ContainsFunc(warned, func(x float64) bool { return lo <= x && x <= hi })
			s.Crossings = append(s.Crossings, pair)
		}
		if found == nil {
			s.Crossings = append(s.Crossings, pair)
		}
	}
}

// bracket returns the nearest values of the parameter on either side of an interval.
func bracket(points []crossing.Point, v qsd.Value) (lo, hi float64) {
	lo, hi = math.Inf(-1), math.Inf(1)
	for _, p := range points {
		if p.X <= v.Lo {
			lo = max(lo, p.X)
		} else if p.X >= v.Hi {
			hi = min(hi, p.X)
		}
	}
	return lo, hi
}

func (s *Sweep) crossingLines() []string {
	if len(s.Crossings) == 0 {
		return nil
	}
	interval := "95% interval"
	if s.Rows[0].Exact() {
		interval = "range of interpolation"
	}
	rows := [][]string{{"sizes", Printable(s.Parameter), interval}}
	for _, c := range s.Crossings {
		row := []string{c.sizes + flagged(c.Warned), "none", fmt.Sprintf("they do not cross at these values of %s", Printable(s.Parameter))}
		switch v := c.Value; {
		case v != nil && v.bounded():
			row[1], row[2] = v.estimate(), v.interval()
		case v != nil:
			row[1], row[2] = "about "+Digits(v.Mean, 3), "unknown: widen the range, or raise --steps"
		}
		rows = append(rows, row)
	}
	return append([]string{"The moment ratios of successive sizes cross at"}, Table(rows)...)
}
