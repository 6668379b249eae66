package choose

import (
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/method/counting"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

const (
	countingMethod = "counting"

	// plentyAbsorptions give the blocks method a rate to about 6%.
	plentyAbsorptions = 1000

	// A run solves its counts some thirty times. One solve may take these operations for each
	// step of the budget: as long as blocks would take in all if that answers, and five times more if not.
	workIfSeen, workIfUnseen = 1, 5

	// leastWork lets even a short run solve a few thousand states, in milliseconds.
	leastWork = 2e6

	// longestSearch is the budget that a trial of counting plans for at most. It is enough for all the states that fit.
	longestSearch = 1 << 24

	// searchShare is the inverse of the share of the budget that it plans for. It takes half of that at most.
	searchShare = 8
)

// choose takes counting wherever the states are few enough, since it has neither bias of a
// window, and finds wells that a walker would not. States that are dear to compare are
// counted only where a walker fails, and not if the chain has a fast path that splitting can use.
func (t *trial[S]) choose() stored.Choice {
	m := t.model
	cheap := counting.Cheap(m)
	if !cheap && m.Chain.Run != nil {
		return t.uncounted()
	}
	seen := t.absorptions() >= plentyAbsorptions
	work := float64(min(t.goal.Steps, searchShare*longestSearch)) * workIfUnseen
	if seen {
		work *= float64(workIfSeen) / workIfUnseen
	}
	t.runs++
	budget := min(t.goal.Steps/int64(max(m.Design.Replicas, searchShare)), longestSearch)
	outlook := counting.Try(m, -t.runs, budget, max(work, leastWork), func() bool { return t.ctx.Err() != nil })
	engine.Fail(t.ctx.Err())
	t.steps += outlook.Steps

	// The trial's rate is from a few steps a state, and can be ten times off. So a well that
	// walkers miss must also lie where the walker never went.
	walk := t.walk()
	hidden := outlook.Rate < m.Design.Flux(walk.Totals)/walk.Totals.Time && walk.Occupation.At(outlook.Bin) == 0
	if outlook.Suits && (cheap || !seen || hidden) {
		return stored.Choice{Method: countingMethod}
	}
	return t.uncounted()
}
