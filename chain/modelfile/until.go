package modelfile

import (
	"fmt"
	"math"
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/modelfile/internal/expr"
	"github.com/quasistat/quasistat/chain/modelfile/internal/syntax"
	"github.com/quasistat/quasistat/internal/kinetics"
)

// exits tells which until line, if any, is the first to hold in a state.
type exits[N expr.Scalar] struct {
	first  *expr.Program // gives its number from 1, or 0
	lines  []formula
	labels []chain.Label // by number, so the first is empty
	names  []string
	opts   Options
}

func newExits[N expr.Scalar](d *draft) *exits[N] {
	e := &exits[N]{lines: d.until, labels: []chain.Label{""}, names: d.names, opts: d.opts}
	for _, line := range d.until {
		if line.node.Op == expr.Var {
			syntax.Fail(line.at, "until needs a condition, such as %s == 0", line.text)
		}
		e.labels = append(e.labels, chain.Label(line.text))
	}
	first := expr.Number(0)
	for i, line := range slices.Backward(d.until) {
		first = expr.New(expr.Select, line.node, expr.Number(float64(i+1)), first)
	}
	e.first = d.compile(syntax.Place{}, first)
	if i := e.number(convert[N](d.start)); i > 0 {
		line := d.until[i-1]
		syntax.Fail(line.at, "%s holds already at the start, %s", syntax.Clip(line.text), kinetics.Show(d.names, convert[N](d.start)))
	}
	return e
}

func (e *exits[N]) number(state []N) int {
	i := expr.Value(e.first, state)
	if math.IsNaN(i) {
		line := e.lines[slices.IndexFunc(e.lines, func(f formula) bool { return math.IsNaN(expr.Value(f.program, state)) })]
		panic(&chain.MethodError{Problem: fmt.Sprintf("%s is neither true nor false at %s, since a part of it is NaN",
			e.opts.describe("until "+line.text, line.at), kinetics.Show(e.names, state))})
	}
	return int(i)
}

func (e *exits[N]) ends(state []N) bool         { return e.number(state) > 0 }
func (e *exits[N]) label(state []N) chain.Label { return e.labels[e.number(state)] }

// list returns each label once.
func (e *exits[N]) list() (labels []chain.Label) {
	seen := make(map[chain.Label]bool)
	for _, label := range e.labels[1:] {
		if !seen[label] {
			labels, seen[label] = append(labels, label), true
		}
	}
	return labels
}

// mostProbing bounds the terms, times the variables that each reads, of the conditions whose
// limits are sought. Limits only speed a run and shape a histogram, so they can be done without.
const mostProbing = 1 << 17

// probe calls visit for each variable of each condition that ends the chain. It passes
// the bounds on the condition when that variable is in an interval, and the others
// anywhere in their own.
func (d *draft) probe(within []expr.Interval, visit func(variable int, condition func(lo, hi float64) expr.Interval)) {
	var clauses []node
	for _, line := range d.until {
		clauses = append(clauses, line.node)
	}
	trial, work := slices.Clone(within), 0
	for i := 0; i < len(clauses); i++ {
		if work++; clauses[i].Op == expr.Or && work < mostProbing {
			clauses = append(clauses, clauses[i].Args...)
			continue
		}
		p := d.compile(syntax.Place{}, clauses[i])
		reads := p.Reads()
		work += p.Size() * len(reads)
		for _, v := range reads {
			visit(v, func(lo, hi float64) expr.Interval {
				if work > mostProbing {
					return expr.Anything()
				}
				trial[v] = expr.Interval{Lo: lo, Hi: hi}
				defer func() { trial[v] = within[v] }()
				return p.Bounds(trial)[0]
			})
		}
	}
}

// living narrows the intervals of the variables to where the chain may be alive.
func (d *draft) living(within []expr.Interval, whole []bool) []expr.Interval {
	alive := slices.Clone(within)
	d.probe(within, func(v int, condition func(lo, hi float64) expr.Interval) {
		w := within[v]
		lo := farthest(d.start[v], w.Lo, func(x float64) bool { return !condition(w.Lo, x).True() })
		hi := farthest(d.start[v], w.Hi, func(x float64) bool { return !condition(x, w.Hi).True() })
		if whole[v] {
			lo, hi = math.Ceil(lo), math.Floor(hi)
		}
		alive[v] = expr.Interval{Lo: max(alive[v].Lo, lo), Hi: min(alive[v].Hi, hi)}
	})
	return alive
}

// safe returns, for each species, the counts in which a change of it cannot end the chain.
func (d *draft) safe(within []expr.Interval) []kinetics.Range {
	safe := slices.Repeat([]kinetics.Range{{Lo: 0, Hi: expr.MaxWhole}}, len(within))
	d.probe(within, func(v int, condition func(lo, hi float64) expr.Interval) {
		start := d.start[v]
		if !condition(start, start).False() {
			safe[v].Hi = -1
			return
		}
		lo := farthest(start, 0, func(x float64) bool { return condition(x, start).False() })
		hi := farthest(start, expr.MaxWhole, func(x float64) bool { return condition(start, x).False() })
		safe[v] = kinetics.Range{Lo: max(safe[v].Lo, int(math.Ceil(lo))), Hi: min(safe[v].Hi, int(hi))}
	})
	return safe
}

// farthest returns the last number on the way from one to another at which a test still
// passes. It bisects the floats in their order, so it is exact.
func farthest(from, to float64, passes func(x float64) bool) float64 {
	if passes(to) {
		return to
	}
	flip := func(bits int64) int64 { return bits ^ bits>>63&math.MaxInt64 } // its own inverse
	number := func(rank int64) float64 { return math.Float64frombits(uint64(flip(rank))) }
	good, bad := flip(int64(math.Float64bits(from))), flip(int64(math.Float64bits(to)))
	for {
		middle := good>>1 + bad>>1 + good&bad&1
		if middle == good || middle == bad {
			return number(good)
		} else if passes(number(middle)) {
			good = middle
		} else {
			bad = middle
		}
	}
}
