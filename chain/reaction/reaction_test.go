package reaction_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/chaintest"
	"github.com/quasistat/quasistat/chain/reaction"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
	"github.com/quasistat/quasistat/reference"
)

const a, b = 0, 1

func of(species ...int) []int { return species }

func react(in, out []int, rate float64) reaction.Reaction {
	return reaction.Reaction{In: in, Out: out, Rate: rate}
}

func countOfB(counts []int) int { return counts[b] }

func solve[S any](c chain.Chain[S], err error) *reference.Solution[S] {
	return truth.Must(reference.Solve(truth.Must(c, err), reference.Options{}))
}

func wantClose(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v within %.2g", what, got, want, tolerance)
	}
}

func TestKnownAnswers(t *testing.T) {
	infection := func(rate float64) reaction.Reaction { return react(of(a, b), of(b, b), rate) }
	for name, reactions := range map[string][]reaction.Reaction{
		"complete-100-1.5": {infection(1.5 / 99), react(of(b), of(a), 1)},
		"voter-100-0.9":    {infection(0.9 / 100), react(of(a, b), of(a, a), 1./100)},
	} {
		// No rule is given: these end where nothing can fire.
		got, want := solve(reaction.New(reaction.Network{Start: []int{50, 50}, Reactions: reactions, Bin: countOfB})), truth.Get(name)
		wantClose(t, name+": the rate", got.AbsorptionRate, want.AbsorptionRate, 1e-9*want.AbsorptionRate)
		for k, p := range want.Distribution {
			wantClose(t, name+": an entry", got.Distribution[k+1], p, 1e-9*p)
		}
	}
}

// move is a change of two counts, and its rate.
type move struct {
	da, db int
	rate   float64
}

