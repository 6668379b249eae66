package chain_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/proptest"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

func TestBadMatrixIsNamed(t *testing.T) {
	const huge = math.MaxFloat64
	var nilBand *mat.BandDense
	for _, c := range []struct {
		kind     chain.Kind
		m        mat.Matrix
		row, col int
		words    string
	}{
		{chain.Stochastic, square(1, 0, math.NaN(), 1), 1, 0, "row 1, column 0: the entry is NaN"},
		{chain.Generator, square(0, 0, 1, math.Inf(-1)), 1, 1, "finite"},
		{chain.Stochastic, square(1.1, -0.1, 0, 1), 0, 1, "negative"},
		{chain.Substochastic, square(-0.1), 0, 0, "negative"},
		{chain.Generator, square(1, -1, 0, 0), 0, 1, "off the diagonal"},
		{chain.Subgenerator, square(-1, 0, 0, 2), 1, 1, "cannot be positive"},
		{chain.Stochastic, square(1, 0, 0.6, 0.5), 1, -1, "row 1: it sums to 1.1, which is over 1"},
		{chain.Stochastic, square(1, 0, 0.4, 0.5), 1, -1, "transient block"},
		{chain.Stochastic, square(1, 0, 0.49711, 0.5), 1, -1, "0.99711"},
		{chain.Substochastic, square(0.5, 0.5001, 0, 0), 0, -1, "over 1"},
		{chain.Generator, square(0, 0, 2, -1), 1, -1, "over 0"},
		{chain.Generator, square(0, 0, 1e-9, -2e-9), 1, -1, "transient block"},
		{chain.Subgenerator, square(0, 1, 1, -2), 0, -1, "over 0"},
		{chain.Generator, square(0, huge, huge, 0, 0, 0, 0, 0, 0), 0, -1, "overflows"},
		{chain.Generator, square(0, 0, 5e-324, 0), 1, -1, "unit of time"},
		{chain.Stochastic, square(0.5, 0.5, 0.5, 0.5), -1, -1, "no absorbing state"},
		{chain.Stochastic, square(0.5, 0.4999, 0.5, 0.5), -1, -1, "no absorbing state"},
		{chain.Substochastic, square(0.1, 0.2, 0.7, 0.7, 0.2, 0.1, 0.6, 0.3, 0.1), -1, -1, "no absorbing state"},
		{chain.Subgenerator, square(-1, 1, 2, -2), -1, -1, "no absorbing state"},
		{chain.Stochastic, square(1, 0, 0, 1), -1, -1, "every state"},
		{chain.Stochastic, mat.NewDense(2, 3, nil), -1, -1, "2 rows and 3 columns"},
		{chain.Stochastic, mat.NewDense(2, 3, nil).T(), -1, -1, "3 rows and 2 columns"},
		{chain.Stochastic, new(mat.Dense), -1, -1, "0 rows"},
		{chain.Stochastic, nil, -1, -1, "nil"},
		{chain.Stochastic, (*mat.Dense)(nil), -1, -1, "nil"},
		{chain.Stochastic, nilBand.TBand(), -1, -1, "nil"},
		{chain.Stochastic, mat.Transpose{}, -1, -1, "nil"},
		{chain.Stochastic, square(1, math.NaN(), 0, 1).T(), 1, 0, "NaN"},
	} {
		t.Run(c.words, func(t *testing.T) {
			err := wantError[*chain.MatrixError](t, errorOf(chain.FromMatrix(c.kind, c.m)), c.words)
			if err.Row != c.row || err.Col != c.col {
				t.Errorf("%v: at (%d, %d), want (%d, %d)", err, err.Row, err.Col, c.row, c.col)
			}
		})
	}

	wantError[*chain.ParamError](t, errorOf(chain.FromMatrix(4, square(0.5))), "kind")
	wantError[*chain.MatrixError](t, errorOf(chain.FromMatrix(chain.Substochastic, square(0.5), 1)), "absorbing state 1")
	wantError[*chain.MatrixError](t, errorOf(chain.FromEntries(chain.Stochastic, 2, []chain.Entry{{0, 2, 1}})), "(0, 2)")
	wantError[*chain.MatrixError](t, errorOf(chain.FromEntries(chain.Stochastic, 2, []chain.Entry{{-1, 0, 1}})), "(-1, 0)")
	wantError[*chain.MatrixError](t, errorOf(chain.FromEntries(chain.Stochastic, math.MaxInt, nil)), "rows")
	wantError[*chain.MatrixError](t, errorOf(chain.FromEntries(chain.Generator, 2, []chain.Entry{{1, 1, -huge}, {1, 1, -huge}, {1, 0, 1}})), "overflows")
}

