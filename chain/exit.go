package chain

// Label names an exit: one of the ways in which a chain is absorbed. A method
// named Exit counts only if it returns this type.
type Label string

// Other is the exit of absorption that leads to no state: what the rows of a
// transient block lose, and what [Doeblinize] adds.
const Other Label = "other"

// findExits sets Exit and ExitWeights, and takes the absorbing moves out of Transitions.
// A method named Exit of another type is no near miss, since chains had that name to
// themselves before it had a meaning here.
func (m *Methods[S]) findExits() {
	x, ok := m.Chain.(interface{ Exit(S) Label })
	if !ok {
		return
	}
	m.Exit = x.Exit
	// The chains of this package list their absorbing moves apart.
	if own, ok := x.(interface{ exitWeights(S, func(Label, float64)) }); ok {
		m.ExitWeights = own.exitWeights
		return
	}
	all := m.Transitions
	if all == nil {
		return
	}
	m.Transitions = func(s S, visit func(S, float64)) {
		all(s, func(next S, weight float64) {
			if x.Exit(next) == "" {
				visit(next, weight)
			}
		})
	}
	m.ExitWeights = func(s S, visit func(Label, float64)) {
		all(s, func(next S, weight float64) {
			if label := x.Exit(next); label != "" {
				visit(label, weight)
			}
		})
	}
}
