package fromstart

import (
	"math"

	"github.com/quasistat/quasistat/qsd/internal/record"
)

// plan says how many paths go on from each stage, for each that survives it.
//
// Half of the work is spread evenly over the octaves of a path's cost, so that early
// times, which are cheap, are known well. The other half goes to paths of full length,
// which show a slow relaxation. A stage that few paths live to see matters less, so the
// first half is scaled by the root of the survival. The second is scaled by its fourth
// root, and reaches far into the tail by copying the survivors.
type plan struct {
	copies  []float64 // by stage; no path goes on from a stage past the end
	credits []float64 // the fractions of a path that each stage has yet to send on
	review  int64     // the step count at which the plan is next revised
}

const (
	// fewestPlanned is the number of paths that the steps so far must afford in a stage for it to be opened.
	fewestPlanned = 2

	// reviewShare is the inverse of the share by which a run grows between two revisions.
	reviewShare = 16
)

// forecast is the chance of living to the start of a stage, and the steps of a path to its end.
type forecast struct{ survival, cost float64 }

// halves holds a number for each half of the work.
type halves struct{ even, full float64 }

// paths returns how many paths each half sends into the stage, up to a common factor.
func (f forecast) paths() halves {
	root := math.Sqrt(f.survival)
	return halves{root / f.cost, math.Sqrt(root)}
}

// revise plans from what the paths have cost and how many have died. It opens at most one new stage.
func (p *plan) revise(paths record.Paths, g stages) {
	p.review = paths.Steps + paths.Steps/reviewShare
	var ahead []forecast
	var work halves // for a unit of each scale
	entrants := func(f forecast, work halves) float64 {
		return float64(paths.Steps) / 2 * (f.paths().even/work.even + f.paths().full/work.full)
	}
	f := forecast{survival: 1}
	for k := 0; k <= len(paths.Stages) && !math.IsInf(g.start(k+1), 0); k++ {
		s := &paths.Stages[min(k, len(paths.Stages)-1)] // a new stage is taken to be like the last
		cost := float64(s.Steps) / float64(s.Entered)
		f.cost += cost
		more := halves{work.even + f.paths().even*cost, work.full + f.paths().full*cost}
		if k > 0 && entrants(f, more) < fewestPlanned {
			break
		}
		ahead, work = append(ahead, f), more
		f.survival *= 1 - float64(deaths(s))/float64(s.Entered+1) // never 0
	}
	p.copies = p.copies[:0]
	for k, next := range ahead[1:] {
		survivors := entrants(ahead[k], work) * next.survival / ahead[k].survival
		p.copies = append(p.copies, entrants(next, work)/survivors)
		if k == len(p.credits) {
			p.credits = append(p.credits, max(1-p.copies[k], 0)) // the first survivor goes on
		}
	}
}

// draw returns how many paths go on in place of one that has survived stage k.
// It is not random, so that the few long paths come as planned.
func (p *plan) draw(k int) int {
	if k >= len(p.copies) {
		return 0
	}
	whole, fraction := math.Modf(p.credits[k] + p.copies[k])
	p.credits[k] = fraction
	return int(whole)
}

func deaths(s *record.Stage) (n int64) {
	for _, d := range s.Deaths {
		n += d
	}
	return n
}
