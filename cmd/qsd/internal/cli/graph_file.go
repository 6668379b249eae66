package cli

import (
	"fmt"
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/chainfile"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
)

// loadGraph reads the file of --graph.
func (c *command) loadGraph(p graphProcess) (builder, error) {
	opts := c.graphOptions
	opts.File, opts.Header, opts.Encoding, opts.Format = c.inputName(), c.header, c.encoding, c.shape
	file, err := read(c, chainfile.ReadGraph, opts)
	if err != nil {
		return nil, err
	}
	// The reader has told of the self-loops, and the graph would do so again.
	edges := slices.DeleteFunc(file.Edges, func(e chain.Entry) bool { return e.From == e.To })
	g, err := contact.FromEdges(file.Nodes, edges, file.Directed)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", opts.File, err)
	}
	if file.Edges = nil; !c.perNode {
		file.Labels = nil
	}
	warnings := c.fileWarnings(file.Warnings)
	return func(v map[string]float64) (solver, error) {
		s := c.subject(v)
		s.Graph = &report.Graph{Nodes: g.Nodes(), Edges: g.Edges(), Directed: file.Directed, Weighted: file.Weighted}
		s.Notes, s.NodeLabels, s.FileWarnings = file.Notes, file.Labels, warnings
		return c.byNodes(p, s, g, v["lambda"])
	}, nil
}
