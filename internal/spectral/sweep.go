package spectral

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/quasistat/quasistat/internal/trace"
)

const (
	// Sweeps work in float64 and hold an entry at floor rather than let it vanish.
	// Entries below negligible may have been raised by that, and come out as zero.
	floor      = 1e-290
	negligible = 1e-270

	maxSweeps = 20000
	agreement = 1e-11 // sought between the runs from two starts
	mostDoubt = 1e-8
)

// sweeper solves a block by symmetric Gauss-Seidel sweeps. They only add, so each
// entry converges in relative terms, and the rate, a sum over the exits, does
// too. Each sweep is rescaled, so its speed depends on the gap and not the rate.
type sweeper struct {
	sides    [2]*Graph
	diagonal []float64
	meter    *meter
	mixer    *mixer
}

func newSweeper(sides [2]*Graph, m *meter) *sweeper {
	return &sweeper{sides, sides[right].diagonal(), m, newMixer(sides[right].len())}
}

// sweep brings x nearer to the solution of (A - shift)x = b. b may be nil.
func (s *sweeper) sweep(side side, shift float64, x, b []float64) {
	g, gain, loss := s.sides[side], max(shift, 0), max(-shift, 0)
	last := len(x) - 1
	for step := range 2*last + 1 {
		i := min(step, 2*last-step) // up, then down again
		to := g.to[g.first[i]:g.first[i+1]]
		weight := g.weight[g.first[i]:][:len(to)]
		sum := gain * x[i]
		for k, j := range to {
			sum += weight[k] * x[j]
		}
		if b != nil {
			sum += b[i]
		}
		x[i] = floored(sum / (s.diagonal[i] + loss))
	}
}

func floored(x float64) float64 {
	if x < floor {
		return floor
	}
	return x
}

// converge takes x to a fixed point of step, or until enough says so.
func (s *sweeper) converge(x []float64, step func(x []float64), enough func(change float64) bool) error {
	cost := 3*s.sides[right].size() + 40*float64(len(x))
	s.mixer.reset()
	y := make([]float64, len(x))
	best, bestAt := math.Inf(1), 0
	for sweep := range maxSweeps {
		if err := s.meter.spend(cost); err != nil {
			return err
		}
		copy(y, x)
		step(y)
		change := s.mixer.observe(x, y)
		if change < best/2 {
			best, bestAt = change, sweep
			trace.Stage(s.meter.ctx, "iterating", min(math.Log(change)/math.Log(epsilon), 1)) // the share of the digits
		}
		stalled := sweep - bestAt
		if change < 32*epsilon || change < 1e-12 && stalled > 2*memory || enough != nil && enough(change) {
			copy(x, y)
			return nil
		}
		if math.IsNaN(change) || stalled > 400 {
			break
		}
		s.mixer.advance(x)
	}
	return errSlow
}

var errSlow = imprecise("the chain is too large to factorize, and it mixes too slowly for iteration, " +
	"as when its parts rarely communicate; simulate it with qsd.Estimate")

func (s *sweeper) eigen() (*eigenpair, error) {
	exit := s.sides[right].exit
	n := len(exit)
	rateOf := func(x []float64) float64 { return accurateDot(x, exit) / floats.SumCompensated(x) }
	forward := func(x []float64) {
		s.sweep(left, rateOf(x), x, nil)
		rescale(x, 1/floats.SumCompensated(x))
	}
	x := filled(n, 1/float64(n))
	if err := s.converge(x, forward, nil); err != nil {
		return nil, err
	}
	rate := rateOf(x)
	if rate < negligible*slices.Max(exit) {
		return nil, imprecise("a rate is below %.0e of the exits, too small for iteration", negligible)
	}

	// A small change per sweep proves nothing where two regions rarely trade
	// weight. A second start gives them other shares, and must come to the same end.
	again := make([]float64, n)
	for i := range again {
		again[i] = x[i] * disturbance(i, n) / 2
	}
	// On the way it shows how much larger an error can be than the change per
	// sweep. Rounding, which both runs share, is magnified as much.
	magnified := 1.0
	err := s.converge(again, forward, func(change float64) bool {
		apart := distance(x, again)
		magnified = max(magnified, apart/max(change, epsilon))
		return apart < agreement
	})
	if err != nil {
		return nil, err
	}
	doubt := max(4*distance(x, again), epsilon*magnified)
	if !(doubt < mostDoubt) {
		return nil, errSlow
	}

	r := filled(n, 1.0)
	err = s.converge(r, func(r []float64) {
		s.sweep(right, rate, r, nil)
		rescale(r, 1/slices.Max(r))
	}, nil)
	if err != nil {
		return nil, err
	}
	if floats.Dot(x, r) < 1e20*negligible {
		return nil, imprecise("the chain is too large to factorize, and its eigenvectors span too wide a range for iteration")
	}
	return &eigenpair{
		rate: widen(rate), vector: [2][]wide{left: trimmed(x, one), right: trimmed(r, one)},
		doubt: doubt, swept: true,
	}, nil
}

// solve returns the product of b and the inverse of A - shift. The eigenvector of
// the other side fixes the one component that sweeps would find slowly.
func (s *sweeper) solve(side side, shift float64, b []wide, pair *eigenpair) ([]wide, error) {
	gap := pair.rate.float() - shift
	if gap <= 0 {
		return nil, errOutlives
	}
	other := pair.vector[1-side]
	unit := dot(other, b).over(total(other)).over(widen(gap))
	if unit.zero() {
		if largest(b).zero() {
			return b, nil
		}
		return nil, errSlow
	}
	weight, source := floatsOver(other, total(other)), floatsOver(b, unit)
	x := floatsOver(pair.vector[side], dot(other, pair.vector[side]).over(total(other)))
	rescale(x, 1)
	err := s.converge(x, func(x []float64) {
		s.sweep(side, shift, x, source)
		rescale(x, 1/accurateDot(weight, x))
	}, nil)
	return trimmed(x, unit), err
}

func rescale(x []float64, by float64) {
	for i := range x {
		x[i] = floored(x[i] * by)
	}
}

// trimmed returns x times unit, without its negligible entries.
func trimmed(x []float64, unit wide) []wide {
	w := make([]wide, len(x))
	for i := range x {
		if x[i] >= negligible {
			w[i] = widen(x[i]).times(unit)
		}
	}
	return w
}

// distance is the largest relative difference of x and y, their scales aside.
func distance(x, y []float64) float64 {
	lo, hi := math.Inf(1), 0.0
	for i := range x {
		if x[i] >= negligible {
			ratio := y[i] / x[i]
			if ratio < lo {
				lo = ratio
			}
			if ratio > hi {
				hi = ratio
			}
		}
	}
	return 1 - lo/hi
}

func accurateDot(x, y []float64) float64 {
	if half := len(x) / 2; half > 64 {
		return accurateDot(x[:half], y[:half]) + accurateDot(x[half:], y[half:])
	}
	return floats.Dot(x, y)
}
