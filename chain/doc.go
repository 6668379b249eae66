// Package chain defines absorbing Markov chains and builds the common ones.
//
// A chain moves at random among living states until it is absorbed, as a population
// changes in size until it dies out. In Go it is any type with the two methods of
// [Chain]. That is enough for a discrete-time chain on int states. Optional methods
// add the rest:
//
//	Rate(s S) float64
//
// makes time continuous. It is the total rate of events in s, such as births plus
// deaths, and Step chooses one of them. It must be positive and finite. Step may
// leave s as it is.
//
//	Bin(s S) int
//
// gives the bin of s: the bar of the histogram that s counts toward, such as the
// number of occupied patches, from 0 to [MaxBin]. Without it an integer state is
// its own bin, and other states have no distribution.
//
//	State(bin int) S
//
// returns the state that has the given bin. It declares that each bin holds exactly
// one state, so that after absorption a simulation can draw its new start from the
// histogram and need not store past states. Integers without a Bin method have it
// already.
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
// add. With Absorption they sum to 1, or to at most Rate(s): the rest of the rate
// belongs to steps that leave s as it is. next is valid only during the call to
// visit, and s must be as it was when Transitions returns. Two states are the same
// when their copies hold the same data. Exact solvers need this method and
// Absorption.
//
//	Exit(s S) Label
//
// names the way in which the chain was absorbed, such as "lost" or "fixed", from the
// state that Step or Run returned with alive false. It returns "" for a living state.
// If the chain has Transitions, that lists the absorbing moves too, and their weights
// sum to Absorption. The exits of a matrix or a birth-death chain are its absorbing
// states, each labelled by its number.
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
// in the state, and all randomness comes from the [Rand] that is passed in. A
// living state must not hold a NaN.
//
// Package chaintest checks a chain against these rules.
package chain
