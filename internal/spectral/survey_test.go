package spectral_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/spectral"
	"github.com/quasistat/quasistat/internal/testkit/proptest"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/reference"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

func methods(c chain.Chain[int], err error) chain.Methods[int] {
	return truth.Must(chain.Inspect(truth.Must(c, err)))
}

func square(entries ...float64) chain.Methods[int] {
	n := int(math.Sqrt(float64(len(entries))))
	return methods(chain.FromMatrix(chain.Substochastic, mat.NewDense(n, n, entries)))
}

func survey(m chain.Methods[int], start ...int) *spectral.Survey {
	return truth.Must(spectral.NewSurvey(m, start))
}

func TestSurvey(t *testing.T) {
	stages := square(.5, .1, 0, 0, 0, .3, .1, 0, 0, .1, .2, .1, 0, 0, .1, .3)
	for name, c := range map[string]struct {
		m       chain.Methods[int]
		start   int
		depends bool
		support []bool
	}{
		"irreducible":       {methods(chain.Loopy(0.5)), 1, false, []bool{false, true, true}},
		"slow first stage":  {stages, 0, true, []bool{true, true, true, true}},
		"past it":           {stages, 1, true, []bool{false, true, true, true}},
		"fast first stage":  {square(.2, .1, 0, .5), 0, false, []bool{false, true}},
		"equal in sequence": {square(.5, .1, 0, .5), 0, false, []bool{false, true}},
		"equal in parallel": {square(0, .1, .2, 0, .5, 0, 0, 0, .5), 0, true, []bool{false, true, true}},
		"fleeting ends":     {square(0, .5, 0, 0, .5, .1, 0, 0, 0), 0, false, []bool{false, true, true}},
	} {
		s := survey(c.m, c.start)
		if s.DependsOnStart != c.depends || !slices.Equal(s.Support, c.support) || s.Unsure {
			t.Errorf("%s: %+v", name, s)
		}
	}
}

func TestSurveyRefusals(t *testing.T) {
	if s, err := spectral.NewSurvey(methods(chain.Queue(0.5, chain.Unbounded)), []int{1}); s != nil || err != nil {
		t.Errorf("an unbounded chain gave %v, %v", s, err)
	}
	for _, m := range []chain.Methods[int]{square(0), square(0, .5, 0, 0), square(0, 0, .2, .5)} {
		if _, err := spectral.NewSurvey(m, []int{0}); !errors.Is(err, chain.ErrNoQSD) {
			t.Errorf("a chain that surely dies gave %v", err)
		}
	}
	var bad *chain.ParamError
	for _, start := range [][]int{nil, {0}, {3}, {-1}} {
		if _, err := spectral.NewSurvey(methods(chain.Loopy(0.5)), start); !errors.As(err, &bad) {
			t.Errorf("the start %v gave %v", start, err)
		}
	}

	trapped := square(.5, .25, 0, .5)
	trapped.Absorption = func(s int) float64 { return .25 * float64(1-s) }
	trapped.Transitions = func(s int, visit func(int, float64)) { visit(1, 1-trapped.Absorption(s)) }
	var closed *chain.ClosedError
	if _, err := spectral.NewSurvey(trapped, []int{0}); !errors.As(err, &closed) || !slices.Equal(closed.States, []int{1}) {
		t.Errorf("a closed class gave %v", err)
	}
	trapped.Transitions = func(_ int, visit func(int, float64)) { visit(2, .75) }
	var method *chain.MethodError
	if _, err := spectral.NewSurvey(trapped, []int{0}); !errors.As(err, &method) {
		t.Errorf("a move past the last bin gave %v", err)
	}
}

func TestSurveyOfCostlyClassesIsUnsure(t *testing.T) {
	const n = 150_000
	entries := []chain.Entry{{From: 0, To: 1, Weight: 9}, {From: 1, To: n + 1, Weight: 1}}
	for i := 1; i < n; i++ {
		entries = append(entries, chain.Entry{From: i, To: i + 1, Weight: 0.5}, chain.Entry{From: i + 1, To: i, Weight: 1})
	}
	s := survey(methods(chain.FromEntries(chain.Generator, n+2, entries)), 0)
	if !s.Unsure || !s.DependsOnStart || slices.Index(s.Support, false) != n+1 {
		t.Errorf("Unsure %v, DependsOnStart %v, first bin without support %d", s.Unsure, s.DependsOnStart, slices.Index(s.Support, false))
	}
}

