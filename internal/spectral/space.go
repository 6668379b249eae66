package spectral

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/deep"
	"github.com/quasistat/quasistat/internal/guard"
	"github.com/quasistat/quasistat/internal/trace"
)

// StartSamples is how often a random Start is drawn.
const StartSamples = 1 << 18

// Space is the living states of a chain, and the moves between them.
type Space[S any] struct {
	States      []S
	Bins        []int // of each state; nil if the chain has none
	RandomStart bool  // the start is known only from samples
	Cut         *Cut  // nil if no state was left out

	graph *Graph
	start []float64
	cut   []wide // by state, the part of its exit that leads to states left out
}

// lister builds a Space by a breadth-first search.
type lister[S any] struct {
	Space[S]
	*reader[S]
	ctx       context.Context
	maxStates int
	stopped   error // why the search was cut short

	byBin   []int32 // 1 more than the index, where bins are whole states
	byKey   map[string]int32
	scratch S
	key     []byte

	slot                     []int32 // where the last move to each state is in the graph
	current                  int32   // the state whose row is being read
	stay                     float64
	visited, stored, encoded int64
	stateSize                int64
}

// Start is the law of the first state. The zero value is the chain's own.
type Start[S any] struct {
	States  []S
	Weights []float64 // of States, or by bin if there are none
}

// List finds the states that the start leads to, or all the living states of a
// chain that tells them. start holds weights by bin, or is nil for the chain's own.
func List[S any](ctx context.Context, m chain.Methods[S], start []float64, maxStates int) (*Space[S], error) {
	return list(ctx, m, Start[S]{Weights: start}, maxStates)
}

