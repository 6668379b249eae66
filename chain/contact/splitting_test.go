package contact_test

import (
	"math"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/internal/aid"
)

func aidOf(c methods) aid.Splitting[*contact.State] {
	return c.Chain.(aid.Splitter[*contact.State]).AidSplitting()
}

// flipped returns the node in which two states differ, or the number of nodes if none.
func flipped(a, b *contact.State, nodes int) (x int) {
	for x < nodes && a.Active(x) == b.Active(x) {
		x++
	}
	return x
}

func TestAidFollowsTheTransitions(t *testing.T) {
	const nodes, draws = 70, 100_000
	for name, c := range map[string]methods{
		"weighted": definition{5, arrows, true, true, 2}.chain(nodes / 5),
		"plain":    build(contact.SIS, stars(10, nodes/10), 0.7),
	} {
		a, r := aidOf(c), chain.NewRand(1, 0)
		s := stateOf(nodes, 0, 3, 7, 8, 15, 16, 23, 40, 63, 64, 65, 69)
		var rates, seen [nodes + 1]float64
		var up, down float64
		c.Transitions(s, func(next *contact.State, rate float64) {
			if rates[flipped(s, next, nodes)] += rate; next.Count() > s.Count() {
				up += rate
			} else {
				down += rate
			}
		})
		if u, d := a.Moves(s); math.Abs(u/up-1) > 1e-12 || d != down {
			t.Errorf("%s: the count rises at %v and falls at %v, want %v and %v", name, u, d, up, down)
		}
		var next *contact.State
		for range draws {
			next, _ = a.Step(c.Copy(next, s), r)
			seen[flipped(s, next, nodes)]++
		}
		for x, rate := range rates[:nodes] {
			if want := draws * rate / c.Rate(s); math.Abs(seen[x]-want) > 5*math.Sqrt(want) {
				t.Errorf("%s: node %d flipped %v times, want %.0f", name, x, seen[x], want)
			}
		}

		// The rate that a state carries must survive every other way of changing it.
		for i := range 300 {
			switch i % 5 {
			case 0:
				s = run(c, s, r, 3)
			case 1:
				s = c.Copy(nil, s)
			case 4:
				s, _ = c.Step(s, r)
			default:
				s, _ = a.Step(s, r)
			}
			fresh := new(contact.State)
			if err := fresh.UnmarshalBinary(encode(s)); err != nil || c.Rate(s) != c.Rate(fresh) {
				t.Fatalf("%s: after change %d the rate is %v, want %v (%v)", name, i, c.Rate(s), c.Rate(fresh), err)
			}
		}
	}
}

func TestAidValuesAHubAboveALeaf(t *testing.T) {
	c := build(contact.SIS, star(20), 1)
	coordinate := aidOf(c).Coordinate
	hub, leaf, all := coordinate(stateOf(20, 0)), coordinate(stateOf(20, 1)), coordinate(c.Start(nil))
	if hub < 2*leaf || math.Abs(all-20) > 0.1 || math.Abs(hub+19*leaf-all) > 1e-9 {
		t.Errorf("the hub counts for %v, a leaf for %v, and all for %v", hub, leaf, all)
	}
}
