package contact_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/multi"
	"gonum.org/v1/gonum/graph/simple"
)

func fingerprint(g *contact.Graph) string { return build(contact.SIS, g, 1).Info.Fingerprint }

func TestLatticeJoinsSitesAtDistanceOne(t *testing.T) {
	for _, sides := range [][]int{{1}, {2}, {3}, {7}, {1, 5}, {2, 4}, {3, 4}, {2, 2, 2}, {4, 1, 3, 5}} {
		g := truth.Must(contact.Lattice(sides...))
		var edges []chain.Entry
		for x := range g.Nodes() {
			for y := range x {
				distance, a, b := 0, x, y
				for _, side := range slices.Backward(sides) {
					d := (a%side - b%side + side) % side
					distance, a, b = distance+min(d, side-d), a/side, b/side
				}
				if distance == 1 {
					edges = append(edges, edge(x, y, 1))
				}
			}
		}
		if want := truth.Must(contact.FromEdges(g.Nodes(), edges, false)); g.Edges() != len(edges) || fingerprint(g) != fingerprint(want) {
			t.Errorf("lattice %v has %d edges, and is not the graph of its %d pairs of neighbours", sides, g.Edges(), len(edges))
		}
	}
}

func TestNotes(t *testing.T) {
	for _, c := range []struct {
		nodes    int
		edges    []chain.Entry
		directed bool
		kept     int
		want     []string
	}{
		{10, truth.Kite(), false, 10, nil},
		{2, []chain.Entry{edge(0, 1, 1), edge(1, 0, 1)}, true, 2, nil},
		{2, []chain.Entry{edge(0, 1, 1), edge(1, 0, 1), edge(0, 1, 1), edge(1, 1, 1)}, false, 1, []string{"1 self-loop", "2 repeated edges"}},
		{2, []chain.Entry{edge(0, 1, 1), edge(1, 0, 3)}, false, 1, []string{"the largest is used"}},
		{4, []chain.Entry{edge(2, 1, 1), edge(2, 3, 0)}, false, 1, []string{"1 edge of weight 0", "2 isolated nodes"}},
		{5, []chain.Entry{edge(0, 1, 1), edge(2, 3, 1), edge(4, 3, 1)}, false, 3, []string{"2 separate components with edges, the largest of 3"}},
		{2, []chain.Entry{edge(0, 1, 1)}, true, 1, []string{"not strongly connected"}},
		{2, []chain.Entry{edge(1, 0, 1)}, true, 1, []string{"not strongly connected"}},
	} {
		g := truth.Must(contact.FromEdges(c.nodes, c.edges, c.directed))
		notes := build(contact.Process, g, 1).Info.Notes
		if g.Edges() != c.kept || !slices.EqualFunc(notes, c.want, strings.Contains) {
			t.Errorf("%v: %d edges and notes %q, want %d and %q", c.edges, g.Edges(), notes, c.kept, c.want)
		}
	}
}

func TestFromGonum(t *testing.T) {
	a, b, c := simple.Node(-5), simple.Node(7), simple.Node(1<<40)
	plain, directed := simple.NewUndirectedGraph(), simple.NewDirectedGraph()
	weighted, parallel := simple.NewWeightedDirectedGraph(0, math.Inf(1)), multi.NewWeightedUndirectedGraph()
	for _, e := range []simple.WeightedEdge{{F: c, T: a, W: 2}, {F: a, T: b, W: 3}} {
		plain.SetEdge(e)
		directed.SetEdge(e)
		weighted.SetWeightedEdge(e)
		for range 2 {
			parallel.SetWeightedLine(parallel.NewWeightedLine(e.F, e.T, e.W))
		}
	}
	for _, c := range []struct {
		from     graph.Graph
		ca, ab   float64
		directed bool
	}{{plain, 1, 1, false}, {directed, 1, 1, true}, {weighted, 2, 3, true}, {parallel, 4, 6, false}} {
		g, ids, err := contact.FromGonum(c.from)
		if err != nil {
			t.Fatal(err)
		}
		want := truth.Must(contact.FromEdges(3, []chain.Entry{edge(2, 0, c.ca), edge(0, 1, c.ab)}, c.directed))
		if !slices.Equal(ids, []int64{-5, 7, 1 << 40}) || fingerprint(g) != fingerprint(want) {
			t.Errorf("%T gave another graph, with IDs %v", c.from, ids)
		}
	}
}