func list[S any](ctx context.Context, m chain.Methods[S], start Start[S], maxStates int) (*Space[S], error) {
	switch {
	case m.Transitions == nil:
		return nil, missing("Transitions")
	case m.Absorption == nil:
		return nil, missing("Absorption")
	case math.IsInf(m.Info.States, 1):
		return nil, TooLarge("its states are unbounded, or too many to count")
	case m.Info.States > float64(maxStates):
		return nil, TooLarge("it has up to %.7g states, and the limit is %d", m.Info.States, maxStates)
	}
	l := newLister(ctx, m, maxStates)
	err := l.attempt(func() error {
		if err := l.begin(start); err != nil {
			return err
		}
		scout := m.State == nil && m.Info.States == 0
		for i := 0; i < len(l.States); i++ {
			if scout && len(l.States) > scoutAfter {
				scout = false
				l.scout()
			}
			l.readRow(int32(i))
		}
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	space := l.Space
	return &space, nil
}

func newLister[S any](ctx context.Context, m chain.Methods[S], maxStates int) *lister[S] {
	l := &lister[S]{ctx: ctx, maxStates: maxStates, byKey: make(map[string]int32)}
	l.graph, l.reader = newGraph(0), newReader(m, l.move)
	return l
}

// attempt runs a part of the search, and returns the error that it panics with.
func (l *lister[S]) attempt(search func() error) (err error) {
	defer func() {
		if l.stopped != nil {
			err, l.stopped = l.stopped, nil
		}
	}()
	defer guard.Recover(&err)
	return search()
}

// begin numbers the states of the start, or all the living states of a chain that tells them.
func (l *lister[S]) begin(start Start[S]) error {
	l.dead = deadBins(l.Info)
	if listsStates(l.Methods) {
		for bin := range l.Info.Bins {
			if !l.absorbing(bin) {
				l.index(l.stateOf(bin))
			}
		}
	}
	return l.setStart(start)
}

// readRow adds the moves from state i to the graph, as its next row.
func (l *lister[S]) readRow(i int32) {
	if i%1024 == 0 {
		trace.Stage(l.ctx, "listing the states", float64(i)/cmp.Or(l.Info.States, math.Inf(1)))
	}
	l.current, l.stay = i, 0
	l.graph.endRow(l.read(l.States[i]))
	if l.Rate == nil {
		l.graph.stay = append(l.graph.stay, l.stay)
	}
}

func missing(method string) error {
	return &chain.MethodError{Method: method, Problem: "an exact solver needs it; add it, or simulate the chain with qsd.Estimate"}
}

func (l *lister[S]) stateOf(bin int) S {
	s := l.State(bin)
	if back := l.Bin(s); back != bin {
		panic(&chain.MethodError{Method: "State", Problem: fmt.Sprintf("the state it gives for bin %d has bin %d", bin, back)})
	}
	return s
}

func (l *lister[S]) setStart(start Start[S]) error {
	switch {
	case start.Weights == nil:
		l.sampleStart()
	case start.States == nil:
		return l.startInBins(start.Weights)
	}
	for i, s := range start.States {
		l.addStart(s, start.Weights[i])
	}
	return nil
}

func (l *lister[S]) startInBins(weights []float64) error {
	if l.State == nil {
		return &chain.MethodError{Method: "State", Problem: "Options.Start weighs bins, so it needs a chain whose bins are whole states"}
	}
	for bin, weight := range weights {
		want := ""
		switch {
		case weight == 0:
			continue
		case !(weight > 0) || math.IsInf(weight, 0):
			want = "finite and not negative"
		case bin > chain.MaxBin || l.Info.Bins > 0 && bin >= l.Info.Bins:
			want = "0, since the chain has no such bin"
		case l.absorbing(bin):
			want = "0, since that state is absorbing"
		}
		if want != "" {
			return &chain.ParamError{Name: fmt.Sprintf("Options.Start[%d]", bin), Value: weight, Want: want}
		}
		l.addStart(l.stateOf(bin), weight)
	}
	if l.start == nil {
		return &chain.ParamError{Name: "the sum of Options.Start", Want: "positive"}
	}
	return nil
}

// sampleStart draws once from a Start that uses no random numbers.
func (l *lister[S]) sampleStart() {
	r := chain.NewRand(0, 0)
	before, _ := r.MarshalBinary()
	l.addStart(l.Start(r), 1)
	if after, _ := r.MarshalBinary(); bytes.Equal(before, after) {
		return
	}
	l.RandomStart = true
	for range StartSamples - 1 {
		l.addStart(l.Start(r), 1)
	}
}

func (l *lister[S]) addStart(s S, weight float64) {
	i := l.index(s)
	l.start = reaching(l.start, int(i))
	l.start[i] += weight
}

// reaching returns x, padded with zeros so that it has an entry i.
func reaching[T any](x []T, i int) []T {
	if i < len(x) {
		return x
	}
	return append(x, make([]T, i+1-len(x))...)
}

// move adds a move to the row being built, or to an earlier one to the same state.
func (l *lister[S]) move(next S, weight float64) {
	g := l.graph
	if l.visited > maxMoves {
		l.stop(TooLarge("it has over %d transitions", maxMoves))
	}
	switch j := l.index(next); {
	case j == l.current:
		l.stay += weight
	case l.slot[j] >= g.first[g.len()]:
		g.weight[l.slot[j]] += weight
	default:
		l.slot[j] = int32(len(g.to))
		g.add(j, weight)
	}
}

// index returns the number of a state, which it stores if it is new.
func (l *lister[S]) index(s S) int32 {
	l.visited++
	l.checkContext(l.visited)
	if l.State != nil {
		bin := l.Bin(s)
		if bin > chain.MaxBin && len(l.States) > firstCut {
			l.stop(TooLarge("its states run past bin %d", chain.MaxBin))
		}
		l.checkBin(s, bin)
		if l.byBin = reaching(l.byBin, bin); l.byBin[bin] == 0 {
			l.byBin[bin] = l.store(s) + 1
		}
		return l.byBin[bin] - 1
	}

	l.encode(s)
	i, ok := l.byKey[string(l.key)]
	if !ok {
		l.stored += int64(len(l.key)) + mapEntry
		i = l.store(s)
		l.byKey[string(l.key)] = i
	}
	return i
}

func (l *lister[S]) store(s S) int32 {
	if err := guard.State(s); err != nil {
		panic(err)
	}
	var zero S
	s = l.Copy(zero, s)
	n := len(l.States)
	if n&(n-1) == 0 || n%256 == 0 { // states may grow as the search goes on
		l.stateSize = deep.Size(s, l.Copy(zero, s))
	}
	l.stored += l.stateSize
	l.checkSize(n+1, l.stored)
	if l.Bin != nil {
		bin := l.Bin(s)
		l.checkBin(s, bin)
		l.Bins = append(l.Bins, bin)
	}
	l.States, l.slot = append(l.States, s), append(l.slot, -1)
	return int32(n)
}

// system splits the space into classes, and refuses one that is never absorbed.
func (sp *Space[S]) system(m *meter) (*system, error) {
	p := classify(sp.graph, everyState)
	closed := p.immortal(sp.graph)
	if closed == nil {
		return newSystem(sp.graph, p, sp.graph.stay != nil, m), nil
	}
	if sp.Bins != nil {
		for k, i := range closed {
			closed[k] = sp.Bins[i]
		}
		slices.Sort(closed)
	}
	return nil, &chain.ClosedError{States: slices.Compact(closed)}
}
