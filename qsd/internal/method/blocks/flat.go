package blocks

import (
	"math"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/alias"
	"github.com/quasistat/quasistat/qsd/internal/record"
)

// flatLaw draws restarts from a flattened restart law, and weighs each tour to
// make up for it.
//
// In a chain that drifts toward absorption, states that are seldom visited live
// long and shape the whole answer. Drawn at their own rate they come as rare
// bursts, whose noise turns into bias. Drawn often and weighed lightly, they do not.
type flatLaw struct {
	table   []alias.Cell
	weights []float64 // by bin
}

// worthFlattening reports whether a block of the given length restarts from the flat law.
func worthFlattening(restarts int64, bins int, length int64) bool {
	const (
		fewestRestarts = 256 // before that, the law's tail is only chance
		stepsPerBin    = 4   // what building the table costs
	)
	return restarts >= fewestRestarts && int64(bins) <= min(record.FewBins, length/stepsPerBin)
}

// build sets the table to an even mix of the law and its fourth root. The first
// half keeps every weight below 2.
func (s *flatLaw) build(law []float64) {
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

func (s *flatLaw) draw(r *chain.Rand) (bin int, weight float64) {
	bin = int(alias.Draw(s.table, r.Uint64()))
	return bin, s.weights[bin]
}
