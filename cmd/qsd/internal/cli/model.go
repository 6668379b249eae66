package cli

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/chainfile"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
	"github.com/quasistat/quasistat/qsd"
)

// standardStream is the file name that stands for standard input or output.
const standardStream = "-"

// builder makes the model for some values of its parameters. Files are read
// before it is made, so that a sweep reads them once.
type builder func(values map[string]float64) (solver, error)

// load reads the model's file, if it has one.
func (c *command) load() (builder, error) {
	switch c.model {
	case "loopy":
		return func(v map[string]float64) (solver, error) {
			loopy, err := chain.Loopy(v["epsilon"])
			return c.counted(c.subject(v), loopy, err, nil)
		}, nil
	case "queue":
		return func(v map[string]float64) (solver, error) {
			capacity := chain.Unbounded
			if !math.IsInf(v["capacity"], 0) {
				capacity = int(v["capacity"])
			}
			queue, err := chain.Queue(v["rho"], capacity)
			return c.counted(c.subject(v), queue, err, nil)
		}, nil
	case "matrix":
		return c.loadMatrix()
	}
	if c.graph.file != "" {
		return c.loadGraph()
	}
	return c.onRegularGraph, nil
}

// subject describes the model. A file goes by its base name, so that the report
// of a merge does not depend on the folders in which the shards were run.
func (c *command) subject(values map[string]float64) report.Subject {
	s := report.Subject{Model: c.model, Seed: c.options.Seed, Parameters: make(map[string]*float64)}
	for name, x := range values {
		if math.IsInf(x, 0) {
			s.Parameters[name] = nil
		} else if name != report.Size {
			s.Parameters[name] = &x
		}
	}
	if c.input() != "" {
		s.Source = filepath.Base(c.inputName())
	}
	return s
}

func (c *command) inputName() string {
	if c.input() == standardStream {
		return "standard input"
	}
	return c.input()
}

// read runs a reader of package chainfile on the model's file.
func read[T, O any](c *command, reader func(io.Reader, O) (T, error), opts O) (none T, err error) {
	if c.input() == standardStream {
		if terminalWidth(c.stdin) > 0 {
			c.say("reading from the terminal; end with Ctrl-D")
		}
		return reader(c.stdin, opts)
	}
	f, err := os.Open(c.input())
	if err != nil {
		return none, fileError("read", c.input(), err)
	}
	defer f.Close()
	if info, err := f.Stat(); err == nil && info.IsDir() {
		return none, fileError("read", c.input(), errFolder)
	}
	return reader(f, opts)
}

func (c *command) loadMatrix() (builder, error) {
	opts := c.matrixOptions
	opts.File, opts.Header, opts.Encoding = c.inputName(), c.header, c.encoding
	m, err := read(c, chainfile.ReadMatrix, opts)
	if err != nil {
		return nil, err
	}
	return func(v map[string]float64) (solver, error) {
		s := c.subject(v)
		s.Labels, s.Notes = m.Labels, m.Notes
		return c.counted(s, m.Chain, nil, m.State)
	}, nil
}

func (c *command) loadGraph() (builder, error) {
	opts := c.graphOptions
	opts.File, opts.Header, opts.Encoding = c.inputName(), c.header, c.encoding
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
	return func(v map[string]float64) (solver, error) {
		s := c.subject(v)
		s.Graph = &report.Graph{Nodes: g.Nodes(), Edges: g.Edges(), Directed: file.Directed, Weighted: file.Weighted}
		s.Notes, s.NodeLabels = file.Notes, file.Labels
		return c.onGraph(s, g, v["lambda"])
	}, nil
}

// onRegularGraph is the builder for a complete graph, a ring or a lattice.
func (c *command) onRegularGraph(v map[string]float64) (solver, error) {
	var g *contact.Graph
	var err error
	nodes, lambda := int(v[report.Size]), v["lambda"]
	size := strconv.Itoa(nodes)
	switch c.graph.family {
	case "complete":
		g, err = contact.Complete(nodes)
	case "ring":
		g, err = contact.Ring(nodes)
	default:
		g, err = contact.Lattice(c.graph.sides...)
		size = strings.ReplaceAll(strings.Trim(fmt.Sprint(c.graph.sides), "[]"), " ", "x")
	}
	s := c.subject(v)
	if s.Source = c.graph.family + ":" + size; err != nil {
		return nil, fmt.Errorf("--graph %s: %w", s.Source, err)
	}
	s.Graph = &report.Graph{Nodes: g.Nodes(), Edges: g.Edges()}
	if !c.byCount() {
		return c.onGraph(s, g, lambda)
	}
	if c.model == "sis" && lambda > 0 {
		lambda *= float64(nodes - 1)
	}
	counts, err := chain.CompleteContact(nodes, lambda)
	return c.counted(s, counts, err, nil)
}

// onGraph makes the model whose states say which nodes are active.
func (c *command) onGraph(s report.Subject, g *contact.Graph, lambda float64) (solver, error) {
	process := contact.Process
	if c.model == "sis" {
		process = contact.SIS
	}
	p, err := process(g, lambda)
	if err != nil {
		return nil, err
	}
	m, err := newModel(s, p)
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

// counted makes a model whose states are its bins, from what its constructor
// returned. find turns --start into a state; without it --start is a count.
func (c *command) counted(s report.Subject, ch chain.Chain[int], err error, find func(string) (int, error)) (solver, error) {
	if err != nil {
		return nil, err
	}
	m, err := newModel(s, ch)
	if err != nil || c.start == "" {
		return m, err
	}
	if find == nil {
		find = m.findCount
	}
	state, err := find(c.start)
	if err == nil && !m.subject.Lives(state) {
		err = errors.New("that state is absorbing; start in one that is not")
	}
	if err != nil {
		return nil, fmt.Errorf("--start %s: %w", c.start, err)
	}
	m.subject.Start, m.start = &state, make([]float64, state+1)
	m.start[state] = 1
	return m, nil
}

func (m *model[S]) findCount(text string) (int, error) {
	last := m.bins - 1
	if m.bins == 0 {
		last = chain.MaxBin
	}
	n, err := parseCount[int](text)
	if err != nil || n > last {
		return 0, fmt.Errorf("it must be a whole number from 1 to %d", last)
	}
	return n, nil
}
