package chaintest

import (
	"maps"
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/guard"
)

// checkExits holds the exits that Step and Run take to those that the chain lists.
func (k *checker[S]) checkExits() error {
	// Methods whose Step was replaced may still hold the Exit of the old one.
	if _, own := k.Chain.(interface{ Exit(S) chain.Label }); !own || k.Exit == nil {
		return nil
	}
	var labels []chain.Label
	if k.Info.Exits != nil {
		labels = slices.Sorted(slices.Values(k.Info.Exits()))
	}
	var trials []trial
	for _, s := range k.states {
		if label := k.Exit(s); label != "" {
			return fault("Exit", "it gives %q for the living state %s, and must give \"\"", label, guard.Show(s))
		}
		if k.Absorption != nil && k.Absorption(s) == 0 {
			continue
		}
		law, err := k.exitLaw(s)
		if err != nil {
			return err
		}
		trials = append(trials, k.exitTrial(s, "Step", k.Step, law, labels))
		if k.Run != nil {
			trials = append(trials, k.exitTrial(s, "Run", func(s S, r *chain.Rand) (S, bool) {
				return k.Run(s, r, &chain.Tally{Steps: 1, Time: 2 / k.rate(s)})
			}, law, labels))
		}
	}
	if trials == nil {
		return nil
	}
	return k.tournament(trials, stageWork/4)
}

// exitLaw returns the chance of each exit, given that a step from s is absorbed,
// or nil if the chain does not list it.
func (k *checker[S]) exitLaw(s S) (map[chain.Label]float64, error) {
	if k.ExitWeights == nil || k.Absorption == nil {
		return nil, nil
	}
	law, sum, want := make(map[chain.Label]float64), 0.0, k.Absorption(s)
	k.ExitWeights(k.clone(s), func(label chain.Label, weight float64) {
		law[label] += weight / want
		sum += weight
	})
	if !near(sum, want) {
		return nil, fault("Transitions", "from state %s its absorbing moves sum to %v, but Absorption is %v; a chain with Exit lists them too",
			guard.Show(s), sum, want)
	}
	return law, nil
}

// exitTrial counts the exits of single steps from s. labels is sorted, or nil.
func (k *checker[S]) exitTrial(s S, method string, step func(S, *chain.Rand) (S, bool), law map[chain.Label]float64, labels []chain.Label) trial {
	counts, n := make(map[chain.Label]int), 0
	return func(limit int) (evidence float64, err error) {
		for k.spend(4+k.cost/8, limit) {
			end, alive := step(k.borrow(s), k.r)
			if alive {
				k.spare = end
				continue
			}
			label := k.Exit(end)
			if label == "" {
				return 0, fault("Exit", "it gives no label for %s, which %s returned when absorbed from state %s", guard.Show(end), method, guard.Show(s))
			}
			if _, listed := slices.BinarySearch(labels, label); labels != nil && !listed {
				return 0, fault("ChainInfo", "Exits does not list %q, which %s took from state %s", label, method, guard.Show(s))
			}
			if law != nil && law[label] == 0 {
				return 0, fault("Transitions", "it lists no move from state %s to the exit %q, which %s took", guard.Show(s), label, method)
			}
			counts[label]++
			n++
		}
		for _, label := range slices.Sorted(maps.Keys(law)) {
			if evidence = max(evidence, surprise(counts[label], n, min(law[label], 1))); evidence > proof {
				return 0, fault("Transitions", "from state %s it gives the exit %q a share of %.4g, but %s took it %d times in %d",
					guard.Show(s), label, law[label], method, counts[label], n)
			}
		}
		return evidence, nil
	}
}
