package stored

import (
	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/qsd/internal/record"
)

// Paths is the stored form of a [record.Paths]. All of this file is version 2.
type Paths struct {
	Steps  int64
	First  float64
	Stages []stage
}

type stage struct {
	Entered, Steps int64
	Time           float64
	Deaths         []int64
	Exits          []exit
	Probes         []float64
}

type questions struct {
	FromStart           bool
	Survival, Quantiles []float64
	Exits               []string
}

// Runner is all that a replica's paths from the start need to go on with the same bits.
type Runner struct {
	Paths           Paths
	Rand            *chain.Rand
	Copies, Credits []float64
	Review, Owed    int64
	Waiting         []Branch
	States          [][]byte // one for each of Waiting, and then that of the path under way, if there is one
	Pass            Pass
}

// Branch is a state from which some paths have yet to enter a stage.
type Branch struct{ Stage, Left int }

// Pass is a path's way through one stage, so far.
type Pass struct {
	Stage      int
	Steps      int64
	Time, Look float64
	Probes     []float64
}

// FromPaths returns the stored form of p, which shares its slices of numbers.
func FromPaths(p record.Paths) Paths {
	return Paths{p.Steps, p.First, Each(p.Stages, func(s record.Stage) stage {
		return stage{s.Entered, s.Steps, s.Time, s.Deaths, fromExits(s.Exits), s.Probes}
	})}
}

// Live undoes FromPaths.
func (p Paths) Live() record.Paths {
	return record.Paths{Steps: p.Steps, First: p.First, Stages: Each(p.Stages, func(s stage) record.Stage {
		return record.Stage{Entered: s.Entered, Steps: s.Steps, Time: s.Time, Deaths: s.Deaths, Exits: liveExits(s.Exits), Probes: s.Probes}
	})}
}
