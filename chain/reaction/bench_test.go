//go:build linux

package reaction_test

import (
	"fmt"
	"testing"

	"github.com/quasistat/quasistat/chain/reaction"
	"github.com/quasistat/quasistat/internal/testkit/baseline"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
)

// sir is the model of the baseline, with the given reaction for infection.
func sir(infection reaction.Reaction) reaction.Network {
	return reaction.Network{
		Start:     []int{100, 20},
		Reactions: []reaction.Reaction{react(nil, of(a), 500), react(of(a), nil, 1), infection, react(of(b), nil, 20)},
		Extinct:   func(n []int) bool { return n[b] == 0 },
		Bin:       countOfB,
	}
}

// cells has a birth and a death for each of so many species.
func cells(species int) reaction.Network {
	n := reaction.Network{Extinct: func(n []int) bool { return n[b] == 0 }, Bin: countOfB}
	for i := range species {
		n.Start = append(n.Start, 10)
		n.Reactions = append(n.Reactions, react(nil, of(i), 10), react(of(i), nil, 1))
	}
	return n
}

func againstSIR(b *testing.B, n reaction.Network) {
	c := truth.Must(reaction.New(n))
	baseline.Compare(b, 20_000_000, func(steps int64) {
		truth.Must(qsd.Estimate(c, qsd.Options{Method: qsd.Blocks, Steps: steps, Workers: 1}))
	}, "sir", "500", "5")
}

func BenchmarkMassAction(bench *testing.B) { againstSIR(bench, sir(react(of(a, b), of(b, b), 0.2))) }

func BenchmarkFunc(bench *testing.B) {
	againstSIR(bench, sir(reaction.Reaction{In: of(a, b), Out: of(b, b), Func: func(n []int) float64 {
		return 24 * float64(n[a]*n[b]) / float64(n[a]+n[b])
	}}))
}

func BenchmarkReactions(b *testing.B) {
	for _, count := range []int{4, 40, 400} {
		b.Run(fmt.Sprint(count), func(b *testing.B) { againstSIR(b, cells(count/2)) })
	}
}
