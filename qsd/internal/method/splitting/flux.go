package splitting

import (
	"slices"

	"github.com/quasistat/quasistat/qsd/internal/stored"
)

// flux follows the absorbed weight, to learn how much of it came by luck.
type flux struct {
	earlier, recent float64            // in the two halves of the memory
	lucky           []stored.LuckyFlux // by epoch, where there was any
}

func (f *flux) weight() float64 { return f.earlier + f.recent }

// bookDeath books the absorption of a walker. end is the state that the chain returned.
func (e *ensemble[S]) bookDeath(m *mark, end S) {
	e.replica.Absorb(end, m.weight)
	e.owed += m.weight
	e.main.at(m.level).deaths++
	e.flux.recent += m.weight
	if !e.model.Design.Hazard && (m.lucky || m.weight > luckyShare*e.flux.weight()) {
		e.bookLuck(m.weight)
	}
}

// bookRisk books the weight that a walker is expected to lose, on a chain that states it.
func (e *ensemble[S]) bookRisk(m *mark, risk float64) {
	if e.replica.Ledger.Open.Totals.Risk += risk; m.lucky {
		e.bookLuck(risk)
	}
}

func (e *ensemble[S]) bookLuck(weight float64) {
	f, epochs := &e.flux, e.replica.Ledger.Epochs
	if start := epochs[len(epochs)-1].Start; len(f.lucky) == 0 || f.lucky[len(f.lucky)-1].Epoch != start {
		f.lucky = slices.DeleteFunc(f.lucky, func(x stored.LuckyFlux) bool { return x.Epoch < epochs[0].Start })
		f.lucky = append(f.lucky, stored.LuckyFlux{Epoch: start})
	}
	f.lucky[len(f.lucky)-1].Weight += weight
}

// luckSince returns the weight absorbed by luck in the epochs from the given step count on.
func (f *flux) luckSince(steps int64) (weight float64) {
	for _, x := range f.lucky {
		if x.Epoch >= steps {
			weight += x.Weight
		}
	}
	return weight
}
