package contact_test

import (
	"math"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/internal/testkit/truth"
)

type (
	methods = chain.Methods[*contact.State]
	model   = func(*contact.Graph, float64) (chain.Chain[*contact.State], error)
)

const critical = 3.297848 // lambda on the infinite line

func build(m model, g *contact.Graph, lambda float64) methods {
	return truth.Must(chain.Inspect(truth.Must(m(g, lambda))))
}

func ring(n int) *contact.Graph { return truth.Must(contact.Ring(n)) }

func kite() *contact.Graph { return truth.Must(contact.FromEdges(10, truth.Kite(), false)) }

func star(n int) *contact.Graph { return stars(1, n) }

// stars returns separate stars of the given number of nodes each.
func stars(count, size int) *contact.Graph {
	var edges []chain.Entry
	for x := range count * size {
		if x%size > 0 {
			edges = append(edges, edge(x-x%size, x, 1))
		}
	}
	return truth.Must(contact.FromEdges(count*size, edges, false))
}

func edge(from, to int, weight float64) chain.Entry {
	return chain.Entry{From: from, To: to, Weight: weight}
}

// arrows is a directed graph of 5 nodes with unequal weights, and a node with no way out.
var arrows = []chain.Entry{
	edge(0, 1, 2), edge(0, 2, 0.5), edge(0, 3, 6), edge(1, 0, 1), edge(1, 2, 1.1),
	edge(2, 0, 1.9), edge(3, 2, 0.2), edge(3, 4, 3),
}

// stateOf returns the state with the given active nodes, by way of its documented encoding.
func stateOf(nodes int, active ...int) *contact.State {
	data := append([]byte{1, byte(nodes), byte(nodes >> 8), byte(nodes >> 16), 0}, make([]byte, (nodes+7)/8)...)
	for _, x := range active {
		data[5+x/8] |= 1 << (x % 8)
	}
	s := new(contact.State)
	return truth.Must(s, s.UnmarshalBinary(data))
}

// run takes steps through Run, with a new start after absorption.
func run(c methods, s *contact.State, r *chain.Rand, steps int) *contact.State {
	for tally := (chain.Tally{Steps: steps, Time: math.Inf(1)}); tally.Steps > 0; {
		var alive bool
		if s, alive = c.Run(s, r, &tally); !alive {
			s = c.Copy(s, c.Start(r))
		}
	}
	return s
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.10g, want %.10g within %.3g", what, got, want, tolerance)
	}
}
