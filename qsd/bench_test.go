package qsd_test

import (
	"context"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/baseline"
	"github.com/quasistat/quasistat/internal/testkit/chains"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
)

// userContact is the contact process on the complete graph as a user would write it.
type userContact struct{ nodes, lambda float64 }

func (c userContact) birth(k int) float64 {
	return c.lambda * float64(k) * (c.nodes - float64(k)) / (c.nodes - 1)
}
func (c userContact) Start(*chain.Rand) int { return int(c.nodes) }
func (c userContact) Rate(k int) float64    { return c.birth(k) + float64(k) }

func (c userContact) Step(k int, r *chain.Rand) (int, bool) {
	if birth := c.birth(k); r.Float64()*(birth+float64(k)) < birth {
		return k + 1, true
	}
	return k - 1, k > 1
}

// userTable is the same with its probabilities worked out beforehand, as the baseline has them.
type userTable struct{ up, rate []float64 }

func newUserTable(c userContact) *userTable {
	t := &userTable{make([]float64, int(c.nodes)+1), make([]float64, int(c.nodes)+1)}
	for k := 1; k < len(t.up); k++ {
		t.up[k], t.rate[k] = c.birth(k)/c.Rate(k), c.Rate(k)
	}
	return t
}

func (t *userTable) Start(*chain.Rand) int { return len(t.up) - 1 }
func (t *userTable) Rate(k int) float64    { return t.rate[k] }

func (t *userTable) Step(k int, r *chain.Rand) (int, bool) {
	if r.Float64() < t.up[k] {
		return k + 1, true
	}
	return k - 1, k > 1
}

// bareLoop only calls Step, and stays where it was when that is absorbed.
func bareLoop(c chain.Chain[int], steps int, visit func(s int)) {
	r := chain.NewRand(0, 0)
	for s := c.Start(r); steps > 0; steps-- {
		if visit != nil {
			visit(s)
		}
		if next, alive := c.Step(s, r); alive {
			s = next
		}
	}
}

func seconds(work func()) float64 {
	began := time.Now()
	work()
	return time.Since(began).Seconds()
}

func median(x []float64) float64 {
	slices.Sort(x)
	return x[len(x)/2]
}

// Each iteration runs the baseline and Estimate back to back. The median ratio is reported.
func BenchmarkAgainstC(b *testing.B) {
	program := baseline.Build(b)
	for name, c := range map[string]chain.Chain[int]{
		"built-in":          truth.BirthDeath("complete-100-1.5"),
		"plain with tables": newUserTable(userContact{100, 1.5}), "plain with formulas": userContact{100, 1.5},
	} {
		b.Run(name, func(b *testing.B) {
			var ratios, times, floors []float64
			for b.Loop() {
				base := truth.Must(program.Run("complete", "100", "1.5", "1e8"))
				ns := 10 * seconds(func() { estimate(b, c, qsd.Options{Steps: 1e8, Workers: 1, Method: qsd.Blocks}) })
				floor := 10 * seconds(func() { bareLoop(c, 1e8, nil) })
				ratios, times, floors = append(ratios, ns/base), append(times, ns), append(floors, floor/base)
			}
			b.ReportMetric(median(times), "ns/step")
			b.ReportMetric(median(ratios), "x-baseline")
			b.ReportMetric(median(floors), "x-baseline-of-Step-alone")
		})
	}
}

func BenchmarkTwoWorkers(b *testing.B) {
	program, c := baseline.Build(b), truth.BirthDeath("complete-100-1.5")
	copies := func(n int) float64 {
		return seconds(func() {
			var group sync.WaitGroup
			for range n {
				group.Go(func() { truth.Must(program.Run("complete", "100", "1.5", "2e8")) })
			}
			group.Wait()
		})
	}
	workers := func(n int) float64 {
		return seconds(func() { estimate(b, c, qsd.Options{Steps: 4e8, Workers: n, Method: qsd.Blocks}) })
	}
	var gains, shares []float64
	for b.Loop() {
		base, gain := 2*copies(1)/copies(2), workers(1)/workers(2)
		gains, shares = append(gains, gain), append(shares, gain/base)
	}
	b.ReportMetric(median(gains), "gain")
	b.ReportMetric(median(shares), "of-baseline-gain")
}

func liveBytes() float64 {
	var m runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&m)
	return float64(m.HeapAlloc)
}

// Steps jump at random, so at a million states nearly every one misses the
// cache. The bare loop, which only steps and counts, shows how much that is.
func BenchmarkStates(b *testing.B) {
	const steps = 2e7
	for _, n := range []int{1e3, 1e4, 1e5, 1e6} {
		c := chains.Random(1, true, n, 3, 1, 0.05)
		visits := make([]float64, n)
		bare := 4 * seconds(func() { bareLoop(c, steps/4, func(s int) { visits[s]++ }) })
		for _, method := range []qsd.Method{qsd.Blocks, qsd.Vanilla, qsd.Projected, qsd.Polyak} {
			b.Run(fmt.Sprint(method, "/", n), func(b *testing.B) {
				var took, held float64
				for b.Loop() {
					before, measuring := liveBytes(), 0.0
					opts := qsd.Options{Steps: steps, Method: method, Replicas: 1, Progress: func(done, budget int64) {
						if done > budget*3/4 {
							measuring += seconds(func() { held = max(held, liveBytes()-before) })
						}
					}}
					took = seconds(func() { estimate(b, c, opts) }) - measuring
				}
				if held == 0 {
					b.Fatal("the memory was not measured")
				}
				b.ReportMetric(took*1e9/steps, "ns/step")
				b.ReportMetric(took/bare, "x-bare")
				b.ReportMetric(held/float64(n), "B/state")
			})
		}
	}
}

// The cost of saving is the ratio of the steps taken in ten seconds without a
// checkpoint to those taken with one.
func BenchmarkCheckpoint(b *testing.B) {
	c := ring(1000, 3.297848)
	stepsIn := func(checkpoint string) float64 {
		ctx, cancel := context.WithTimeout(b.Context(), 10*time.Second)
		defer cancel()
		return float64(truth.Must(qsd.EstimateContext(ctx, c, qsd.Options{Steps: 1e12, Workers: 1, Checkpoint: checkpoint})).Steps)
	}
	var ratios []float64
	for b.Loop() {
		ratios = append(ratios, stepsIn("")/stepsIn(filepath.Join(b.TempDir(), "run")))
	}
	b.ReportMetric(median(ratios), "x-unsaved")
}

func BenchmarkMerge1000(b *testing.B) {
	files := runShards(b, b.TempDir(), 1000, ring(200, 3.297848), qsd.Options{Steps: 1e9, Replicas: 1000})
	for b.Loop() {
		truth.Must(qsd.Merge[struct{}](files, qsd.MergeOptions{}))
	}
}
