package report

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// Mean is the mean of a variable of a model file.
type Mean struct {
	Name  string `json:"name"`
	Value Value  `json:"value"`
}

// Edges bound the bins of a histogram. In JSON an infinite first or last one is null.
type Edges []float64

// MarshalJSON writes null for an infinite edge.
func (e Edges) MarshalJSON() ([]byte, error) {
	return json.Marshal(convert(e, func(x float64) *float64 {
		if !finite(x) {
			return nil
		}
		return &x
	}))
}

// UnmarshalJSON is the inverse of MarshalJSON.
func (e *Edges) UnmarshalJSON(data []byte) error {
	var list []*float64
	err := json.Unmarshal(data, &list)
	*e = nil
	for i, x := range list {
		if x == nil {
			x = new(math.Inf(i - 1)) // negative for the first
		}
		*e = append(*e, *x)
	}
	return err
}

// span names the values in the bins from first to last.
func (e Edges) span(first, last int) string {
	number := func(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }
	switch lo, hi := e[first], e[last+1]; {
	case finite(lo, hi):
		return number(lo) + " to " + number(hi)
	case finite(hi):
		return "below " + number(hi)
	case finite(lo):
		return number(lo) + " or more"
	}
	return "any"
}

// SetVariables describes the state of a model file, and what its bins are of.
func (s *Subject) SetVariables(names []string, bin string, edges []float64) {
	s.Variables, s.Bin, s.Edges = names, bin, edges
	for bin := range len(edges) - 1 {
		s.Labels = append(s.Labels, s.Edges.span(bin, bin))
	}
}

// SameQuantities reports whether two models' reports can be rows of one table.
func (s Subject) SameQuantities(other Subject) bool {
	return slices.Equal(s.Variables, other.Variables) && s.Bin == other.Bin &&
		(s.Named() == other.Named() || slices.Contains(s.Variables, s.Bin))
}

// rangeName names the bins from first to last.
func (s Subject) rangeName(first, last int) string {
	if last+1 < len(s.Edges) {
		return s.Edges.span(first, last)
	}
	return fmt.Sprintf("%d-%d", first, last)
}

// setMeans takes the means of the variables. For the one that is the bin, the
// distribution gives a better one, since it counts every step.
func (r *Report) setMeans(sampled []Value) {
	for i, name := range r.Variables {
		if name == r.Bin && r.Edges == nil {
			r.Means = append(r.Means, Mean{name, r.MeanBin})
		} else if i < len(sampled) {
			r.Means = append(r.Means, Mean{name, sampled[i]})
		}
	}
}

// meanQuantities returns the means that the mean bin does not give, with that of the bin first.
func (r *Report) meanQuantities() (list []Quantity) {
	for _, m := range r.Means {
		q := Quantity{Key: "mean_" + m.Name, Name: "mean " + Printable(m.Name), Value: m.Value}
		if m.Name != r.Bin {
			list = append(list, q)
		} else if r.Named() {
			list = slices.Insert(list, 0, q)
		}
	}
	return list
}
