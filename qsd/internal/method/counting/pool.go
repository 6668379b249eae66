package counting

import (
	"slices"

	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

// pooled is the counts of all the replicas, in groups that are left out in turn.
type pooled struct {
	counted
	groups [][]int64 // the part of count that each group gave
	exits  [][]stored.ExitCount
	missed []missedMove
	bins   []int32
	values []float64 // by state, then by entry of each observable
	width  int       // the entries of all the observables
	full   bool
}

// missedMove is a move that the chain lists and no replica saw. Its target may be beyond.
type missedMove struct {
	from, to int32
	weight   float64
}

// mostGroups bounds the solves that the errors take. More would narrow an interval by under 8%.
const mostGroups = 16

func pool(d *record.Design, replicas []record.Summary) *pooled {
	groups := min(len(replicas), mostGroups)
	p := &pooled{counted: counted{stated: d.Hazard}, groups: make([][]int64, groups), exits: make([][]stored.ExitCount, groups)}
	for _, o := range d.Observables {
		p.width += max(o.Len, 1)
	}
	type edge struct{ from, to int32 }
	var edges []edge
	var missed []stored.MissedMove // of each state, from the first replica that sampled it
	sampled := make(map[int32]bool)
	states, places := make(map[string]int32), make(map[edge]int32)
	for r, summary := range replicas {
		own, g := stored.Unpack[stored.CountingSummary](summary.Own), r%groups
		number := make([]int32, len(own.Keys))
		for k, key := range own.Keys {
			i, known := states[string(key)]
			if !known {
				i = int32(p.len())
				states[string(key)] = i
				p.rate, p.hazard, p.start = append(p.rate, own.Rate[k]), append(p.hazard, own.Hazard[k]), append(p.start, 0)
				p.bins, p.values = append(p.bins, own.Bins[k]), append(p.values, own.Values[k*p.width:(k+1)*p.width]...)
			}
			number[k] = i
			p.start[i] += own.Counts.Start[k]
		}
		for _, x := range own.Missed {
			if x.State = number[x.State]; !sampled[x.State] {
				missed = append(missed, x)
			}
		}
		for k, i := range number {
			if d.Listed && own.Counts.First[k] < own.Counts.First[k+1] {
				sampled[i] = true
			}
			for m := own.Counts.First[k]; m < own.Counts.First[k+1]; m++ {
				e := edge{i, own.Counts.To[m]}
				if e.to >= 0 {
					e.to = number[e.to]
				}
				place, known := places[e]
				if !known {
					place, edges = int32(len(edges)), append(edges, e)
					places[e] = place
				}
				p.groups[g] = record.Extend(p.groups[g], len(edges))
				p.groups[g][place] += own.Counts.Count[m]
			}
		}
		for _, x := range own.Exits {
			x.State = number[x.State]
			p.exits[g] = append(p.exits[g], x)
		}
		p.anchor, p.full = number[own.Anchor], p.full || own.Full
	}

	for _, x := range missed {
		to, known := states[string(x.Key)]
		if !known {
			to = beyond
		}
		if _, seen := places[edge{x.State, to}]; !seen {
			p.missed = append(p.missed, missedMove{x.State, to, x.Weight})
		}
	}

	// Sort the edges by the state that they leave.
	p.first = make([]int32, p.len()+1)
	for _, e := range edges {
		p.first[e.from+1]++
	}
	for i := range p.len() {
		p.first[i+1] += p.first[i]
	}
	next, sorted := slices.Clone(p.first), make([]int32, len(edges))
	p.to, p.count = make([]int32, len(edges)), make([]int64, len(edges))
	for place, e := range edges {
		sorted[place], p.to[next[e.from]] = next[e.from], e.to
		next[e.from]++
	}
	for g, counts := range p.groups {
		p.groups[g] = make([]int64, len(edges))
		for place, count := range counts {
			p.groups[g][sorted[place]] = count
			p.count[sorted[place]] += count
		}
	}
	return p
}

// without returns the counts of all the groups but one.
func (p *pooled) without(g int) []int64 {
	count := slices.Clone(p.count)
	for k, own := range p.groups[g] {
		count[k] -= own
	}
	return count
}

// turnedBack returns the counts without the moves to the frontier.
func (p *pooled) turnedBack(s *solution) []int64 {
	count := slices.Clone(p.count)
	for k, j := range p.to {
		if j == beyond || j >= 0 && s.unit[j] == 0 {
			count[k] = 0
		}
	}
	return count
}

// frontier returns the states that have no counts.
func (s *solution) frontier() (states []int32) {
	for i, unit := range s.unit {
		if unit == 0 {
			states = append(states, int32(i))
		}
	}
	return states
}

// peeled returns the counts with the frontier moved in, past the given share of the
// sampled states and through those that may go. It also returns the states that went.
func (p *pooled) peeled(s *solution, share float64, mayGo func(i int32) bool) (count []int64, outer []int32) {
	sources, gone := make([][]int32, p.len()), make([]bool, p.len())
	for i := range int32(p.len()) {
		for _, j := range p.to[p.first[i]:p.first[i+1]] {
			if j >= 0 {
				sources[j] = append(sources[j], i)
			}
		}
	}
	queue := s.frontier()
	quota := int(share * float64(p.len()-len(queue)))
	count = slices.Clone(p.count)
	for k := 0; k < len(queue); k++ {
		for _, i := range sources[queue[k]] {
			if !gone[i] && len(outer) < quota && mayGo(i) {
				gone[i], queue, outer = true, append(queue, i), append(outer, i)
				clear(count[p.first[i]:p.first[i+1]])
			}
		}
	}
	return count, outer
}

// summary returns what a solution says of each quantity, as the sums of a run of unit time.
// skipped is the group that it leaves out, or -1.
func (p *pooled) summary(d *record.Design, s *solution, skipped int) record.Summary {
	sum := record.Summary{Mass: 1, Totals: record.Totals{Time: 1, Deaths: s.rate, Risk: s.rate}}
	values := make([]float64, p.width)
	for i, weight := range s.law {
		sum.Occupation.Add(int(p.bins[i]), weight)
		for k := range values {
			values[k] += weight * p.values[i*p.width+k]
		}
	}
	for _, o := range d.Observables {
		n := max(o.Len, 1)
		sum.Totals.Gauges, values = append(sum.Totals.Gauges, record.Gauge{Weight: 1, Sum: values[:n]}), values[n:]
	}
	for g, exits := range p.exits {
		for _, x := range exits {
			flow := 0.0
			if steps := p.steps(s.count, x.State); g != skipped && steps > 0 {
				flow = s.law[x.State] * p.rate[x.State] * x.Count / steps
			}
			sum.Totals.Exits.Add(x.Label, flow)
		}
	}
	return sum
}

// steps returns the steps that were counted from state i.
func (p *pooled) steps(count []int64, i int32) (steps float64) {
	for _, n := range count[p.first[i]:p.first[i+1]] {
		steps += float64(n)
	}
	return steps
}

// setRanges gives each gauge the range of its observable over the states.
func (p *pooled) setRanges(gauges []record.Gauge) {
	for values := p.values; len(values) > 0; {
		for o := range gauges {
			g := &gauges[o]
			n := len(g.Sum)
			g.Min, g.Max = min(g.Min, slices.Min(values[:n])), max(g.Max, slices.Max(values[:n]))
			values = values[n:]
		}
	}
}
