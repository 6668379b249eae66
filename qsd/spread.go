package qsd

import (
	"math"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/alias"
)

// spread draws restarts from a flattened restart law, and weighs each tour to
// make up for it.
//
// In a chain that drifts toward absorption, states that are seldom visited live
// long and shape the whole answer. Drawn at their own rate they come as rare
// bursts, whose noise turns into bias. Drawn often and weighed lightly, they do not.
type spread struct {
	table   []alias.Cell // empty when the law is drawn from as it is
	weights []float64    // by bin
}

const (
	spreadBins  = 4096 // the most bins that are spread over
	spreadTours = 256  // the fewest restarts before it begins
)

// build sets the table to an even mix of the law and its fourth root. The first
// half keeps every weight below 2.
func (s *spread) build(law []float64) {
	var bins []int32
	var chances []float64
	total := 0.0
	for bin, p := range law {
		if p > 0 {
			root := math.Sqrt(math.Sqrt(p))
			bins, chances, total = append(bins, int32(bin)), append(chances, root), total+root
		}
	}
	for k, bin := range bins {
		chances[k] = (law[bin] + chances[k]/total) / 2
		law[bin] /= chances[k]
	}
	s.table, s.weights = new(alias.Builder).Append(s.table[:0], bins, chances), law
}

func (s *spread) draw(r *chain.Rand) (bin int, weight float64) {
	bin = int(alias.Draw(s.table, r.Uint64()))
	return bin, s.weights[bin]
}
