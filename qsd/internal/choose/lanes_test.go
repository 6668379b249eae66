package choose

import (
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/record"
)

// sisOnCliques returns SIS on cliques of the given sizes, each joined to the next by an edge of the given weight.
func sisOnCliques(lambda, bridge float64, sizes ...int) chain.Chain[*contact.State] {
	var edges []chain.Entry
	nodes := 0
	for _, size := range sizes {
		for x := range size * size {
			edges = append(edges, chain.Entry{From: nodes + x/size, To: nodes + x%size, Weight: 1})
		}
		edges = append(edges, chain.Entry{From: max(nodes-1, 0), To: nodes, Weight: bridge})
		nodes += size
	}
	return truth.Must(contact.SIS(truth.Must(contact.FromEdges(nodes, edges, false)), lambda))
}

func onLattice(lambda float64, sides ...int) chain.Chain[*contact.State] {
	return truth.Must(contact.Process(truth.Must(contact.Lattice(sides...)), lambda))
}

// inStep is lanes that are all copies of the first. Each has the right law.
type inStep struct{ chain.Lanes[*contact.State] }

func (l inStep) Advance(r *chain.Rand, t *chain.Tally) uint64 {
	first := l.Get(nil, 0)
	for lane := range chain.LaneCount {
		l.Set(lane, first)
	}
	return -(l.Lanes.Advance(r, t) & 1)
}

func TestLanesAreTakenWhereTheyServe(t *testing.T) {
	copied := truth.Must(chain.Inspect(sisOnCliques(0.3, 1, 20)))
	own := copied.Lanes
	copied.Lanes = func() chain.Lanes[*contact.State] { return inStep{own()} }
	usual := Goal{Steps: 1e8}
	for _, c := range []struct {
		name    string
		chain   chain.Chain[*contact.State]
		goal    Goal
		doeblin float64
		want    bool
	}{
		{"a short life", sisOnCliques(0.05, 1, 20, 10, 5), usual, 0, true},
		{"a long life", sisOnCliques(0.3, 1, 40, 20), Goal{Steps: 1e9}, 0, true},
		{"a small ring", onLattice(3, 20), usual, 0, true},
		{"a part that outlives a lane, and is then gone", sisOnCliques(0.3, 0, 40, 20), Goal{Steps: 1e9}, 0, false},
		{"a part that is seldom infected again", sisOnCliques(0.3, 1e-9, 40, 20), Goal{Steps: 1e9}, 0, false},
		{"a large critical lattice", onLattice(1.6488, 256, 256), Goal{Steps: 1e9}, 0, false},
		{"a ring that relaxes slowly", onLattice(3.3, 300), usual, 0, false},
		{"few active nodes among many", onLattice(0.5, 500), usual, 0, false},
		{"lanes that move as one", copied, usual, 0, false},
		{"a small budget", onLattice(3, 20), Goal{Steps: 1e6}, 0, false},
		{"a tolerance that is soon met", onLattice(3, 20), Goal{Steps: 1e8, Tolerance: 0.1}, 0, false},
		{"added absorption", onLattice(3, 20), usual, 0.1, false},
	} {
		design := record.Design{Seed: 1, Replicas: 8, Doeblin: c.doeblin}
		m := truth.Must(engine.NewModel(truth.Must(chain.Inspect(c.chain)), engine.Settings{Memory: 1 << 24}, design, nil))
		tried := &trial[*contact.State]{ctx: t.Context(), model: m, goal: c.goal}
		if got := tried.blocks().Lanes; got != c.want || tried.steps > c.goal.Steps/32 {
			t.Errorf("%s: lanes are taken: %t, after %d steps", c.name, got, tried.steps)
		}
	}
}
