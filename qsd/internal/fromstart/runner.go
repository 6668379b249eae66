package fromstart

import (
	"math"
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/deep"
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/stored"
	"gonum.org/v1/gonum/floats"
)

// Runner follows one replica's paths from the start, one at a time. Like a replica,
// what it does next depends only on its own stored state.
type Runner[S any] struct {
	model    *engine.Model[S]
	stages   stages
	copyCost int64 // the steps that making or copying a state is charged as
	watched  []int // the observables that stand in for bins

	rand  *chain.Rand
	paths record.Paths
	plan  plan
	owed  int64 // steps that were charged and have yet to be counted

	waiting []branch[S] // a stack
	alive   bool        // a path is under way
	state   S
	pass    stored.Pass
}

type branch[S any] struct {
	stored.Branch
	state S
}

const (
	// bytesPerStep is how much of a new state can be filled in the time of a step.
	bytesPerStep = 64

	// sampledStarts is how many starts are drawn to find the shortest holding time.
	sampledStarts = 16

	// stretch is the most steps between two chances to pause.
	stretch = 1 << 10
)

// NewRunner returns the runner of a replica, ready to begin or to be loaded.
func NewRunner[S any](m *engine.Model[S], index int) *Runner[S] {
	random, rate := chain.NewRand(0, engine.SurveyStream), 0.0
	var s S
	for range sampledStarts {
		s = m.Start(random)
		rate = max(rate, m.Rate(s))
	}
	r := &Runner[S]{
		model: m, stages: newStages(m.Design.Continuous, rate),
		copyCost: deep.Size(m.Clone(s), m.Clone(s)) / bytesPerStep, watched: watched(&m.Design),
		rand: chain.NewRand(m.Design.Seed, engine.PathStreams+uint64(index)),
	}
	r.paths.First = r.stages.first
	r.pass.Probes = make([]float64, probes(&m.Design))
	return r
}

// Steps returns the steps taken so far.
func (r *Runner[S]) Steps() int64 { return r.paths.Steps }

// Paths returns what the paths have shown. It shares the runner's memory.
func (r *Runner[S]) Paths() record.Paths { return r.paths }

// Work takes steps up to the limit until it is told to pause, and reports whether there is more to do.
func (r *Runner[S]) Work(limit int64, pause func() bool) (more bool, err error) {
	err = engine.Catch(func() {
		for r.paths.Steps < limit {
			if r.advance(min(limit, r.paths.Steps+stretch)); pause() {
				return
			}
		}
	})
	return r.paths.Steps < limit, err
}

func (r *Runner[S]) advance(end int64) {
	for r.paths.Steps < end {
		switch {
		case r.owed > 0:
			paid := min(r.owed, end-r.paths.Steps)
			r.owed, r.paths.Steps = r.owed-paid, r.paths.Steps+paid
		case r.alive:
			r.walk(end)
		default:
			r.nextPath()
		}
	}
}

// nextPath takes up the latest copy that is waiting, or else a new start.
func (r *Runner[S]) nextPath() {
	if len(r.waiting) == 0 {
		r.state = r.model.Start(r.rand)
		r.enter(0)
	} else {
		b := &r.waiting[len(r.waiting)-1]
		r.state = r.model.Clone(b.state)
		r.enter(b.Stage)
		if b.Left--; b.Left == 0 {
			r.waiting = slices.Delete(r.waiting, len(r.waiting)-1, len(r.waiting))
		}
	}
	r.owed, r.pass.Steps = r.copyCost, r.copyCost
}

// enter begins the path's pass through a stage.
func (r *Runner[S]) enter(stage int) {
	clear(r.pass.Probes)
	r.alive, r.pass = true, stored.Pass{Stage: stage, Probes: r.pass.Probes, Look: math.Inf(1)}
	if len(r.watched) > 0 {
		r.pass.Look = r.rand.Float64() * r.stages.length(stage)
	}
}