// checkHidden hides some states of the exact answer, which Unseen must restore.
func checkHidden(t interface{ Errorf(string, ...any) }, m chain.Methods[int], s *spectral.Survey, exact *reference.Solution[int], hide func(bin int) bool) {
	seen := slices.Clone(exact.Distribution)
	var want [3]float64
	heaviest := 0.0
	for bin, p := range seen {
		if p > 0 && hide(bin) {
			seen[bin], heaviest = 0, max(heaviest, p)
			want[0], want[1], want[2] = want[0]+p, want[1]+p*float64(bin), want[2]+p*m.Absorption(bin)
		}
	}
	u := s.Unseen(seen, exact.AbsorptionRate)
	for k, got := range [3]float64{u.Mass, u.BinMass, u.Risk} {
		if !u.Checked || u.Outlives || !(math.Abs(got-want[k]) <= 1e-6*want[k]) {
			t.Errorf("got %+v, want the sums %v", u, want)
		}
	}
	if heaviest > 0 && (len(u.States) == 0 || exact.Distribution[u.States[0]] < heaviest*(1-1e-6)) {
		t.Errorf("blamed %v, where the heaviest state has %v", u.States, heaviest)
	}
}

func TestUnseenRestoresTails(t *testing.T) {
	var wg sync.WaitGroup
	for _, name := range []string{"queue-100-0.8", "complete-100-1.5", "complete-100-8", "voter-100-0.9"} {
		m := methods(truth.BirthDeath(name), nil)
		want := truth.Get(name)
		exact := &reference.Solution[int]{Distribution: append([]float64{0}, want.Distribution...), AbsorptionRate: want.AbsorptionRate}
		s := survey(m, 1)
		for _, reach := range []float64{5, 12, 200} {
			wg.Go(func() {
				checkHidden(t, m, s, exact, func(bin int) bool { return math.Abs(float64(bin)-want.Mean) > reach })
			})
		}
	}
	wg.Wait()
}

func TestSurveyAgreesWithSolve(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 8).Draw(t, "states")
		entries := rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0, 0, 0, .03, .05, .12}), n*n, n*n).Draw(t, "entries")
		entries[0] = .1
		m := square(entries...)
		exact, s := truth.Must(reference.Solve(m, reference.Options{})), survey(m, 0)
		for bin, p := range exact.Distribution {
			if s.Support[bin] != (p > 0) || s.DependsOnStart != exact.DependsOnStart {
				t.Fatalf("survey %+v, limit %+v", s, exact)
			}
		}
		// Without a tie, a state whose right eigenvector is zero decays faster than the limit.
		if !slices.ContainsFunc(exact.Notes, func(note string) bool { return strings.Contains(note, "same rate") }) {
			checkHidden(t, m, s, exact, func(bin int) bool { return exact.Right[bin] == 0 || !s.Reducible && bin%2 == 1 })
		}
	})
}

func TestUnseenOutlives(t *testing.T) {
	// The well of states 1 and 2 lets go at a rate near 5e-21.
	well := methods(chain.FromEntries(chain.Generator, 4, []chain.Entry{
		{From: 0, To: 3, Weight: 1}, {From: 0, To: 1, Weight: 1e-12},
		{From: 1, To: 0, Weight: 1e-20}, {From: 1, To: 2, Weight: 1}, {From: 2, To: 1, Weight: 1},
	}))
	for rate, want := range map[float64]bool{1: true, 6e-21: true, 4e-21: false, 0: false} {
		u := survey(well, 0).Unseen([]float64{1}, rate)
		if !u.Checked || u.Outlives != want || len(u.States) != 2 || !want && math.Abs(u.Mass*(5e-21-rate)/1e-12-1) > 1e-9 {
			t.Errorf("at the rate %g: %+v", rate, u)
		}
	}

	// A slow first stage that was forgotten, even with an estimate that is too low.
	forgotten := survey(square(.5, .1, 0, .45), 0)
	if u := forgotten.Unseen([]float64{0, 1}, 0.49); !u.Outlives || !slices.Equal(u.States, []int{0}) {
		t.Errorf("a forgotten stage: %+v", u)
	}
	// An equal first stage is rightly forgotten, even with an estimate that is too high.
	if u := survey(square(.5, .1, 0, .5), 0).Unseen([]float64{0, 1}, 0.51); !u.Checked || u.Outlives || u.Mass != 0 {
		t.Errorf("an equal stage: %+v", u)
	}
}

func TestUnseenGivesUp(t *testing.T) {
	if u := survey(methods(chain.Queue(0.5, 300_000)), 1).Unseen([]float64{0, 1}, 0.01); u.Checked {
		t.Errorf("got %+v", u)
	}
}

func BenchmarkNewSurvey(b *testing.B) {
	for _, n := range []int{100, 1e6} {
		m := methods(chain.CompleteContact(n, 1.5))
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				survey(m, 1)
			}
		})
	}
}

func BenchmarkUnseen(b *testing.B) {
	for _, n := range []int{100, 1e4, 5e4, 1e5, 2e5} {
		s := survey(methods(chain.CompleteContact(n, 0.5)), 1)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			checked := 0.0
			for b.Loop() {
				if s.Unseen([]float64{0, .5, .3, .2}, 0.5).Checked {
					checked = 1
				}
			}
			b.ReportMetric(checked, "checked")
		})
	}
}