func TestBadInput(t *testing.T) {
	failure := func(_ *contact.Graph, err error) error { return err }
	edges := func(e ...chain.Entry) error { return failure(contact.FromEdges(3, e, false)) }
	process := func(m model, g *contact.Graph, lambda float64) error { _, err := m(g, lambda); return err }
	gonum := func(g graph.Graph) error { _, _, err := contact.FromGonum(g); return err }
	negative := simple.NewWeightedUndirectedGraph(0, 0)
	negative.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(40), T: simple.Node(50), W: -1})
	for _, c := range []struct {
		err  error
		want string
	}{
		{failure(contact.Ring(0)), "nodes is 0"},
		{failure(contact.Complete(chain.MaxBin + 1)), "number of nodes"},
		{failure(contact.Lattice()), "number of sides"},
		{failure(contact.Lattice(-2, -2)), "side 1"},
		{failure(contact.Lattice(1<<16, 1<<16, 1<<16, 1<<16, 3)), "number of nodes"},
		{failure(contact.FromEdges(-1, nil, true)), "nodes is -1"},
		{edges(edge(0, 1, 1), edge(0, 3, 1)), "edge 1 (from 0 to 3)"},
		{edges(edge(-1, 1, 1)), "edge 0 (from -1 to 1)"},
		{edges(edge(0, 1, math.NaN())), "from 0 to 1 is NaN"},
		{edges(edge(0, 1, math.Inf(1))), "from 0 to 1 is +Inf"},
		{edges(edge(0, 1, 0), edge(1, 2, 0)), "use 1 in an unweighted graph"},
		{gonum(nil), "nodes is 0"},
		{gonum((*simple.DirectedGraph)(nil)), "nodes is 0"},
		{gonum(simple.NewDirectedGraph()), "nodes is 0"},
		{gonum(negative), "from 40 to 50 is -1"},
		{process(contact.SIS, nil, 1), "nodes is 0"},
		{process(contact.SIS, new(contact.Graph), 1), "nodes is 0"},
		{process(contact.Process, ring(5), -1), "lambda is -1"},
		{process(contact.Process, ring(5), math.NaN()), "lambda is NaN"},
		{process(contact.SIS, ring(5), 1e308), "rates on this graph"},
		{process(contact.SIS, kite(), 1e12), "rates on this graph"},
	} {
		if _, ok := errors.AsType[*chain.ParamError](c.err); !ok || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("got %v, want a ParamError with %q", c.err, c.want)
		}
	}
}

func TestFingerprints(t *testing.T) {
	seen := map[string]bool{}
	for _, g := range []*contact.Graph{
		ring(10), ring(11), kite(), star(10), truth.Must(contact.Complete(10)),
		truth.Must(contact.FromEdges(10, nil, false)),
		truth.Must(contact.FromEdges(10, truth.Kite(), true)),
		truth.Must(contact.FromEdges(10, append(truth.Kite(), edge(0, 1, 2)), false)),
	} {
		for _, c := range []methods{build(contact.SIS, g, 1), build(contact.SIS, g, 2), build(contact.Process, g, 1)} {
			if seen[c.Info.Fingerprint] {
				t.Errorf("two chains have the fingerprint %s", c.Info.Fingerprint)
			}
			seen[c.Info.Fingerprint] = true
		}
	}
	// Stored checkpoints hold this one.
	if got := fingerprint(kite()); got != "2ff3db0a606772fb32cb1af883da0dd0" {
		t.Errorf("the fingerprint of SIS on the kite has changed to %s", got)
	}
}

func TestSpread(t *testing.T) {
	for _, c := range []struct {
		g      *contact.Graph
		active []int
		want   int
	}{
		{ring(10), []int{4}, 3},
		{ring(10), []int{2, 5}, 6},
		{ring(10), []int{0, 1, 8}, 6},
		{ring(3), []int{0, 1, 2}, 3},
		{ring(200), []int{0, 63, 128}, 9},
		{ring(200), []int{64, 127, 199}, 9},
		{ring(64), []int{0, 63}, 4},
		{kite(), []int{8}, 2},
		{kite(), []int{0, 6}, 8},
		{star(2000), []int{0}, 2000},
		{truth.Must(contact.Complete(5)), []int{0, 3}, 2},
	} {
		if got := c.g.Spread(stateOf(c.g.Nodes(), c.active...)); got != c.want {
			t.Errorf("the spread of %v among %d nodes is %d, want %d", c.active, c.g.Nodes(), got, c.want)
		}
	}
}
