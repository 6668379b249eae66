package contact

import (
	"fmt"
	"math"
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/alias"
)

// maxRate bounds the sum of the rates of an uneven process, so that the unit of
// load stays below a millionth of the rate of recovery.
const maxRate = 1e12

// maxClasses is above the 4·log2(maxRate) classes that there can be.
const maxClasses = 256

// rates are the rates of infection of a process, arranged for its steps.
//
// In an even process every node has the same number of arcs and every arc has
// the same rate, so the total rate follows from the count. Otherwise each node
// has a load: its rate of events in fixed point, rounded up. Sums of loads are
// exact, so the total rate is a function of the state and cannot drift.
type rates struct {
	arcRate  float64   // of every arc, if arcRates is nil
	arcRates []float64 // by arc

	degree   int     // even: the number of arcs from a node
	nodeRate float64 // even: the rate of events at an active node

	sources []source     // uneven: by node
	classes []class      // uneven: in increasing order of load
	cells   []alias.Cell // uneven with arcRates: each node's choice of target, by arc
	one     uint64       // uneven: the load of a recovery
	unit    float64      // uneven: the rate of a load of 1

	flat  bool // uneven: runFlat serves it
	lanes *sharedMoves
}

// source is what a step needs to know of a node.
type source struct {
	load  uint64
	first int32  // its first arc
	shape uint32 // its number of arcs, then 8 bits for its class
}

func (s source) degree() uint32 { return s.shape >> 8 }
func (s source) class() uint8   { return uint8(s.shape) }

// class is a group of nodes whose loads are within a quarter of each other, so
// that a draw by rejection seldom needs a second try, however large the loads are.
type class struct {
	largest     uint64 // load
	start, size int    // of its part of a roster, which a spare place follows
}

func (r *rates) even() bool { return r.sources == nil }

func (r *rates) rateOf(arc int32) float64 {
	if r.arcRates == nil {
		return r.arcRate
	}
	return r.arcRates[arc]
}

// newRates gives each arc the rate lambda times its weight. If shared is true,
// the weights of the arcs into each node are first scaled to a sum of 1.
func newRates(g *Graph, lambda float64, shared bool) (rates, error) {
	r := rates{arcRate: lambda, degree: g.nodes - 1, lanes: new(sharedMoves)}
	regular := true
	if g.complete() {
		if shared {
			r.arcRate /= float64(max(r.degree, 1))
		}
	} else {
		r.setArcRates(g, lambda, shared)
		r.degree = len(g.targets(0))
		for x := range g.nodes {
			regular = regular && len(g.targets(x)) == r.degree
		}
	}
	r.nodeRate = 1 + float64(r.arcRate*float64(r.degree))
	if regular && r.arcRates == nil {
		return r, checkTotal(lambda, r.nodeRate*float64(g.nodes), 1e300)
	}

	out, total := make([]float64, g.nodes), float64(g.nodes)
	for x := range out {
		for arc := g.first[x]; arc < g.first[x+1]; arc++ {
			out[x] += r.rateOf(arc)
		}
		total += out[x]
	}
	if err := checkTotal(lambda, total, maxRate); err != nil {
		return rates{}, err
	}
	r.setLoads(g, out, total)
	r.flat = g.nodes <= flatNodes && flatTrials*total >= float64(g.nodes)*(1+slices.Max(out))
	if r.arcRates != nil {
		var builder alias.Builder
		r.cells = make([]alias.Cell, 0, len(g.to))
		for x := range out {
			if out[x] > 0 {
				r.cells = builder.Append(r.cells, g.targets(x), r.arcRates[g.first[x]:g.first[x+1]])
			}
			r.cells = r.cells[:g.first[x+1]]
		}
	}
	return r, nil
}

func checkTotal(lambda, total, limit float64) error {
	if total <= limit {
		return nil
	}
	return &chain.ParamError{Name: "lambda", Value: lambda, Want: fmt.Sprintf(
		"small enough that the rates on this graph sum to at most %g, not %.3g", limit, total)}
}

func (r *rates) setArcRates(g *Graph, lambda float64, shared bool) {
	if len(g.to) == 0 || !shared && g.weight == nil {
		return
	}
	rate := func(arc int32) float64 { return lambda * g.weightOf(arc) }
	if shared {
		// Weights are taken relative to the heaviest, so that their sum cannot overflow.
		heaviest, sum := make([]float64, g.nodes), make([]float64, g.nodes)
		for arc, y := range g.to {
			heaviest[y] = max(heaviest[y], g.weightOf(int32(arc)))
		}
		relative := func(arc int32) float64 { return g.weightOf(arc) / heaviest[g.to[arc]] }
		for arc, y := range g.to {
			sum[y] += relative(int32(arc))
		}
		rate = func(arc int32) float64 { return lambda * relative(arc) / sum[g.to[arc]] }
	}
	r.arcRate = rate(0)
	for arc := range int32(len(g.to)) {
		if r.arcRates == nil && rate(arc) != r.arcRate {
			r.arcRates = slices.Repeat([]float64{r.arcRate}, len(g.to))
		}
		if r.arcRates != nil {
			r.arcRates[arc] = rate(arc)
		}
	}
}

// setLoads fills sources and classes from each node's rate of infecting.
func (r *rates) setLoads(g *Graph, out []float64, total float64) {
	_, exponent := math.Frexp(total)
	r.one = 1 << (62 - exponent)
	r.unit = 1 / float64(r.one)
	r.sources = make([]source, g.nodes)
	// A grade is the exponent of a node's rate and the first two bits after the point.
	grade := func(load uint64) uint64 {
		return (math.Float64bits(float64(load)*r.unit) - math.Float64bits(1)) >> 50
	}
	var size [maxClasses]int
	for x := range out {
		load := r.one + uint64(math.Ceil(out[x]/r.unit))
		r.sources[x] = source{load, g.first[x], uint32(len(g.targets(x))) << 8}
		size[grade(load)]++
	}
	var index [maxClasses]uint32
	start := 0
	for i, n := range size {
		if n > 0 {
			index[i] = uint32(len(r.classes))
			r.classes = append(r.classes, class{start: start, size: n})
			start += n + 1
		}
	}
	for x := range r.sources {
		s := &r.sources[x]
		s.shape |= index[grade(s.load)]
		c := &r.classes[s.class()]
		c.largest = max(c.largest, s.load)
	}
}
