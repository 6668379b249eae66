package chain

// MaxBin is the largest bin that a chain may use.
const MaxBin = 1<<22 - 1

// Chain is an absorbing Markov chain on states of type S.
// The package documentation lists the optional methods.
type Chain[S any] interface {
	// Start returns a living state that shares nothing changeable with the
	// states it returned before.
	Start(r *Rand) S

	// Step makes one transition from s, which it may change in place.
	// When alive is false the chain was absorbed, and next is not used.
	Step(s S, r *Rand) (next S, alive bool)
}

// Info is what a chain knows of itself. Every field is optional.
type Info struct {
	// Bins is the length of the distribution: one more than the largest bin.
	Bins int

	// States bounds the number of living states, so that an exact solver can
	// refuse at once. It is +Inf for an unbounded chain.
	States float64

	// Absorbing lists, in increasing order, the bins that hold no living state.
	Absorbing []int

	// Notes tell the user how the input was understood. Results repeat them.
	Notes []string

	// Fingerprint differs between chains that differ, and stays the same
	// between releases. It ties a checkpoint to its chain. Without it, the
	// chain's fields and a short seeded path are used.
	Fingerprint string
}

// Entry is an entry of a sparse matrix or an edge of a graph.
type Entry struct {
	From, To int
	Weight   float64
}
