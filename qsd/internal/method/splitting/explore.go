package splitting

import (
	"math"
	"reflect"
	"slices"

	"github.com/quasistat/quasistat/internal/aid"
	"github.com/quasistat/quasistat/qsd/internal/engine"
)

// A coordinate may not lead to every exit: the count of one species says nothing of
// the other's extinction. So explorers push each number in the state up and down, by
// keeping the most extreme of several tries at each step. If one is absorbed from a level
// where walkers hardly ever are, its number becomes a further coordinate.

// side is the levels of a number in the state, from its usual value toward an exit.
type side struct {
	axis
	path        path
	from, width float64 // width is negative if the exit is below
	found       int64   // the step count at which it was
}

const (
	// Explorers take a thirty-second of the run so far, up to what pushes a few numbers by thousands.
	exploringShare, mostExploring = 32, 1 << 18

	// An explorer keeps the best of so many tries, and gives up after so many steps without a new extreme.
	tries, patience = 8, 64

	// shortestPush is the fewest steps that are worth giving to an explorer.
	shortestPush = 256 * tries

	// knownExit is the number of deaths from a level after which it is no news.
	knownExit = 8

	// heavyBesideFlux is how many times the absorbed weight a level must hold for its deaths to be rare by
	// nature. The last level before an exit holds only a few times as much, and is merely hard to reach.
	heavyBesideFlux = 1e4

	// A side has so many levels up to where its explorer died, and as many again beyond.
	sideLevels = 32

	// mostSides bounds the work of a step.
	mostSides = 8
)

func (s *side) levelOf(state reflect.Value) int32 {
	if x := (s.path.number(state) - s.from) / s.width; x > 0 {
		return int32(min(x, 2*sideLevels))
	}
	return 0
}

// mayHideExits reports whether nothing vouches that the coordinate leads to every exit.
func (e *ensemble[S]) mayHideExits() bool {
	_, vouched := e.model.Chain.Chain.(aid.Splitter[S])
	return !vouched && (e.model.Restarts == engine.FromStore || e.model.Coordinate() != nil)
}

// exploringSteps returns the steps that explorers should take now that an epoch has ended.
func (e *ensemble[S]) exploringSteps() int64 {
	if l := &e.replica.Ledger; e.mayHideExits() && 2*l.Steps >= e.replica.WarmUp && !e.diesOften() && len(e.sides) < mostSides {
		return min(l.Steps/exploringShare, mostExploring)
	}
	return 0
}

// explore pushes the numbers of a typical state, in random order, for at most so many steps.
func (e *ensemble[S]) explore(steps int64) {
	r, l := e.replica.Rand, &e.replica.Ledger
	origin := e.draw(r)
	var pushes []side
	for _, p := range numbers(origin.value()) {
		for _, sign := range []float64{-1, 1} {
			if !slices.ContainsFunc(e.sides, func(s side) bool { return slices.Equal(s.path, p) && s.width*sign > 0 }) {
				pushes = append(pushes, side{path: p, width: sign})
			}
		}
	}
	for end := l.Steps + steps; len(pushes) > 0 && l.Steps < end && len(e.sides) < mostSides; {
		k := r.IntN(len(pushes))
		share := max((end-l.Steps)/int64(len(pushes)), min(shortestPush, end-l.Steps))
		if s := pushes[k]; e.push(&s, origin.state, l.Steps+share) {
			s.found = l.Steps
			e.sides = append(e.sides, s)
		}
		pushes = slices.Delete(pushes, k, k+1)
	}
}

// push drives the number of a side the way of its width, up to the given step
// count. If that finds a new exit, it sets the side's levels and returns true.
func (e *ensemble[S]) push(s *side, origin S, end int64) bool {
	c, l := &e.model.Chain, &e.replica.Ledger
	at, best, try := &member[S]{state: e.model.Clone(origin)}, new(S), new(S)
	height := func(state *S) float64 { return s.width * s.path.number(reflect.ValueOf(state).Elem()) }
	start := height(&at.state)
	for highest, waited := start, 0; waited < patience && l.Steps+tries <= end; waited++ {
		for k := range tries {
			l.Steps++
			var alive bool
			if *try, alive = e.aid.Step(c.Copy(*try, at.state), e.replica.Rand); !alive {
				way := height(&at.state) - start
				s.from, s.width = s.width*start, s.width*way/sideLevels
				at.bin = int32(e.model.Bin(at.state))
				return way > 0 && !math.IsInf(way, 0) && e.isNews(at)
			}
			if k == 0 || height(try) > height(best) {
				best, try = try, best
			}
		}
		if at.state, *best = *best, at.state; height(&at.state) > highest {
			highest, waited = height(&at.state), 0
		}
	}
	return false
}

// isNews reports whether, by every coordinate, m is in a level where walkers spend many steps and yet hardly ever die.
func (e *ensemble[S]) isNews(m *member[S]) bool {
	least := max(e.window.floor*float64(e.sweeps-e.window.since), heavyBesideFlux*e.flux.weight())
	for k := range e.sides {
		if s := &e.sides[k]; s.at(s.levelOf(m.value())).weight() <= least {
			return false
		}
	}
	v := e.main.at(e.levelOf(m))
	return v.weight() > least && v.deaths < knownExit
}

// value returns a walker's state for reflection, without the allocation that a copy would cost.
func (m *member[S]) value() reflect.Value { return reflect.ValueOf(&m.state).Elem() }
