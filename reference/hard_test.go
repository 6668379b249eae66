package reference_test

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/reference"
)

// walk is the walk on a line of n states that is absorbed past either end.
// Its answer has a closed form.
type walk struct {
	n        int
	up, down float64
}

func (w walk) rate() float64 {
	a, b, half := math.Sqrt(w.up), math.Sqrt(w.down), math.Sin(math.Pi/float64(2*w.n+2))
	return (a-b)*(a-b) + 4*a*b*half*half
}

// law returns the QSD, which is sin(πk/(n+1))·(up/down)^(k/2), for up <= down.
func (w walk) law() []float64 {
	law, sum := make([]float64, w.n), 0.0
	for k := range law {
		law[k] = math.Sin(math.Pi*float64(min(k+1, w.n-k))/float64(w.n+1)) * math.Pow(w.up/w.down, float64(k)/2)
		sum += law[k]
	}
	for k := range law {
		law[k] /= sum
	}
	return law
}

// product returns the chain of independent walks, which dies with the first of
// them, and its QSD and rate. The states are numbered at random if asked.
func product(scrambled bool, walks ...walk) (c chain.Chain[int], law []float64, rate float64) {
	r := rates{n: 1}
	for _, w := range walks {
		r.n, rate = r.n*w.n, rate+w.rate()
	}
	name := make([]int, r.n)
	for i := range name {
		name[i], law = i, append(law, 1)
	}
	if scrambled {
		name = rand.New(rand.NewPCG(1, 2)).Perm(r.n)
	}
	stride := 1
	for _, w := range walks {
		own := w.law()
		for i := range r.n {
			k, above, below := i/stride%w.n, r.n, r.n
			if k < w.n-1 {
				above = name[i+stride]
			}
			if k > 0 {
				below = name[i-stride]
			}
			r.add(name[i], above, w.up)
			r.add(name[i], below, w.down)
			law[name[i]] *= own[k]
		}
		stride *= w.n
	}
	return r.chain(), law, rate
}

func TestProductsOfWalks(t *testing.T) {
	for name, c := range map[string]struct {
		walks     []walk
		tolerance float64
	}{
		"critical line":      {[]walk{{20000, 1, 1}}, 1e-10},
		"nearly critical":    {[]walk{{20000, 1 - 0x1p-10, 1}}, 1e-10},
		"vectors overflow":   {[]walk{{8000, 0.5, 1}}, 1e-10},
		"steep":              {[]walk{{500, 1e-6, 1}}, 1e-6},
		"tiny unit of time":  {[]walk{{300, 1e-250, 2e-250}}, 1e-10},
		"huge unit of time":  {[]walk{{300, 1e250, 2e250}}, 1e-10},
		"stiff strip":        {[]walk{{400, 1, 1}, {5, 1e-4, 1e-4}}, 1e-10},
		"plane":              {[]walk{{60, 1, 1}, {70, 0.5, 1}}, 1e-10},
		"six dimensions":     {[]walk{{4, 1, 1}, {4, 1, 2}, {5, 1, 3}, {4, 0.01, 1}, {4, 1, 1}, {5, 2, 2}}, 1e-10},
		"six, one very slow": {[]walk{{4, 1, 1}, {4, 1, 2}, {3, 1, 3}, {3, 1, 1}, {3, 1, 1}, {3, 1e-5, 2e-5}}, 1e-9},
	} {
		t.Run(name, func(t *testing.T) {
			chain, law, rate := product(true, c.walks...)
			s := solve(t, chain)
			near(t, "the rate", s.AbsorptionRate, rate, 1e-11)
			allNear(t, "Distribution", s.Distribution, law, c.tolerance)
			checkEquations(t, chain, s, 1e-10)
			if c.tolerance > 1e-9 && !hasNote(s, "digits") {
				t.Error("no note says that digits are lost")
			}
		})
	}
}

