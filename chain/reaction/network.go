package reaction

import (
	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/kinetics"
)

// network is the chain. Stored runs know it by the data in its fields, so the
// kernel is held by a function, which has none.
type network struct {
	start  []int
	rules  []kinetics.Rule
	kernel func() *kinetics.Chain
}

func (c *network) Start(r *chain.Rand) []int       { return c.kernel().Start(r) }
func (c *network) Copy(dst, src []int) []int       { return append(dst[:0], src...) }
func (c *network) Bin(counts []int) int            { return c.kernel().Bin(counts) }
func (c *network) Rate(counts []int) float64       { return c.kernel().Rate(counts) }
func (c *network) Absorption(counts []int) float64 { return c.kernel().Absorption(counts) }

func (c *network) Step(counts []int, r *chain.Rand) ([]int, bool) {
	return c.kernel().Step(counts, r)
}

func (c *network) Transitions(counts []int, visit func(next []int, rate float64)) {
	c.kernel().Moves(counts, false, visit)
}

func (c *network) Run(counts []int, r *chain.Rand, t *chain.Tally) ([]int, bool) {
	return c.kernel().Run(counts, r, t)
}

// StoredWithoutRun tells package qsd to leave Run out of the chain's fingerprint.
func (*network) StoredWithoutRun() {}
