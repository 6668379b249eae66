package contact

import (
	"fmt"
	"math"
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/alias"
	"github.com/quasistat/quasistat/internal/digest"
	"github.com/quasistat/quasistat/internal/param"
)

// Process returns the contact process on g, as Blanchet, Glynn and Zheng define
// it (section 7.3): an inactive node turns active at lambda times the fraction of
// its neighbours that are active. With weights it is the fraction of their
// weight, and in a directed graph the neighbours are those with an edge to it.
//
// Where degrees differ, this is not the rule by which an active node infects a
// random neighbour at rate lambda. For that, use [SIS] on the directed graph
// whose edges weigh 1 over the degree of their source.
func Process(g *Graph, lambda float64) (chain.Chain[*State], error) {
	return newProcess("contact process", g, lambda, true)
}

// SIS returns the susceptible-infected-susceptible epidemic on g: an inactive
// node turns active at lambda times the number of its active neighbours, or the
// sum of the weights of their edges to it.
func SIS(g *Graph, lambda float64) (chain.Chain[*State], error) {
	return newProcess("SIS", g, lambda, false)
}

// process is either model: an active node recovers at rate 1, and tries to infect
// along each of its arcs at that arc's rate.
type process struct {
	graph *Graph
	rates
	fingerprint string
}

func newProcess(name string, g *Graph, lambda float64, shared bool) (chain.Chain[*State], error) {
	if g == nil || g.nodes == 0 {
		return nil, checkNodes(0)
	}
	if !param.IsRate(lambda) {
		return nil, &chain.ParamError{Name: "lambda", Value: lambda, Want: param.RateRule}
	}
	r, err := newRates(g, lambda, shared)
	if err != nil {
		return nil, err
	}
	d := digest.New(name)
	d.Float(lambda)
	d.Int(g.nodes)
	d.Int(len(g.first))
	for _, arc := range g.first {
		d.Int(int(arc))
	}
	for arc, y := range g.to {
		d.Int(int(y))
		d.Float(g.weightOf(int32(arc)))
	}
	return &process{g, r, d.String()}, nil
}

func (p *process) ChainInfo() chain.Info {
	return chain.Info{
		Bins:        p.graph.nodes + 1,
		States:      math.Ldexp(1, min(p.graph.nodes, 1024)) - 1,
		Absorbing:   []int{0},
		Notes:       slices.Clone(p.graph.notes),
		Fingerprint: p.fingerprint,
	}
}

func (p *process) Start(*chain.Rand) *State {
	n := p.graph.nodes
	s := new(State).reset(n, n)
	for i := range s.active {
		s.active[i] = math.MaxUint64 >> max(0, 64*(i+1)-n)
	}
	return s
}

// Step is the definition of the models. Run and Lanes are held to its law.
func (p *process) Step(s *State, r *chain.Rand) (*State, bool) {
	var w *roster
	var place, x int
	rate := p.nodeRate
	if p.even() && p.graph.nodes <= unlisted && !s.roster.inUse() {
		p.graph.mustFit(s)
		x = s.active.nth(r.IntN(s.count))
	} else {
		w = p.enlist(s)
		place, rate = w.draw(r)
		x = int(w.list[place])
	}
	if r.Float64()*rate < 1 { // a recovery
		if s.count == 1 {
			return s, false
		}
		if s.flip(x); w != nil {
			w.remove(place)
		}
	} else if y := p.target(x, r.Uint64()); !s.active.has(y) {
		if s.flip(y); w != nil {
			w.add(y)
		}
	}
	return s, true
}

// unlisted is the size up to which Step finds an active node in the bits. Splitting
// steps thousands of states in turn, and their rosters would not fit in the cache.
const unlisted = 512

// target returns the neighbour of x that the uniform word u selects, in
// proportion to the rates of the arcs.
func (p *process) target(x int, u uint64) int {
	g := p.graph
	switch {
	case g.complete():
		y := int(below(u, uint64(g.nodes-1)))
		if y >= x {
			y++
		}
		return y
	case p.cells != nil:
		return int(alias.Draw(p.cells[g.first[x]:g.first[x+1]], u))
	}
	targets := g.targets(x)
	return int(targets[below(u, uint64(len(targets)))])
}

func (p *process) Rate(s *State) float64 {
	if p.even() {
		return p.nodeRate * float64(s.count)
	}
	if s.loadOwner == p {
		return p.unit * float64(s.load)
	}
	if s.roster != nil && s.roster.owner == p {
		return p.unit * float64(s.roster.load)
	}
	p.graph.mustFit(s)
	var load uint64
	for x := range s.active.all() {
		load += p.sources[x].load
	}
	return p.unit * float64(load)
}

func (*process) Bin(s *State) int { return s.count }

func (*process) Absorption(s *State) float64 {
	if s.count == 1 {
		return 1
	}
	return 0
}

func (*process) Copy(dst, src *State) *State {
	dst = dst.reset(src.nodes, src.count)
	copy(dst.active, src.active)
	dst.load, dst.loadOwner = src.load, src.loadOwner
	return dst
}

func (p *process) Transitions(s *State, visit func(next *State, rate float64)) {
	g := p.graph
	g.mustFit(s)
	var small [64]float64
	rates := resized(small[:], g.nodes) // at which each inactive node is infected
	if g.complete() {
		for y := range rates {
			rates[y] = p.arcRate * float64(s.count)
		}
	} else {
		for x := range s.active.all() {
			for arc := g.first[x]; arc < g.first[x+1]; arc++ {
				rates[g.to[arc]] += p.rateOf(arc)
			}
		}
	}
	next := p.Copy(nil, s)
	for x, rate := range rates {
		if s.active.has(x) {
			rate = 1 - p.Absorption(s)
		}
		if rate > 0 {
			next.flip(x)
			visit(next, rate)
			next.flip(x)
		}
	}
}

// mustFit panics, with an error that the solvers return, on a state of another graph.
func (g *Graph) mustFit(s *State) {
	if s.nodes != g.nodes {
		panic(&chain.ParamError{Name: "the number of nodes in a state", Value: float64(s.nodes),
			Want: fmt.Sprint("that of its graph, ", g.nodes)})
	}
}