func BenchmarkProduct(b *testing.B) {
	for name, walks := range map[string][]walk{
		"line-1e5":      {{1e5, 1, 1}},
		"line-1e6":      {{1e6, 1, 1}},
		"drift-1e6":     {{1e6, 0.8, 1}},
		"strip-1e5x10":  {{1e5, 1, 1}, {10, 1e-8, 1e-8}},
		"plane-300x300": {{300, 1, 1}, {300, 0.9, 1}},
		"plane-1e3x1e3": {{1000, 1, 1}, {1000, 1, 1}},
		"cube-60x60x60": {{60, 1, 1}, {60, 0.5, 1}, {60, 1, 1}},
	} {
		b.Run(name, func(b *testing.B) {
			c, law, rate := product(true, walks...)
			var s *reference.Solution[int]
			for b.Loop() {
				s = solve(b, c)
			}
			worst := 0.0
			for i, p := range law {
				if p > 1e-280 {
					worst = max(worst, math.Abs(s.Distribution[i]/p-1))
				}
			}
			b.ReportMetric(math.Abs(s.AbsorptionRate/rate-1)/1e-15, "rate-error/1e-15")
			b.ReportMetric(worst/1e-15, "entry-error/1e-15")
		})
	}
}

// hypercube is a product of n walks on two states, as the bits of an int.
// It lists its transitions, and so stores no matrix.
type hypercube struct {
	listed[int]
	n    int
	each walk
}

func (hypercube) Start(*chain.Rand) int { return 0 }
func (c hypercube) Rate(int) float64    { return float64(c.n) * (c.each.up + c.each.down) }

func (c hypercube) Absorption(s int) float64 {
	on := bits.OnesCount(uint(s))
	return float64(on)*c.each.up + float64(c.n-on)*c.each.down
}

func (c hypercube) Transitions(s int, visit func(next int, weight float64)) {
	for i := range c.n {
		visit(s^1<<i, [2]float64{c.each.up, c.each.down}[s>>i&1])
	}
}

// Twenty walks make a million states and 21 million transitions.
func BenchmarkHypercube20(b *testing.B) {
	c := hypercube{n: 20, each: walk{2, 0.5, 1}}
	var s *reference.Solution[int]
	for b.Loop() {
		s = solve(b, c)
	}
	own, worst := c.each.law(), 0.0
	for i := range 1 << c.n {
		on := bits.OnesCount(uint(i))
		p := math.Pow(own[1], float64(on)) * math.Pow(own[0], float64(c.n-on))
		worst = max(worst, math.Abs(s.Distribution[i]/p-1))
	}
	b.ReportMetric(math.Abs(s.AbsorptionRate/(float64(c.n)*c.each.rate())-1)/1e-15, "rate-error/1e-15")
	b.ReportMetric(worst/1e-15, "entry-error/1e-15")
}

// A cycle has period n, and a QSD that is a product along the way. Half of this
// one is slow, so the entries rise and fall by far more than a float64 holds.
func TestLongCycle(t *testing.T) {
	const n = 3000
	r := rates{n: n}
	for i := range n {
		r.add(i, (i+1)%n, 1)
		if i >= n/2 {
			r.add(i, n, 3)
		}
	}
	s := solve(t, r.chain())
	rate := (5 - math.Sqrt(13)) / 2 // (1-rate)(4-rate) = 1
	near(t, "the rate", s.AbsorptionRate, rate, 1e-12)
	for k := 1; k < 500; k++ {
		near(t, "the rise", s.Distribution[n/2-k]/s.Distribution[n/2-k-1], 1/(1-rate), 1e-10)
		near(t, "the fall", s.Distribution[n/2+k]/s.Distribution[n/2+k-1], 1/(4-rate), 1e-10)
	}
}

func TestPeriodicChain(t *testing.T) {
	s := solve(t, block([]float64{0, 0.9}, []float64{0.4, 0}))
	near(t, "the eigenvalue", s.Eigenvalue, 0.6, 1e-14)
	allNear(t, "Distribution", s.Distribution, []float64{0.4, 0.6}, 1e-14)
	allNear(t, "Right", s.Right, []float64{1, 2.0 / 3}, 1e-14)
	allNear(t, "MeanTime", s.MeanTime, []float64{1.9 / 0.64, 1.4 / 0.64}, 1e-14)
}

func TestTinyEigenvalue(t *testing.T) {
	s := solve(t, block([]float64{0, 9e-30}, []float64{4e-30, 0}))
	near(t, "the eigenvalue", s.Eigenvalue, 6e-30, 1e-14)
	allNear(t, "Distribution", s.Distribution, []float64{0.4, 0.6}, 1e-14)
}

