package reaction_test

import (
	"fmt"
	"log"

	"github.com/quasistat/quasistat/chain/reaction"
	"github.com/quasistat/quasistat/reference"
)

// How long does a disease stay endemic when births bring new people to infect?
func Example() {
	const S, I = 0, 1 // the recovered affect nobody, so they are left out
	c, err := reaction.New(reaction.Network{
		Start: []int{S: 20, I: 5},
		Reactions: []reaction.Reaction{
			{Out: []int{S}, Rate: 10},                       // birth
			{In: []int{S}, Rate: 0.2},                       // death
			{In: []int{S, I}, Out: []int{I, I}, Rate: 0.06}, // infection
			{In: []int{I}, Rate: 1.2},                       // recovery or death
		},
		Extinct: func(n []int) bool { return n[I] == 0 },
		Bin:     func(n []int) int { return n[I] },
		Caps:    []int{S: 80, I: 50},
	})
	if err != nil {
		log.Fatal(err)
	}
	exact, err := reference.Solve(c, reference.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f infected, for a time of %.0f\n", exact.MeanBin, exact.Lifetime)
	// Output: 5.3 infected, for a time of 7
}
