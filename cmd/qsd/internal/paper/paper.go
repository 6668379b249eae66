// Package paper reruns the three experiments of Blanchet, Glynn and Zheng,
// "Theoretical Analysis of a Stochastic Approximation Approach for Computing
// Quasi-Stationary Distributions", section 7.
package paper

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/qsd"
	"github.com/quasistat/quasistat/reference"
)

// Experiment is a chain, and the absorption that the paper adds to it.
type Experiment struct {
	Name, Title string
	Doeblin     float64
	build       func() (chain.Chain[int], error)
}

// Experiments returns the three experiments: loopy, queue and contact.
func Experiments() []Experiment {
	return []Experiment{
		{"loopy", "Loopy chain, epsilon 0.98", 0,
			func() (chain.Chain[int], error) { return chain.Loopy(0.98) }},
		{"queue", "M/M/1 queue, capacity 100, rho 1.25, Doeblin 0.05", 0.05,
			func() (chain.Chain[int], error) { return chain.Queue(1.25, 100) }},
		{"contact", "Contact process on complete:100, lambda 1.5, Doeblin 0.5", 0.5,
			func() (chain.Chain[int], error) { return chain.CompleteContact(100, 1.5) }},
	}
}

// Options says how often and how long an experiment is run.
type Options struct {
	Steps   int64  // of each run
	Seed    uint64 // the first
	Seeds   int    // the number of runs; the default is 1
	Workers int    // runs at a time; the default is GOMAXPROCS
}

// MeanSquaredError runs one replica from the lowest state for each seed, and
// returns the mean of its squared Euclidean distance from the exact QSD.
func (e Experiment) MeanSquaredError(ctx context.Context, method qsd.Method, opts Options) (float64, error) {
	c, err := e.build()
	if err != nil {
		return 0, err
	}
	exact, err := reference.Solve(c, reference.Options{})
	if err != nil {
		return 0, err
	}
	seeds := max(opts.Seeds, 1)
	squares, errs := make([]float64, seeds), make([]error, seeds)
	slots := make(chan struct{}, cmp.Or(opts.Workers, runtime.GOMAXPROCS(0)))
	var group sync.WaitGroup
	for i := 0; i < seeds && ctx.Err() == nil; i++ {
		slots <- struct{}{}
		group.Go(func() {
			defer func() { <-slots }()
			result, err := qsd.EstimateContext(ctx, c, qsd.Options{
				Seed: opts.Seed + uint64(i), Steps: opts.Steps, Method: method, Doeblin: e.Doeblin,
				Replicas: 1, Start: []float64{0, 1}, Samples: -1,
			})
			if errs[i] = err; err == nil {
				distance := floats.Distance(result.Distribution, exact.Distribution, 2)
				squares[i] = distance * distance
			}
		})
	}
	group.Wait()
	if err := cmp.Or(ctx.Err(), cmp.Or(errs...)); err != nil {
		return 0, err
	}
	return floats.Sum(squares) / float64(seeds), nil
}

// Methods returns those that a figure compares: the paper's two, the particle method that it
// discusses, and the default.
func Methods() []qsd.Method {
	return []qsd.Method{qsd.Vanilla, qsd.Polyak, qsd.FlemingViot, qsd.Blocks, qsd.Auto}
}

// Figure is the mean squared error of each method against the steps.
type Figure struct {
	Name   string                   `json:"name"`
	Title  string                   `json:"title"`
	Steps  []int64                  `json:"steps"`
	Errors map[qsd.Method][]float64 `json:"mean_squared_error"`
}

// FewestSteps is the shortest run of a figure.
const FewestSteps = 1000

// Figure measures the error at two budgets a decade, up to opts.Steps. Each is a
// run of its own, since a method's windows depend on its budget. progress, if
// not nil, is told the share of the work that is done.
func (e Experiment) Figure(ctx context.Context, opts Options, progress func(share float64)) (Figure, error) {
	f := Figure{Name: e.Name, Title: e.Title, Errors: make(map[qsd.Method][]float64)}
	total, done := 0.0, 0.0
	for i := 0.0; ; i++ {
		steps := math.Round(float64(opts.Steps) / math.Pow(10, i/2))
		if steps < FewestSteps {
			break
		}
		f.Steps, total = append(f.Steps, int64(steps)), total+steps*float64(len(Methods()))
	}
	if len(f.Steps) == 0 {
		return Figure{}, errors.New("a figure needs runs of 1000 steps or more")
	}
	slices.Reverse(f.Steps)
	for _, steps := range f.Steps {
		opts.Steps = steps
		for _, method := range Methods() {
			mse, err := e.MeanSquaredError(ctx, method, opts)
			if err != nil {
				return Figure{}, err
			}
			f.Errors[method] = append(f.Errors[method], mse)
			if done += float64(steps); progress != nil {
				progress(done / total)
			}
		}
	}
	return f, nil
}
