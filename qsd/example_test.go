package qsd_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/qsd"
)

func ExampleEstimate() {
	c, err := chain.CompleteContact(100, 1)
	if err != nil {
		log.Fatal(err)
	}
	large := qsd.Observable[int]{Name: "20 or more", Func: func(k int) float64 { return float64(min(k/20, 1)) }}
	r, err := qsd.Estimate(c, qsd.Options{Tolerance: 0.01}, large)
	if err != nil {
		log.Fatal(err)
	}
	variance := r.Derive(func(m qsd.Means) float64 { return m.Moment(2) - m.Moment(1)*m.Moment(1) })
	fmt.Printf("stopped at the %s: lifetime %.0f, variance %.0e, P(20 or more) %.2f\n",
		r.Stop, r.Lifetime.Mean, variance.Mean, r.Observables["20 or more"].Mean)
	// Output: stopped at the tolerance: lifetime 10, variance 3e+01, P(20 or more) 0.03
}

func ExampleMerge() {
	dir, err := os.MkdirTemp("", "shards")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	c, err := chain.Loopy(0.1)
	if err != nil {
		log.Fatal(err)
	}

	// Each of these could run on a machine of its own.
	files := []string{filepath.Join(dir, "a"), filepath.Join(dir, "b")}
	for i, file := range files {
		if _, err := qsd.Estimate(c, qsd.Options{Steps: 1e6, Shard: qsd.Shard{Index: i, Count: 2, File: file}}); err != nil {
			log.Fatal(err)
		}
	}

	r, err := qsd.Merge[int](files, qsd.MergeOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d replicas, %.2f\n", r.Replicas, r.Distribution)
	// Output: 8 replicas, [0.00 0.50 0.50]
}
