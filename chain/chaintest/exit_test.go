package chaintest_test

import (
	"testing"

	"github.com/quasistat/quasistat/chain"
)

// coin ends at once, at -1 with the chance low, and otherwise at 1.
type coin struct {
	low, listedLow, listedHigh float64
	labels                     [3]chain.Label
}

func (coin) Start(*chain.Rand) int    { return 0 }
func (coin) Absorption(int) float64   { return 1 }
func (c coin) Exit(s int) chain.Label { return c.labels[s+1] }

func (c coin) Step(_ int, r *chain.Rand) (int, bool) {
	if r.Float64() < c.low {
		return -1, false
	}
	return 1, false
}

func (c coin) Transitions(_ int, visit func(int, float64)) {
	visit(-1, c.listedLow)
	visit(1, c.listedHigh)
}

func TestExits(t *testing.T) {
	labels, keep := [3]chain.Label{"low", "", "high"}, func(*ints) {}
	unlist := func(m *ints) { m.Transitions, m.ExitWeights = nil, nil }
	fair := methods(coin{0.5, 0.5, 0.5, labels})
	passes(t, "fair", fair)
	fails(t, "other shares", "Transitions", "a share of", methods(coin{0.45, 0.5, 0.5, labels}), keep)
	fails(t, "a missing move", "Transitions", "no move", methods(coin{0.5, 0, 1, labels}), keep)
	fails(t, "missing moves", "Transitions", "lists them too", methods(coin{0.5, 0, 0, labels}), keep)
	fails(t, "no label", "Exit", "no label", methods(coin{labels: [3]chain.Label{"low"}}), unlist)
	fails(t, "a living label", "Exit", "living", methods(coin{labels: [3]chain.Label{"a", "b", "c"}}), unlist)
	fails(t, "not in Info", "ChainInfo", "does not list", fair, func(m *ints) {
		m.Info.Exits = func() []chain.Label { return labels[:1] }
	})
}
