// Package qsd estimates the quasi-stationary distribution (QSD) and the lifetime
// of an absorbing Markov chain, from simulation alone.
//
//	result, err := qsd.Estimate(c, qsd.Options{})
//
// Package chain says what a chain is and builds the common ones.
//
// A short trial picks the [Method] that suits the chain, so that one call finds a
// lifetime of 10 or of 1e50. The run is then a fixed number of independent replicas,
// whose spread gives the error bars. They are searched for the biases that the spread
// cannot show, and any that is found becomes a [Warning]: read [Result.Warnings]
// before you trust an interval.
//
// The lifetime is the mean time to absorption from the QSD. [Options.FromStart] asks
// about the chain's own start too: its mean time, survival, quantiles and exits.
//
// On one platform, a result depends on the chain, the observables and the options,
// and not on the number of workers, on checkpoints or on sharding.
//
// The methods build on Blanchet, Glynn and Zheng, "Theoretical Analysis of a
// Stochastic Approximation Approach for Computing Quasi-Stationary Distributions".
package qsd
