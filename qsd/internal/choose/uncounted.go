package choose

import (
	"math"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/deep"
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/method/splitting"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

const splittingMethod = "splitting"

const (
	// clearDeaths in the walk are enough to go by.
	clearDeaths = 8

	// patience is the most steps that a run with a tolerance should wait for plenty of absorptions.
	patience = 1e8

	// A pilot of splitting takes an eighth of a replica's steps, up to a second or two.
	// One that is shorter than a few hundred sweeps says nothing of a longer run.
	pilotShare, longestPilot, shortestPilot = 8, 1 << 24, 1 << 16

	// A pilot moves a hundred walkers or more, and each must relax a few times. The walk
	// must relax a hundred times to show how long that takes.
	relaxationsPerPilot, relaxationsPerWalk = 512, 100

	// fewestStates must fit in a replica's memory. At the default, larger states also take too long to copy.
	fewestStates = 1024
)

// uncounted chooses for a chain whose states are not to be counted: splitting if waiting would
// see too few absorptions and a pilot shows that splitting can reach them, and otherwise blocks.
func (t *trial[S]) uncounted() stored.Choice {
	d := &t.model.Design
	pilot := min(t.goal.Steps/int64(max(d.Replicas*pilotShare, trialShare)), longestPilot)
	if d.Doeblin > 0 || pilot < shortestPilot || !t.statesAreSmall() {
		return t.blocks()
	}
	walk, budget := t.walk(), float64(t.goal.Steps)
	if t.goal.Tolerance > 0 {
		budget = min(budget, patience)
	}
	steps := float64(max(walk.Steps-walk.Start, 1))
	if deaths := walk.Totals.Deaths; deaths >= clearDeaths && deaths*budget/steps >= plentyAbsorptions ||
		relaxation(walk) > min(float64(pilot)/relaxationsPerPilot, steps/relaxationsPerWalk) {
		return t.blocks()
	}
	s := t.run(t.model, splitting.New[S], pilot).Summary()
	if rate := d.Flux(s.Totals) / s.Totals.Time; !splitting.Promising(&s) || rate*walk.Totals.Time*budget/steps >= plentyAbsorptions {
		return t.blocks()
	}
	return stored.Choice{Method: splittingMethod}
}

func (t *trial[S]) statesAreSmall() bool {
	const overhead = 64 // of a walker
	s := t.model.Start(chain.NewRand(0, engine.SurveyStream))
	return fewestStates*(deep.Size(t.model.Clone(s), t.model.Clone(s))+overhead) <= t.model.Settings.Memory
}

// relaxation returns the steps over which a walk's bin stays correlated, from how much its means over
// segments vary. It cannot exceed about half a segment, and is 0 if the bin never changes.
func relaxation(s *record.Summary) float64 {
	var mean, variance float64
	for bin, time := range s.Occupation.All() {
		mean += float64(bin) * time / s.Mass
	}
	for bin, time := range s.Occupation.All() {
		variance += math.Pow(float64(bin)-mean, 2) * time / s.Mass
	}
	segments, scatter, from := record.Since(s.Segments, s.Start), 0.0, s.Start
	for _, g := range segments {
		scatter, from = scatter+float64(g.End-from)*math.Pow(g.During[record.ProbeBin]-mean, 2), g.End
	}
	if variance < 1/float64(s.Steps) { // only rounding
		return 0
	}
	return scatter / float64(len(segments)) / (2 * variance)
}
