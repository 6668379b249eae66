package qsd

import (
	"math"

	"github.com/quasistat/quasistat/chain"
	"gonum.org/v1/gonum/floats"
)

// ensemble is the splitting method, a weighted ensemble (Huber and Kim, 1996).
// All its walkers take a step at a time. Every few steps they are resampled to
// the same number at each level of the progress coordinate, however little
// weight the level has, so the rare way to absorption is always being tried.
type ensemble[S any] struct {
	*replica[S]
	ensembleState
	members []member[S]
	sorter[S]
}

type member[S any] struct {
	state  S
	weight float64
	rate   float64
	level  int // at the last resampling
}

type ensembleState struct {
	Owed   float64 // absorbed weight not yet handed back; with the walkers' it sums to 1
	Round  int     // the sweeps between two resamplings
	Swept  int     // the sweeps since the last
	Shift  int     // a level is the coordinate shifted right by this much
	Floor  float64 // levels with less weight share a single walker
	Faint  bool    // in this epoch a level fell below smallestWeight
	Wiped  int64   // the step count at which every walker last died at once
	Sweeps int64   // in the open segment

	Moved, Sorted int64 // walkers that changed level in a round, of so many, in the open segment
}

const (
	smallestWeight = 1e-280

	// warmUpFloor keeps the walkers together until they have found where the
	// chain lives. Weight that was left near absorption would have to fade below
	// the true flux, which takes far longer than filling the tail from above.
	warmUpFloor = 1e-3

	// irrelevant is the share of the flux below which a level is not explored.
	irrelevant = 1e-8

	segmentsPerEpoch = 16
	longestRound     = 64
)

func (e *ensemble[S]) begin() {
	e.ensembleState = ensembleState{Round: 1, Floor: warmUpFloor}
	e.seed()
}

// seed puts all the weight on walkers at the start.
func (e *ensemble[S]) seed() {
	first := e.start(e.rand)
	n := min(e.room(first), fewestWalkers, 1+int(e.Ledger.Anchor/256))
	for range n {
		s := e.start(e.rand)
		e.members = append(e.members, member[S]{s, 1 / float64(n), e.rate(s), -1})
	}
	e.Owed = 0
}

func (e *ensemble[S]) advance(limit int64) bool {
	l := &e.Ledger
	began := l.Steps
	for l.Steps < began+e.stretch() && l.Steps+int64(len(e.members)) <= limit {
		if turn := l.Steps+int64(len(e.members)) > l.EpochEnd; turn || l.Steps-l.lastEnd() > l.EpochEnd/2/segmentsPerEpoch {
			e.nextSegment(turn)
		}
		e.observeMembers()
		e.sweep()
		if len(e.members) == 0 {
			e.Wiped = l.Steps
			e.seed()
		}
		if e.Swept++; e.Swept >= e.Round {
			e.resample()
			e.Swept = 0
		}
	}
	return l.Steps > began
}

// sweep books the time that every walker stands for, and moves each by a step.
func (e *ensemble[S]) sweep() {
	c, r, open := e.Chain, e.rand, &e.Ledger.Open
	e.Ledger.Steps += int64(len(e.members))
	e.Sweeps++

	// In continuous time, absorbed weight comes back in proportion to weight
	// times holding time, to where the walkers are before they step. So a walker
	// gains its share, and stays put with the chance that the share is of its weight.
	back := 0.0
	if e.Owed > 0 {
		for i := range e.members {
			back += e.members[i].weight / e.members[i].rate
		}
		back, e.Owed = e.Owed/back, 0
	}

	living := e.members[:0]
	for _, m := range e.members {
		time, bin := m.weight/m.rate, e.bin(m.state)
		if bin >= e.Reserved {
			e.reserve(m.state, bin)
		}
		if time > 0 {
			e.tally.Add(bin, time)
		}
		if e.Absorption != nil {
			open.Totals.Risk += time * e.hazard(m.state, m.rate)
		}
		share := back * time
		if m.weight += share; share > 0x1p-53*m.weight && r.Float64()*m.weight < share {
			living = append(living, m)
			continue
		}
		next, alive := c.Step(m.state, r)
		if !alive {
			e.Owed += m.weight
			open.Totals.Absorptions++
			e.spare = append(e.spare, m.state)
			continue
		}
		m.state, m.rate = next, e.rate(next)
		living = append(living, m)
	}
	clear(e.members[len(living):])
	e.members = living
	open.Totals.Deaths += e.Owed

	if e.Rate == nil && e.Owed > 0x1p-53 {
		total := 0.0
		for i := range living {
			total += living[i].weight
		}
		for i := range living {
			living[i].weight /= total
		}
	}
	if e.Rate == nil {
		e.Owed = 0
	}
}

