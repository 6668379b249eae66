package main

import (
	"cmp"
	"fmt"
	"math"

	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
	"gonum.org/v1/gonum/mat"
)

// The contact process on a line: its critical point, and Jensen's series values
// for the powers of the size by which density and lifetime go there.
const (
	critical         = 3.297848
	densityExponent  = -0.2521
	lifetimeExponent = 1.5807
)

func exponents(s settings) error {
	var sizes []float64
	var densities, lifetimes []qsd.Value
	header("Sites", "Steps", "Density", "Lifetime", "Warnings")
	for n := 20; n <= 640; n *= 2 {
		size := float64(n)
		steps := cmp.Or(s.steps, 2e11) * math.Pow(size/640, 1.3)
		c := truth.Must(contact.Process(truth.Must(contact.Ring(n)), critical))
		r, err := qsd.Estimate(c, qsd.Options{Seed: uint64(n), Steps: int64(steps), Lanes: true})
		if err != nil {
			return err
		}
		density := r.Derive(func(m qsd.Means) float64 { return m.Moment(1) / size })
		sizes, densities, lifetimes = append(sizes, size), append(densities, density), append(lifetimes, r.Lifetime)
		row(fmt.Sprint(n), fmt.Sprintf("%.1e", steps), fmt.Sprintf("%.5f ± %.5f", density.Mean, density.StdErr),
			fmt.Sprintf("%.5g ± %.2g", r.Lifetime.Mean, r.Lifetime.StdErr), codes(r.Warnings))
	}

	fmt.Println()
	header("Exponent", "Fitted", "Series", "Difference")
	for _, fit := range []struct {
		name   string
		values []qsd.Value
		want   float64
	}{{"Density", densities, densityExponent}, {"Lifetime", lifetimes, lifetimeExponent}} {
		x, stdErr, err := fitPower(sizes, fit.values)
		if err != nil {
			return err
		}
		row(fit.name, fmt.Sprintf("%.4f ± %.4f", x, stdErr), fmt.Sprint(fit.want), fmt.Sprintf("%+.2f%%", 100*(x/fit.want-1)))
	}
	return nil
}

// fitPower fits log y = x·log L + a + b/L by weighted least squares, and returns x.
func fitPower(sizes []float64, y []qsd.Value) (x, stdErr float64, err error) {
	design, target := mat.NewDense(len(y), 3, nil), mat.NewVecDense(len(y), nil)
	for i, size := range sizes {
		w := y[i].Mean / y[i].StdErr
		design.SetRow(i, []float64{w * math.Log(size), w, w / size})
		target.SetVec(i, w*math.Log(y[i].Mean))
	}
	var solution mat.VecDense
	var covariance mat.Dense
	covariance.Mul(design.T(), design)
	if err := cmp.Or(solution.SolveVec(design, target), covariance.Inverse(&covariance)); err != nil {
		return 0, 0, err
	}
	return solution.AtVec(0), math.Sqrt(covariance.At(0, 0)), nil
}

func codes(warnings []qsd.Warning) (text string) {
	for _, w := range warnings {
		text += string(w.Code) + " "
	}
	return cmp.Or(text, "none")
}
