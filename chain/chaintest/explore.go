package chaintest

import (
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/guard"
)

// checkState checks the numbers that the chain gives for one living state.
func (k *checker[S]) checkState(s S) error {
	if err := k.checkNaN(s); err != nil {
		return err
	}
	rate, bin := k.rate(s), k.bin(s)
	if !guard.ValidRate(rate) {
		return guard.RateError(s, rate)
	}
	if bin < 0 || bin > chain.MaxBin {
		return guard.BinError(s, bin)
	}
	if k.Info.Bins > 0 && bin >= k.Info.Bins {
		return fault("ChainInfo", "Bins is %d, but state %s has bin %d", k.Info.Bins, guard.Show(s), bin)
	}
	if _, dead := slices.BinarySearch(k.Info.Absorbing, bin); dead && k.Bin != nil {
		return fault("ChainInfo", "Absorbing lists bin %d, but it holds the living state %s", bin, guard.Show(s))
	}
	return guard.Absorption(s, k.absorption(s), rate)
}

// nanWork is the work, for each state offered, that the search for a NaN may take.
// Searching a large state costs far more than a step, and a NaN tends to stay.
const nanWork = 16

// checkNaN searches every small state for a NaN, and large ones now and then.
func (k *checker[S]) checkNaN(s S) error {
	if k.nanCredit += nanWork; k.nanCredit < k.cost {
		return nil
	}
	k.nanCredit = 0
	return guard.State(s)
}

// explore checks the states along a path, and picks the sample states: half by
// how often they are visited, and half spread over the bins.
func (k *checker[S]) explore() error {
	if !slices.IsSorted(k.Info.Absorbing) {
		return fault("ChainInfo", "Absorbing is not in increasing order")
	}
	size := min(max(stageWork/256/k.cost, 2), 126)
	byVisit, byBin := reservoir[S]{size: size}, reservoir[S]{size: size}
	start := k.Start(k.r)
	lowest, highest := k.clone(start), k.clone(start)
	bins := make(map[int]bool)
	visit := func(s S) error {
		if err := k.checkState(s); err != nil {
			return err
		}
		bin := k.bin(s)
		if bins[bin] {
			return nil
		}
		bins[bin] = true
		k.work += k.cost
		byBin.offer(s, k)
		if bin < k.bin(lowest) {
			lowest = k.clone(s)
		} else if bin > k.bin(highest) {
			highest = k.clone(s)
		}
		return nil
	}

	s := k.Start(k.r)
	for step := 0; step < 1<<15 && k.spend(1, stageWork/2); step++ {
		if err := visit(s); err != nil {
			return err
		}
		if byVisit.offer(s, k) || step < 64 {
			if err := k.checkCopy(s); err != nil {
				return err
			}
		}
		s = k.next(s, k.r)
	}

	// Faults gather at the edges, which a path may never reach. Go toward them by
	// keeping only the steps that lead that way, but never up an unbounded chain.
	for try := 0; try < 1<<13 && k.Bin != nil && k.spend(k.cost, stageWork); try++ {
		edge := &lowest
		if try%2 == 1 && k.Info.Bins > 0 {
			edge = &highest
		}
		if s, alive := k.Step(k.clone(*edge), k.r); alive {
			if err := visit(s); err != nil {
				return err
			}
			if k.Bin(s) == k.Bin(*edge) {
				*edge = s
			}
		}
	}

	seen := make(map[string]bool)
	for _, s := range slices.Concat([]S{start, lowest, highest}, byVisit.states, byBin.states) {
		if key := k.key(s); !seen[key] {
			seen[key], k.states = true, append(k.states, s)
			k.weigh(s, start)
		}
	}
	if bound := k.Info.States; bound > 0 && bound < float64(len(bins)) {
		return fault("ChainInfo", "States is %v, but the chain reached %d bins", bound, len(bins))
	}
	return nil
}

// checkCopy compares a state that Step made with its copy.
func (k *checker[S]) checkCopy(s S) error {
	k.work += 2 * k.cost
	t := k.clone(s)
	if !k.looksAlike(s, t) {
		return fault("Copy", "the copy of state %s is %s, with another bin, rate or absorption", guard.Show(s), guard.Show(t))
	}
	if original := string(k.data(s)); original != string(k.data(t)) {
		k.lossy = true
	}
	return nil
}

// reservoir keeps a uniform sample of the states that it is offered.
type reservoir[S any] struct {
	states        []S
	size, offered int
}

// offer reports whether a copy of s was kept.
func (v *reservoir[S]) offer(s S, k *checker[S]) bool {
	if v.offered++; len(v.states) < v.size {
		v.states = append(v.states, k.clone(s))
		return true
	}
	i := k.r.IntN(v.offered)
	if i < v.size {
		v.states[i] = k.clone(s)
	}
	return i < v.size
}
