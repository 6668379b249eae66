package qsd

import (
	"math"
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/guard"
	"github.com/quasistat/quasistat/internal/spectral"
)

// design is what must be known of a run to turn its replicas into a result.
// It is stored in files.
type design struct {
	Seed     uint64
	Replicas int
	Method   Method
	Doeblin  float64
	Lanes    bool
	Label    string

	Continuous     bool
	Binned         bool
	Hazard         bool // the chain states its absorption rates
	Bins           int  // 0 if the chain does not say
	Absorbing      []int
	Observables    []observableName
	Notes          []string
	DependsOnStart bool
}

type observableName struct {
	Name string
	Len  int
}

// model is a chain with its options and observables, all checked. The replicas
// share it, and do not change it.
type model[S any] struct {
	chain.Methods[S]
	opts        Options
	design      design
	observables []Observable[S]
	sampled     []Observable[S] // those evaluated during the run
	startSums   []float64       // the running sums of opts.Start
	survey      *spectral.Survey
}

func newModel[S any](c chain.Chain[S], opts Options, observables []Observable[S]) (*model[S], error) {
	opts = opts.withDefaults()
	if err := opts.check(); err != nil {
		return nil, err
	}
	if err := checkObservables(observables); err != nil {
		return nil, err
	}
	methods, err := chain.Inspect(c)
	if err != nil {
		return nil, err
	}
	m := &model[S]{Methods: methods, opts: opts, observables: observables}
	if m.State == nil {
		m.sampled = observables
	}
	if err := m.checkFit(); err != nil {
		return nil, err
	}
	if err := m.prepareStart(); err != nil {
		return nil, err
	}

	m.design = design{
		Seed: opts.Seed, Replicas: opts.Replicas, Method: opts.Method, Doeblin: opts.Doeblin, Lanes: opts.Lanes, Label: opts.Label,
		Continuous: m.Rate != nil, Binned: m.Bin != nil, Hazard: m.Absorption != nil,
		Bins: m.Info.Bins, Absorbing: m.Info.Absorbing, Notes: slices.Clone(m.Info.Notes),
		DependsOnStart: m.survey != nil && m.survey.DependsOnStart,
	}
	if opts.Method == Splitting && opts.Doeblin > 0 {
		m.design.Doeblin = 0
		m.design.Notes = append(m.design.Notes, "splitting has no tours to shorten, so no absorption was added")
	}
	for _, o := range observables {
		m.design.Observables = append(m.design.Observables, observableName{o.Name, o.Len})
	}
	return m, nil
}

// checkFit reports an option that this chain cannot serve.
func (m *model[S]) checkFit() error {
	o := m.opts
	switch {
	case m.Rate == nil && o.Doeblin >= 1:
		return badOption("Doeblin", "it is %v; in discrete time it is a probability, and must be below 1", o.Doeblin)
	case o.Lanes && (m.Lanes == nil || m.Rate == nil || m.Absorption == nil || m.State != nil || m.Lanes() == nil):
		return badOption("Lanes", "this chain cannot move many walkers at once")
	case o.Method == Splitting && m.Bin == nil && m.coordinate() == nil:
		return badOption("Method", "splitting needs a Bin method on the chain, or an observable that is a Coordinate")
	case o.Start != nil && m.State == nil:
		return badOption("Start", "the chain's bins are not whole states; set the start in its Start method")
	case o.ToleranceOn&(OfMeanBin|OfDistribution) != 0 && m.Bin == nil:
		return badOption("ToleranceOn", "the chain has no bins")
	case o.ToleranceOn&OfObservables != 0 && !slices.ContainsFunc(m.observables, func(o Observable[S]) bool { return o.Func != nil }):
		return badOption("ToleranceOn", "no scalar observable was given")
	}
	return nil
}

// coordinate returns the observable that guides splitting, or nil.
func (m *model[S]) coordinate() *Observable[S] {
	if i := slices.IndexFunc(m.observables, func(o Observable[S]) bool { return o.Coordinate }); i >= 0 {
		return &m.observables[i]
	}
	return nil
}

// prepareStart checks the starting distribution, and surveys the states that
// can be reached from it if the chain lists them.
func (m *model[S]) prepareStart() (err error) {
	var support []int
	total := 0.0
	for bin, w := range m.opts.Start {
		_, dead := slices.BinarySearch(m.Info.Absorbing, bin)
		switch {
		case !(w >= 0) || math.IsInf(total+w, 0):
			return badOption("Start", "entry %d is %v; weights must be finite and not negative", bin, w)
		case w > 0 && (bin > chain.MaxBin || m.Info.Bins > 0 && bin >= m.Info.Bins):
			return badOption("Start", "it gives weight to state %d, which the chain does not have", bin)
		case w > 0 && dead:
			return badOption("Start", "it gives weight to state %d, which is absorbing", bin)
		case w > 0:
			support = append(support, bin)
		}
		total += w
		m.startSums = append(m.startSums, total)
	}
	if m.opts.Start != nil && total == 0 {
		return badOption("Start", "it has no positive weight")
	}
	if m.State == nil {
		return nil
	}
	if m.opts.Start == nil {
		r := chain.NewRand(0, surveyStream)
		for range 256 {
			support = append(support, m.bin(m.Start(r)))
		}
		slices.Sort(support)
	}
	m.survey, err = spectral.NewSurvey(m.Methods, slices.Compact(support))
	return err
}

// The replicas use the streams from 0 up. These others cannot meet them.
const (
	sampleStreams = 1 << 62
	surveyStream  = 1 << 63
)

// start draws a first state.
func (m *model[S]) start(r *chain.Rand) S {
	if m.startSums == nil {
		return m.Start(r)
	}
	return m.State(drawBin(m.startSums, r))
}

// bin returns the bin of s, or 0 on a chain that has none.
func (m *model[S]) bin(s S) int {
	if m.Bin == nil {
		return 0
	}
	bin := m.Bin(s)
	if uint(bin) > chain.MaxBin {
		fail(guard.BinError(s, bin))
	}
	return bin
}

// rate returns how often a step is taken from s, before any Doeblinization.
func (m *model[S]) rate(s S) float64 {
	if m.Rate == nil {
		return 1
	}
	rate := m.Rate(s)
	if !guard.ValidRate(rate) {
		fail(guard.RateError(s, rate))
	}
	return rate
}

// hazard returns the rate of absorption from s, whose Rate is given.
func (m *model[S]) hazard(s S, rate float64) float64 {
	a := m.Absorption(s)
	if !(a >= 0 && a <= rate) {
		fail(guard.Absorption(s, a, rate))
	}
	return a
}

// hold returns the mean time that a step takes from a state of the given Rate.
func (m *model[S]) hold(rate float64) float64 {
	if m.Rate == nil {
		return 1
	}
	return 1 / (rate + m.design.Doeblin)
}

// fail abandons the work of the nearest [catch] if err is not nil. The inner
// loops have no room to return an error.
func fail(err error) {
	if err != nil {
		panic(guard.Failure{Err: err})
	}
}

// catch runs work, and returns its failure or a panic in the user's code as an error.
func catch(work func()) (err error) {
	defer guard.Recover(&err)
	work()
	return nil
}
