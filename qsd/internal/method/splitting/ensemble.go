// Package splitting finds absorption rates far too small to be seen by waiting.
//
// A replica is an ensemble of weighted walkers (Huber and Kim, 1996), which all take a step
// in a sweep. Each level of a progress coordinate has a target weight, a few times less than
// the level has held on average. A walker far above its target is split, and light ones are
// merged, so the rare way to absorption is always being tried. Neither changes the mean of
// any weight, so the targets may be learned as the run goes.
//
// Particle transport calls this a weight window. It beats a fixed number of walkers at each
// level, since a surge of weight into a level gets a surge of walkers.
package splitting

import (
	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/aid"
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/record"
)

type ensemble[S any] struct {
	replica *engine.Replica[S]
	model   *engine.Model[S]
	aid     aid.Splitting[S]
	members []member[S]
	spare   []S // storage that Copy can reuse

	shift  int    // a level is the coordinate over 2 to this power
	main   axis   // the levels of the coordinate
	sides  []side // those of the exits that it does not lead to
	window window
	flux   flux
	ladder ladder

	owed      float64 // absorbed weight not yet handed back; with the walkers' it sums to 1
	sweeps    int64
	began     int64   // the sweep at which the open segment began
	exploring int64   // the steps that explorers are about to take
	idle      float64 // the chance of not stepping, which keeps the walkers of a rigid chain from all dying together
	wiped     int64   // the step count at which every walker last died at once
}

// New returns the estimator of a replica.
func New[S any](r *engine.Replica[S]) engine.Estimator[S] {
	return &ensemble[S]{replica: r, model: r.Model, aid: findAid(r.Model)}
}

type member[S any] struct {
	state S
	mark
}

// mark is what the ensemble knows of a walker besides its state.
type mark struct {
	weight, rate float64
	bin, level   int32
	left         int64 // the sweep at which its line was last in a heavy level
	lucky        bool  // since then its line has taken a step that the run seldom sees
}

func (m *mark) time() float64 { return m.weight / m.rate }

func (e *ensemble[S]) Begin() {
	e.window = window{perLevel: fewestPerLevel, floor: warmUpFloor, crowd: fewestWalkers}
	if e.model.Coordinate() != nil {
		e.shift = finestShift
	}
	e.seed()
}

// seed puts all the weight on walkers at the start.
func (e *ensemble[S]) seed() {
	first := e.model.Start(e.replica.Rand)
	n := min(e.room(first), e.fewest())
	for range n {
		s := e.model.Start(e.replica.Rand)
		e.members = append(e.members, member[S]{s, mark{weight: 1 / float64(n), rate: e.model.Rate(s), bin: int32(e.model.Bin(s)), left: e.sweeps}})
	}
	e.owed, e.spare = 0, nil
}

func (e *ensemble[S]) Advance(limit int64) bool {
	l := &e.replica.Ledger
	began := l.Steps
	if e.exploring > 0 {
		e.explore(min(e.exploring, limit-l.Steps))
		e.exploring = 0
	}
	for l.Steps < began+e.model.Stretch() && l.Steps+int64(len(e.members)) <= limit && e.exploring == 0 {
		if turn := l.Steps+int64(len(e.members)) > l.EpochEnd; turn || l.SegmentSteps() > l.EpochEnd/2/segmentsPerEpoch {
			e.nextSegment(turn)
		}
		if e.aid.Moves != nil {
			e.survey()
		}
		e.observeMembers()
		e.sweep()
		if len(e.members) == 0 {
			e.wiped, e.idle = l.Steps, idleAfterWipe
			e.seed()
		}
	}
	return l.Steps > began
}

// leastOwed is the absorbed weight that is worth a pass over the walkers to hand back.
const leastOwed = 0x1p-30

// sweep books the time that every walker stands for, moves each by a step, and splits or merges it.
func (e *ensemble[S]) sweep() {
	r, tally, n := e.replica.Rand, &e.replica.Tally, len(e.members)
	e.replica.Ledger.Steps += int64(n)
	e.sweeps++
	e.openWindow()

	// Absorbed weight comes back in proportion to weight times holding time, to
	// where the walkers are before they step. So a walker gains its share, and
	// stays put with the chance that the share is of its weight. Merely rescaling
	// the survivors would keep a periodic chain in one phase, which is a bias.
	back := 0.0
	if e.owed > leastOwed {
		back, e.owed = e.owed/e.totalTime()/(1-e.idle), 0
	}

	kept := 0 // the members before this are done, and copies go after the first n
	for i := range n {
		m := &e.members[i]
		time := m.time() * (1 - e.idle)
		if int(m.bin) >= tally.Reserved {
			e.replica.Reserve(m.state, int(m.bin))
		}
		if time > 0 {
			tally.Current.Add(int(m.bin), time)
		}
		if e.model.Design.Hazard {
			if hazard := e.model.Hazard(m.state, m.rate); hazard > 0 {
				e.bookRisk(&m.mark, time*hazard)
			}
		}
		share := back * time
		staying := share + e.idle*m.weight
		if m.weight += share; staying == 0 || r.Float64()*m.weight >= staying {
			next, alive := e.aid.Step(m.state, r)
			if !alive {
				e.bookDeath(&m.mark, next)
				e.spare = append(e.spare, m.state)
				continue
			}
			m.state, m.rate, m.bin = next, e.model.Rate(next), int32(e.model.Bin(next))
		}
		if e.place(i, kept) {
			kept++
		}
	}
	kept += copy(e.members[kept:], e.members[n:])
	clear(e.members[kept:])
	e.members = e.members[:kept]
}

func (e *ensemble[S]) totalTime() (time float64) {
	for i := range e.members {
		time += e.members[i].time()
	}
	return time
}

// storage returns a state to overwrite, or the zero state.
func (e *ensemble[S]) storage() (s S) {
	if last := len(e.spare) - 1; last >= 0 {
		s, e.spare[last] = e.spare[last], s
		e.spare = e.spare[:last]
	}
	return s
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
		e.age()
	}
	e.began = e.sweeps
	if turn {
		e.window.faint = false
		l.TurnEpoch()
		l.EpochEnd = l.EndAfter(l.Steps + int64(len(e.members)) - 1) // the sweep to come is in the new epoch
		e.exploring = e.exploringSteps()
	}
}

func (e *ensemble[S]) Sampler(*record.Summary) func(*chain.Rand) S {
	return func(r *chain.Rand) S { return e.model.Clone(e.draw(r).state) }
}

// draw returns a walker, in proportion to the time that it stands for.
func (e *ensemble[S]) draw(r *chain.Rand) *member[S] {
	k := 0
	for left := r.Float64() * e.totalTime(); k < len(e.members)-1; k++ {
		if left -= e.members[k].time(); left < 0 {
			break
		}
	}
	return &e.members[k]
}