func TestClosedStatesAreNamed(t *testing.T) {
	// State 1 can die, though it can also fall into the trap of 2 and 3.
	_, err := chain.FromMatrix(chain.Stochastic, square(
		1, 0, 0, 0,
		.5, 0, .5, 0,
		0, 0, 0, 1,
		0, 0, 1, 0))
	if got := wantError[*chain.ClosedError](t, err, "states 2 and 3").States; !slices.Equal(got, []int{2, 3}) {
		t.Errorf("States is %v", got)
	}
	// In a block, a state that never moves never dies.
	wantError[*chain.ClosedError](t, errorOf(chain.FromMatrix(chain.Substochastic, square(.5, .1, 0, 1))), "state 1")
	wantError[*chain.ClosedError](t, errorOf(chain.FromMatrix(chain.Subgenerator, square(-2, 1, 0, 0))), "state 1")
}

func TestKindsAndAbsorbingStates(t *testing.T) {
	for name, c := range map[string]struct {
		kind            chain.Kind
		m               mat.Matrix
		declared, found []int
		start           int
		fromStart       law
		rate            float64
	}{
		"one":         {chain.Stochastic, square(.7, .3, 0, 1), nil, []int{1}, 0, law{0: .7, dead: .3}, 0},
		"several":     {chain.Stochastic, square(1, 0, 0, .1, .6, .3, 0, 0, 1), nil, []int{0, 2}, 1, law{1: .6, dead: .4}, 0},
		"zero row":    {chain.Stochastic, square(0, 0, .3, .7), nil, []int{0}, 1, law{1: .7, dead: .3}, 0},
		"declared":    {chain.Stochastic, square(9, 9, .3, .7), []int{0, 0}, []int{0}, 1, law{1: .7, dead: .3}, 0},
		"block":       {chain.Substochastic, square(.5, .25, 0, 0), nil, nil, 0, law{0: .5, 1: .25, dead: .25}, 0},
		"block, too":  {chain.Substochastic, square(.5, .25, 0, 0), []int{1}, []int{1}, 0, law{0: .5, dead: .5}, 0},
		"generator":   {chain.Generator, square(0, 0, 0, 1, -4, 3, 0, 2, -2), nil, []int{0}, 1, law{2: 3, dead: 1}, 4},
		"no diagonal": {chain.Generator, square(0, 0, 0, 1, 0, 3, 0, 2, 0), nil, []int{0}, 1, law{2: 3, dead: 1}, 4},
		"rate block":  {chain.Subgenerator, square(-4, 3, 2, -2), nil, nil, 0, law{1: 3, dead: 1}, 4},
	} {
		t.Run(name, func(t *testing.T) {
			m := inspect(chain.FromMatrix(c.kind, c.m, c.declared...))
			n, _ := c.m.Dims()
			if !slices.Equal(m.Info.Absorbing, c.found) || m.Info.Bins != n || m.Info.States != float64(n-len(c.found)) {
				t.Errorf("Info is %+v", m.Info)
			}
			if got := m.Start(nil); got != c.start {
				t.Errorf("it starts at %d, want %d", got, c.start)
			}
			if (m.Rate == nil) != (c.rate == 0) || m.Rate != nil && m.Rate(c.start) != c.rate {
				t.Errorf("Rate is not %v", c.rate)
			}
			if noted := len(m.Info.Notes) > 0; noted != (name == "zero row") {
				t.Errorf("the notes are %q", m.Info.Notes)
			}
			wantLaw(t, m, c.start, c.fromStart)
		})
	}
}

func TestRoundingIsRescaledWithANote(t *testing.T) {
	m := inspect(chain.FromMatrix(chain.Stochastic, square(
		.33, .33, .33, 0,
		.2, .3, .4001, .1,
		.5, .5, 0, 0,
		0, 0, 0, .9999)))
	wantLaw(t, m, 0, law{0: 1. / 3, 1: 1. / 3, 2: 1. / 3})
	wantLaw(t, m, 1, law{0: .2 / 1.0001, 1: .3 / 1.0001, 2: .4001 / 1.0001, dead: .1 / 1.0001})
	if notes := strings.Join(m.Info.Notes, "\n"); !strings.Contains(notes, "0.01 ") || !strings.Contains(notes, "rows 0, 1 and 3") {
		t.Errorf("the notes are %q", notes)
	}

	m = inspect(chain.FromMatrix(chain.Generator, square(-1.0005, 1, 0, 1, -2, 1, 0, 0, 0)))
	wantLaw(t, m, 0, law{1: 1})
	if len(m.Info.Notes) != 1 || m.Rate(0) != 1 {
		t.Errorf("the notes are %q, and the rate %v", m.Info.Notes, m.Rate(0))
	}
}

