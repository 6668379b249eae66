package chains

import (
	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"gonum.org/v1/gonum/stat/distuv"
)

// Fixation returns the Wright-Fisher matrix of 100 copies of a gene, with a mutant
// that is fitter by 1%. It starts from one mutant, and its exits are 0 and 100.
func Fixation() chain.Chain[int] {
	const copies, advantage = 100, 0.01
	var entries []chain.Entry
	for from := 1; from < copies; from++ {
		x := float64(from) / copies
		next := distuv.Binomial{N: copies, P: x * (1 + advantage) / (1 + advantage*x)}
		for to := range copies + 1 {
			entries = append(entries, chain.Entry{From: from, To: to, Weight: next.Prob(float64(to))})
		}
	}
	return truth.Must(chain.FromEntries(chain.Substochastic, copies+1, entries, 0, copies))
}
