package contact_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/chaintest"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/internal/testkit/proptest"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

// definition is a model on a few nodes, written straight from its documentation.
// Its states are masks of active nodes.
type definition struct {
	nodes    int
	edges    []chain.Entry
	directed bool
	sis      bool
	lambda   float64
}

func (d definition) flipRate(active, node int) float64 {
	if active>>node&1 == 1 {
		return 1
	}
	var all, infectious float64
	for from := range d.nodes {
		weight := 0.0
		for _, e := range d.edges {
			if from != node && (e.From == from && e.To == node || !d.directed && e.From == node && e.To == from) {
				weight = max(weight, e.Weight)
			}
		}
		all += weight
		infectious += weight * float64(active>>from&1)
	}
	if d.sis || all == 0 {
		return d.lambda * infectious
	}
	return d.lambda * infectious / all
}

// activityAt returns each node's probability of being active at a time after the start.
func (d definition) activityAt(time float64) []float64 {
	n := 1 << d.nodes
	q := mat.NewDense(n, n, nil)
	for s := range n {
		for x := range d.nodes {
			q.Set(s, s^1<<x, time*d.flipRate(s, x))
			q.Set(s, s, q.At(s, s)-time*d.flipRate(s, x))
		}
	}
	var p mat.Dense
	p.Exp(q)
	activity := make([]float64, d.nodes)
	for s := range n {
		for x := range activity {
			activity[x] += p.At(n-1, s) * float64(s>>x&1)
		}
	}
	return activity
}

// chain returns the model on the given number of separate copies of the graph.
func (d definition) chain(copies int) methods {
	var edges []chain.Entry
	for i := range copies {
		for _, e := range d.edges {
			edges = append(edges, edge(i*d.nodes+e.From, i*d.nodes+e.To, e.Weight))
		}
	}
	m := contact.Process
	if d.sis {
		m = contact.SIS
	}
	return build(m, truth.Must(contact.FromEdges(copies*d.nodes, edges, d.directed)), d.lambda)
}

func maskOf(s *contact.State, nodes int) (mask int) {
	for x := range nodes {
		if s.Active(x) {
			mask |= 1 << x
		}
	}
	return mask
}

func TestTransitionsFollowTheDefinition(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		d := definition{
			nodes:    rapid.IntRange(1, 7).Draw(t, "nodes"),
			directed: rapid.Bool().Draw(t, "directed"),
			sis:      rapid.Bool().Draw(t, "sis"),
			lambda:   rapid.SampledFrom([]float64{0, 1e-12, 0.7, 40}).Draw(t, "lambda"),
		}
		node := rapid.IntRange(0, d.nodes-1)
		d.edges = rapid.SliceOfN(rapid.Custom(func(t *rapid.T) chain.Entry {
			return edge(node.Draw(t, "from"), node.Draw(t, "to"), rapid.SampledFrom([]float64{1, 1, 0.3, 1e-9, 1e4}).Draw(t, "weight"))
		}), 0, 20).Draw(t, "edges")
		c, s := d.chain(1), stateOf(d.nodes, rapid.SliceOfN(node, 1, 7).Draw(t, "active")...)

		from, total := maskOf(s, d.nodes), c.Absorption(s)
		rates := map[int]float64{0: c.Absorption(s)}
		c.Transitions(s, func(next *contact.State, rate float64) {
			rates[maskOf(next, d.nodes)] += rate
			total += rate
		})
		for x := range d.nodes {
			if got, want := rates[from^1<<x], d.flipRate(from, x); math.Abs(got-want) > 1e-13*want {
				t.Fatalf("node %d flips at rate %v, want %v", x, got, want)
			}
		}
		if total > c.Rate(s)*(1+1e-13) {
			t.Fatalf("the transitions sum to %v, above the rate of %v", total, c.Rate(s))
		}
	})
}

