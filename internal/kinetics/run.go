package kinetics

import (
	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/guard"
)

// runner is a way to take many steps, with its working memory. It changes the
// counts in place, and draws from a generator of package wyrand.
type runner interface {
	run(counts []int, seed uint64, t *chain.Tally) (alive bool)
}

// Run takes many steps: see [chain.Tally].
func (c *Chain) Run(counts []int, random *chain.Rand, t *chain.Tally) ([]int, bool) {
	r, ok := c.runners.Get().(runner)
	switch {
	case ok:
	case c.tabled():
		r = newTable(c)
	default:
		r = newLottery(c)
	}
	alive := r.run(counts, random.Uint64(), t)
	c.runners.Put(r)
	return counts, alive
}

// checkTotal checks the total rate of a living state.
func (c *Chain) checkTotal(counts []int, total float64) {
	if total == 0 {
		c.checkStall(counts)
	}
	if !guard.ValidRate(total) {
		panic(guard.RateError(counts, total))
	}
}

// checkBin tells a chain that has climbed past the last bin from one whose bin is wrong.
func checkBin(counts []int, bin int) {
	const climb = 1024 // the most that one reaction is likely to add to a bin
	if bin > chain.MaxBin && bin <= chain.MaxBin+climb {
		panic(guard.Failure{Err: guard.Escaped{}})
	} else if uint(bin) > chain.MaxBin {
		panic(guard.BinError(counts, bin))
	}
}
