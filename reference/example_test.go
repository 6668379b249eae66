package reference_test

import (
	"fmt"
	"log"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/reference"
)

func ExampleSolve() {
	c, err := chain.CompleteContact(100, 8)
	if err != nil {
		log.Fatal(err)
	}
	s, err := reference.Solve(c, reference.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("absorption rate %.9g, mean %.4f active nodes\n", s.AbsorptionRate, s.MeanBin)
	// Output: absorption rate 5.02819065e-52, mean 87.4817 active nodes
}

// From one active node, a third of the outbreaks die out at once, and the rest last for ages.
func ExampleSolve_fromStart() {
	c, err := chain.CompleteContact(100, 3)
	if err != nil {
		log.Fatal(err)
	}
	s, err := reference.Solve(c, reference.Options{
		Start:     []float64{0, 1},
		Survival:  []float64{1, 1e18},
		Quantiles: []float64{0.25, 0.5},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("mean %.4g, survival %.4f, quantiles %.4g\n", s.TimeFromStart, s.Survival, s.Quantiles)
	// Output: mean 1.4e+18, survival [0.6976 0.4135], quantiles [0.5484 6.001e+17]
}

func ExampleSpectrum() {
	c, err := chain.Queue(0.8, 100)
	if err != nil {
		log.Fatal(err)
	}
	e, err := reference.Spectrum(c)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("rates %.5f and %.5f, CLT %v\n", e.AbsorptionRate, e.SecondRate, e.CLT)
	// Output: rates 0.00661 and 0.00786, CLT false
}
