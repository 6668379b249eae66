package splitting

import "math"

// window is what sets the target weights.
type window struct {
	perLevel float64 // the walkers that a level is to have on average
	crowd    float64 // and at most
	floor    float64 // a level with less weight has no more than one
	heavy    float64 // the weight in the memory from which a level is one where the chain usually is
	descent  float64 // the sweeps that weight took to get from there to the furthest level, at the last segment's end
	thinFrom int32   // if positive, the level from which walkers are fewer
	faint    bool    // in this epoch a level fell below smallestWeight
	occupied int     // the levels that walkers reached in the last sweep

	since, halfway int64 // the sweeps at which the two halves of the memory began
	segments       int   // in its recent half

	// These are worked out for each sweep.
	ofMemory, ofSweep, least float64 // a target is the largest of these shares of a level's weight, and least
	vacancies                int
}

const (
	// A walker is split from this many times its target, and two are merged up to that many.
	// The gap keeps the parts of a split from being merged at once.
	splitFrom, mergeUpTo = 2, 1.5

	// luckyShare is the share of a level's weight in the memory from which one arrival is a stroke of luck.
	luckyShare = 0.25

	// segmentsPerHalf makes the memory a quarter to a half of a doubling of the run, so that it soon loses the start.
	segmentsPerHalf = 4

	// surge is how many times their usual number the walkers may always be.
	surge = 2

	// crowdGrowth restores the limit on a level's walkers within tens of sweeps of a surge.
	crowdGrowth = 1.1
)

// openWindow prepares the targets of a sweep.
func (e *ensemble[S]) openWindow() {
	w, walkers := &e.window, len(e.members)
	room := e.room(e.members[0].state)
	if 2*w.occupied > room && len(e.main.levels) > 1 {
		e.widenLevels()
		e.replica.Cramped = true
	}
	levels := float64(max(w.occupied, 1))
	each := min(max(w.perLevel, float64(e.fewest())/levels), float64(room)/levels)

	// A surge may have many walkers, as long as sweeps stay short beside the run.
	most := min(max(surge*each*levels, float64(e.replica.Ledger.Steps)/max(fewestSweeps, ampleDescents*w.descent)), float64(room))
	if float64(walkers) > most {
		w.crowd = max(w.crowd/2, each)
	} else {
		w.crowd = min(max(w.crowd*crowdGrowth, each), most)
	}
	w.ofMemory, w.ofSweep, w.least = 1/(each*float64(e.sweeps-w.since)), 1/w.crowd, w.floor/each
	w.vacancies, w.occupied = min(room, 2*int(most))-walkers, 0
}

// arrive adds a walker's weight to a level, and returns the level's target.
func (e *ensemble[S]) arrive(v *level, weight float64) (target float64) {
	w := &e.window
	if v.sweep != e.sweeps {
		v.sweep, v.before, v.now, v.partner = e.sweeps, v.now, 0, -1
		w.occupied++
	}
	v.recent += weight
	v.now += weight
	return larger(v.weight()*w.ofMemory, larger(v.before, v.now)*w.ofSweep)
}

// larger is max for numbers that are not negative, without the cost of its care for NaN.
func larger(a, b float64) float64 {
	return math.Float64frombits(max(math.Float64bits(a), math.Float64bits(b)))
}

// place takes member i into its level after a step. It either merges it with an
// earlier member, or moves it to the given slot, splits it if need be, and returns true.
func (e *ensemble[S]) place(i, slot int) (kept bool) {
	w, m := &e.window, &e.members[i]
	m.level = e.levelOf(m)
	v := e.main.at(m.level)
	target := e.arrive(v, m.weight)
	if w.thinFrom > 0 && m.level >= w.thinFrom {
		target *= max(w.perLevel/fewestPerLevel, 1)
	}
	for k := range e.sides {
		s := &e.sides[k]
		other := s.at(s.levelOf(m.value()))
		if t := e.arrive(other, m.weight); t < target {
			v, target = other, t
		}
	}
	if target < w.least {
		target, w.faint = w.least, w.faint || w.floor == smallestWeight
	}
	if held := v.weight(); held > w.heavy {
		m.left, m.lucky = e.sweeps, false
	} else if m.weight > luckyShare*held {
		m.lucky = true
	}

	if m.weight > splitFrom*target {
		e.split(i, min(int(m.weight/target+0.5), w.vacancies+1))
		m = &e.members[i]
	}
	if v.partner < 0 {
		v.partner = int32(slot)
	} else if p := &e.members[v.partner]; p.weight+m.weight <= mergeUpTo*target {
		e.merge(p, m)
		return false
	} else if m.weight < p.weight {
		v.partner = int32(slot)
	}
	e.members[slot] = *m
	return true
}

// split shares the weight of member i among so many walkers.
func (e *ensemble[S]) split(i, walkers int) {
	if walkers < 2 {
		return
	}
	e.window.vacancies -= walkers - 1
	e.members[i].weight /= float64(walkers)
	for m := e.members[i]; walkers > 1; walkers-- {
		e.members = append(e.members, member[S]{e.model.Chain.Copy(e.storage(), m.state), m.mark})
	}
}

// merge leaves in p the weight of both walkers, and the state of one, drawn by weight.
func (e *ensemble[S]) merge(p, m *member[S]) {
	sum := p.weight + m.weight
	if e.replica.Rand.Float64()*sum < m.weight {
		*p, *m = *m, *p
	}
	p.weight, e.spare = sum, append(e.spare, m.state)
}

// age moves the memory on, at the end of a segment.
func (e *ensemble[S]) age() {
	w := &e.window
	if w.segments++; w.segments >= segmentsPerHalf {
		w.since, w.halfway, w.segments = w.halfway, e.sweeps, 0
		e.main.forget()
		for k := range e.sides {
			e.sides[k].forget()
		}
		e.flux.earlier, e.flux.recent = e.flux.recent, 0
	}
	var heaviest level
	for _, v := range e.main.levels {
		if v.weight() > heaviest.weight() {
			heaviest = v
		}
	}
	w.heavy, w.thinFrom = heavyShare*heaviest.weight(), 0
	if e.aid.Moves != nil && e.model.Coordinate() == nil && !e.diesOften() {
		// The way to absorption is down, and the ladder needs few walkers to give the upper tail.
		w.thinFrom = heaviest.number + 1
	}
}
