package chain_test

// This file holds the code of docs/chains.md.

import (
	"fmt"
	"log"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/chaintest"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
	"github.com/quasistat/quasistat/reference"
)

// walk goes up or down by one, and ends at 0 or 8.
type walk struct{}

func (walk) Start(*chain.Rand) int { return 4 }

func (walk) Step(k int, r *chain.Rand) (int, bool) {
	k += 2*r.IntN(2) - 1
	return k, k > 0 && k < 8
}

func ExampleChain() {
	result, err := qsd.Estimate(walk{}, qsd.Options{Steps: 1e6})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("lifetime %.0f, P(4) = %.2f\n", result.Lifetime.Mean, result.Distribution[4])
	// Output: lifetime 13, P(4) = 0.20
}

func (walk) Exit(k int) chain.Label {
	switch k {
	case 0:
		return "lost"
	case 8:
		return "fixed"
	}
	return ""
}

func TestWalkNamesItsExits(t *testing.T) {
	if err := chaintest.Check(walk{}); err != nil || inspect(walk{}, nil).Exit == nil {
		t.Errorf("its Exit was not found, or is at fault: %v", err)
	}
}

// epidemic counts the infected among n people who all meet.
type epidemic struct {
	n      int
	lambda float64
}

func (e epidemic) infection(k int) float64 {
	return e.lambda * float64(k*(e.n-k)) / float64(e.n-1)
}

func (e epidemic) Start(*chain.Rand) int { return e.n }
func (e epidemic) Rate(k int) float64    { return e.infection(k) + float64(k) }

func (e epidemic) Step(k int, r *chain.Rand) (int, bool) {
	if r.Float64()*e.Rate(k) < e.infection(k) {
		return k + 1, true
	}
	return k - 1, k > 1
}

func (e epidemic) Absorption(k int) float64 {
	if k == 1 {
		return 1
	}
	return 0
}

func (e epidemic) Transitions(k int, visit func(next int, rate float64)) {
	if k > 1 {
		visit(k-1, float64(k))
	}
	if k < e.n {
		visit(k+1, e.infection(k))
	}
}

// ring is the contact process on n sites in a circle.
type ring struct {
	n      int
	lambda float64
}

type sites struct {
	on     []bool // whether each site is active
	active []int  // the active sites, in any order
}

func (c ring) Start(*chain.Rand) sites {
	s := sites{on: make([]bool, c.n), active: []int{0}}
	s.on[0] = true
	return s
}

func (c ring) Rate(s sites) float64 { return (1 + c.lambda) * float64(len(s.active)) }
func (c ring) Bin(s sites) int      { return len(s.active) }

func (c ring) Step(s sites, r *chain.Rand) (sites, bool) {
	i := r.IntN(len(s.active))
	x := s.active[i]
	if r.Float64()*(1+c.lambda) < 1 { // x recovers
		last := len(s.active) - 1
		s.on[x], s.active[i] = false, s.active[last]
		s.active = s.active[:last]
		return s, last > 0
	}
	if y := (x + c.n + 2*r.IntN(2) - 1) % c.n; !s.on[y] { // x infects a neighbour
		s.on[y], s.active = true, append(s.active, y)
	}
	return s, true
}

func (c ring) Copy(dst, src sites) sites {
	return sites{append(dst.on[:0], src.on...), append(dst.active[:0], src.active...)}
}

func TestRing(t *testing.T) {
	if err := chaintest.Check(ring{n: 12, lambda: 3}); err != nil {
		t.Fatal(err)
	}
}

func TestGuideChainsAreRight(t *testing.T) {
	e := epidemic{100, 1.5}
	if err := chaintest.Check(e); err != nil {
		t.Error(err)
	}
	got, want := truth.Must(reference.Solve(e, reference.Options{})).AbsorptionRate, truth.Get("complete-100-1.5").AbsorptionRate
	if math.Abs(got-want) > 1e-9*want {
		t.Errorf("the epidemic ends at rate %v, want %v", got, want)
	}

	// With 8 replicas, 5 standard errors are passed once in 600 seeds.
	result, exact := truth.Must(qsd.Estimate(ring{16, 2}, qsd.Options{Seed: 1, Steps: 2e6})), truth.Get("ring-16-2")
	for want, got := range map[float64]qsd.Value{exact.Mean: result.MeanBin, exact.AbsorptionRate: result.AbsorptionRate} {
		if math.Abs(got.Mean-want) > min(5*got.StdErr, 0.05*want) {
			t.Errorf("on the ring, got %+v, want %v", got, want)
		}
	}
}

func TestDocsShowTestedCode(t *testing.T) {
	read := func(path string) string { return string(truth.Must(os.ReadFile(path))) }
	squeeze := func(code string) string { return strings.Join(strings.Fields(code), " ") }
	for page, sources := range map[string][]string{
		"../docs/chains.md": {"guide_test.go"},
		"../docs/models.md": {"reaction/example_test.go", "diffusion/example_test.go"},
	} {
		blocks := regexp.MustCompile("(?s)```go(.*?)```").FindAllStringSubmatch(read(page), -1)
		if len(blocks) == 0 {
			t.Errorf("%s shows no code", page)
		}
		for _, block := range blocks {
			if !slices.ContainsFunc(sources, func(path string) bool { return strings.Contains(squeeze(read(path)), squeeze(block[1])) }) {
				t.Errorf("%s shows code that is not in %v:%s", page, sources, block[1])
			}
		}
	}
}
