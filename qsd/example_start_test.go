package qsd_test

import (
	"fmt"
	"log"
	"math"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/qsd"
)

// One case starts an epidemic among 100 people. It mostly dies out at once, but now and then it takes hold.
func ExampleEstimate_fromStart() {
	c, err := chain.CompleteContact(100, 1.2)
	if err != nil {
		log.Fatal(err)
	}
	r, err := qsd.Estimate(c, qsd.Options{Steps: 4e6, Start: []float64{1: 1}, Survival: []float64{1}, Quantiles: []float64{0.5}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("alive at time 1: %.1f; median time: %.0f\n", r.Survival[0].Mean, r.Quantiles[0].Mean)
	fmt.Println("the mean time is under half the lifetime:", r.TimeFromStart.Hi < r.Lifetime.Lo/2)
	// Output:
	// alive at time 1: 0.5; median time: 1
	// the mean time is under half the lifetime: true
}

// chart is a control chart. It updates a statistic x from each observation z, and signals past a limit.
type chart struct {
	update func(x, z float64) float64
	limit  float64
	shift  float64   // the mean of the observations
	starts []float64 // to draw the first x from
}

func (c chart) Start(r *chain.Rand) float64 { return c.starts[r.IntN(len(c.starts))] }

func (c chart) Step(x float64, r *chain.Rand) (float64, bool) {
	x = c.update(x, c.shift+r.NormFloat64())
	return x, math.Abs(x) <= c.limit
}

func ewma(weight, width float64) chart {
	return chart{update: func(x, z float64) float64 { return (1-weight)*x + weight*z }, limit: width * math.Sqrt(weight/(2-weight))}
}

// A control chart has run for long without a false alarm, and so is in its QSD, when the
// mean of the data shifts. Its steady-state run length is the mean time from there to a
// signal. The published values are quoted in Knoth's R package spc, and are good to about 1%.
func ExampleEstimate_fromAnotherQSD() {
	for _, c := range []struct {
		name               string
		chart              chart
		inControl, shifted float64
	}{
		{"EWMA 0.5", ewma(0.5, 3.071), 499, 17.3},
		{"EWMA 0.03", ewma(0.03, 2.437), 480, 12.5},
		{"Shiryaev-Roberts", chart{update: func(x, z float64) float64 { return (1 + x) * math.Exp(z-0.5) }, limit: 390}, 689, 8.9},
	} {
		c.chart.starts = []float64{0}
		before, err := qsd.Estimate(c.chart, qsd.Options{Steps: 1.5e7, Samples: 20000})
		if err != nil {
			log.Fatal(err)
		}
		c.chart.starts, c.chart.shift = before.Samples, 1
		after, err := qsd.Estimate(c.chart, qsd.Options{Steps: 2e6, FromStart: true})
		if err != nil {
			log.Fatal(err)
		}
		worst := max(math.Abs(before.Lifetime.Mean/c.inControl-1), math.Abs(after.TimeFromStart.Mean/c.shifted-1))
		fmt.Printf("%s: within 3%% of %v and %v: %t\n", c.name, c.inControl, c.shifted, worst < 0.03)
	}
	// Output:
	// EWMA 0.5: within 3% of 499 and 17.3: true
	// EWMA 0.03: within 3% of 480 and 12.5: true
	// Shiryaev-Roberts: within 3% of 689 and 8.9: true
}

// A real-valued state has no bins of its own. An observable with a Bin gives its histogram.
func ExampleObservable_histogram() {
	c := ewma(0.5, 3.071)
	c.starts = []float64{0}
	thirds := qsd.Observable[float64]{Name: "x", Len: 3, Bin: func(x float64) int { return int(1.5 * (x/c.limit + 1)) }}
	r, err := qsd.Estimate(c, qsd.Options{Steps: 1e6}, thirds)
	if err != nil {
		log.Fatal(err)
	}
	for _, bar := range r.Vectors["x"] {
		fmt.Printf("%.2f ", bar.Mean)
	}
	// Output: 0.15 0.70 0.15
}
