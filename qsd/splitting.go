package qsd

import (
	"github.com/quasistat/quasistat/chain"
	"gonum.org/v1/gonum/floats"
)

// ensemble is the splitting method, a weighted ensemble (Huber and Kim, 1996).
// All its walkers take a step at a time. Then they are resampled to
// the same number at each level of the progress coordinate, however little
// weight the level has, so the rare way to absorption is always being tried.
type ensemble[S any] struct {
	*replica[S]
	ensembleState
	members []member[S]
	sorter[S]
}

type member[S any] struct {
	state S
	mark
}

// mark is what the ensemble knows of a walker besides its state.
type mark struct {
	Weight float64
	Rate   float64
	Bin    int32
	Level  int32 // at the last resampling
	Left   int64 // the sweep at which its line was last in a heavy level
}

func (m *mark) time() float64 { return m.Weight / m.Rate }

type ensembleState struct {
	Owed   float64 // absorbed weight not yet handed back; with the walkers' it sums to 1
	Sweeps int64
	Began  int64 // the sweep at which the open segment began

	Levels   int     // that were occupied at the last resampling
	PerLevel float64 // walkers
	Shift    int     // a level is the coordinate shifted right by this much
	Floor    float64 // levels with less weight share a single walker
	Faint    bool    // in this epoch a level fell below smallestWeight
	Idle     float64 // the chance of not stepping, which keeps the walkers of a rigid chain from all dying together
	Wiped    int64   // the step count at which every walker last died at once
}

func (e *ensemble[S]) begin() {
	e.ensembleState = ensembleState{PerLevel: fewestPerLevel, Floor: warmUpFloor}
	e.seed()
}

// seed puts all the weight on walkers at the start.
func (e *ensemble[S]) seed() {
	first := e.start(e.rand)
	n := min(e.room(first), e.fewest())
	for range n {
		s := e.start(e.rand)
		e.members = append(e.members, member[S]{s, mark{1 / float64(n), e.rate(s), int32(e.bin(s)), -1, e.Sweeps}})
	}
	e.Owed, e.spare = 0, nil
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
			e.Wiped, e.Idle = l.Steps, 0.5
			e.seed()
		}
		e.resample()
	}
	return l.Steps > began
}

// sweep books the time that every walker stands for, and moves each by a step.
func (e *ensemble[S]) sweep() {
	c, r, open := e.Chain, e.rand, &e.Ledger.Open
	e.Ledger.Steps += int64(len(e.members))
	e.Sweeps++

	// Absorbed weight comes back in proportion to weight times holding time, to
	// where the walkers are before they step. So a walker gains its share, and
	// stays put with the chance that the share is of its weight. Merely rescaling
	// the survivors would keep a periodic chain in one phase, which is a bias.
	back := 0.0
	if e.Owed > 0 {
		back, e.Owed = e.Owed/e.totalTime()/(1-e.Idle), 0
	}

	living := e.members[:0]
	for i := range e.members {
		m := &e.members[i]
		time := m.time() * (1 - e.Idle)
		if int(m.Bin) >= e.Reserved {
			e.reserve(m.state, int(m.Bin))
		}
		if time > 0 {
			e.tally.Add(int(m.Bin), time)
		}
		if e.Absorption != nil {
			open.Totals.Risk += time * e.hazard(m.state, m.Rate)
		}
		share := back * time
		staying := share + e.Idle*m.Weight
		if m.Weight += share; staying <= 0x1p-53*m.Weight || r.Float64()*m.Weight >= staying {
			next, alive := c.Step(m.state, r)
			if !alive {
				e.Owed += m.Weight
				open.Totals.Absorptions++
				e.spare = append(e.spare, m.state)
				continue
			}
			m.state, m.Rate, m.Bin = next, e.rate(next), int32(e.bin(next))
		}
		if living = living[:len(living)+1]; len(living) <= i {
			living[len(living)-1] = *m
		}
	}
	clear(e.members[len(living):])
	e.members = living
	open.Totals.Deaths += e.Owed
}

func (e *ensemble[S]) totalTime() (time float64) {
	for i := range e.members {
		time += e.members[i].time()
	}
	return time
}

// observeMembers evaluates the observables that are due, on every walker.
func (e *ensemble[S]) observeMembers() {
	e.countDown(1)
	for i, o := range e.sampled {
		if o.Every > 1 && e.Due[i] > 0 {
			continue
		}
		for _, m := range e.members {
			e.observe(i, m.state, m.time())
		}
		e.Due[i] = e.nextDue(i)
	}
}

// nextSegment closes the open segment, and adapts to what it saw.
func (e *ensemble[S]) nextSegment(turn bool) {
	l := &e.Ledger
	e.tally.Drain(func(bin int, time float64) {
		l.Open.visit(bin, time)
		l.epoch().Held.add(bin, time)
	})
	lost := l.Open.Totals.Deaths
	l.closeSegment(&e.design, 1)
	if e.Sweeps > e.Began {
		e.adapt(lost)
	}
	e.Began = e.Sweeps
	if turn {
		e.Faint = false
		l.turnEpoch()
		l.EpochEnd = l.endAfter(l.Steps + int64(len(e.members)) - 1) // the sweep to come is in the new epoch
	}
}

func (e *ensemble[S]) finish(p *part) {
	e.peek(func(bin int, time float64) {
		p.Totals.Time += time
		p.Held = extend(p.Held, bin+1)
		p.Held[bin] += time
	})
	p.Mass = floats.Sum(p.Held)
	p.Underflow, p.Wiped = e.Faint, e.Wiped > p.Start
}

func (e *ensemble[S]) sample(r *chain.Rand, _ int64) S {
	k := 0
	for left := r.Float64() * e.totalTime(); k < len(e.members)-1; k++ {
		if left -= e.members[k].time(); left < 0 {
			break
		}
	}
	var zero S
	return e.Copy(zero, e.members[k].state)
}

func (e *ensemble[S]) save(s *savedReplica) (states []S) {
	s.Ensemble = e.ensembleState
	for _, m := range e.members {
		states, s.Marks = append(states, m.state), append(s.Marks, m.mark)
	}
	return states
}

func (e *ensemble[S]) load(s *savedReplica, states []S) {
	e.ensembleState = s.Ensemble
	for i, state := range states {
		e.members = append(e.members, member[S]{state, s.Marks[i]})
	}
}
