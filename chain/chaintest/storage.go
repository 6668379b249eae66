package chaintest

import (
	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/guard"
)

// checkSharing walks along a path, and looks for storage that two states share.
func (k *checker[S]) checkSharing() error {
	for i := 0; i < 32 && k.spend(2*k.cost, stageWork/4); i++ {
		if first := k.Start(k.r); k.disturbs(first, func() S { return k.Start(k.r) }) {
			return fault("Start", "steps from one start changed another; return new storage each time")
		}
	}
	s := k.Start(k.r)
	for i := 0; i < 256 && k.spend(4*k.cost, stageWork); i++ {
		shown := guard.Show(s)
		if k.disturbs(s, func() S { return k.clone(s) }) {
			return fault("Copy", "steps from a copy of state %s changed the original; copy every slice, map and pointer that Step changes", shown)
		}
		if k.disturbs(s, func() S { return k.Copy(k.Start(k.r), s) }) {
			return fault("Copy", "steps from a copy of state %s, made in reused storage, changed the original", shown)
		}
		s = k.next(s, k.r)
	}
	return nil
}

// disturbs reports whether making another state and stepping it changes s.
func (k *checker[S]) disturbs(s S, another func() S) bool {
	before := string(k.data(s))
	t, alive := another(), true
	// An odd and an even number of steps, since a change may undo the one before.
	for i := 0; i < 8 && alive; i++ {
		if t, alive = k.Step(t, k.r); i == 0 && string(k.data(s)) != before {
			return true
		}
	}
	k.work += 8
	return string(k.data(s)) != before
}

// checkSeed runs two walkers side by side, from the same seed.
func (k *checker[S]) checkSeed() error {
	const advice = "take all randomness from the Rand, do not range over a map, and keep all that changes in the state"
	for seed := uint64(0); seed < 32; seed++ {
		ra, rb := chain.NewRand(seed, 1), chain.NewRand(seed, 1)
		a, b := k.Start(ra), k.Start(rb)
		if k.key(a) != k.key(b) {
			return fault("Start", "the same seed gave the states %s and %s; %s", guard.Show(a), guard.Show(b), advice)
		}
		// The first path is long, to get far from the start.
		for step := 1; step <= 64 || seed == 0 && step <= 4096; step++ {
			if !k.spend(2*k.cost, stageWork) {
				return nil
			}
			if err := k.checkState(a); err != nil {
				return err
			}
			if a, b = k.next(a, ra), k.next(b, rb); k.key(a) != k.key(b) {
				return fault("Step", "the same seed gave two paths, at %s and %s after step %d; %s",
					guard.Show(a), guard.Show(b), step, advice)
			}
		}
	}
	return nil
}

// checkCopies checks Copy into used storage, and State, at each sample state.
func (k *checker[S]) checkCopies() error {
	for i, s := range k.states {
		if !k.spend(8*k.cost, stageWork/2) {
			break
		}
		key, other := k.key(s), k.states[(i+1)%len(k.states)]
		otherKey := k.key(other)
		reused := k.Copy(k.clone(other), s)
		if k.key(other) != otherKey {
			return fault("Copy", "reusing the storage of a copy changed its original, to %s", guard.Show(other))
		}
		if k.key(reused) != key || !k.looksAlike(reused, s) {
			return fault("Copy", "state %s became %s when it was copied over %s; dst may hold any earlier state",
				guard.Show(s), guard.Show(reused), guard.Show(other))
		}
		if k.State == nil {
			continue
		}
		bin := k.Bin(s)
		back := k.State(bin)
		if k.key(back) != key {
			return fault("State", "state %s has bin %d, but State(%[2]d) is %s; if a bin holds several states, remove State",
				guard.Show(s), bin, guard.Show(back))
		}
		if k.disturbs(back, func() S { return k.State(bin) }) {
			return fault("State", "steps from State(%d) changed the state of an earlier call; return new storage each time", bin)
		}
	}
	if !k.lossy {
		return nil
	}

	// A copy may leave out scratch space or put a list in order, so it is held
	// only to behaving like the original.
	copying := func(s S, r *chain.Rand) (S, bool) {
		if s, alive := k.Step(s, r); alive {
			k.work += k.cost
			return k.clone(s), true
		}
		return s, false
	}
	var trials []trial
	for _, s := range k.states[:min(len(k.states), 4)] {
		trials = append(trials, k.runTrial(s, 64, 64, false, k.loop(copying), "Copy", "a walker that is copied at each step"))
	}
	return k.tournament(trials, stageWork)
}
