package chain

import "fmt"

// Loopy returns the three-state chain of Blanchet, Glynn and Zheng (section 7.1).
// From state 1 or 2 it is absorbed in 0 with probability epsilon, and otherwise
// goes to either with equal probability. It starts at 1.
func Loopy(epsilon float64) (Chain[int], error) {
	if !(epsilon > 0 && epsilon < 1) {
		return nil, &ParamError{"epsilon", epsilon, "above 0 and below 1"}
	}
	stay := (1 - epsilon) / 2
	return FromEntries(Stochastic, 3, []Entry{
		{0, 0, 1},
		{1, 0, epsilon}, {1, 1, stay}, {1, 2, stay},
		{2, 0, epsilon}, {2, 1, stay}, {2, 2, stay},
	})
}

// Queue returns the length of an M/M/1 queue with load rho, seen at its jump
// times and absorbed when it empties (section 7.2). It grows with probability
// rho/(1+rho) and otherwise shrinks; when full it always shrinks. It starts at 1.
// The capacity may be [Unbounded]. For the queue in continuous time use [BirthDeath].
func Queue(rho float64, capacity int) (Chain[int], error) {
	if err := checkRate("rho", rho); err != nil {
		return nil, err
	}
	up, down := rho/(1+rho), 1/(1+rho)
	if capacity == Unbounded {
		return openWalk{openLadder{func(int) float64 { return up }, func(int) float64 { return down }}}, nil
	}
	return boundedLadder(false, capacity, func(k int) (float64, float64, error) {
		if k == capacity {
			return 0, 1, nil
		}
		return up, down, nil
	})
}

// CompleteContact returns the contact process on the complete graph, by its
// count k of active nodes (section 7.3). In continuous time, k falls at rate k
// and rises at rate lambda·k·(nodes-k)/(nodes-1). It starts with every node
// active. Package contact has the process on other graphs.
func CompleteContact(nodes int, lambda float64) (Chain[int], error) {
	if nodes < 1 || nodes > MaxBin {
		return nil, &ParamError{"the number of nodes", float64(nodes), fmt.Sprintf("from 1 to %d", MaxBin)}
	}
	if err := checkRate("lambda", lambda); err != nil {
		return nil, err
	}
	c, err := BirthDeath(nodes,
		func(k int) float64 { return lambda * float64(k) * float64(nodes-k) / float64(nodes-1) },
		func(k int) float64 { return float64(k) })
	if err != nil {
		return nil, err
	}
	t := c.(timedTable)
	t.start = nodes
	t.info.Fingerprint += ", from the top"
	return c, nil
}