// walk follows the path until its stage or its life ends, or the step count reaches end.
func (r *Runner[S]) walk(end int64) {
	m, p := r.model, &r.pass
	length, s, alive := r.stages.length(p.Stage), r.state, true
	// The sums go on from where they were, so that a pause changes no bit of them.
	var visits record.OpenSegment
	if m.Design.Binned {
		visits.BinTime, visits.ScoreTime = p.Probes[0], [2]float64(p.Probes[1:])
	}
	time, steps := p.Time, int64(0)
	for ; alive && time < length && steps < end-r.paths.Steps; steps++ {
		hold := 1.0
		if m.Design.Continuous {
			hold = r.rand.ExpFloat64() / m.Rate(s)
		}
		// A holding time has no memory, so one that outlasts the stage is drawn anew in the next.
		outlasts := time+hold > length
		if m.Design.Binned {
			visits.Visit(m.Chain.Bin(s), min(hold, length-time))
		}
		if time = min(time+hold, length); time > p.Look {
			r.look(s, length)
		}
		if !outlasts {
			s, alive = m.Chain.Step(s, r.rand)
		}
	}
	if m.Design.Binned {
		p.Probes[0], p.Probes[1], p.Probes[2] = visits.BinTime, visits.ScoreTime[0], visits.ScoreTime[1]
	}
	r.state, r.alive, r.paths.Steps = s, alive, r.paths.Steps+steps
	p.Time, p.Steps = time, p.Steps+steps
	if !alive || time >= length {
		r.endPass()
	}
}

// look evaluates the watched observables, at one random moment that stands for the
// whole stage. The last probe is the weight of such looks.
func (r *Runner[S]) look(s S, weight float64) {
	p := &r.pass
	for k, i := range r.watched {
		engine.CallOption("Observable", func() { p.Probes[k] = weight * r.model.Observables[i].Func(s) })
	}
	p.Probes[len(r.watched)], p.Look = weight, math.Inf(1)
}

// endPass books the pass. A path that lives is then dropped, kept or copied, as the plan says.
func (r *Runner[S]) endPass() {
	k := r.pass.Stage
	frontier := k == len(r.paths.Stages)
	if frontier {
		r.paths.Stages = append(r.paths.Stages, record.Stage{Probes: make([]float64, len(r.pass.Probes))})
	}
	stage := &r.paths.Stages[k]
	stage.Entered++
	stage.Steps += r.pass.Steps
	stage.Time += r.pass.Time
	floats.Add(stage.Probes, r.pass.Probes)
	if !r.alive {
		stage.Deaths = record.Extend(stage.Deaths, r.stages.parts(k))
		stage.Deaths[max(int(math.Ceil(r.pass.Time/r.stages.partLength(k)))-1, 0)]++
		if r.model.Design.ByExit {
			stage.Exits.Add(r.model.Exit(r.state), 1)
		}
		return
	}
	if frontier || r.paths.Steps >= r.plan.review {
		r.plan.revise(r.paths, r.stages)
	}
	copies := r.plan.draw(k)
	if copies > 1 {
		r.waiting = append(r.waiting, branch[S]{stored.Branch{Stage: k + 1, Left: copies - 1}, r.model.Clone(r.state)})
	}
	if r.alive = false; copies > 0 {
		r.enter(k + 1)
	}
}

// Save returns all that the runner needs to go on. It shares the runner's memory.
func (r *Runner[S]) Save() (s *stored.Runner, err error) {
	s = &stored.Runner{
		Paths: stored.FromPaths(r.paths), Rand: r.rand, Owed: r.owed, Pass: r.pass,
		Copies: r.plan.copies, Credits: r.plan.credits, Review: r.plan.review,
	}
	var states []S
	for _, b := range r.waiting {
		s.Waiting, states = append(s.Waiting, b.Branch), append(states, b.state)
	}
	if r.alive {
		states = append(states, r.state)
	}
	s.States, err = stored.EncodeStates(states)
	return s, err
}

// Load undoes Save.
func (r *Runner[S]) Load(s *stored.Runner) {
	r.paths, r.rand, r.owed, r.pass = s.Paths.Live(), s.Rand, s.Owed, s.Pass
	r.plan = plan{s.Copies, s.Credits, s.Review}
	states, err := stored.DecodeStates[S](s.States)
	engine.Fail(err)
	for i, b := range s.Waiting {
		r.waiting = append(r.waiting, branch[S]{b, states[i]})
	}
	if r.alive = len(states) > len(s.Waiting); r.alive {
		r.state = states[len(s.Waiting)]
	}
}
