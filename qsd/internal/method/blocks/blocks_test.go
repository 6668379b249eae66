package blocks

import (
	"slices"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/record"
)

// ballast is a chain with short tours and states of a kilobyte.
type ballast struct{}

func (ballast) Start(*chain.Rand) []byte                    { return make([]byte, 1024) }
func (ballast) Step(s []byte, r *chain.Rand) ([]byte, bool) { return s, r.IntN(4) > 0 }
func (ballast) Copy(_, src []byte) []byte                   { return slices.Clone(src) }

func TestStoreFillsItsMemoryAndNoMore(t *testing.T) {
	const memory, steps = 50_000, 200_000
	m := truth.Must(engine.NewModel(truth.Must(chain.Inspect(ballast{})), engine.Settings{Memory: memory}, record.Design{Replicas: 8}, nil))
	var b *blocks[[]byte]
	r := engine.NewReplica(m, 0, func(r *engine.Replica[[]byte]) engine.Estimator[[]byte] { b = New(r).(*blocks[[]byte]); return b })
	most := 0
	for r.Begin(steps, steps); r.Ledger.Steps < steps; b.Advance(steps) {
		most = max(most, b.walker.Store.Len())
	}
	if most*1024 > memory || most*1024 < memory*9/10 {
		t.Errorf("%d states of 1024 bytes were stored in %d", most, memory)
	}
}
