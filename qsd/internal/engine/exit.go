package engine

import "github.com/quasistat/quasistat/chain"

// Absorb books the absorption of a walker of the given weight to the open segment.
// end is the state that the chain returned with alive false.
func (r *Replica[S]) Absorb(end S, weight float64) {
	t := &r.Ledger.Open.Totals
	t.Deaths += weight
	t.Absorptions++
	if r.Model.Design.ByExit {
		t.Exits.Add(r.Model.Exit(end), weight)
	}
}

// Exit returns the label of the exit that an absorbed state took. Call it only if the design is ByExit.
func (m *Model[S]) Exit(end S) string {
	label := m.Chain.Exit(end)
	if label == "" {
		Fail(&chain.MethodError{Method: "Exit", Problem: "it gave no label to a state that was absorbed; " +
			"when alive is false, Step and Run must return the state that the chain ended in"})
	}
	return string(label)
}
