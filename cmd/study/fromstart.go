package main

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/internal/testkit/chains"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
	"github.com/quasistat/quasistat/reference"
)

// The columns of the study of starts.
const (
	ofTime = iota
	ofSurvival
	ofFarTail
	ofQuantiles
	ofExits
	startColumns
)

// startScore counts the intervals of the runs that gave no warning, and those that held the truth.
type startScore struct {
	runs, warned int
	judged, held [startColumns]int
	widths       []float64 // half of the mean time's interval, as a share of it
}

// judge counts an interval, unless it is of a certainty and could not miss.
func (s *startScore) judge(column int, v qsd.Value, exact float64) {
	const digits = 1e-8 // that the exact solver vouches for
	holds := v.Lo <= exact*(1+digits) && v.Hi >= exact*(1-digits)
	if v.Lo == v.Hi && holds {
		return
	}
	if s.judged[column]++; holds {
		s.held[column]++
	}
}

func (s *startScore) cells() []string {
	cells := []string{percent(s.warned, s.runs)}
	for column, n := range s.judged {
		if cells = append(cells, ""); n > 0 {
			cells[column+1] = percent(s.held[column], n)
		}
	}
	return cells
}

// startCase is a chain that is run from its start, so many times and with so many steps.
type startCase struct {
	name  string
	score func(firstSeed uint64, seeds int, steps int64) (startScore, error)
}

// fromStartCase simulates one chain, and holds it to the exact answers of another with the same law.
func fromStartCase[S, T any](name string, simulated chain.Chain[S], solved chain.Chain[T], start []float64) startCase {
	return startCase{name, func(firstSeed uint64, seeds int, steps int64) (s startScore, err error) {
		const farTail = 20 // lifetimes
		levels := []float64{0.1, 0.5, 0.9}
		scale, err := reference.Solve(solved, reference.Options{Start: start, Quantiles: []float64{0.2, 0.6, 0.99}})
		if err != nil {
			return s, err
		}
		times := append(scale.Quantiles, scale.Quantiles[2]+farTail*scale.Lifetime)
		exact, err := reference.Solve(solved, reference.Options{Start: start, Survival: times, Quantiles: levels})
		for ; err == nil && s.runs < seeds; s.runs++ {
			var r *qsd.Result[S]
			opts := qsd.Options{Seed: firstSeed + uint64(s.runs), Steps: steps, Samples: -1, Start: start, Survival: times, Quantiles: levels}
			if r, err = qsd.Estimate(simulated, opts); err != nil || len(r.Warnings) > 0 {
				s.warned++
				continue
			}
			s.widths = append(s.widths, (r.TimeFromStart.Hi-r.TimeFromStart.Lo)/2/exact.TimeFromStart)
			s.judge(ofTime, r.TimeFromStart, exact.TimeFromStart)
			s.judge(ofFarTail, r.Survival[3], exact.Survival[3])
			for i := range levels {
				s.judge(ofSurvival, r.Survival[i], exact.Survival[i])
				s.judge(ofQuantiles, r.Quantiles[i], exact.Quantiles[i])
			}
			for i, e := range r.Exits {
				s.judge(ofExits, e.FromStart, exact.Exits[i].FromStart)
				s.judge(ofExits, e.FromQSD, exact.Exits[i].FromQSD)
			}
		}
		return s, err
	}}
}

// unbinned hides the bins of a discrete-time chain, so that only its deaths show whether it has relaxed.
type unbinned struct{ c chain.Chain[int] }

func (u unbinned) Start(r *chain.Rand) [1]int { return [1]int{u.c.Start(r)} }

func (u unbinned) Step(s [1]int, r *chain.Rand) ([1]int, bool) {
	next, alive := u.c.Step(s[0], r)
	return [1]int{next}, alive
}

func fromStartCases() []startCase {
	from := func(name string, c chain.Chain[int], state int) startCase {
		start := make([]float64, state+1)
		start[state] = 1
		return fromStartCase(fmt.Sprint(name, " from ", state), c, c, start)
	}
	ladder := func(name string, state int) startCase { return from(name, truth.BirthDeath(name), state) }
	blind := func(name string, c chain.Chain[int]) startCase {
		return fromStartCase(name+", no bins", unbinned{c}, c, nil)
	}
	ring := truth.Must(contact.Process(truth.Must(contact.Ring(12)), 3.297848))
	ruin := make([]chain.Entry, 0, 40)
	for k := 1; k < 20; k++ {
		ruin = append(ruin, chain.Entry{From: k, To: k - 1, Weight: 0.49}, chain.Entry{From: k, To: k + 1, Weight: 0.51})
	}
	return []startCase{
		ladder("complete-100-0.5", 100), ladder("complete-100-1", 1), ladder("complete-100-1.5", 1), ladder("complete-100-3", 1),
		ladder("complete-1000-1.5", 1), ladder("queue-100-1.25", 1), ladder("queue-100-0.8", 1), ladder("voter-100-0.9", 1),
		from("Wright-Fisher", chains.Fixation(), 1), blind("Wright-Fisher", chains.Fixation()),
		from("gambler's ruin", truth.Must(chain.FromEntries(chain.Substochastic, 21, ruin, 0, 20)), 3),
		from("random generator", chains.Random(2, true, 200, 3, 1, 0.2), 0), from("random periodic", chains.Random(3, false, 30, 2, 3, 0.5), 0),
		from("stiff", chains.Stiff(), 1), from("Allee", chains.Allee(), 1),
		from("wells 1e-4", chains.Wells(1e-4, 0.011, 0.01, true), 0), blind("wells 1e-4", chains.Wells(1e-4, 0.011, 0.01, true)),
		from("long wells 1e-4", chains.Wells(1e-4, 1e-4, 1e-6, true), 0), from("long wells 1e-6", chains.Wells(1e-6, 1e-6, 1e-8, true), 0),
		from("slow stages", chains.Course(0.7, 1, 1, 1), 0), from("equal stages", chains.Course(1, 1, 1), 0),
		fromStartCase("ring-12-3.297848", ring, ring, nil),
	}
}

// fromStart measures how often the intervals of the answers about a start hold.
func fromStart(s settings) error {
	header("Chain", "Runs that warn, %", "Mean time holds, %", "Survival, %", "Far tail, %", "Quantiles, %", "Exits, %", "Half the mean's interval, %")
	var total startScore
	for _, c := range fromStartCases() {
		if !s.only.MatchString(c.name) {
			continue
		}
		name := fnv.New64() // each case has seeds of its own, so that pooled figures do not share their luck
		name.Write([]byte(c.name))
		score, err := c.score(name.Sum64(), cmp.Or(s.seeds, 12), int64(cmp.Or(s.steps, 1e7)))
		if err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
		width := ""
		if slices.Sort(score.widths); len(score.widths) > 0 {
			width = fmt.Sprintf("%.2g", 100*score.widths[len(score.widths)/2])
		}
		row(slices.Concat([]string{c.name}, score.cells(), []string{width})...)
		total.runs, total.warned = total.runs+score.runs, total.warned+score.warned
		for column := range startColumns {
			total.judged[column] += score.judged[column]
			total.held[column] += score.held[column]
		}
	}
	if total.runs > 0 {
		row(slices.Concat([]string{"All"}, total.cells(), []string{""})...)
	}
	return nil
}
