package modelfile_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/quasistat/quasistat/chain/modelfile"
	"github.com/quasistat/quasistat/reference"
)

func ExampleRead() {
	const text = `
		S + I -> 2 I; b*S*I/(N - 1)
		I -> S; I
		N = 100; b = 1; I = 10; S = N - I`
	m, err := modelfile.Read(strings.NewReader(text), modelfile.Options{Set: map[string]float64{"b": 1.5}})
	if err != nil {
		log.Fatal(err)
	}
	exact, err := reference.Solve(m.Counts, reference.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("the mean of %s is %.0f\n", m.Bin, exact.MeanBin)
	// Output: the mean of I is 32
}
