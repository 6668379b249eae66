package engine

import (
	"math"
	"reflect"
	"slices"
	"sort"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/deep"
	"github.com/quasistat/quasistat/internal/guard"
	"github.com/quasistat/quasistat/internal/spectral"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/sa"
)

// Settings are the options that a replica reads and that a result does not need.
type Settings struct {
	Start    []float64
	Schedule sa.Schedule
	RawSteps bool
	Memory   int64
	Samples  int
}

// Source says where a walker that was absorbed gets its next state from.
type Source int

const (
	// FromLaw draws a bin from the estimate of the QSD. It needs bins that are whole states.
	FromLaw Source = iota

	// FromStore copies one of the past states that a [Store] keeps.
	FromStore
)

// Model is a chain with its options and observables, all checked. The replicas
// share it, and do not change it.
type Model[S any] struct {
	Chain       chain.Methods[S]
	Settings    Settings
	Design      record.Design
	Restarts    Source
	Observables []Observable[S]
	Sampled     []Observable[S]  // those evaluated during the run; the others are evaluated at its end, by bin
	Survey      *spectral.Survey // nil unless the chain lists its states and transitions

	startSums     []float64 // the running sums of Settings.Start
	startsWithNaN bool
}

// NewModel checks the start, and completes the design with what the chain tells.
func NewModel[S any](c chain.Methods[S], settings Settings, d record.Design, observables []Observable[S]) (*Model[S], error) {
	m := &Model[S]{Chain: c, Settings: settings, Observables: observables}
	if c.State == nil {
		m.Restarts, m.Sampled = FromStore, observables
	}
	if err := m.prepareStart(); err != nil {
		return nil, err
	}
	m.startsWithNaN = guard.State(c.Start(chain.NewRand(0, SurveyStream))) != nil
	d.Continuous, d.Binned, d.Hazard = c.Rate != nil, c.Bin != nil, c.Absorption != nil
	d.ByExit = d.Questions.FromStart && c.Exit != nil
	d.Listed = d.Hazard && c.Transitions != nil
	d.Solvable = d.Listed && (c.Info.States <= chain.MaxBin || c.Info.Bins == 0) // an unbounded chain is cut
	d.Bins, d.Absorbing, d.Notes = c.Info.Bins, c.Info.Absorbing, slices.Clone(c.Info.Notes)
	d.DependsOnStart = m.Survey != nil && m.Survey.DependsOnStart
	for _, o := range observables {
		d.Observables = append(d.Observables, record.ObservableName{Name: o.Name, Len: o.Len, Histogram: o.Bin != nil})
	}
	m.Design = d
	return m, nil
}

// Coordinate returns the observable that guides splitting, or nil.
func (m *Model[S]) Coordinate() *Observable[S] {
	if i := slices.IndexFunc(m.Observables, func(o Observable[S]) bool { return o.Coordinate }); i >= 0 {
		return &m.Observables[i]
	}
	return nil
}

// surveyedStarts is how often Start is called to learn where the chain may begin.
const surveyedStarts = 256

// prepareStart checks the starting distribution, and surveys the states that
// can be reached from it if the chain lists them.
func (m *Model[S]) prepareStart() (err error) {
	weights, info := m.Settings.Start, m.Chain.Info
	if m.Restarts == FromStore {
		if weights != nil {
			return BadOption("Start", "the chain's bins are not whole states; set the start in its Start method")
		}
		return nil
	}
	var support []int
	total := 0.0
	for bin, w := range weights {
		_, dead := slices.BinarySearch(info.Absorbing, bin)
		switch {
		case !(w >= 0) || math.IsInf(total+w, 0):
			return BadOption("Start", "entry %d is %v; weights must be finite and not negative", bin, w)
		case w > 0 && (bin > chain.MaxBin || info.Bins > 0 && bin >= info.Bins):
			return BadOption("Start", "it gives weight to state %d, which the chain does not have", bin)
		case w > 0 && dead:
			return BadOption("Start", "it gives weight to state %d, which is absorbing", bin)
		case w > 0:
			support = append(support, bin)
		}
		total += w
		m.startSums = append(m.startSums, total)
	}
	if weights == nil {
		r := chain.NewRand(0, SurveyStream)
		for range surveyedStarts {
			support = append(support, m.Bin(m.Chain.Start(r)))
		}
		slices.Sort(support)
	} else if total == 0 {
		return BadOption("Start", "it has no positive weight")
	}
	m.Survey, err = spectral.NewSurvey(m.Chain, slices.Compact(support))
	return err
}