func TestRoundingNeverBecomesAbsorption(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		kind := chain.Kind(rapid.IntRange(0, 3).Draw(t, "kind"))
		weights := rapid.SliceOfN(rapid.Float64Range(0.1, 1), 2, 20).Draw(t, "weights")
		// A whole matrix may be rounded to decimals; a block only by float64 itself.
		round := func(x float64) float64 { return x }
		if kind == chain.Stochastic || kind == chain.Generator {
			scale := math.Pow10(rapid.IntRange(3, 12).Draw(t, "decimals"))
			round = func(x float64) float64 { return math.Round(x*scale) / scale }
		}
		total, n := 0.0, len(weights)
		for _, w := range weights {
			total += w
		}
		// State 0 leads to the states 1 to n, and only they lead to n+1.
		var entries []chain.Entry
		for j, w := range weights {
			entries = append(entries, chain.Entry{0, j + 1, round(w / total)}, chain.Entry{j + 1, n + 1, 1})
		}
		continuous := kind == chain.Generator || kind == chain.Subgenerator
		for i := 0; continuous && i <= n; i++ {
			entries = append(entries, chain.Entry{i, i, -1})
		}
		m := inspect(chain.FromEntries(kind, n+2, entries, n+1))
		sum := 0.0
		for _, p := range lawOf(m, 0) {
			sum += p
		}
		if m.Absorption(0) != 0 || !continuous && math.Abs(sum-1) > 1e-14 {
			t.Fatalf("state 0 has absorption %v, and its row sums to %v", m.Absorption(0), sum)
		}
	})
}

func TestEveryKindOfGonumMatrix(t *testing.T) {
	const n = 4
	data := func(size int) []float64 {
		values := make([]float64, size)
		for k := range values {
			values[k] = float64(k+1) / 100
		}
		return values
	}
	band, tri := mat.NewBandDense(n, n, 1, 2, data(4*n)), mat.NewTriDense(n, mat.Upper, data(n*n))
	triBand := mat.NewTriBandDense(n, 1, mat.Lower, data(2*n))
	matrices := []mat.Matrix{
		mat.NewDense(n, n, data(n*n)), mat.NewDense(5, 5, data(25)).Slice(1, 4, 0, 3), mat.NewVecDense(1, data(1)),
		band, band.TBand(), mat.NewSymDense(n, data(n*n)), mat.NewSymBandDense(n, 1, data(2*n)),
		tri, tri.TTri(), mat.NewTriDense(n, mat.Lower, data(n*n)), triBand, triBand.TTriBand(),
		mat.NewDiagDense(n, data(n)), mat.NewTridiag(n, data(n-1), data(n), data(n)[1:]),
	}
	for _, m := range matrices {
		for _, view := range []mat.Matrix{m, m.T(), mat.Transpose{Matrix: mat.Transpose{Matrix: m}}} {
			c := inspect(chain.FromMatrix(chain.Substochastic, view))
			size, _ := view.Dims()
			for i := range size {
				want := law{dead: 1}
				for j := range size {
					if p := view.At(i, j); p != 0 {
						want[j], want[dead] = p, want[dead]-p
					}
				}
				wantLaw(t, c, i, want)
			}
		}
	}
}

// countedBand is a banded matrix that offers only At, and counts the calls.
type countedBand struct {
	mat.Banded
	reads *int
}

func (b countedBand) At(i, j int) float64 { *b.reads++; return b.Banded.At(i, j) }

func TestOnlyTheBandIsRead(t *testing.T) {
	const n = 1000
	var reads int
	band := countedBand{mat.NewBandDense(n, n, 1, 0, uniform(2*n, 0.25)), &reads}
	m := inspect(chain.FromMatrix(chain.Substochastic, mat.Transpose{Matrix: band}))
	wantLaw(t, m, 7, law{7: .25, 8: .25, dead: .5})
	if reads > 2*n {
		t.Errorf("%d entries were read, of a band of %d", reads, 2*n)
	}
}

func TestEntriesInAnyOrderGiveOneChain(t *testing.T) {
	want := inspect(chain.FromMatrix(chain.Stochastic, square(.25, .5, .25, 1, 0, 0, 0, 0, 1))).Info.Fingerprint
	proptest.Check(t, func(t *rapid.T) {
		entries := rapid.Permutation([]chain.Entry{
			{0, 0, .25}, {0, 1, .125}, {0, 1, .375}, {0, 2, .25}, {1, 0, 1}, {1, 2, 0}, {2, 2, 1},
		}).Draw(t, "entries")
		before := slices.Clone(entries)
		if got := inspect(chain.FromEntries(chain.Stochastic, 3, entries)).Info.Fingerprint; got != want || !slices.Equal(entries, before) {
			t.Fatalf("the fingerprint is %s, want %s; the entries are now %v", got, want, entries)
		}
	})
}
