package splitting

import (
	"reflect"

	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

func (e *ensemble[S]) Finish(s *record.Summary) {
	e.replica.AddOpenSegment(s)
	s.Underflow, s.Wiped = e.window.faint, e.wiped > s.Start
	own := stored.SplittingSummary{Descents: e.descents(), MayHideExits: e.mayHideExits()}
	if lucky := e.flux.luckSince(s.Start); lucky > 0 {
		own.Luck = min(lucky/e.model.Design.Flux(s.Totals), 1)
	}
	squares := 0.0
	for _, m := range e.members {
		squares += m.weight * m.weight
	}
	own.Walkers = 1 / squares
	for _, side := range e.sides {
		own.LateExit = own.LateExit || side.found >= s.Start
	}
	s.Own = stored.Pack(own)
	e.ladder.refine(s)
}

func (e *ensemble[S]) Save(s *stored.Replica) (states []S) {
	w := &e.window
	s.Ensemble = stored.Ensemble{
		Owed: e.owed, Sweeps: e.sweeps, Began: e.began, Levels: w.occupied, PerLevel: w.perLevel,
		Shift: e.shift, Floor: w.floor, Faint: w.faint, Idle: e.idle, Wiped: e.wiped,
	}
	own := stored.Splitting{
		Levels: e.main.save(), Crowd: w.crowd, Heavy: w.heavy, Descent: w.descent, ThinFrom: w.thinFrom, Since: w.since, Halfway: w.halfway, Segments: w.segments,
		EarlierFlux: e.flux.earlier, RecentFlux: e.flux.recent, LuckyFlux: e.flux.lucky, Exploring: e.exploring, Ladder: e.ladder,
	}
	for _, side := range e.sides {
		own.Sides = append(own.Sides, stored.Side{Path: side.path, From: side.from, Width: side.width, Found: side.found, Levels: side.save()})
	}
	for i, m := range e.members {
		states = append(states, m.state)
		s.Marks = append(s.Marks, stored.Mark{Weight: m.weight, Rate: m.rate, Bin: m.bin, Level: m.level, Left: m.left})
		if m.lucky {
			own.Lucky = append(own.Lucky, i)
		}
	}
	if !reflect.DeepEqual(own, e.unlearned()) {
		s.Own = stored.Pack(own)
	}
	return states
}

// unlearned stands for the part that a checkpoint of version 1 lacks: a memory that begins now.
func (e *ensemble[S]) unlearned() stored.Splitting {
	return stored.Splitting{Since: e.sweeps, Halfway: e.sweeps}
}

func (e *ensemble[S]) Load(s *stored.Replica, states []S) {
	x := s.Ensemble
	e.owed, e.sweeps, e.began, e.shift, e.idle, e.wiped = x.Owed, x.Sweeps, x.Began, x.Shift, x.Idle, x.Wiped
	own := e.unlearned()
	if len(s.Own) > 0 {
		own = stored.Unpack[stored.Splitting](s.Own)
	}
	e.window = window{
		perLevel: x.PerLevel, floor: x.Floor, faint: x.Faint, occupied: x.Levels,
		crowd: own.Crowd, heavy: own.Heavy, descent: own.Descent, thinFrom: own.ThinFrom, since: own.Since, halfway: own.Halfway, segments: own.Segments,
	}
	e.main, e.flux, e.exploring = loadAxis(own.Levels), flux{own.EarlierFlux, own.RecentFlux, own.LuckyFlux}, own.Exploring
	e.ladder = own.Ladder
	for _, s := range own.Sides {
		e.sides = append(e.sides, side{loadAxis(s.Levels), s.Path, s.From, s.Width, s.Found})
	}
	for i, state := range states {
		m := s.Marks[i]
		e.members = append(e.members, member[S]{state, mark{weight: m.Weight, rate: m.Rate, bin: m.Bin, level: max(m.Level, 0), left: m.Left}})
	}
	for _, i := range own.Lucky {
		e.members[i].lucky = true
	}
}

func (a *axis) save() (levels []stored.Level) {
	for _, v := range a.levels {
		levels = append(levels, stored.Level{Number: v.number, Earlier: v.earlier, Recent: v.recent, Now: v.now, Deaths: v.deaths})
	}
	return levels
}

func loadAxis(levels []stored.Level) (a axis) {
	for _, v := range levels {
		a.add(level{number: v.Number, earlier: v.Earlier, recent: v.Recent, now: v.Now, deaths: v.Deaths})
	}
	return a
}
