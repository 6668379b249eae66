package choose

import (
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/internal/testkit/chains"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

// uncountedChoice returns the choice for a chain, and whether a pilot of splitting was run to make it.
func uncountedChoice[S any](t *testing.T, c chain.Chain[S], goal Goal, memory int64) (choice stored.Choice, piloted bool) {
	m := truth.Must(engine.NewModel(truth.Must(chain.Inspect(c)), engine.Settings{Memory: memory}, record.Design{Seed: 1, Replicas: 8}, nil))
	m.Chain.Lanes = nil // their trial takes steps too
	try := &trial[S]{ctx: t.Context(), model: m, goal: goal}
	choice = try.uncounted()
	return choice, try.steps > try.length()
}

func TestSplittingIsChosenWhereItAloneFindsTheRate(t *testing.T) {
	const memory = 16 << 20
	budget := Goal{Steps: 2e7}
	onRing := func(sites int, lambda float64) chain.Chain[*contact.State] {
		return truth.Must(contact.Process(truth.Must(contact.Ring(sites)), lambda))
	}
	for name, c := range map[string]struct {
		chain   chain.Chain[*contact.State]
		goal    Goal
		memory  int64
		method  string
		piloted bool
	}{
		"a long life":               {chains.Bipartite(), budget, memory, splittingMethod, true},
		"a short life":              {onRing(16, 3), budget, memory, blocksMethod, false},
		"a rate out of reach":       {onRing(20_000, 6), budget, memory, blocksMethod, false},
		"a slow chain":              {onRing(1000, 3.297848), budget, memory, blocksMethod, false},
		"a budget too small":        {chains.Bipartite(), Goal{Steps: 1e6}, memory, blocksMethod, false},
		"no memory for an ensemble": {chains.Bipartite(), budget, 4000, blocksMethod, false},
	} {
		if choice, piloted := uncountedChoice(t, c.chain, c.goal, c.memory); choice.Method != c.method || piloted != c.piloted {
			t.Errorf("%s: the choice is %s, and it is %t that a pilot ran", name, choice.Method, piloted)
		}
	}
}

// endless is a real-valued chain that is never absorbed.
type endless struct{ chain.Methods[float64] }

func (c endless) Bin(x float64) int { return c.Methods.Bin(x) }

func (c endless) Step(x float64, r *chain.Rand) (float64, bool) {
	if next, alive := c.Methods.Step(x, r); alive {
		return next, true
	}
	return x, true
}

func TestSplittingIsNotChosenIfItsPilotFindsNoExit(t *testing.T) {
	c, goal := chains.Chart("cusum-long"), Goal{Steps: 1e7}
	if choice, _ := uncountedChoice(t, c, goal, 16<<20); choice.Method != splittingMethod {
		t.Errorf("with an exit the choice is %s", choice.Method)
	}
	if choice, piloted := uncountedChoice(t, endless{truth.Must(chain.Inspect(c))}, goal, 16<<20); choice.Method != blocksMethod || !piloted {
		t.Errorf("with none the choice is %s, and it is %t that a pilot ran", choice.Method, piloted)
	}
}