// Each model is also written as a generator, from its rates in closed form.
func TestTwoSpeciesModels(t *testing.T) {
	const limit = 12
	for name, c := range map[string]struct {
		reactions []reaction.Reaction
		extinct   func([]int) bool
		moves     func(x, y float64) []move
	}{
		"predator and prey": {
			[]reaction.Reaction{react(of(a), of(a, a), 1), react(of(a, a), of(a), .1), react(of(a, b), of(b, b), .2), react(of(b), nil, .8)},
			func(n []int) bool { return n[a] == 0 || n[b] == 0 },
			func(x, y float64) []move {
				return []move{{1, 0, x}, {-1, 0, .1 * x * (x - 1) / 2}, {-1, 1, .2 * x * y}, {0, -1, .8 * y}}
			},
		},
		"Holling's response": {
			[]reaction.Reaction{react(nil, of(a), 3), react(of(b), nil, .5), {In: of(a, b), Out: of(b, b), Func: func(n []int) float64 {
				return float64(n[a]*n[b]) / float64(2+n[a])
			}}},
			func(n []int) bool { return n[b] == 0 },
			func(x, y float64) []move { return []move{{1, 0, 3}, {0, -1, .5 * y}, {-1, 1, x * y / (2 + x)}} },
		},
		"SIR with births": {
			[]reaction.Reaction{react(nil, of(a), 4), react(of(a), nil, .3), react(of(b, a), of(b, b), .3), react(of(b), nil, 1)},
			func(n []int) bool { return n[b] == 0 },
			func(x, y float64) []move { return []move{{1, 0, 4}, {-1, 0, .3 * x}, {-1, 1, .3 * x * y}, {0, -1, y}} },
		},
	} {
		t.Run(name, func(t *testing.T) {
			var entries []chain.Entry
			var absorbing []int
			for i := range (limit + 1) * (limit + 1) {
				x, y := i/(limit+1), i%(limit+1)
				if c.extinct([]int{x, y}) {
					absorbing = append(absorbing, i)
				}
				for _, m := range c.moves(float64(x), float64(y)) {
					if x, y := x+m.da, y+m.db; min(x, y) >= 0 && max(x, y) <= limit {
						entries = append(entries, chain.Entry{From: i, To: x*(limit+1) + y, Weight: m.rate})
					}
				}
			}
			want := solve(chain.FromEntries(chain.Generator, (limit+1)*(limit+1), entries, absorbing...))

			network := truth.Must(reaction.New(reaction.Network{
				Start: []int{4, 4}, Reactions: c.reactions, Extinct: c.extinct, Bin: countOfB, Caps: []int{limit, limit},
			}))
			exact := solve(network, nil)
			wantClose(t, "the exact rate", exact.AbsorptionRate, want.AbsorptionRate, 1e-9)
			for i, s := range exact.States {
				wantClose(t, "an exact entry", exact.Probability[i], want.Distribution[s[a]*(limit+1)+s[b]], 1e-9)
			}

			// With 8 replicas, 5 standard errors are passed once in 600 seeds.
			got := truth.Must(qsd.Estimate(network, qsd.Options{Seed: 1, Steps: 1e6}))
			wantClose(t, "the estimated rate", got.AbsorptionRate.Mean, exact.AbsorptionRate, min(5*got.AbsorptionRate.StdErr, .05*exact.AbsorptionRate))
			wantClose(t, "the estimated mean", got.MeanBin.Mean, exact.MeanBin, min(5*got.MeanBin.StdErr, .05*exact.MeanBin))
			if err := chaintest.Check(network); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestMassActionCapsAndDefaults(t *testing.T) {
	n := reaction.Network{
		Start:     []int{5, 4},
		Reactions: []reaction.Reaction{react(of(a, b, a, a), nil, 2), react(of(a), of(a, b, b), 100), react(of(b), nil, 0)},
		Caps:      []int{chain.Unbounded, 5},
	}
	m := truth.Must(chain.Inspect(truth.Must(reaction.New(n))))
	n.Start[a], n.Caps[b] = 0, 99
	if s := m.Start(nil); !slices.Equal(s, []int{5, 4}) || m.Bin(s) != 9 {
		t.Errorf("the start is %v, in bin %d", s, m.Bin(s))
	}
	for counts, want := range map[[2]int][2]float64{
		{5, 4}: {2 * 10 * 4, 0}, // two more of b would pass the cap
		{5, 3}: {2*10*3 + 500, 0},
		{3, 1}: {2 + 300, 2}, // the first reaction leaves nothing
		{2, 3}: {200, 200},   // the second leads to (2, 5), where nothing can fire
	} {
		wantClose(t, "Rate", m.Rate(counts[:]), want[0], 1e-12)
		wantClose(t, "Absorption", m.Absorption(counts[:]), want[1], 1e-12)
	}

	s, r := []int{0, 0}, chain.NewRand(1, 0)
	if allocs := testing.AllocsPerRun(100, func() { copy(s, []int{5, 3}); m.Absorption(s); m.Step(s, r) }); allocs != 0 {
		t.Errorf("a step makes %v allocations", allocs)
	}
}

// Five species take the kernel's other way. Only the first matters to the end, so the
// rate is that of a linear birth-death chain; the rare wipe-out adds its own rate.
func TestManySpecies(t *testing.T) {
	const last, wipeOut = 4, 0.02
	n := reaction.Network{Start: []int{2, 0, 0, 0, 0}, Extinct: func(n []int) bool { return n[a] == 0 || n[last] > 0 }}
	n.Reactions = []reaction.Reaction{react(of(a), of(a, a), 0.5), react(of(a), nil, 1), react(nil, of(last), wipeOut)}
	for i := b; i < last; i++ {
		n.Reactions = append(n.Reactions, react(nil, of(i), 1),
			reaction.Reaction{In: of(i), Func: func(n []int) float64 { return float64(n[i]) }, Reads: of(i)})
	}
	c := truth.Must(reaction.New(n))
	got := truth.Must(qsd.Estimate(c, qsd.Options{Method: qsd.Blocks, Seed: 1, Steps: 2e6}))
	wantClose(t, "the rate", got.AbsorptionRate.Mean, 0.5+wipeOut, min(5*got.AbsorptionRate.StdErr, 0.015))
	wantClose(t, "the mean sum", got.MeanBin.Mean, 2+3, min(5*got.MeanBin.StdErr, 0.1))

	m, r, s := truth.Must(chain.Inspect(c)), chain.NewRand(1, 0), make([]int, 5)
	var tally chain.Tally
	const steps = 1000
	if allocs := testing.AllocsPerRun(20, func() {
		tally.Steps, tally.Time, s[a], s[last] = steps, math.Inf(1), 2000, 0
		m.Run(s, r, &tally)
	}); allocs > 10 { // the race detector has some working memory made anew
		t.Errorf("%d steps make %v allocations", steps, allocs)
	}
}

func TestBadNetworks(t *testing.T) {
	for words, change := range map[string]func(*reaction.Network){
		"length of Start":            func(n *reaction.Network) { n.Start = nil },
		"Start[1] is -1":             func(n *reaction.Network) { n.Start[1] = -1 },
		"length of Caps":             func(n *reaction.Network) { n.Caps = []int{5} },
		"Caps[1] is 1":               func(n *reaction.Network) { n.Caps = []int{5, 1} },
		"Reactions[0].Rate is NaN":   func(n *reaction.Network) { n.Reactions[0].Rate = math.NaN() },
		"Reactions[0].Rate is -1":    func(n *reaction.Network) { n.Reactions[0].Rate = -1 },
		"Reactions[0].Rate is +Inf":  func(n *reaction.Network) { n.Reactions[0].Rate = math.Inf(1) },
		"of Reactions[0] is 2":       func(n *reaction.Network) { n.Reactions[0].Out = of(2) },
		"of Reactions[0] is -1":      func(n *reaction.Network) { n.Reactions[0].In = of(-1) },
		"net change of Reactions[0]": func(n *reaction.Network) { n.Reactions[0].Out = of(a) },
		"[0 0] are extinct":          func(n *reaction.Network) { n.Start = []int{0, 0} },
		"since Func gives the rate":  func(n *reaction.Network) { n.Reactions[0].Func = func([]int) float64 { return 1 } },
		"Reactions[0] has the rate -1 at the counts [2 2]": func(n *reaction.Network) {
			n.Reactions[0] = reaction.Reaction{In: of(a), Func: func([]int) float64 { return -1 }}
		},
		"no reaction can fire": func(n *reaction.Network) { n.Reactions = nil },
	} {
		n := reaction.Network{Start: []int{2, 2}, Reactions: []reaction.Reaction{react(of(a), nil, 1)}}
		change(&n)
		_, err := reaction.New(n)
		typed := errors.As(err, new(*chain.ParamError)) || errors.As(err, new(*chain.MethodError))
		if !typed || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want the words %q", err, words)
		}
	}
}
