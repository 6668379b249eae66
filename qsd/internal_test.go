package qsd

import (
	"math"
	"slices"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/proptest"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"pgregory.net/rapid"
)

// started returns the first replica of a run, ready to advance.
func started[S any](c chain.Chain[S], opts Options) *replica[S] {
	r := newReplica(truth.Must(newModel(c, opts, nil)), 0)
	r.begin(opts.Steps, opts.Steps)
	return r
}

func TestSplittingConservesWeightWithinItsMemory(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		n, x := rapid.IntRange(2, 60).Draw(t, "states"), rapid.Float64Range(0.2, 8).Draw(t, "growth")
		c := truth.Must(chain.Queue(x, n))
		if rapid.Bool().Draw(t, "continuous") {
			c = truth.Must(chain.CompleteContact(n, x))
		}
		opts := Options{Method: Splitting, Steps: 60_000, Seed: rapid.Uint64().Draw(t, "seed"), Memory: rapid.Int64Range(600, 1e5).Draw(t, "memory")}
		r := started(c, opts)
		e := r.method.(*ensemble[int])
		for r.advance(min(r.Ledger.Steps+2000, opts.Steps)) {
			total := e.Owed
			for _, m := range e.members {
				if total += m.Weight; !(m.Weight > 0) {
					t.Fatalf("a walker weighs %v", m.Weight)
				}
			}
			if math.Abs(total-1) > 1e-11 || int64(len(e.members)+len(e.spare))*64 > opts.Memory {
				t.Fatalf("after %d steps, %d walkers and %d spares weigh %v", r.Ledger.Steps, len(e.members), len(e.spare), total)
			}
		}
	})
}

// ballast is a chain with short tours and states of a kilobyte.
type ballast struct{}

func (ballast) Start(*chain.Rand) []byte                    { return make([]byte, 1024) }
func (ballast) Step(s []byte, r *chain.Rand) ([]byte, bool) { return s, r.IntN(4) > 0 }
func (ballast) Copy(_, src []byte) []byte                   { return slices.Clone(src) }

func TestStoreFillsItsMemoryAndNoMore(t *testing.T) {
	const memory = 50_000
	r := started(ballast{}, Options{Steps: 200_000, Memory: memory})
	most := 0
	for r.advance(200_000) {
		most = max(most, len(r.method.(*blocks[[]byte]).past.states))
	}
	if most*1024 > memory || most*1024 < memory*9/10 {
		t.Errorf("%d states of 1024 bytes were stored in %d", most, memory)
	}
}

func TestIntervalsAgainstTables(t *testing.T) {
	lo, hi := poisson(3)
	far := notNegative.interval(1e6, 1, student(8))
	// Wilson's interval for a count of 4, with variance 4, is 4 + z²/2 ± z·√(4 + z²/4).
	count := notNegative.interval(4, 2, 2)
	for name, pair := range map[string][2]float64{
		"Garwood, low": {lo, 0.6187}, "Garwood, high": {hi, 8.7673},
		"Student": {far.Hi - 1e6, 2.3646}, "Wilson, low": {count.Lo, 6 - 2*math.Sqrt(5)}, "Wilson, high": {count.Hi, 6 + 2*math.Sqrt(5)},
	} {
		if math.Abs(pair[0]-pair[1]) > 1e-4 {
			t.Errorf("%s: got %v, want %v", name, pair[0], pair[1])
		}
	}
	if _, stdErr := ratio(2, func(i int) (x, w float64) { return []float64{1e6, 3}[i], []float64{1e6, 1}[i] }); stdErr < 0.9 {
		t.Errorf("one replica has all the weight, and hides that the other differs by 2: the error is %v", stdErr)
	}
	if _, stdErr := ratio(2, func(i int) (x, w float64) { return float64(1+2*i) * 1e-250, 1 }); math.Abs(stdErr/1e-250-1) > 1e-12 {
		t.Errorf("the error of a tiny ratio is %v, want 1e-250", stdErr)
	}
}