// observeMembers evaluates the observables that are due, on every walker.
func (e *ensemble[S]) observeMembers() {
	e.countDown(1)
	for i, o := range e.sampled {
		if o.Every > 1 && e.Due[i] > 0 {
			continue
		}
		for _, m := range e.members {
			e.observe(i, m.state, m.weight/m.rate)
		}
		e.Due[i] = e.nextDue(i)
	}
}

// nextSegment closes the open segment, and adapts to what it saw.
func (e *ensemble[S]) nextSegment(turn bool) {
	l := &e.Ledger
	e.tally.Drain(func(bin int, time float64) {
		l.Open.visit(bin, time)
		e.book(bin, time)
	})
	if l.Steps >= e.WarmUp && e.Sweeps > 0 {
		e.Floor = max(irrelevant*l.Open.Totals.Deaths/float64(e.Sweeps), smallestWeight)
	}
	// A round should be long enough for about half the walkers to change level.
	if moved := float64(e.Moved) / float64(e.Sorted); moved < 0.3 {
		e.Round = min(e.Round+1+e.Round/4, longestRound)
	} else if moved > 0.55 {
		e.Round = max(e.Round-1-e.Round/4, 1)
	}
	e.Sweeps, e.Moved, e.Sorted = 0, 0, 0
	l.closeSegment(&e.design, 1)
	if turn {
		e.Faint = false
		l.turnEpoch()
		l.EpochEnd = l.endAfter(l.Steps + int64(len(e.members)) - 1) // the sweep to come is in the new epoch
	}
}

func (e *ensemble[S]) finish(p *part) {
	e.peek(func(bin int, time float64) {
		p.Totals.Time += time
		p.Totals.Held = extend(p.Totals.Held, bin+1)
		p.Totals.Held[bin] += time
	})
	p.Mass = floats.Sum(p.Totals.Held)
	p.Underflow, p.Wiped = e.Faint, e.Wiped > p.Start
}

func (e *ensemble[S]) sample(r *chain.Rand, _ int64) S {
	total := 0.0
	for _, m := range e.members {
		total += m.weight / m.rate
	}
	k := 0
	for left := r.Float64() * total; k < len(e.members)-1; k++ {
		if left -= e.members[k].weight / e.members[k].rate; left < 0 {
			break
		}
	}
	var zero S
	return e.Copy(zero, e.members[k].state)
}

func (e *ensemble[S]) save(s *savedReplica) (states []S) {
	s.Ensemble = e.ensembleState
	for _, m := range e.members {
		states, s.Weights, s.Levels = append(states, m.state), append(s.Weights, m.weight), append(s.Levels, m.level)
	}
	return states
}

func (e *ensemble[S]) load(s *savedReplica, states []S) {
	e.ensembleState = s.Ensemble
	for i, state := range states {
		e.members = append(e.members, member[S]{state, s.Weights[i], e.rate(state), s.Levels[i]})
	}
}

// perLevel returns the number of walkers for each of so many levels. It grows as
// the root of the steps taken, and so does the number of sweeps: the first makes
// the bias of a small ensemble fade, and the second that of its start.
func (e *ensemble[S]) perLevel(levels int) int {
	n := float64(levels)
	return int(max(4, min(fewestWalkers, float64(e.Ledger.Anchor)/256)/n, math.Sqrt(float64(e.Ledger.Steps)/n)/16))
}
