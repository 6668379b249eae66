package modelfile_test

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/chaintest"
	"github.com/quasistat/quasistat/internal/testkit/chains"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
	"github.com/quasistat/quasistat/reference"
)

func solve(t *testing.T, text string, opts options) *reference.Solution[[]int] {
	t.Helper()
	opts.Exact = true
	return truth.Must(reference.Solve(read(t, text, opts).Counts, reference.Options{}))
}

// wantNear allows 5 standard errors, which 8 replicas pass once in 600 seeds.
func wantNear(t *testing.T, what string, got qsd.Value, want float64) {
	t.Helper()
	wantClose(t, what, got.Mean, want, min(5*got.StdErr, 0.2*want))
}

func TestShippedModels(t *testing.T) {
	exactly := func(name string) func(*testing.T, string) {
		return func(t *testing.T, text string) {
			got := solve(t, text, options{})
			rate, mean := chains.Answer(name)
			wantClose(t, "the rate", got.AbsorptionRate, rate, 1e-8*rate)
			wantClose(t, "the mean", got.MeanBin, mean, 1e-8*mean)
		}
	}
	// Two unbounded counts take seconds to solve exactly.
	simulated := func(name string, endsOften bool) func(*testing.T, string) {
		return func(t *testing.T, text string) {
			got := truth.Must(qsd.Estimate(counts(t, text), qsd.Options{Method: qsd.Blocks, Seed: 1, Steps: 8e6}))
			rate, mean := chains.Answer(name)
			if wantNear(t, "the mean", got.MeanBin, mean); endsOften {
				wantNear(t, "the rate", got.AbsorptionRate, rate)
			}
		}
	}
	checks := map[string]func(*testing.T, string){
		"sir": simulated("sir", true), "competition": simulated("lotka-mid", false),
		"ricker": exactly("ricker-long"), "wright-fisher": exactly("wf-balanced-long"),
		"cusum": func(t *testing.T, text string) {
			got := truth.Must(qsd.Estimate(read(t, text, options{Bin: "floor(2*x)"}).Reals, qsd.Options{Seed: 1, Steps: 1e6}))
			rate, mean := chains.Answer("cusum")
			wantNear(t, "the rate", got.AbsorptionRate, rate)
			wantNear(t, "the mean", got.MeanBin, mean)
		},
		"predators": func(t *testing.T, text string) {
			c := counts(t, text)
			hunting := 0.05 * 25 * 15 / (1 + 0.05*0.3*25)
			wantClose(t, "the first rate", c.Rate(c.Start(nil)), 25+25*25/60.0+hunting+0.45*15, 1e-12)
			text += "until Prey + Predators > 45"
			got := truth.Must(qsd.Estimate(counts(t, text), qsd.Options{Method: qsd.Blocks, Seed: 1, Steps: 1e6}))
			wantNear(t, "the rate", got.AbsorptionRate, solve(t, text, options{}).AbsorptionRate)
		},
	}
	for _, file := range truth.Must(os.ReadDir(shippedFolder)) {
		name := strings.TrimSuffix(file.Name(), ".txt")
		t.Run(name, func(t *testing.T) { checks[name](t, shipped(name)) })
	}
}

// One model, written in many ways. All are the contact process on the complete graph.
func TestSpellingsOfOneModel(t *testing.T) {
	want := truth.Get("complete-100-1.5")
	for name, text := range map[string]string{
		"two species": "S + I => 2I; 1.5*S*I/99\nI -> S; I\nS = 50; I = 50",
		"one species": "-> I; 1.5*(100 - I)*I/99; I -> ; I; I = 3; until I < 1",
		"rules": `/* two
			lines */ function f(x, y) x*y; end
			J: $Air + I -> n I  # its rate comes later
			J = piecewise(b*f(S, I), S > 0, 0); S := 100 - \
			  I
			b = sqrt(2.25)/(S0 + 49); S0 = S; n = 2; I = 50
			I -> Sink + Dead; root(2, I^2); const Sink`,
		"exported": `// Created by libAntimony v2.14.0
			function law(k, a, b)
			  k*a*b;
			end
			law is "Mass action; second order"
			model *contact()
			  compartment cell;
			  species S in cell, $Pool in cell;
			  substanceOnly species I in cell;
			  J0: S + I => 2 I; cell*law(k, S, I);
			  J1: I => S; g*I;
			  i1: Pool -| J0; ;
			  S = 50/cell; S has mole_per_litre; I = 50; Pool = ;
			  cell = 0.3; k = 1.5/99; g = 1 per_second;
			  const cell, k; var g;
			  unit per_second = 1 / second;
			  S is "susceptible # of them";
			  S.sboTerm = SBO:0000247
			  I identity "http://identifiers.org/a",
			             "http://identifiers.org/b"
			  model notes ` + "```\n<p>it's x -> y</p>\n```" + `
			  model creator1.givenName "A"
			  J0.--.position = {520, 483}
			end
			contact is "Contact"
			bin I`,
	} {
		got := solve(t, text, options{})
		wantClose(t, name+": the rate", got.AbsorptionRate, want.AbsorptionRate, 1e-9*want.AbsorptionRate)
		wantClose(t, name+": the mean", got.MeanBin, want.Mean, 1e-9*want.Mean)
	}
}

