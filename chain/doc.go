// Package chain defines absorbing Markov chains and builds the common ones.
//
// A chain is any type with the two methods of [Chain]. That is enough for a
// discrete-time chain on int states. Optional methods add the rest:
//
//	Rate(s S) float64
//
// makes time continuous: it is how often Step is taken from s, positive and
// finite. Step may leave s as it is.
//
//	Bin(s S) int
//
// is the entry of the distribution that s counts toward, from 0 to [MaxBin].
// Without it an integer is its own bin, and other states have no distribution.
//
//	State(bin int) S
//
// inverts Bin. It declares that bins are whole states, so that a restart can be
// drawn from the distribution itself. Integers without a Bin method have it already.
//
//	Copy(dst, src S) S
//
// returns a state equal to src that shares nothing Step changes; dst is the zero
// S or storage to reuse. It is required when a state holds a slice, map or pointer.
//
//	Absorption(s S) float64
//
// is the probability that a step from s is absorbed, or in continuous time the
// rate of absorption from s. It gives a lifetime with less variance.
//
//	Transitions(s S, visit func(next S, weight float64))
//
// lists the moves from s to living states, with their probabilities, or their
// rates in continuous time. A state may be listed more than once; the weights
// add. With Absorption they sum to 1, or to at most Rate(s): what is left of the
// rate are steps that change nothing. next is valid only during the call to
// visit, and s must be as it was when Transitions returns. Two states are the
// same when their copies hold the same data. Exact solvers need this method and
// Absorption.
//
//	Run(s S, r *Rand, t *Tally) (next S, alive bool)
//
// takes many steps at once: see [Tally].
//
//	Lanes() Lanes[S]
//
// moves many walkers at once: see [Lanes]. It returns nil where it cannot.
//
//	ChainInfo() Info
//
// tells what is known of the chain as a whole: see [Info].
//
// A chain is read-only and is shared between goroutines. All that changes lives
// in the state, and all randomness comes from the [Rand] that is passed in.
//
// Package chaintest checks a chain against these rules.
package chain
