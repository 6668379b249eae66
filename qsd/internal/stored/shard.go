package stored

import "github.com/quasistat/quasistat/qsd/internal/record"

// Shard is the content of a shard file.
type Shard struct {
	Identity     Identity
	Budget       int64
	Index, Count int
	Design       Design
	Parts        []SampledPart
}

// SampledPart is a replica's summary and its sample states.
type SampledPart struct {
	Part    Part
	Samples [][]byte
}

// Design is the stored form of a [record.Design].
type Design struct {
	Seed                       uint64
	Replicas                   int
	Method                     string
	Doeblin                    float64
	Lanes                      bool
	Label                      string
	Continuous, Binned, Hazard bool
	Bins                       int
	Absorbing                  []int
	Observables                []observableName
	Notes                      []string
	DependsOnStart             bool

	// Version 2.
	TrialSteps       int64
	Chosen, Solvable bool
	Listed           bool
	ByExit           bool
	Questions        questions
	StateType        string // see StateType
}

type observableName struct {
	Name      string
	Len       int
	Histogram bool // version 2
}

// Part is the stored form of a [record.Summary].
type Part struct {
	Index                              int
	Steps, Start                       int64
	Totals                             totals
	Held, Late                         []float64
	Mass                               float64
	Segments                           []segment
	Unfinished                         float64
	Cramped, Escaped, Underflow, Wiped bool
	Scouts                             Tail
	Survey                             findings

	// Version 2.
	FirstHeld int // the bin of Held[0]
	Own       []byte
	Paths     Paths
}

type findings struct {
	Transient           float64
	Outlived            bool
	Mass, BinMass, Risk float64
	States              []int
}

// FromDesign returns the stored form of d, for a chain with states of type S.
func FromDesign[S any](d record.Design) Design {
	return Design{
		Seed: d.Seed, Replicas: d.Replicas, Method: d.Method, Doeblin: d.Doeblin, Lanes: d.Lanes, Label: d.Label,
		Continuous: d.Continuous, Binned: d.Binned, Hazard: d.Hazard, Bins: d.Bins, Absorbing: d.Absorbing,
		Observables: Each(d.Observables, func(o record.ObservableName) observableName { return observableName(o) }),
		Notes:       d.Notes, DependsOnStart: d.DependsOnStart, TrialSteps: d.TrialSteps, Listed: d.Listed,
		Chosen: d.Chosen, Solvable: d.Solvable, ByExit: d.ByExit,
		Questions: questions(d.Questions), StateType: StateType[S](),
	}
}

// Live undoes FromDesign.
func (d Design) Live() record.Design {
	return record.Design{
		Seed: d.Seed, Replicas: d.Replicas, Method: d.Method, Doeblin: d.Doeblin, Lanes: d.Lanes, Label: d.Label,
		Continuous: d.Continuous, Binned: d.Binned, Hazard: d.Hazard, Bins: d.Bins, Absorbing: d.Absorbing,
		Observables: Each(d.Observables, func(o observableName) record.ObservableName { return record.ObservableName(o) }),
		Notes:       d.Notes, DependsOnStart: d.DependsOnStart, TrialSteps: d.TrialSteps, Listed: d.Listed,
		Chosen: d.Chosen, Solvable: d.Solvable, ByExit: d.ByExit,
		Questions: record.Questions(d.Questions),
	}
}

// FromSummary returns the stored form of s.
func FromSummary(s record.Summary) Part {
	return Part{
		Index: s.Index, Steps: s.Steps, Start: s.Start, Totals: fromTotals(s.Totals),
		Held: s.Occupation.Time, FirstHeld: s.Occupation.First, Late: s.Late, Mass: s.Mass, Segments: fromSegments(s.Segments),
		Unfinished: s.Unfinished, Cramped: s.Cramped, Escaped: s.Escaped, Underflow: s.Underflow, Wiped: s.Wiped,
		Scouts: Tail(s.Scouts), Survey: findings(s.Survey), Own: s.Own, Paths: FromPaths(s.Paths),
	}
}

// Live undoes FromSummary.
func (p Part) Live() record.Summary {
	return record.Summary{
		Index: p.Index, Steps: p.Steps, Start: p.Start, Totals: p.Totals.live(),
		Occupation: record.Histogram{First: p.FirstHeld, Time: p.Held}, Late: p.Late, Mass: p.Mass, Segments: liveSegments(p.Segments),
		Unfinished: p.Unfinished, Cramped: p.Cramped, Escaped: p.Escaped, Underflow: p.Underflow, Wiped: p.Wiped,
		Scouts: record.Tail(p.Scouts), Survey: record.Findings(p.Survey), Own: p.Own, Paths: p.Paths.Live(),
	}
}
