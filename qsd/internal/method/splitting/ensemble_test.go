package splitting

import (
	"math"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/proptest"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"pgregory.net/rapid"
)

func TestWeightIsConservedWithinTheMemory(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		const steps = 60_000
		n, x := rapid.IntRange(2, 60).Draw(t, "states"), rapid.Float64Range(0.2, 8).Draw(t, "growth")
		c := truth.Must(chain.Queue(x, n))
		if rapid.Bool().Draw(t, "continuous") {
			c = truth.Must(chain.CompleteContact(n, x))
		}
		seed, memory := rapid.Uint64().Draw(t, "seed"), rapid.Int64Range(600, 1e5).Draw(t, "memory")
		m := truth.Must(engine.NewModel(truth.Must(chain.Inspect(c)), engine.Settings{Memory: memory}, record.Design{Seed: seed, Replicas: 1}, nil))
		var e *ensemble[int]
		r := engine.NewReplica(m, 0, func(r *engine.Replica[int]) engine.Estimator[int] { e = New(r).(*ensemble[int]); return e })
		for r.Begin(steps, steps); e.Advance(min(r.Ledger.Steps+2000, steps)); {
			total := e.owed
			for _, m := range e.members {
				if total += m.weight; !(m.weight > 0) {
					t.Fatalf("a walker weighs %v", m.weight)
				}
			}
			if math.Abs(total-1) > 1e-11 || int64(len(e.members)+len(e.spare))*64 > memory {
				t.Fatalf("after %d steps, %d walkers and %d spares weigh %v", r.Ledger.Steps, len(e.members), len(e.spare), total)
			}
		}
	})
}