func TestSharedExitChangesOnlyTheRate(t *testing.T) {
	want := truth.Get("complete-100-8")
	s := solve(t, truth.Must(chain.Doeblinize(truth.BirthDeath("complete-100-8"), 0.5)))
	near(t, "the rate", s.AbsorptionRate, 0.5, 1e-15)
	allNear(t, "Distribution", s.Distribution[1:], want.Distribution, 1e-12)

	s = solve(t, truth.Must(chain.Loopy(0.98)))
	near(t, "the eigenvalue", s.Eigenvalue, 0.02, 1e-14)
	allNear(t, "Distribution", s.Distribution, []float64{0, 0.5, 0.5}, 1e-14)
}

func TestUnderflowIsAnError(t *testing.T) {
	// The rate is about (1/4)^2000.
	_, err := reference.Solve(truth.Must(chain.Queue(4, 2000)), reference.Options{})
	if !errors.Is(err, reference.ErrPrecision) || !strings.Contains(err.Error(), "8.53e-1205, underflows") {
		t.Errorf("got %v", err)
	}
}

// Two copies of a well trade at rates link and 3·link from every state, so they
// hold 3/4 and 1/4 of the limit however small the link is. A residual cannot tell.
func TestTwoWellsAreRightOrSayNot(t *testing.T) {
	for _, well := range [][]walk{{{20, 1, 1}}, {{8, 1, 1}, {9, 1, 2}}} {
		c, law, rate := product(false, well...)
		m, n := truth.Must(chain.Inspect(c)), len(law)
		for _, link := range []float64{1e-3, 1e-7, 1e-10, 1e-13, 1e-16, 1e-40} {
			r := rates{n: 2 * n}
			for i := range 2 * n {
				r.add(i, (i+n)%(2*n), link*float64(1+i/n*2))
				r.add(i, 2*n, m.Absorption(i%n))
				m.Transitions(i%n, func(j int, w float64) { r.add(i, j+i/n*n, w) })
			}
			s, err := reference.Solve(r.chain(), reference.Options{})
			if errors.Is(err, reference.ErrPrecision) && link < 1e-10 {
				continue
			} else if err != nil {
				t.Fatal(link, err)
			}
			digits := 10
			for _, note := range s.Notes {
				_, count, _ := strings.Cut(note, "right to only ")
				fmt.Sscan(count, &digits)
			}
			near(t, "the rate", s.AbsorptionRate, rate, 1e-11)
			for i, p := range law {
				near(t, fmt.Sprint("an entry at the link ", link), s.Distribution[i], 0.75*p, math.Pow10(-digits))
			}
		}
	}
}

// denseChain has every move, at random rates, and a rare exit from one state.
func denseChain(n int) chain.Chain[int] {
	r, random := rates{n: n}, rand.New(rand.NewPCG(3, 4))
	for i := range n {
		for j := range n {
			if i != j {
				r.add(i, j, random.Float64()*math.Exp(-math.Abs(float64(i-j))/8))
			}
		}
	}
	r.add(0, n, 1e-3)
	return r.chain()
}

func TestDenseChain(t *testing.T) {
	c := denseChain(300)
	s := solve(t, c)
	near(t, "the flow into absorption", 1e-3*s.Distribution[0], s.AbsorptionRate, 1e-12)
	checkEquations(t, c, s, 1e-12)
}

func BenchmarkDense2000(b *testing.B) {
	c := denseChain(2000)
	for b.Loop() {
		solve(b, c)
	}
}

// Every state of this line can fall back to the first, which makes that a hub.
func TestCatastrophes(t *testing.T) {
	r := rates{n: 20000}
	for i := range r.n {
		r.add(i, i+1, 1)
		if i > 0 {
			r.add(i, 0, 0x1p-8)
		}
	}
	c := r.chain()
	s := solve(t, c)
	near(t, "the rate", s.AbsorptionRate, math.Exp(-float64(r.n)*math.Log1p(0x1p-8))*0x1p-8, 1e-10)
	checkEquations(t, c, s, 1e-12)
}