// These are too large for the kernel's table, which the tests of package reaction check.
func TestChainsKeepTheRules(t *testing.T) {
	for name, text := range map[string]string{
		"lottery": "-> A; 2; A -> B; A; B -> C; 3*B/(1 + A); C -> D; C; D + E -> ; D*E; -> E; exp(-E); E -> ; E*(E - 1)*(E - 2); A = 2; until A + B + C == 0; until D > 1",
		"stalls":  "A -> B; A; B -> A; 3*B; B -> C; B; C -> D; C; D -> E; D; E -> ; 100*E; E -> 2 A; 50*E; A = 2",
		"draws":   "s := binomial(n, 0.6); next n = min(6, s + binomial(s, 0.5)); next m = s + m*bernoulli(0.2) > 1; n = 3; m = 1; until n + m == 0",
	} {
		if err := chaintest.Check(read(t, text, options{Exact: true}).Counts); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestFormulas(t *testing.T) {
	const x = 3.0
	for formula, want := range map[string]float64{
		"1 - X - 1": -3, "12/X/2": 2, "-X^2": -9, "2^-X": 0.125, "(X^2)^X": 729, "2^(X^2)": 512, "X**2 % 4": 1, "1.5e1 + .5*X": 16.5,
		"ln(X)": math.Log(x), "log(X)": math.Log10(x), "log(2, X + 5)": 3, "root(3, 9*X)": 3, "factorial(X)": 6,
		"ceiling(X/2) + floor(-X/2)": 0, "quotient(-X, 2)": -1, "min(X, 2, 5) + max(X, 7)": 9, "abs(1 - X)": 2,
		"sec(X)": 1 / math.Cos(x), "arccoth(X)": math.Atanh(1 / x), "pi*exponentiale*X": math.Pi * math.E * x,
		"1 < X <= 3": 1, "1 < X < 3": 0, "X != 3 || X >= 3": 1, "!(X > 2) && true": 0, "xor(X, 1, X > 5)": 0, "X > 1 and X < 2": 0,
		"piecewise(1, X < 0, 2, X == 3, 0/0)": 2, "X < 0 && ln(-X) > 0": 0, "X*(X - 1)*(5 - X)/(2 + 4*X - X)": 12.0 / 11, "X/(X + 1)/(X + 2)": 0.15,
		strings.Repeat("X*X - (", 40) + "X" + strings.Repeat(")", 40): 3, // needs the large frame
	} {
		c := counts(t, fmt.Sprintf("X = %v; X -> ; 100 + (%s); until X == 0; bin X", x, formula))
		wantClose(t, formula, c.Rate([]int{x})-100, want, 1e-12)
		if want > 0 { // alone, it may be taken as a ratio
			c = counts(t, fmt.Sprintf("X = %v; X -> ; %s; until X == 0; bin X", x, formula))
			wantClose(t, formula, c.Rate([]int{x}), want, 1e-12)
		}
	}
}

func TestDrawsHaveTheirMoments(t *testing.T) {
	const n = 20_000
	for draw, want := range map[string][2]float64{
		"normal(1, 2)": {1, 4}, "uniform(1, 4)": {2.5, 0.75}, "exponential(4)": {0.25, 1.0 / 16}, "gamma(3, 2)": {6, 12}, "gamma(0.4, 2)": {0.8, 1.6},
		"chisquare(3)": {3, 6}, "ln(lognormal(1, 2))": {1, 4}, "bernoulli(0.2)": {0.2, 0.16}, "negative_binomial(2.5, 0.2)": {10, 50},
		"poisson(1e14) - 1e14": {0, 1e14}, "binomial(1e14, 0.5) - 5e13": {0, 2.5e13},
		"z + z": {0, 4}, "normal(0, 1) + normal(0, 1)": {0, 2},
	} {
		c := read(t, "x = 0.5; z := normal(0, 1); until x > 1e99; next x = "+draw, options{}).Reals
		r := chain.NewRand(1, 0)
		var moments [5]float64
		for range n {
			s, _ := c.Step(c.Start(r), r)
			for k := range moments {
				moments[k] += math.Pow(s[0]-want[0], float64(k)) / n
			}
		}
		wantClose(t, draw+": the error of the mean", moments[1], 0, 5*math.Sqrt(want[1]/n))
		wantClose(t, draw+": the variance", moments[2], want[1], 5*math.Sqrt(moments[4]/n))
	}
}

func TestStateExitsAndOverrides(t *testing.T) {
	m := read(t, shipped("sir"), options{Set: map[string]float64{"S": 7, "a": 2, "R": 1}, Until: []string{"I >= 21", "S==6", "I > 20"}, Bin: "S + I"})
	c := truth.Must(chain.Inspect(m.Counts))
	start, exits := c.Start(nil), map[chain.Label]float64{}
	c.ExitWeights(start, func(exit chain.Label, rate float64) { exits[exit] += rate })
	if !slices.Equal(m.Variables, []string{"S", "I"}) || c.Bin(start) != 27 || c.State != nil ||
		!slices.Equal(c.Info.Exits(), []chain.Label{"I >= 21", "S==6", "I > 20"}) || len(exits) != 2 {
		t.Errorf("the variables are %v, the start %v, and the exits %v", m.Variables, start, exits)
	}
	wantClose(t, "the first exit", exits["I >= 21"], 5*2*7*20/500.0, 1e-12)
	wantClose(t, "the second exit", exits["S==6"], 7, 1e-12)
	if notes := strings.Join(c.Info.Notes, "; "); !strings.Contains(notes, "leaves out variable R") || !strings.Contains(notes, "setting R has no effect") {
		t.Errorf("the notes are %q", notes)
	}

	swap := counts(t, "next a = b; next b = a; next t = t + 1; a = 1; b = 2; t = 0; until a > 5")
	if s, _ := swap.Step(swap.Start(nil), chain.NewRand(1, 0)); !slices.Equal(s, []int{2, 1}) {
		t.Errorf("a swap gives %v", s)
	}
	if c := counts(t, shipped("ricker")); c.State == nil || c.Transitions == nil || !slices.Equal(c.Info.Absorbing, []int{0}) {
		t.Error("a single count must have whole states as bins, and list its transitions")
	}
}

func TestRealStatesWithDiscreteDraws(t *testing.T) {
	m := read(t, "x = 2; next x = x + bernoulli(0.5) - 0.5; until abs(x - 2) >= 2", options{Exact: true})
	got := truth.Must(reference.Solve(m.Reals, reference.Options{}))
	wantClose(t, "the eigenvalue", got.Eigenvalue, math.Cos(math.Pi/8), 1e-12)
}

func TestHistograms(t *testing.T) {
	inf := math.Inf(1)
	for text, want := range map[string][2]float64{
		shipped("cusum"): {0, 4},
		"x = 0; next x = x/2 + normal(0, 1); until abs(x) >= 2.814":     {-2.814, 2.814},
		"x = 0; next x = x/2 + normal(0, 1); until x > 3":               {-inf, 3},
		"x = 0; next x = x/2 + exponential(1); until x > 1e9":           {0, inf},
		"x = 0; next x = x + 2*bernoulli(0.5) - 1; until x^2 >= 25":     {-4.5, 4.5},
		"x = 0.5; next x = x/2 + normal(0, 1); until x > 3; bin sin(x)": {-inf, inf},
	} {
		m := read(t, text, options{})
		if len(m.Edges) < 10 || m.Edges[0] != want[0] || m.Edges[len(m.Edges)-1] != want[1] || !slices.IsSorted(m.Edges) {
			t.Errorf("%s has the edges %v", text, m.Edges)
		} else if m.Reals != nil && m.Bin == "x" {
			c := truth.Must(chain.Inspect(m.Reals))
			if edge := m.Edges[5]; c.Bin([]float64{edge}) != 5 || c.Bin([]float64{edge - 1e-9}) != 4 {
				t.Errorf("%s: edge 5 does not begin bin 5", text)
			}
		}
	}
}

func TestFingerprintGoesByMeaning(t *testing.T) {
	for _, c := range []struct {
		model, old, new string
		same            bool
	}{
		{"sir", "# An endemic", "// A", true}, {"sir", "R0", "ratio", true}, {"sir", "N = 500", "N = 5 * 100", true},
		{"sir", "R0 = 5", "R0 = 5.001", false}, {"sir", "2 I", "3 I", false}, {"sir", "I = 20", "I = 21", false},
		{"sir", "I == 0", "I <= 1", false}, {"sir", "bin I", "bin S", false},
		{"cusum", "x + z", "z  + x", true}, {"cusum", "shift = 0", "shift = 1", false},
	} {
		before := shipped(c.model)
		a, b := infoOf(read(t, before, options{})), infoOf(read(t, strings.ReplaceAll(before, c.old, c.new), options{}))
		if !strings.Contains(before, c.old) || (a.Fingerprint == b.Fingerprint) != c.same {
			t.Errorf("%+v: the fingerprints are %s and %s", c, a.Fingerprint, b.Fingerprint)
		}
	}
}

func TestStepsDoNotAllocate(t *testing.T) {
	for _, name := range []string{"predators", "ricker"} {
		c, r := counts(t, shipped(name)), chain.NewRand(1, 0)
		start, s := c.Start(r), c.Start(r)
		if n := testing.AllocsPerRun(100, func() { s, _ = c.Step(c.Copy(s, start), r); c.Bin(s) }); n != 0 {
			t.Errorf("a step of %s makes %v allocations", name, n)
		}
	}
}
