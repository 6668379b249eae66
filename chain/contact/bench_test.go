//go:build linux

package contact_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/chainfile"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/internal/testkit/baseline"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
	"gonum.org/v1/gonum/stat"
)

// usage returns the CPU nanoseconds and the peak resident megabytes of the whole
// process. For its own peak, run a benchmark alone.
func usage() (ns, peak float64) {
	var u syscall.Rusage
	truth.Must(0, syscall.Getrusage(syscall.RUSAGE_SELF, &u))
	return float64(u.Utime.Nano() + u.Stime.Nano()), float64(u.Maxrss) * 1024 / 1e6
}

func cpuTime(work func()) (ns float64) {
	before, _ := usage()
	work()
	after, _ := usage()
	return after - before
}

// perStep returns the CPU nanoseconds of a step of Estimate on one worker.
func perStep(c methods, steps int64) float64 {
	var result *qsd.Result[*contact.State]
	ns := cpuTime(func() { result = truth.Must(qsd.Estimate(c, qsd.Options{Steps: steps, Workers: 1})) })
	return ns / float64(result.Steps)
}

// compare times a chain and its baseline in turn.
func compare(b *testing.B, c methods, steps int64, base func() float64) {
	var own, other float64
	for b.Loop() {
		own += perStep(c, steps)
		other += base()
	}
	_, peak := usage()
	b.ReportMetric(own/float64(b.N), "ns/step")
	b.ReportMetric(other/float64(b.N), "baseline-ns/step")
	b.ReportMetric(own/other, "x-baseline")
	b.ReportMetric(peak, "peak-MB")
}

func compareWithC(b *testing.B, c methods, model, graph string, lambda float64) {
	const steps = 100_000_000
	program := baseline.Build(b)
	compare(b, c, steps, func() float64 { return truth.Must(program.Run(model, graph, fmt.Sprint(lambda), fmt.Sprint(steps))) })
}

func BenchmarkRing(b *testing.B) {
	compareWithC(b, build(contact.Process, ring(1000), critical), "ring", "1000", critical)
}

func BenchmarkPowerLaw(b *testing.B) {
	path := baseline.Network(b)
	g, _ := readGraph(path)
	compareWithC(b, build(contact.SIS, g, 0.12), "sis", path, 0.12)
}

func readGraph(path string) (*contact.Graph, []chain.Entry) {
	file := truth.Must(os.Open(path))
	defer file.Close()
	read := truth.Must(chainfile.ReadGraph(file, chainfile.GraphOptions{}))
	return truth.Must(contact.FromEdges(read.Nodes, read.Edges, read.Directed)), read.Edges
}

// BenchmarkOffice is SIS on a real network of 92 people, with default options. The C
// baseline has a fixed seed, so its variance is taken from our single walker, which
// has the same law, restarts and burn-in. Variances are the runs' own, averaged.
func BenchmarkOffice(b *testing.B) {
	const lambda, steps, runs, shorter = 0.06, 1e8, 20, 20
	g, edges := readGraph(truth.Shared(b, "data/tij_InVS.dat"))
	if len(edges) != g.Edges() {
		b.Fatal("the baseline needs each edge once")
	}
	var list []byte
	for _, e := range edges {
		list = fmt.Appendln(list, e.From, e.To)
	}
	path, program, c := filepath.Join(b.TempDir(), "edges"), baseline.Build(b), build(contact.SIS, g, lambda)
	truth.Must(0, os.WriteFile(path, list, 0o644))
	var own, one, base, ownVariance, oneVariance float64
	measure := func(opts qsd.Options, ns, variance *float64) {
		*ns += cpuTime(func() {
			*variance += math.Pow(truth.Must(qsd.Estimate(c, opts)).MeanBin.StdErr, 2) * float64(opts.Steps)
		}) / float64(opts.Steps)
	}
	for seed := uint64(0); b.Loop(); {
		for range runs {
			seed++
			measure(qsd.Options{Seed: seed, Steps: steps, Workers: 1}, &own, &ownVariance)
			measure(qsd.Options{Seed: seed, Steps: steps / shorter, Workers: 1, Method: qsd.Blocks}, &one, &oneVariance)
			base += truth.Must(program.Run("sis", path, fmt.Sprint(lambda), fmt.Sprint(steps/shorter)))
		}
	}
	b.ReportMetric(own/float64(b.N*runs), "ns/step")
	b.ReportMetric(own/base, "x-baseline")
	b.ReportMetric(one/base, "one-walker-x-baseline")
	b.ReportMetric(base*oneVariance/(own*ownVariance), "gain")
}

