// Package splitting finds absorption rates far too small to be seen by waiting.
package splitting

import (
	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

// ensemble is the splitting method, a weighted ensemble (Huber and Kim, 1996).
// All its walkers take a step at a time. Then they are resampled to
// the same number at each level of the progress coordinate, however little
// weight the level has, so the rare way to absorption is always being tried.
type ensemble[S any] struct {
	replica *engine.Replica[S]
	model   *engine.Model[S]
	members []member[S]
	sorter  sorter[S]

	owed   float64 // absorbed weight not yet handed back; with the walkers' it sums to 1
	sweeps int64
	began  int64 // the sweep at which the open segment began

	levels   int     // that were occupied at the last resampling
	perLevel float64 // walkers
	shift    int     // a level is the coordinate shifted right by this much
	floor    float64 // levels with less weight share a single walker
	faint    bool    // in this epoch a level fell below smallestWeight
	idle     float64 // the chance of not stepping, which keeps the walkers of a rigid chain from all dying together
	wiped    int64   // the step count at which every walker last died at once
}

// New returns the estimator of a replica.
func New[S any](r *engine.Replica[S]) engine.Estimator[S] {
	return &ensemble[S]{replica: r, model: r.Model}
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

func (e *ensemble[S]) Begin() {
	e.perLevel, e.floor = fewestPerLevel, warmUpFloor
	e.seed()
}

// seed puts all the weight on walkers at the start.
func (e *ensemble[S]) seed() {
	first := e.model.Start(e.replica.Rand)
	n := min(e.room(first), e.fewest())
	for range n {
		s := e.model.Start(e.replica.Rand)
		e.members = append(e.members, member[S]{s, mark{1 / float64(n), e.model.Rate(s), int32(e.model.Bin(s)), -1, e.sweeps}})
	}
	e.owed, e.sorter.spare = 0, nil
}

func (e *ensemble[S]) Advance(limit int64) bool {
	l := &e.replica.Ledger
	began := l.Steps
	for l.Steps < began+e.model.Stretch() && l.Steps+int64(len(e.members)) <= limit {
		if turn := l.Steps+int64(len(e.members)) > l.EpochEnd; turn || l.SegmentSteps() > l.EpochEnd/2/segmentsPerEpoch {
			e.nextSegment(turn)
		}
		e.observeMembers()
		e.sweep()
		if len(e.members) == 0 {
			e.wiped, e.idle = l.Steps, idleAfterWipe
			e.seed()
		}
		e.resample()
	}
	return l.Steps > began
}

// sweep books the time that every walker stands for, and moves each by a step.
func (e *ensemble[S]) sweep() {
	c, r, open := e.model.Chain.Chain, e.replica.Rand, &e.replica.Ledger.Open
	e.replica.Ledger.Steps += int64(len(e.members))
	e.sweeps++

	// Absorbed weight comes back in proportion to weight times holding time, to
	// where the walkers are before they step. So a walker gains its share, and
	// stays put with the chance that the share is of its weight. Merely rescaling
	// the survivors would keep a periodic chain in one phase, which is a bias.
	back := 0.0
	if e.owed > 0 {
		back, e.owed = e.owed/e.totalTime()/(1-e.idle), 0
	}

	living := e.members[:0]
	for i := range e.members {
		m := &e.members[i]
		time := m.time() * (1 - e.idle)
		if int(m.Bin) >= e.replica.Tally.Reserved {
			e.replica.Reserve(m.state, int(m.Bin))
		}
		if time > 0 {
			e.replica.Tally.Current.Add(int(m.Bin), time)
		}
		if e.model.Design.Hazard {
			open.Totals.Risk += time * e.model.Hazard(m.state, m.Rate)
		}
		share := back * time
		staying := share + e.idle*m.Weight
		if m.Weight += share; staying <= 0x1p-53*m.Weight || r.Float64()*m.Weight >= staying {
			next, alive := c.Step(m.state, r)
			if !alive {
				e.owed += m.Weight
				open.Totals.Absorptions++
				e.sorter.spare = append(e.sorter.spare, m.state)
				continue
			}
			m.state, m.Rate, m.Bin = next, e.model.Rate(next), int32(e.model.Bin(next))
		}
		if living = living[:len(living)+1]; len(living) <= i {
			living[len(living)-1] = *m
		}
	}
	clear(e.members[len(living):])
	e.members = living
	open.Totals.Deaths += e.owed
}

func (e *ensemble[S]) totalTime() (time float64) {
	for i := range e.members {
		time += e.members[i].time()
	}
	return time
}

// observeMembers evaluates the observables that are due, on every walker.
func (e *ensemble[S]) observeMembers() {
	e.replica.CountDown(1)
	for i := range e.model.Sampled {
		if !e.replica.IsDue(i) {
			continue
		}
		for _, m := range e.members {
			e.replica.Observe(i, m.state, m.time())
		}
		e.replica.Reschedule(i)
	}
}

// nextSegment closes the open segment, and adapts to what it saw.
func (e *ensemble[S]) nextSegment(turn bool) {
	l := &e.replica.Ledger
	lost := l.Open.Totals.Deaths
	e.replica.CloseSegment()
	if e.sweeps > e.began {
		e.adapt(lost)
	}
	e.began = e.sweeps
	if turn {
		e.faint = false
		l.TurnEpoch()
		l.EpochEnd = l.EndAfter(l.Steps + int64(len(e.members)) - 1) // the sweep to come is in the new epoch
	}
}

func (e *ensemble[S]) Finish(s *record.Summary) {
	e.replica.AddOpenSegment(s)
	s.Underflow, s.Wiped = e.faint, e.wiped > s.Start
}

func (e *ensemble[S]) Sampler(*record.Summary) func(*chain.Rand) S {
	return func(r *chain.Rand) S {
		k := 0
		for left := r.Float64() * e.totalTime(); k < len(e.members)-1; k++ {
			if left -= e.members[k].time(); left < 0 {
				break
			}
		}
		return e.model.Clone(e.members[k].state)
	}
}

func (e *ensemble[S]) Save(s *stored.Replica) (states []S) {
	s.Ensemble = stored.Ensemble{
		Owed: e.owed, Sweeps: e.sweeps, Began: e.began, Levels: e.levels, PerLevel: e.perLevel,
		Shift: e.shift, Floor: e.floor, Faint: e.faint, Idle: e.idle, Wiped: e.wiped,
	}
	for _, m := range e.members {
		states, s.Marks = append(states, m.state), append(s.Marks, stored.Mark(m.mark))
	}
	return states
}

func (e *ensemble[S]) Load(s *stored.Replica, states []S) {
	own := s.Ensemble
	e.owed, e.sweeps, e.began, e.levels, e.perLevel = own.Owed, own.Sweeps, own.Began, own.Levels, own.PerLevel
	e.shift, e.floor, e.faint, e.idle, e.wiped = own.Shift, own.Floor, own.Faint, own.Idle, own.Wiped
	for i, state := range states {
		e.members = append(e.members, member[S]{state, mark(s.Marks[i])})
	}
}
