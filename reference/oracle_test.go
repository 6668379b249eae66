package reference_test

import (
	"errors"
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/proptest"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/reference"
	"pgregory.net/rapid"
)

// The oracle is the definition of the limit: it runs a lazy copy of the chain for
// a very long time, by squaring its matrix in 320-bit arithmetic.

type bigMatrix [][]*big.Float

func bigFloat(x float64) *big.Float { return new(big.Float).SetPrec(320).SetFloat64(x) }

func (a bigMatrix) times(b bigMatrix) bigMatrix {
	c, term := make(bigMatrix, len(a)), bigFloat(0)
	for i := range a {
		for j := range b[0] {
			sum := bigFloat(0)
			for k := range b {
				// Adding numbers of far apart sizes would write out every bit between them.
				switch term.Mul(a[i][k], b[k][j]); {
				case term.Sign() == 0:
				case sum.Sign() == 0 || term.MantExp(nil) > sum.MantExp(nil)+400:
					sum.Set(term)
				case term.MantExp(nil) > sum.MantExp(nil)-400:
					sum.Add(sum, term)
				}
			}
			c[i] = append(c[i], sum)
		}
	}
	return c
}

func (a bigMatrix) normalize() {
	top := bigFloat(0)
	for _, x := range slices.Concat(a...) {
		if x.Cmp(top) > 0 {
			top.Set(x)
		}
	}
	for _, x := range slices.Concat(a...) {
		x.SetMantExp(x, -top.MantExp(nil))
	}
}

// longRun returns the law after 2^doublings steps of the chain uniformized at 128.
func longRun(m chain.Methods[int], n, start, doublings int) []float64 {
	p, reached := make(bigMatrix, n), []int{start}
	for i := range p {
		for range n {
			p[i] = append(p[i], bigFloat(0))
		}
	}
	for k := 0; k < len(reached); k++ {
		i := reached[k]
		p[i][i].Sub(bigFloat(128), bigFloat(m.Absorption(i)))
		m.Transitions(i, func(j int, w float64) {
			p[i][j].Add(p[i][j], bigFloat(w))
			p[i][i].Sub(p[i][i], bigFloat(w))
			if !slices.Contains(reached, j) {
				reached = append(reached, j)
			}
		})
	}
	for range doublings {
		p = p.times(p)
		p.normalize()
	}
	law, sum := make([]float64, n), 0.0
	p[start : start+1].normalize()
	for j := range law {
		law[j], _ = p[start][j].Float64()
		sum += law[j]
	}
	for j := range law {
		law[j] /= sum
	}
	return law
}

// drawChain draws a generator with the given rates, in which each state can die.
func drawChain(t *rapid.T, most int, rate *rapid.Generator[float64]) (chain.Methods[int], int) {
	r := rates{n: rapid.IntRange(1, most).Draw(t, "states")}
	for i := range r.n {
		r.add(i, rapid.IntRange(i+1, r.n).Draw(t, "onward"), rate.Draw(t, "rate"))
		for _, j := range rapid.SliceOfN(rapid.IntRange(0, r.n), 0, 2).Draw(t, "others") {
			if j != i {
				r.add(i, j, rate.Draw(t, "rate"))
			}
		}
	}
	return truth.Must(chain.Inspect(r.chain())), r.n
}

// checkEquations checks the equations of Right and MeanTime, state by state.
func checkEquations(t failer, c chain.Chain[int], s *reference.Solution[int], tolerance float64) {
	t.Helper()
	m := truth.Must(chain.Inspect(c))
	mean := 0.0
	for i, state := range s.States {
		out, right, time := m.Absorption(state), s.AbsorptionRate*s.Right[i], 1.0
		m.Transitions(state, func(next int, w float64) {
			j, _ := slices.BinarySearch(s.States, next)
			out, right, time = out+w, right+w*s.Right[j], time+w*s.MeanTime[j]
		})
		if s.Right[i] > 1e-250 || s.Probability[i] > 0 && right > 1e-240 {
			near(t, "the flow of Right", right, out*s.Right[i], tolerance)
		}
		near(t, "the flow of MeanTime", time, out*s.MeanTime[i], tolerance)
		mean += s.Probability[i] * s.MeanTime[i]
	}
	near(t, "the mean time from the QSD", mean, s.Lifetime, tolerance)
	near(t, "the largest entry of Right", slices.Max(s.Right), 1, 1e-15)
}

func TestStiffChainsMatchALongRun(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		serial := 0.0 // keeps the rates apart
		m, n := drawChain(t, 6, rapid.Map(rapid.IntRange(-9, 0), func(power int) float64 {
			serial++
			return (2 + math.Sin(serial)) * math.Pow10(power)
		}))
		s, err := reference.Solve(m, reference.Options{})
		if errors.Is(err, reference.ErrPrecision) || err == nil && (hasNote(s, "digits") || hasNote(s, "same rate")) {
			t.Fatalf("rates this far apart need no warning: %v, %+v", err, s)
		}
		want, rate := longRun(m, n, 0, 200), 0.0
		for i, p := range want {
			rate += p * m.Absorption(i)
		}
		allNear(t, "Distribution", s.Distribution, want, 1e-11)
		near(t, "the rate", s.AbsorptionRate, rate, 1e-12)
		checkEquations(t, m, s, 1e-11)
	})
}

// Small whole rates make many classes tie, in sequence and in parallel.
func TestTiedChainsMatchALongRun(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		m, n := drawChain(t, 5, rapid.SampledFrom([]float64{1, 2}))
		first, depends := solve(t, m), false
		for start := range n {
			s, want := solve(t, m, append(make([]float64, start), 1)...), longRun(m, n, start, 60)
			for i, p := range want {
				if math.Abs(s.Distribution[i]-p) > 1e-11 {
					t.Fatalf("from %d the limit is %v, want %v", start, s.Distribution, want)
				}
				depends = depends || math.Abs(first.Distribution[i]-p) > 1e-9
			}
			checkEquations(t, m, s, 1e-11)
		}
		if first.DependsOnStart != depends {
			t.Fatalf("DependsOnStart is %v", first.DependsOnStart)
		}
	})
}
