package main

import (
	"cmp"
	"fmt"
	"math"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
	"github.com/quasistat/quasistat/reference"
)

func splitting(s settings) error {
	header("Chain", "True rate", "Error of the rate, %", "Of the mean, %", "Worst tail entry, %", "Plain steps for that", "Warnings")
	for _, name := range []string{"complete-100-3", "complete-100-8", "complete-1000-1.5", "queue-100-1.25", "queue-100-0.8"} {
		if err := split(s, name, truth.BirthDeath(name)); err != nil {
			return err
		}
	}
	return split(s, "ring-16-8", truth.Must(contact.Process(truth.Must(contact.Ring(16)), 8)))
}

func split[S any](s settings, name string, c chain.Chain[S]) error {
	if !s.only.MatchString(name) {
		return nil
	}
	want, m := truth.Get(name), truth.Must(chain.Inspect(c))
	stepRate := qsd.Observable[S]{Name: "steps", Every: 1000, Func: func(s S) float64 {
		if m.Rate == nil {
			return 1
		}
		return m.Rate(s)
	}}
	for seed := range uint64(cmp.Or(s.seeds, 1)) {
		r, err := qsd.Estimate(c, qsd.Options{Seed: seed, Steps: int64(s.steps), Method: qsd.Splitting}, stepRate)
		if err != nil {
			return err
		}
		tail := 0.0
		for k := 1; float64(k) < want.Mean; k++ {
			tail = max(tail, math.Abs(r.Distribution[k]/want.Distribution[k-1]-1))
		}
		// Plain simulation needs 1/e² absorptions for a relative error of e.
		relative := r.AbsorptionRate.StdErr / want.AbsorptionRate
		plain := r.Observables["steps"].Mean / want.AbsorptionRate / (relative * relative)
		row(name, fmt.Sprintf("%.3g", want.AbsorptionRate), off(r.AbsorptionRate, want.AbsorptionRate), off(r.MeanBin, want.Mean),
			fmt.Sprintf("%.2g", 100*tail), fmt.Sprintf("%.0e", plain), codes(r.Warnings))
	}
	return nil
}

// off gives the error of an estimate and its standard error, in percent.
func off(v qsd.Value, want float64) string {
	return fmt.Sprintf("%+.2g ± %.2g", 100*(v.Mean/want-1), 100*v.StdErr/want)
}

// rings estimates the contact process at lambda 6 by the ring's own progress coordinate, and by the count.
func rings(s settings) error {
	header("Sites", "Steps", "Exact rate", "By the spread", "By the active count", "Warnings")
	for _, n := range []int{12, 16, 64} {
		if !s.only.MatchString(fmt.Sprint(n)) {
			continue
		}
		c := truth.Must(contact.Process(truth.Must(contact.Ring(n)), 6))
		steps, exact := cmp.Or(s.steps, 1e8), "too large"
		if n <= 20 {
			solution, err := reference.Solve(c, reference.Options{})
			if err != nil {
				return err
			}
			steps, exact = steps/10, fmt.Sprintf("%.4g", solution.AbsorptionRate)
		}
		cells := []string{fmt.Sprint(n), fmt.Sprintf("%.0e", steps), exact}
		var warnings []qsd.Warning
		for i, coordinate := range [][]qsd.Observable[*contact.State]{nil, {{
			Name: "count", Every: 1000, Coordinate: true, Func: func(s *contact.State) float64 { return float64(s.Count()) },
		}}} {
			r, err := qsd.Estimate(c, qsd.Options{Seed: uint64(2*n + i), Steps: int64(steps), Method: qsd.Splitting}, coordinate...)
			if err != nil {
				return err
			}
			rate := r.AbsorptionRate
			cells = append(cells, fmt.Sprintf("%.4g ± %.2g%%", rate.Mean, 100*rate.StdErr/rate.Mean))
			warnings = append(warnings, r.Warnings...)
		}
		row(append(cells, codes(warnings))...)
	}
	return nil
}
