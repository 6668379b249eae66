package quasistat_test

import (
	"fmt"
	"log"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/qsd"
	"gonum.org/v1/gonum/mat"
)

// Patients are well, ill or dead. Of those still alive after many years, how many are ill?
func Example_matrix() {
	c, err := chain.FromMatrix(chain.Stochastic, mat.NewDense(3, 3, []float64{
		0.8, 0.2, 0.0,
		0.3, 0.3, 0.4,
		0.0, 0.0, 1.0,
	}))
	if err != nil {
		log.Fatal(err)
	}
	r, err := qsd.Estimate(c, qsd.Options{Steps: 1e7})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f, with %.0f years to live\n", r.Distribution, r.Lifetime.Mean)
	// Output: [0.75 0.25 0.00], with 10 years to live
}

// This epidemic outlasts any simulation, and yet one call finds its lifetime.
func Example_model() {
	c, err := chain.CompleteContact(100, 3)
	if err != nil {
		log.Fatal(err)
	}
	r, err := qsd.Estimate(c, qsd.Options{Steps: 1e7})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f infected, for about %.0e\n", r.MeanBin.Mean, r.Lifetime.Mean)
	// Output: 66.5 infected, for about 2e+18
}

// ruin is a gambler who stops when broke or at 8 coins.
type ruin struct{}

func (ruin) Start(*chain.Rand) int { return 4 }

func (ruin) Step(coins int, r *chain.Rand) (next int, alive bool) {
	coins += 2*r.IntN(2) - 1
	return coins, coins > 0 && coins < 8
}

func Example_custom() {
	r, err := qsd.Estimate(ruin{}, qsd.Options{Steps: 1e7})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("lifetime %.0f, P(4) = %.2f, warnings %v\n", r.Lifetime.Mean, r.Distribution[4], r.Warnings)
	// Output: lifetime 13, P(4) = 0.20, warnings []
}
