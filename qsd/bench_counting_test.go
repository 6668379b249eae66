package qsd_test

import (
	"math"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/baseline"
	"github.com/quasistat/quasistat/internal/testkit/chains"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
)

// efficiency sums the time of some runs on one worker, and the relative variances that they report.
type efficiency struct{ runs, time, rate, mean float64 }

func measure[S any](b *testing.B, e *efficiency, c chain.Chain[S], opts qsd.Options) {
	opts.Seed, opts.Workers = uint64(e.runs), 1
	var r *qsd.Result[S]
	e.time += seconds(func() { r = estimate(b, c, opts) })
	e.runs++
	e.rate += math.Pow(r.AbsorptionRate.StdErr/r.AbsorptionRate.Mean, 2)
	e.mean += math.Pow(r.MeanBin.StdErr/r.MeanBin.Mean, 2)
}

// The baseline counts absorptions, so the relative variance of its rate is the inverse of their number.
func BenchmarkLifetimeAgainstC(b *testing.B) {
	program, want := baseline.Build(b), truth.Get("complete-100-1.5")
	c, stepsPerTime := userContact{100, 1.5}, 0.0
	for k, p := range want.Distribution {
		stepsPerTime += p * c.Rate(k+1)
	}
	var e efficiency
	base := 0.0 // its seconds times its variance
	for b.Loop() {
		base += 1e-9 * truth.Must(program.Run("complete", "100", "1.5", "1e8")) * stepsPerTime / want.AbsorptionRate
		measure(b, &e, c, qsd.Options{Tolerance: 0.01})
	}
	b.ReportMetric(e.time/e.runs, "s-to-1%")
	b.ReportMetric(base/(e.time*e.rate/e.runs), "x-faster")
}

func againstBlocks[S any](b *testing.B, name string, c chain.Chain[S]) {
	b.Run(name, func(b *testing.B) {
		var auto, blocks efficiency
		for b.Loop() {
			measure(b, &auto, c, qsd.Options{})
			measure(b, &blocks, c, qsd.Options{Method: qsd.Blocks})
		}
		b.ReportMetric(auto.time/auto.runs, "s")
		b.ReportMetric(auto.time/blocks.time, "x-time")
		b.ReportMetric(auto.time*auto.rate/(blocks.time*blocks.rate), "x-cost-of-rate")
		b.ReportMetric(auto.time*auto.mean/(blocks.time*blocks.mean), "x-cost-of-mean")
	})
}

// A cost is time times variance, as a multiple of that of blocks.
func BenchmarkDefaultAgainstBlocks(b *testing.B) {
	againstBlocks(b, "complete-100-1", truth.BirthDeath("complete-100-1"))
	againstBlocks(b, "linear-bd", chains.Population("linear-bd"))
	againstBlocks(b, "sir", chains.Pair("sir"))
	againstBlocks(b, "random-2000", chains.Random(1, true, 2000, 3, 1, 0.2))
	againstBlocks(b, "dense-300", chains.Random(1, false, 300, 300, 1, 0.2))
	againstBlocks(b, "sites-8", sites{8, 3})
}
