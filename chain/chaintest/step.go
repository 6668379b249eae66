package chaintest

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/quasistat/quasistat/internal/guard"
)

// checkStep holds Step to Absorption and Transitions at each sample state.
func (k *checker[S]) checkStep() error {
	if k.Absorption == nil {
		if k.Transitions != nil {
			return fault("Absorption", "the chain has Transitions, which is of no use without it")
		}
		return nil
	}
	var trials []trial
	for _, s := range k.states {
		if !k.spend(k.cost, stageWork/2) {
			break
		}
		row, err := k.list(s)
		if err != nil {
			return err
		}
		trials = append(trials, k.stepTrial(s, row))
	}
	return k.tournament(trials, stageWork)
}

// outcome is a state that a step can lead to, or a group of them.
type outcome struct {
	name  string
	bin   int
	p     float64
	count int
}

// row is the law of a step from one state, as the chain declares it.
type row[S any] struct {
	absorbed outcome
	living   map[string]*outcome
	ordered  []*outcome     // by bin
	group    func(S) []byte // the key of a state in living
	cost     int            // of a call to group
}

// list returns the declared law of a step from s. Without Transitions the living
// states are one outcome, and where they are many and large, one for each bin.
func (k *checker[S]) list(s S) (*row[S], error) {
	rate := k.rate(s)
	w := &row[S]{absorbed: outcome{p: k.Absorption(s) / rate}, living: make(map[string]*outcome)}
	width, total := 0, k.Absorption(s)
	err := k.transitions(s, func(next S, weight float64) error {
		if !(weight >= 0) {
			return fault("Transitions", "it lists a weight of %v for state %s; a weight cannot be negative or NaN", weight, guard.Show(next))
		}
		width, total = width+1, total+weight
		return nil
	})
	switch {
	case errors.Is(err, errUnlisted):
		w.group = func(S) []byte { return nil }
		w.living[""] = &outcome{p: 1 - w.absorbed.p}
		return w, nil
	case err != nil:
		return nil, err
	case k.Rate == nil && !near(total, 1):
		return nil, fault("Transitions", "from state %s its weights and Absorption sum to %v, not 1", guard.Show(s), total)
	case total > rate && !near(total, rate):
		return nil, fault("Transitions", "from state %s its rates and Absorption sum to %v, over the Rate of %v", guard.Show(s), total, rate)
	}

	name := func(s S) string { return "state " + guard.Show(s) }
	w.group, w.cost = func(s S) []byte { return k.data(k.clone(s)) }, k.cost
	if width*k.cost > stageWork/8 {
		name = func(s S) string { return fmt.Sprint("bin ", k.bin(s)) }
		w.group, w.cost = func(s S) []byte { return strconv.AppendInt(k.buf[:0], int64(k.bin(s)), 10) }, 1
	}
	add := func(next S, weight float64) error {
		if weight <= 0 {
			return nil
		}
		k.work += w.cost
		key := string(w.group(next))
		if w.living[key] == nil {
			if err := k.checkState(next); err != nil {
				return fault("Transitions", "it lists state %s, which cannot be a living one: %v", guard.Show(next), err)
			}
			w.living[key] = &outcome{name: name(next), bin: k.bin(next)}
			w.ordered = append(w.ordered, w.living[key])
		}
		w.living[key].p += weight / rate
		return nil
	}
	// With the time gone no step is drawn, so a row that was cut short is harmless.
	if err = k.transitions(s, add); err == nil && k.Rate != nil {
		err = add(s, rate-total)
	}
	if err != nil && !errors.Is(err, errUnlisted) {
		return nil, err
	}
	slices.SortStableFunc(w.ordered, func(a, b *outcome) int { return cmp.Compare(a.bin, b.bin) })
	return w, nil
}

var errUnlisted = errors.New("the chain has no Transitions, or the time ran out")

// transitions calls Transitions on a copy of s, until visit returns an error.
func (k *checker[S]) transitions(s S, visit func(S, float64) error) (err error) {
	if k.Transitions == nil {
		return errUnlisted
	}
	// Only a panic can cut the list short.
	defer func() {
		if err != nil {
			_ = recover()
		}
	}()
	t := k.clone(s)
	k.Transitions(t, func(next S, weight float64) {
		if k.spend(1, 0); k.late {
			err = errUnlisted
		} else {
			err = visit(next, weight)
		}
		if err != nil {
			panic(err)
		}
	})
	if k.key(t) != k.key(s) {
		return fault("Transitions", "it changed state %s to %s; put back what it changes", guard.Show(s), guard.Show(t))
	}
	return nil
}

// stepTrial counts the outcomes of steps from s against their declared law.
func (k *checker[S]) stepTrial(s S, w *row[S]) trial {
	n := 0
	return func(limit int) (evidence float64, err error) {
		for ; k.spend(1+k.cost/8+w.cost/2, limit); n++ {
			next, alive := k.Step(k.borrow(s), k.r)
			if !alive {
				if w.absorbed.count++; w.absorbed.p == 0 {
					return 0, fault("Absorption", "it is 0 for state %s, but Step was absorbed from there", guard.Show(s))
				}
			} else if to := w.living[string(w.group(next))]; to != nil {
				to.count, k.spare = to.count+1, next
			} else {
				return 0, fault("Transitions", "Step went from state %s to %s, which it does not list", guard.Show(s), guard.Show(next))
			}
		}

		share := func(o outcome) string {
			return fmt.Sprintf("a probability of %.4g, but in %d steps its share was %.4g", o.p, n, float64(o.count)/float64(n))
		}
		if evidence = surprise(w.absorbed.count, n, w.absorbed.p); evidence > proof {
			return 0, fault("Absorption", "from state %s it gives absorption %s", guard.Show(s), share(w.absorbed))
		}
		// Running sums show a bias that is spread thinly over a wide row.
		var sum outcome
		for _, to := range w.ordered {
			sum.p, sum.count = sum.p+to.p, sum.count+to.count
			if evidence = max(evidence, surprise(to.count, n, to.p)); evidence > proof {
				return 0, fault("Transitions", "from state %s it gives %s %s", guard.Show(s), to.name, share(*to))
			}
			if evidence = max(evidence, surprise(sum.count, n, sum.p)); evidence > proof {
				return 0, fault("Transitions", "from state %s it gives the moves to %s through %s %s",
					guard.Show(s), w.ordered[0].name, to.name, share(sum))
			}
		}
		return evidence, nil
	}
}
