package cli

import (
	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
	"github.com/quasistat/quasistat/qsd"
)

// graphFlags are shared by the processes on a graph.
type graphFlags struct {
	graph    graphSpec
	lambda   span
	boundary string
}

// graphProcess is what sets one process on a graph apart from another.
type graphProcess struct {
	name, help, heading string
	onBoundary          string // a note on what an open boundary means for it

	lambda float64 // the default
	build  func(g *contact.Graph, lambda float64) (chain.Chain[*contact.State], error)

	// asContact returns the lambda of the contact process that is the same
	// chain, on a complete graph of so many nodes.
	asContact func(lambda float64, nodes int) float64
}

func (s *settings) graphModel(p graphProcess) model {
	s.graph = graphSpec{family: "complete", nodes: single(100)}
	return model{
		name: p.name, help: p.help, onGraph: true,
		wording: report.Wording{Heading: p.heading, Bins: "active nodes"},
		flags: []flag{
			option("graph", into(&s.graph, parseGraph), "`G` contact, sis: the graph (complete:100)"),
			option("boundary", into(&s.boundary, choice[string]("periodic", "open")), "`B` of a ring or lattice: periodic or open (periodic)",
				scope{func(s *settings) bool { return s.graph.family == "ring" || s.graph.family == "lattice" }, "a ring or a lattice"}),
			option("lambda", into(&s.lambda, parseSpan), "`X` infection rate (contact 1.5, sis 0.12)"),
		},
		parameters: func() map[string]span {
			spans := map[string]span{"lambda": s.lambda}
			if s.lambda.values == nil {
				spans["lambda"] = single(p.lambda)
			}
			if s.graph.nodes.values != nil {
				spans[report.Size] = s.graph.nodes
			}
			return spans
		},
		check: s.checkGraphName,
		load: func(c *command) (builder, error) {
			if c.graph.file != "" {
				return c.loadGraph(p)
			}
			return func(v map[string]float64) (solver, error) { return c.onRegularGraph(p, v) }, nil
		},
	}
}

// onGraph is the scope of the processes on a graph.
func (s *settings) onGraph() scope { return s.models.scope(func(m model) bool { return m.onGraph }) }

// byCount reports whether a process on a graph is run as the chain of its count.
func (s *settings) byCount() bool { return s.graph.family == "complete" && !s.perNode }

// byNodes makes the model whose states say which nodes are active.
func (c *command) byNodes(p graphProcess, s report.Subject, g *contact.Graph, lambda float64) (solver, error) {
	process, err := p.build(g, lambda)
	if err != nil {
		return nil, err
	}
	m, err := newSolver(s, process)
	if err != nil {
		return nil, err
	}
	if c.perNode {
		// Looking at every node once in as many steps costs a fixed share of the run.
		m.activity = &qsd.Observable[*contact.State]{
			Name: report.Activity, Vector: (*contact.State).Activity, Len: g.Nodes(), Every: max(g.Nodes(), 64),
		}
		m.observables = append(m.observables, *m.activity)
	}
	if c.coordinate == "spread" {
		// It only guides the walkers, so it need hardly be sampled for its mean.
		m.observables = append(m.observables, qsd.Observable[*contact.State]{
			Name: "spread", Func: func(s *contact.State) float64 { return float64(g.Spread(s)) }, Coordinate: true, Every: 1 << 20,
		})
	}
	return m, nil
}