// The replicas use the streams from 0 up. These others cannot meet them.
const (
	PathStreams   = 1 << 61
	sampleStreams = 1 << 62
	SurveyStream  = 1 << 63
)

// Start draws a first state.
func (m *Model[S]) Start(r *chain.Rand) S {
	if m.startSums == nil {
		return m.Chain.Start(r)
	}
	return m.Chain.State(DrawIndex(m.startSums, r))
}

// DrawIndex draws an index, given the running sums of the weights.
func DrawIndex(sums []float64, r *chain.Rand) int {
	target := (1 - r.Float64()) * sums[len(sums)-1]
	return sort.Search(len(sums), func(k int) bool { return sums[k] >= target && sums[k] > 0 })
}

// Clone returns a copy of s in new storage.
func (m *Model[S]) Clone(s S) S {
	var zero S
	return m.Chain.Copy(zero, s)
}

// RunningSize returns the bytes of a state like s once it has taken a step, which may add working
// storage. What two such states share belongs to the chain, and is left out.
func (m *Model[S]) RunningSize(s S) int64 {
	stepped := func() S {
		own := m.Clone(s)
		if deep.Reference(reflect.TypeFor[S]()) == nil {
			return own // a plain value cannot grow
		}
		if next, alive := m.Chain.Step(own, chain.NewRand(0, SurveyStream)); alive {
			return next
		}
		return own
	}
	return deep.Size(stepped(), stepped())
}

// Bin returns the bin of s, or 0 on a chain that has none.
func (m *Model[S]) Bin(s S) int {
	if m.Chain.Bin == nil {
		return 0
	}
	bin := m.Chain.Bin(s)
	if uint(bin) > chain.MaxBin {
		Fail(guard.BinError(s, bin))
	}
	return bin
}

// Rate returns how often a step is taken from s, before any Doeblinization.
func (m *Model[S]) Rate(s S) float64 {
	if m.Chain.Rate == nil {
		return 1
	}
	rate := m.Chain.Rate(s)
	if !guard.ValidRate(rate) {
		Fail(guard.RateError(s, rate))
	}
	return rate
}

// Hazard returns the rate of absorption from s, whose Rate is given. The chain must have Absorption.
func (m *Model[S]) Hazard(s S, rate float64) float64 {
	a := m.Chain.Absorption(s)
	if !(a >= 0 && a <= rate) {
		Fail(guard.Absorption(s, a, rate))
	}
	return a
}

// Hold returns the mean time that a step takes from a state of the given Rate.
func (m *Model[S]) Hold(rate float64) float64 {
	if m.Chain.Rate == nil {
		return 1
	}
	return 1 / (rate + m.Design.Doeblin)
}

// Stretch returns the most steps between two chances to pause. Reading the clock
// must cost little beside them, and a chain with a fast path has cheaper steps.
func (m *Model[S]) Stretch() int64 {
	const fast, plain = 1 << 14, 1 << 10
	if m.Chain.Run != nil {
		return fast
	}
	return plain
}

// HasLanes reports whether a chain can move many walkers at once.
func HasLanes[S any](c chain.Methods[S]) bool {
	return c.Lanes != nil && c.Rate != nil && c.Absorption != nil && c.State == nil && c.Lanes() != nil
}
