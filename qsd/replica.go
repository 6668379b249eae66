package qsd

import (
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/fromstart"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

// replica is one independent run of the method, and its paths from the start if
// they were asked for. Neither looks at the other, so they may take turns in any order.
type replica[S any] struct {
	method *engine.Replica[S]
	paths  *fromstart.Runner[S] // or nil

	// The replica's part of the budget, by what it is spent on.
	trialSteps, methodSteps, pathSteps int64
}

func newReplica[S any](m *engine.Model[S], index int, line method[S], budget int64) *replica[S] {
	p, d := &replica[S]{method: engine.NewReplica(m, index, line.estimator)}, &m.Design
	share := record.Share(budget, d.Replicas, index)
	if d.Questions.FromStart {
		p.paths, p.pathSteps = fromstart.NewRunner(m, index), share/fromstart.Share
	}
	p.trialSteps = record.Share(d.TrialSteps, d.Replicas, index)
	p.methodSteps = share - p.trialSteps - p.pathSteps
	return p
}

// steps returns those taken since the trial.
func (p *replica[S]) steps() int64 {
	if p.paths == nil {
		return p.method.Ledger.Steps
	}
	return p.method.Ledger.Steps + p.paths.Steps()
}

// work advances toward the end of a round until it is told to pause, and reports
// whether there is more to do. Paths that lag behind the method go first, so that a
// run that is cut short has both.
func (p *replica[S]) work(halvings int, pause func() bool) (more bool, err error) {
	limit := p.pathSteps >> halvings
	if p.paths != nil {
		if behind, err := p.paths.Work(min(limit, p.method.Ledger.Steps/(fromstart.Share-1)), pause); behind || err != nil {
			return behind, err
		}
	}
	if more, err = p.method.Work(p.methodSteps>>halvings, pause); more || err != nil || p.paths == nil {
		return more, err
	}
	return p.paths.Work(limit, pause)
}

func (p *replica[S]) summary() record.Summary {
	s := p.method.Summary()
	if p.paths != nil {
		s.Paths = p.paths.Paths()
	}
	return s
}

func (p *replica[S]) save() (s stored.Replica, err error) {
	if s, err = p.method.Save(); err == nil && p.paths != nil {
		s.Runner, err = p.paths.Save()
	}
	return s, err
}

func (p *replica[S]) load(s *stored.Replica) {
	if p.method.Load(s); p.paths != nil {
		p.paths.Load(s.Runner)
	}
}
