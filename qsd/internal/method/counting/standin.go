package counting

import (
	"math"
	"slices"

	"github.com/quasistat/quasistat/qsd/internal/infer"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// standIn gives each of the pool's replicas the jackknife's pseudo-values in place of its own
// estimates, centred on the whole solution. Every mean and interval then follows as for any method. The
// bias of thin rows, the cost of the cut and the solver's tolerance are added to their spread.
func (e *evidence) standIn(rate infer.Value) {
	p, groups := e.pool, len(e.others)
	if groups > 0 {
		p.T = e.student()
	}
	whole := e.counts.summary(&p.Design, e.whole, -1)
	e.counts.setRanges(whole.Totals.Gauges)
	bins := slices.Compact(slices.Sorted(slices.Values(e.counts.bins)))
	p.Replicas = slices.Clone(p.Replicas)
	own := make([][]*float64, len(p.Replicas))
	for r := range p.Replicas {
		s := &p.Replicas[r]
		s.Occupation, s.Totals, s.Mass, s.Own = record.Histogram{}, record.Totals{}, 1, nil
		s.Occupation.AddAll(whole.Occupation)
		s.Totals.Add(whole.Totals)
		own[r] = quantities(s, bins)
	}
	if groups == 0 {
		return
	}

	estimates := func(s *solution, skipped int) (all []float64) {
		sum := e.counts.summary(&p.Design, s, skipped)
		for _, x := range quantities(&sum, bins) {
			all = append(all, *x)
		}
		return all
	}
	others := make([][]float64, groups)
	for g, other := range e.others {
		others[g] = estimates(other, g)
	}
	moves, values, cut := make([]float64, groups), make([]float64, len(own)), estimates(e.otherCut, -1)
	for q, value := range quantities(&whole, bins) {
		for g := range moves {
			moves[g] = others[g][q]
		}
		bias := float64(groups-1) * (stat.Mean(moves, nil) - *value)
		spread(values, moves, *value, floats.Norm([]float64{bias, cut[q] - *value, e.tolerance * *value}, 2))
		for r, x := range values {
			*own[r][q] = x
		}
	}
	for g, other := range e.others {
		moves[g] = other.rate
	}
	spread(values, moves, rate.Mean, 0)
	for r, x := range values {
		p.Replicas[r].Totals.Deaths, p.Replicas[r].Totals.Risk = x, x
	}
}

// quantities lists the numbers of a summary, but for its rate. Summaries of the same counts list the same.
// It takes only the bins that hold a state, since those may be few and far apart.
func quantities(s *record.Summary, bins []int32) (all []*float64) {
	for _, bin := range bins {
		all = append(all, &s.Occupation.Time[int(bin)-s.Occupation.First])
	}
	for _, g := range s.Totals.Gauges {
		for k := range g.Sum {
			all = append(all, &g.Sum[k])
		}
	}
	for k := range s.Totals.Exits {
		all = append(all, &s.Totals.Exits[k].Weight)
	}
	return all
}

// spread sets a value for each replica, from the estimates that each leave out a group. The values have
// the given mean. Their standard error is the jackknife's, with a further error added in quadrature.
func spread(values, without []float64, mean, further float64) {
	const alike = 1e-6 // as a share of the further error: such estimates differ only by rounding
	groups, n := len(without), len(values)
	centre := stat.Mean(without, nil)
	stdErr := infer.Jackknife(mean, groups, groups, func(g int) float64 { return without[g] - centre })
	for r := range values {
		values[r] = centre - without[r%groups]
	}
	if !(stdErr > alike*further) {
		clear(values)
		values[0] = further
	}
	floats.AddConst(-stat.Mean(values, nil), values)
	if have := infer.Jackknife(mean, n, n, func(r int) float64 { return values[r] / float64(n-1) }); have > 0 {
		floats.Scale(math.Hypot(stdErr, further)/have, values)
	}
	floats.AddConst(mean, values)
}
