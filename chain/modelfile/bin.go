package modelfile

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/modelfile/internal/expr"
	"github.com/quasistat/quasistat/chain/modelfile/internal/syntax"
	"github.com/quasistat/quasistat/internal/kinetics"
)

const (
	// pilotSteps is the length of the path that shows where the values of a bin lie.
	pilotSteps = 20_000

	// histogramBins is about how many bins cover those values.
	histogramBins = 40

	// farLimit is how many times their spread a limit may lie from those values and
	// still end the histogram. A farther one would leave them all in a bin or two.
	farLimit = 8
)

// binning is how the values of the bin formula become bins.
type binning struct {
	edges       []float64 // nil if each value is its own bin
	absorbing   []int
	wholeStates bool // the bin is the only variable
	checked     bool // a value is known to be whole and not negative
}

// defaultBin makes the bin the sum of some variables.
func (d *draft) defaultBin(variables []int) {
	sum, names := d.entries[variables[0]], []string{d.names[variables[0]]}
	for _, v := range variables[1:] {
		sum, names = expr.New(expr.Add, sum, d.entries[v]), append(names, d.names[v])
	}
	d.bin = formula{node: sum, program: d.compile(syntax.Place{}, sum), text: syntax.Clip(strings.Join(names, " + "))}
	if len(d.names) > 1 {
		d.note("there is no bin, so the distribution is that of %s", d.bin.text)
	}
}

// readByUntil returns the variables of the first until line that reads any.
func (d *draft) readByUntil() []int {
	for _, line := range d.until {
		if reads := line.program.Reads(); reads != nil {
			return reads
		}
	}
	return nil
}

// pilot returns the least and the greatest finite value of a formula on a path from a fixed seed.
func pilot[N expr.Scalar](c chain.Chain[[]N], p *expr.Program) expr.Interval {
	r := chain.NewRand(0, 0)
	seen := expr.Interval{Lo: math.Inf(1), Hi: math.Inf(-1)}
	for steps := 0; steps < pilotSteps; {
		for s, alive := c.Start(r), true; alive && steps < pilotSteps; s, alive = c.Step(s, r) {
			if x := expr.Value(p, s); x-x == 0 {
				seen = seen.Join(expr.Interval{Lo: x, Hi: x})
			}
			steps++
		}
	}
	return seen
}

// chooseBins decides on the bins, given where the variables lie and which are whole.
// survey returns the values of the bin formula that a pilot run meets.
func (d *draft) chooseBins(within []expr.Interval, whole []bool, survey func() expr.Interval) (b binning) {
	p := d.bin.program
	first := expr.Value(p, d.start)
	if first-first != 0 {
		syntax.Fail(d.bin.at, "the bin is %v at the start; it must be finite", first)
	}
	isWhole, limits := p.Whole(whole)[0], p.Bounds(d.living(within, whole))[0]
	seen := expr.Interval{Lo: first, Hi: first}
	if b.checked = isWhole && limits.Lo >= 0; !b.checked || first > chain.MaxBin/2 {
		seen = survey()
	}
	if !isWhole || seen.Lo < 0 || seen.Hi > chain.MaxBin/2 {
		return binning{edges: edges(seen, limits, isWhole)}
	}
	b.wholeStates = len(d.names) == 1 && d.bin.node.Op == expr.Var
	for bin := 0; float64(bin) < limits.Lo; bin++ {
		b.absorbing = append(b.absorbing, bin)
	}
	return b
}

// edges cuts a histogram around the values that were seen. It reaches to the limits
// of all values where those are near, and else has an open bin at that end.
func edges(seen, limits expr.Interval, whole bool) []float64 {
	spread := seen.Hi - seen.Lo
	if spread <= 1e-9*math.Abs(seen.Hi) || spread < 1e-300 { // too narrow to cut into bins that differ
		spread = max(math.Abs(seen.Hi), 1)
	}
	lo, hi := limits.Lo, limits.Hi
	openBelow, openAbove := !(seen.Lo-lo <= farLimit*spread), !(hi-seen.Hi <= farLimit*spread)
	if openBelow {
		lo = seen.Lo - spread/4
	}
	if openAbove {
		hi = seen.Hi + spread/4
	}
	if hi-lo < spread {
		hi = lo + spread
	}
	if math.IsInf(hi-lo, 0) {
		return []float64{math.Inf(-1), 0, math.Inf(1)}
	}
	width := (hi - lo) / histogramBins
	switch {
	case whole: // the edges lie between whole numbers
		width, lo, hi = max(roundWidth(width), 1), math.Floor(lo)-0.5, math.Ceil(hi)+0.5
	case openBelow && openAbove:
		width = roundWidth(width)
		lo = math.Floor(lo/width) * width
	case openBelow:
		width = roundWidth(width)
		lo = hi - math.Ceil((hi-lo)/width)*width
	case openAbove:
		width = roundWidth(width)
	}
	var list []float64
	if openBelow {
		list = append(list, math.Inf(-1))
	}
	for k := range int(math.Ceil((hi-lo)/width-1e-9)) + 1 {
		list = append(list, tidy(lo+float64(k)*width, width))
	}
	if openAbove {
		list = append(list, math.Inf(1))
	}
	return list
}

// roundWidth returns 1, 2 or 5 times a power of ten, near x.
func roundWidth(x float64) float64 {
	unit := math.Pow10(int(math.Floor(math.Log10(x))))
	return unit * []float64{1, 1, 2, 2, 5, 5, 5, 10, 10, 10, 10}[min(int(x/unit), 10)]
}

// tidy rids an edge of the rounding in its last digits.
func tidy(edge, width float64) float64 {
	if math.Abs(edge) < 1e-9*width {
		return 0
	}
	x, _ := strconv.ParseFloat(strconv.FormatFloat(edge, 'g', 13, 64), 64)
	return x
}

// binFunc returns the chain's Bin method.
func binFunc[N expr.Scalar](d *draft, b binning) func(state []N) int {
	p, names, name := d.bin.program, d.names, d.opts.describe("bin "+d.bin.text, d.bin.at)
	fail := func(state []N, x float64, advice string) {
		panic(&chain.MethodError{Problem: fmt.Sprintf("%s is %v at %s; %s", name, x, kinetics.Show(names, state), advice)})
	}
	switch i := d.bin.node.Index; {
	case b.edges != nil:
		inner := slices.Clone(b.edges[1 : len(b.edges)-1])
		return func(state []N) int {
			x := expr.Value(p, state)
			if math.IsNaN(x) {
				fail(state, x, "it must be a number")
			}
			return sort.Search(len(inner), func(k int) bool { return inner[k] > x })
		}
	case b.checked && d.bin.node.Op == expr.Var:
		return func(state []N) int { return int(state[i]) }
	}
	return func(state []N) int {
		x := expr.Value(p, state)
		if !(x >= 0) {
			fail(state, x, "a whole bin must not be negative, so add a constant to it, or add 0.5 to have it cut into a histogram")
		}
		return int(min(x, math.MaxInt32))
	}
}

// model returns the model, still without its chain.
func (d *draft) model(b binning) *Model {
	m := &Model{Variables: slices.Clone(d.names), Bin: d.bin.text, Edges: b.edges}
	if _, named := d.index[m.Bin]; named && d.bin.node.Op != expr.Var {
		m.Bin = "concentration of " + m.Bin
	}
	return m
}
