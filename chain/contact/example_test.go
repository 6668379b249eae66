package contact_test

import (
	"fmt"
	"log"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/qsd"
)

func Example() {
	g, err := contact.Ring(12)
	if err != nil {
		log.Fatal(err)
	}
	c, err := contact.Process(g, 3.297848)
	if err != nil {
		log.Fatal(err)
	}
	result, err := qsd.Estimate(c, qsd.Options{Steps: 2e8, Lanes: true})
	if err != nil {
		log.Fatal(err)
	}
	ratio := result.Derive(func(m qsd.Means) float64 { return m.Moment(2) / (m.Moment(1) * m.Moment(1)) })
	fmt.Printf("density %.1f, lifetime %.0f, moment ratio %.2f\n", result.MeanBin.Mean/12, result.Lifetime.Mean, ratio.Mean)
	// Output: density 0.5, lifetime 45, moment ratio 1.15
}

// Each node's probability of being infected, on a path of three.
func ExampleState_Activity() {
	g, err := contact.FromEdges(3, []chain.Entry{{From: 0, To: 1, Weight: 1}, {From: 1, To: 2, Weight: 1}}, false)
	if err != nil {
		log.Fatal(err)
	}
	c, err := contact.SIS(g, 1)
	if err != nil {
		log.Fatal(err)
	}
	result, err := qsd.Estimate(c, qsd.Options{Steps: 2e6}, qsd.Observable[*contact.State]{
		Name: "infected", Vector: (*contact.State).Activity, Len: g.Nodes(), Every: 10,
	})
	if err != nil {
		log.Fatal(err)
	}
	for node, p := range result.Vectors["infected"] {
		fmt.Printf("node %d: %.1f\n", node, p.Mean)
	}
	// Output:
	// node 0: 0.5
	// node 1: 0.7
	// node 2: 0.5
}
