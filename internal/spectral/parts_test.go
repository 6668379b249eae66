package spectral

import (
	"context"
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/quasistat/quasistat/internal/testkit/proptest"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
	"pgregory.net/rapid"
)

func TestWideArithmetic(t *testing.T) {
	exact := func(a wide) *big.Float {
		x := big.NewFloat(a.m)
		return x.SetMantExp(x, 512*int(a.e))
	}
	number := rapid.Custom(func(t *rapid.T) wide {
		m := math.Ldexp(rapid.Float64Range(0, 2).Draw(t, "m"), rapid.SampledFrom([]int{-257, -256, -230, 0, 230, 255, 256}).Draw(t, "power"))
		return scaled(m, rapid.Int32Range(-2, 2).Draw(t, "e"))
	})
	proptest.Check(t, func(t *rapid.T) {
		for range 30 {
			a, b, c := number.Draw(t, "a"), number.Draw(t, "b"), number.Draw(t, "c")
			check := func(name string, got wide, want *big.Float) {
				if exact(got).Cmp(want) != 0 || got != scaled(got.m, got.e) {
					t.Fatalf("%s gave %v, want %v", name, got, want)
				}
			}
			check("plus", a.plus(b), new(big.Float).Add(exact(a), exact(b)))
			check("times", a.times(b), new(big.Float).Mul(exact(a), exact(b)))
			if !b.less(a) != (exact(a).Cmp(exact(b)) <= 0) {
				t.Fatal("less is wrong")
			}
			if b.less(a) {
				check("minus", a.minus(b), new(big.Float).Sub(exact(a), exact(b)))
				check("over", b.over(a), new(big.Float).Quo(exact(b), exact(a)))
			}
			// The compiler may fuse the product and the sum.
			if got, want := a.plusProduct(b, c), a.plus(b.times(c)); got != want && !(math.Abs(got.over(want).float()-1) < 4*epsilon) {
				t.Fatalf("plusProduct gave %v, want %v", got, want)
			}
		}
	})
}

func TestClassesMatchTarjan(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		n := rapid.Int32Range(1, 20).Draw(t, "states")
		g, same := newGraph(0), simple.NewDirectedGraph()
		for i := range n {
			same.AddNode(simple.Node(i))
		}
		for i := range n {
			for _, j := range rapid.SliceOfN(rapid.Int32Range(0, n-1), 0, 3).Draw(t, "moves") {
				if j != i {
					g.add(j, 1)
					same.SetEdge(simple.Edge{F: simple.Node(i), T: simple.Node(j)})
				}
			}
			g.endRow(1)
		}
		p, want := classify(g, everyState), topo.TarjanSCC(same)
		for _, class := range want {
			c := p.class[class[0].ID()]
			for _, node := range class {
				if p.class[node.ID()] != c || len(p.members(c)) != len(class) {
					t.Fatalf("got %+v, want %v", p, want)
				}
			}
		}
		scan := p.links(g, func(from, to int32) {
			if to < from {
				t.Fatalf("class %d leads back to %d", from, to)
			}
		})
		for c := range p.count() {
			scan(c)
		}
	})
}

// wells returns two copies of a random chain, which trade at the rates link and
// 3·link from every state. The first then holds 3/4 of the limit.
func wells(link float64) *block {
	const n = 150
	g := newGraph(0)
	for half := range int32(2) {
		r := rand.New(rand.NewPCG(5, 6))
		for i := range int32(n) {
			g.add(half*n+(i+1)%n, 1)
			g.add(half*n+(i+2+r.Int32N(n-2))%n, r.ExpFloat64())
			g.add((1-half)*n+i, link*float64(1+2*half))
			g.endRow(float64(i%2) / 8)
		}
	}
	b, err := newBlock(g, &meter{context.Background(), maxWork})
	if err != nil {
		panic(err)
	}
	return b
}

