package chain_test

import (
	"fmt"
	"log"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/reference"
	"gonum.org/v1/gonum/mat"
)

// report prints the exact answer for a chain that was just built.
func report(c chain.Chain[int], err error) {
	if err != nil {
		log.Fatal(err)
	}
	exact, err := reference.Solve(c, reference.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f, absorbed at rate %.3f\n", exact.Distribution, exact.AbsorptionRate)
}

func ExampleFromMatrix() {
	// Healthy, ill and dead. The last state never moves, so it is absorbing.
	report(chain.FromMatrix(chain.Stochastic, mat.NewDense(3, 3, []float64{
		0.8, 0.2, 0,
		0.2, 0.5, 0.3,
		0, 0, 1,
	})))
	// Output: [0.667 0.333 0.000], absorbed at rate 0.100
}

func ExampleFromEntries() {
	_, err := chain.FromEntries(chain.Stochastic, 2, []chain.Entry{
		{From: 0, To: 0, Weight: 0.7},
		{From: 0, To: 1, Weight: 0.4},
	})
	fmt.Println(err)
	// Output: matrix row 0: it sums to 1.1, which is over 1
}

func ExampleBirthDeath() {
	birth := func(k int) float64 { return 1 }
	death := func(k int) float64 { return []float64{1: 3, 2: 2}[k] }
	report(chain.BirthDeath(2, birth, death))
	// Output: [0.000 0.423 0.577], absorbed at rate 1.268
}

func ExampleDoeblinize() {
	c, err := chain.Loopy(0.5)
	if err != nil {
		log.Fatal(err)
	}
	report(c, nil)
	report(chain.Doeblinize(c, 0.2))
	// Output:
	// [0.000 0.500 0.500], absorbed at rate 0.500
	// [0.000 0.500 0.500], absorbed at rate 0.600
}
