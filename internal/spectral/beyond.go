package spectral

import (
	"fmt"
	"math"
	"slices"

	"github.com/quasistat/quasistat/chain"
	"gonum.org/v1/gonum/floats"
)

const (
	// The search past the cut lists leastBeyond times the states of the answer, and goes on
	// to searchedStates while they have fewer than searchedMoves moves.
	leastBeyond    = 3
	searchedStates = 1 << 18
	searchedMoves  = 1 << 22

	cheapWork = 1e8 // about a tenth of a second

	walkers   = 64
	walkSteps = 1 << 15

	// home is the share of the QSD's peak at which a walker has come back.
	home = 1e-3
)

// lookBeyond looks past the cut of a settled answer. However unlikely the chain is to
// get there, a second well in which it lasts longer would take over the QSD, and a slope
// down which it escapes would leave none. If there is neither it returns the answer.
// Otherwise it returns a round without a Cut, and leaves the region at that size.
func (g *grower[S]) lookBeyond(answer *round[S]) (*round[S], error) {
	n := g.len()
	g.aim(answer.visits)
	for g.len() < leastBeyond*n || g.len() < searchedStates && len(g.graph.to) < searchedMoves {
		// A limit on size, or a rate that overflows far out, only ends the search.
		next := g.len() + g.len()/8
		if g.expand(next, next) != nil || g.whole() {
			break
		}
	}
	if err := g.meter.ctx.Err(); err != nil {
		return nil, err
	}
	answer.Cut.Searched = g.len()
	if g.len() == n {
		return answer, nil
	}

	// Solve larger sets while that is cheap, and all of them if a walker does not come
	// back, since it may be merely slow.
	suspect := !g.allReturn(answer)
	g.why = fmt.Sprintf("past the likeliest %d there are states from which it does not come back", n)
	for last := answer; n < g.len() && (suspect || g.spent() < cheapWork); {
		n = min(mostGrowth*n, g.len())
		now, err := g.solve(n)
		if err != nil {
			return nil, err
		}
		// The chance of escape keeps falling only while the cut moves against a drift.
		receding := now.escape.less(last.escape.times(widen(1 - rowRounding)))
		if now.limit == nil || !receding || now.change(answer) > mostGrowth*max(answer.Cut.Cost, mostCost) {
			if n < g.len() {
				g.shrink(n)
				g.aim(now.visits)
			}
			return now, nil
		}
		last = now
	}
	return answer, nil
}

// allReturn starts walkers all over the states past those of the answer. It reports
// whether each is absorbed, comes home to the bulk of the QSD, or is still on its way.
func (g *grower[S]) allReturn(answer *round[S]) bool {
	r, qsd := chain.NewRand(0, 2), answer.limit.Left
	peak, n := slices.Max(qsd), float64(len(qsd))
	returns := func(row int32) bool {
		nearest, progressAt := row, 0
		for step := range walkSteps {
			to, weight := g.graph.moves(row)
			u := r.Float64()*(floats.Sum(weight)+g.graph.exit[row]) - g.graph.exit[row]
			if u < 0 || int(row) < len(qsd) && qsd[row] > home*peak {
				return true
			}
			for k, w := range weight {
				if u -= w; u < 0 {
					if place := g.place[to[k]]; place > 0 {
						row = place - 1
					}
					break
				}
			}
			if row < nearest {
				nearest, progressAt = row, step
			}
		}
		return progressAt > walkSteps*7/8
	}
	for k := range walkers {
		// Half are spread evenly, and half by equal ratios.
		share := (float64(k) + 0.5) / walkers
		row := n + share*(float64(g.len())-n)
		if k%2 == 0 {
			row = n * math.Pow(float64(g.len())/n, share)
		}
		if !returns(int32(row)) {
			return false
		}
	}
	return true
}