func TestSweepsAreRightOrRefuse(t *testing.T) {
	for _, link := range []float64{1, 1e-2, 1e-4, 1e-6, 1e-7, 1e-8, 1e-12, 1e-15, 1e-30} {
		b := wells(link)
		pair, err := newSweeper(b.sides, b.meter).eigen()
		if errors.Is(err, ErrPrecision) && link < 1e-4 {
			continue
		} else if err != nil {
			t.Fatal(link, err)
		}
		x := pair.vector[left]
		if share := total(x[:len(x)/2]).over(total(x)).float(); math.Abs(share-0.75) > max(1e-10, pair.doubt) {
			t.Errorf("at the link %g the first well holds %v, with a doubt of %g", link, share, pair.doubt)
		}
	}
}

func TestSweepsMatchTheFactorization(t *testing.T) {
	source := filled(300, wide{})
	source[7] = wide{1, -3}
	for _, side := range []side{left, right} {
		for _, shift := range []float64{-1, 0, 0.04, 0.1} {
			direct, swept := wells(0.1), wells(0.1)
			direct.sweep, swept.sweep, swept.plan = false, true, nil
			want, wantErr := direct.solve(side, shift, source)
			got, err := swept.solve(side, shift, source)
			if err != wantErr || (err == errOutlives) != (shift == 0.1) {
				t.Fatalf("at the shift %v, got %v and %v", shift, err, wantErr)
			}
			for i := range want {
				if !(math.Abs(got[i].over(want[i]).float()-1) < 1e-11) {
					t.Fatalf("side %d, shift %v: entry %d is %v, want %v", side, shift, i, got[i], want[i])
				}
			}
		}
	}
}

func TestSweepsDropWhatUnderflows(t *testing.T) {
	// A ladder that is climbed at the rate 1e-10, with the same exit everywhere.
	g := newGraph(0)
	for i := range int32(50) {
		if i > 0 {
			g.add(i-1, 1)
		}
		if i < 49 {
			g.add(i+1, 1e-10)
		}
		g.endRow(0)
	}
	pair, err := newSweeper([2]*Graph{right: g, left: g.reversed()}, &meter{context.Background(), maxWork}).eigen()
	if err != nil {
		t.Fatal(err)
	}
	for i, x := range pair.vector[left] {
		if want := (1 - 1e-10) * math.Pow10(-10*i); !(math.Abs(x.float()-want) <= 1e-12*want) && (i < 27 || !x.zero()) {
			t.Errorf("entry %d is %v, want %v", i, x.float(), want)
		}
	}
}

// The fill of a band must stay in step with its length, however it is numbered.
func TestFill(t *testing.T) {
	const n = 10000
	for name, c := range map[string]struct {
		neighbours func(i int) []int
		perState   float64
	}{
		"line":  {func(i int) []int { return []int{i - 1, i + 1} }, 1},
		"cycle": {func(i int) []int { return []int{(i + 1) % n} }, 2},
		"band":  {func(i int) []int { return []int{i - 3, i - 2, i - 1, i + 1, i + 2, i + 3} }, 4},
		"hub":   {func(i int) []int { return []int{i + 1, 0} }, 2},
		"tree":  {func(i int) []int { return []int{(i - 1) / 2, 2*i + 1, 2*i + 2} }, 1},
		"plane": {func(i int) []int { return []int{i - 100, i + 100, i/100*100 + max(i%100-1, 0)} }, 30},
	} {
		g := newGraph(n)
		for i := range n {
			for _, j := range c.neighbours(i) {
				if j >= 0 && j < n && j != i {
					g.add(int32(j), 1)
				}
			}
			g.endRow(1)
		}
		order := make([]int32, n)
		for k, i := range rand.New(rand.NewPCG(7, 8)).Perm(n) {
			order[k] = int32(i)
		}
		g = g.renumbered(order, inverse(order))
		p, err := newPlan(g, g.reversed(), &meter{context.Background(), maxWork})
		if err != nil || p.fill > c.perState*n {
			t.Errorf("%s: %v entries a state, error %v", name, p.fill/n, err)
		}
	}
}
