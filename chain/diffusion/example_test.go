package diffusion_test

import (
	"fmt"
	"log"

	"github.com/quasistat/quasistat/chain/diffusion"
	"github.com/quasistat/quasistat/qsd"
)

// Brownian motion on (0, 1) dies at the rate π²/2, and has the density (π/2)·sin(πx).
func Example() {
	c, err := diffusion.New(diffusion.Process{Lo: 0, Hi: 1, Bins: 3})
	if err != nil {
		log.Fatal(err)
	}
	result, err := qsd.Estimate(c, qsd.Options{Steps: 4e6})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("lifetime %.1f, middle third %.1f\n", result.Lifetime.Mean, result.Distribution[1])
	// Output: lifetime 0.2, middle third 0.5
}