func TestChainRules(t *testing.T) {
	directed := truth.Must(contact.FromEdges(5, arrows, true))
	for name, c := range map[string]methods{
		"ring":             build(contact.Process, ring(6), critical),
		"ring, low lambda": build(contact.Process, ring(4), 0.6),
		"one edge":         build(contact.Process, ring(2), 1),
		"one node":         build(contact.Process, ring(1), 1),
		"lattice":          build(contact.SIS, truth.Must(contact.Lattice(2, 3)), 0.5),
		"complete":         build(contact.Process, truth.Must(contact.Complete(5)), 1.5),
		"star":             build(contact.SIS, star(6), 0.8),
		"kite":             build(contact.SIS, kite(), 0.4),
		"weighted":         build(contact.Process, directed, 2),
	} {
		if err := chaintest.Check(c); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// Thousands of copies of a small graph are enough nodes to reach every kernel,
// and are independent samples of a law that can be computed. With so many, steps
// of mean length stand for continuous time to about one part in their number.
func TestKernelsOnManyCopies(t *testing.T) {
	const copies, time = 12000, 2
	var cycle, clique []chain.Entry
	for x := range 5 {
		cycle = append(cycle, edge(x, (x+1)%5, 1))
	}
	for x := range 16 {
		clique = append(clique, edge(x/4, x%4, 1))
	}
	for i, d := range []definition{
		{5, cycle, false, false, critical},
		{5, cycle, true, true, 1.5},
		{4, clique, false, true, 0.2},
		{6, truth.Kite()[:6], false, true, 0.8},
		{6, truth.Kite()[:6], false, false, 2},
		{5, arrows, true, true, 0.6},
		{5, arrows, true, false, 2},
		{3, []chain.Entry{edge(0, 1, 70), edge(2, 0, 0.3)}, true, true, 1},    // a node that is infected 64 times as fast as it recovers
		{3, []chain.Entry{edge(0, 1, 0.01), edge(1, 2, 0.24)}, true, true, 1}, // unequal rates in one class
	} {
		c, r := d.chain(copies), chain.NewRand(1, uint64(i))
		check := func(kernel string, s *contact.State, time float64) {
			activity := make([]float64, copies*d.nodes)
			s.Activity(activity)
			for x, p := range d.activityAt(time) {
				got := 0.0
				for part := range slices.Chunk(activity, d.nodes) {
					got += part[x] / copies
				}
				near(t, fmt.Sprintf("case %d, %s: the activity of node %d", i, kernel, x), got, p, 4.5*math.Sqrt(p*(1-p)/copies))
			}
		}

		s := c.Start(r)
		for left := float64(time); left > 0; s, _ = c.Step(s, r) {
			left -= 1 / c.Rate(s)
		}
		check("Step", s, time)

		tally, booked := chain.Tally{Steps: math.MaxInt, Time: time}, 0.0
		s, _ = c.Run(c.Start(r), r, &tally)
		check("Run", s, time)
		tally.Drain(func(_ int, held float64) { booked += held })
		near(t, "the time booked and left", booked+tally.Time, time, 1e-9)
		if tally.Time < 0 || tally.Time >= 1/c.Rate(s) {
			t.Errorf("case %d: Run left a time of %v, with steps of %v", i, tally.Time, 1/c.Rate(s))
		}

		if lanes := c.Lanes(); lanes != nil {
			for lane := range chain.LaneCount {
				lanes.Set(lane, c.Start(r))
			}
			for tally.Time = 0; -tally.Time/chain.LaneCount < time; {
				lanes.Advance(r, &tally)
			}
			for _, lane := range []int{0, 37, 63} {
				check(fmt.Sprint("lane ", lane), lanes.Get(nil, lane), -tally.Time/chain.LaneCount)
			}
		}
	}
}

// Among thousands of idle nodes, node 0 all but surely infects node 1 within a few
// steps, and then node 1 infects node 2, though none of its class was active before.
func TestNewlyActiveHubActsAtOnce(t *testing.T) {
	const nodes = 5000
	g := truth.Must(contact.FromEdges(nodes, []chain.Entry{edge(0, 1, 1e6), edge(1, 2, 1e9)}, true))
	active := []int{0}
	for x := 3; x < nodes; x++ {
		active = append(active, x)
	}
	if s := run(build(contact.SIS, g, 1), stateOf(nodes, active...), chain.NewRand(1, 0), 100); !s.Active(2) {
		t.Error("the hub infected no one in 100 steps")
	}
}

func TestLongRunKeepsItsBooks(t *testing.T) {
	for _, copies := range []int{20, 1000} {
		c, r := definition{5, arrows, true, true, math.Pi / 3}.chain(copies), chain.NewRand(2, 0)
		s := run(c, c.Start(r), r, 200_000)
		if fresh := c.Copy(nil, s); c.Rate(s) != c.Rate(fresh) {
			t.Errorf("the running rate is %v, but a copy's is %v", c.Rate(s), c.Rate(fresh))
		}
		if err := new(contact.State).UnmarshalBinary(encode(s)); err != nil {
			t.Errorf("the list of active nodes is wrong: %v", err)
		}
	}
}

func TestLanesBookTheirCounts(t *testing.T) {
	const n = 703 // more sites than the counter sums at once
	booksItsCounts(t, build(contact.Process, ring(n), 2))
	booksItsCounts(t, build(contact.SIS, stars(19, n/19), 0.7))
}

func booksItsCounts(t *testing.T, c methods) {
	r, rate := chain.NewRand(3, 0), 0.0
	lanes, want := c.Lanes(), map[int]float64{}
	for lane := range chain.LaneCount {
		s := run(c, c.Start(r), r, 40*lane)
		lanes.Set(lane, s)
		if got := lanes.Get(nil, lane); !slices.Equal(encode(got), encode(c.Copy(nil, s))) || got.Count() != s.Count() {
			t.Fatalf("lane %d gave back another state", lane)
		}
		want[s.Count()]++
		rate += c.Rate(s)
	}
	var tally chain.Tally
	lanes.Advance(r, &tally)
	span := -tally.Time / chain.LaneCount
	tally.Drain(func(count int, held float64) {
		near(t, fmt.Sprint("the time at ", count), held, want[count]*span, 1e-12)
		delete(want, count)
	})
	if near(t, "the steps taken", float64(-tally.Steps), rate*span, 0.5); len(want) > 0 {
		t.Errorf("no time was booked for %v", want)
	}
}

// Lanes that were copies of each other would each have the right law, and be worth
// only one walker. Two independent ones differ at a node with probability 2p(1-p).
func TestLanesStayApart(t *testing.T) {
	const copies = 2000
	var clique []chain.Entry
	for x := range 16 {
		clique = append(clique, edge(x/4, x%4, 1))
	}
	for _, lambda := range []float64{0.8, 1, 1.3, 3} {
		c, r := definition{4, clique, false, false, lambda}.chain(copies), chain.NewRand(4, 0)
		lanes, tally := c.Lanes(), chain.Tally{}
		for lane := range chain.LaneCount {
			lanes.Set(lane, c.Start(r))
		}
		for -tally.Time/chain.LaneCount < 3 {
			lanes.Advance(r, &tally)
		}
		a, b, differ := lanes.Get(nil, 5), lanes.Get(nil, 40), 0.0
		for x := range 4 * copies {
			if a.Active(x) != b.Active(x) {
				differ++
			}
		}
		if independent := 2 * float64(a.Count()) * (1 - float64(a.Count())/(4*copies)); differ < independent/4 {
			t.Errorf("lambda %v: two lanes differ at %v nodes, and independent ones at %.0f", lambda, differ, independent)
		}
	}
}
