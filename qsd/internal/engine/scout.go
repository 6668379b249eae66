package engine

import (
	"slices"

	"github.com/quasistat/quasistat/qsd/internal/record"
)

const (
	// Scouts take a thirty-second of the run so far, up to what gives a rate to a few percent.
	scoutingShare, mostScouting = 32, 1 << 14

	// scoutedRestarts is the fewest restarts by which a start can have been forgotten.
	scoutedRestarts = 100

	// patience is how many starts in a row must lie in visited bins for the scouts to give up.
	patience = 64

	// tailTenths is where the tail of the stays begins: only the longest end at the slowest rate.
	tailTenths = 9
)

// ScoutingSteps returns the steps that scouts should take now that an epoch has ended.
// It is 0 where the chain's listed transitions tell more.
func (r *Replica[S]) ScoutingSteps() int64 {
	if l := &r.Ledger; r.Model.Survey == nil && r.Model.Design.Binned && l.Steps >= r.WarmUp && l.Restarts >= scoutedRestarts {
		return min(l.Steps/scoutingShare, mostScouting)
	}
	return 0
}

// Scout follows the chain from its start, for as long as it stays in bins that
// the last epoch never saw, again and again for at most so many steps.
//
// Nothing may re-enter those bins, and then the restart law cannot get them back
// once it has lost them. That is right if the chain leaves them faster than it is
// absorbed. If it leaves them more slowly, the QSD has been forgotten.
func (r *Replica[S]) Scout(steps int64) (taken int64) {
	l, m := &r.Ledger, r.Model
	seen := l.Epochs[len(l.Epochs)-2].Occupation
	var stays []float64
	for remembered := 0; taken < steps && remembered < patience; {
		s, stay, alive := m.Start(r.Rand), 0.0, true
		for ; alive && taken < steps && seen.At(m.Bin(s)) == 0; taken++ {
			if m.Design.Continuous {
				stay += r.Rand.ExpFloat64() / m.Rate(s)
			} else {
				stay++
			}
			s, alive = m.Chain.Step(s, r.Rand)
		}
		if stay == 0 {
			remembered++
		} else if taken < steps {
			stays, remembered = append(stays, stay), 0
		}
	}
	slices.Sort(stays)
	r.Scouts = record.Tail{}
	for _, stay := range stays {
		if over := stay - stays[len(stays)*tailTenths/10]; over > 0 {
			r.Scouts.Count++
			r.Scouts.Excess += over
		}
	}
	l.Steps += taken
	return taken
}
