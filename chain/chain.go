package chain

// MaxBin is the largest bin that a chain may use.
const MaxBin = 1<<22 - 1

// Chain is an absorbing Markov chain on states of type S.
// The package documentation lists the optional methods.
type Chain[S any] interface {
	// Start returns a first state, which must not be absorbed. If Step changes a
	// slice, map or pointer in it, each call must make a new one.
	Start(r *Rand) S

	// Step makes one transition from s, which it may change in place.
	// When alive is false the chain was absorbed, and next is passed only to Exit.
	Step(s S, r *Rand) (next S, alive bool)
}

// Info is what a chain knows of itself. Every field is optional.
type Info struct {
	// Bins is the length of the distribution: one more than the largest bin.
	Bins int

	// States is an upper bound on the number of living states, so that an exact solver
	// can refuse at once a chain that is too large. It is +Inf for a chain that is
	// or may be unbounded, and with Bins set, for one that is finite but too large to count.
	States float64

	// Absorbing lists, in increasing order, the bins that hold no living state.
	Absorbing []int

	// Notes tell the user how the input was understood. Results repeat them.
	Notes []string

	// Fingerprint identifies the chain, so that a checkpoint is not resumed with
	// another one. It must change when a parameter does, and stay the same between
	// releases. If it is empty, the chain is identified by its fields and by a short
	// path from a fixed seed.
	Fingerprint string

	// Exits lists the labels that Exit gives, in the order that results use. Without
	// it they are sorted, and an exit that is never reached is left out. It is a
	// function so that it does not enter the fingerprint of a chain that holds an Info.
	Exits func() []Label
}

// Entry is an entry of a sparse matrix or an edge of a graph.
type Entry struct {
	From, To int
	Weight   float64
}