// BenchmarkStar varies the largest degree among 100,000 nodes. The baseline has
// them in stars of 100.
func BenchmarkStar(b *testing.B) {
	const nodes, lambda, steps = 100_000, 0.5, 50_000_000
	small := build(contact.SIS, stars(nodes/100, 100), lambda)
	for _, size := range []int{1000, nodes} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			compare(b, build(contact.SIS, stars(nodes/size, size), lambda), steps, func() float64 { return perStep(small, steps) })
		})
	}
}

func randomEdges(nodes, count int) []chain.Entry {
	r, edges := chain.NewRand(1, 0), make([]chain.Entry, count)
	for i := range edges {
		edges[i] = edge(r.IntN(nodes), r.IntN(nodes), 1)
	}
	return edges
}

// BenchmarkSize shows how set-up and steps grow, up to a million nodes.
func BenchmarkSize(b *testing.B) {
	for _, n := range []int{1e4, 1e5, 1e6} {
		b.Run(fmt.Sprint("lattice/", n), func(b *testing.B) {
			measureSize(b, n, func() methods { return build(contact.Process, truth.Must(contact.Lattice(n/100, 100)), 1.7) })
		})
		b.Run(fmt.Sprint("random/", n), func(b *testing.B) {
			edges := randomEdges(n, 3*n)
			measureSize(b, n, func() methods { return build(contact.SIS, truth.Must(contact.FromEdges(n, edges, false)), 0.2) })
		})
	}
}

func measureSize(b *testing.B, nodes int, setUp func() methods) {
	var building, stepping float64
	for b.Loop() {
		var c methods
		building += cpuTime(func() { c = setUp() })
		stepping += perStep(c, 100_000_000)
	}
	_, peak := usage()
	b.ReportMetric(building/float64(b.N*nodes), "setup-ns/node")
	b.ReportMetric(stepping/float64(b.N), "ns/step")
	b.ReportMetric(peak, "peak-MB")
}

// BenchmarkLanes compares CPU time × variance of the density on the critical ring
// of 200, over independent runs with their warm-up. The single walker gets about
// as much CPU time as the lanes. The gain ignores bias, which shows in the density
// and in its shift from that of the single walker.
func BenchmarkLanes(b *testing.B) {
	const sites, runs = 200, 40
	c := build(contact.Process, ring(sites), critical)
	walkerStep := cpuTime(func() { truth.Must(qsd.Estimate(c, qsd.Options{Steps: 1e7, Workers: 1, Method: qsd.Blocks})) }) / 1e7
	measure := func(opts qsd.Options) (mean, variance, ns, warned float64) {
		var densities []float64
		ns = cpuTime(func() {
			for opts.Seed = 1; opts.Seed <= runs; opts.Seed++ {
				result := truth.Must(qsd.Estimate(c, opts))
				densities = append(densities, result.MeanBin.Mean/sites)
				warned += min(float64(len(result.Warnings)), 1)
			}
		})
		mean, variance = stat.MeanVariance(densities, nil)
		return mean, variance, ns / runs, warned / runs
	}
	for _, steps := range []float64{3e7, 1e8, 3e8, 1e9, 3e9} {
		b.Run(fmt.Sprint(steps), func(b *testing.B) {
			for b.Loop() {
				mean, variance, ns, warned := measure(qsd.Options{Steps: int64(steps), Workers: 1, Lanes: true})
				oneMean, oneVariance, oneNS, _ := measure(qsd.Options{Steps: int64(ns / walkerStep), Workers: 1, Method: qsd.Blocks})
				shift := mean - oneMean
				b.ReportMetric(oneNS*oneVariance/(ns*variance), "gain")
				b.ReportMetric(shift/math.Sqrt((variance+oneVariance)/runs), "shift-in-stderrs")
				b.ReportMetric(mean, "density")
				b.ReportMetric(math.Sqrt(variance), "density-sd")
				b.ReportMetric(ns/1e9, "s/run")
				b.ReportMetric(warned, "share-warned")
			}
		})
	}
}
