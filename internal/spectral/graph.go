package spectral

// rows is a chain on the states 0 to len()-1, read one state at a time.
type rows interface {
	len() int

	// row lists the positive weights from state i, and returns its exit. In
	// discrete time the list includes the probability of staying.
	row(i int32, visit func(j int32, weight float64)) (exit float64)
}

// Graph is a chain stored row by row.
type Graph struct {
	first  []int32 // the moves from i are first[i]:first[i+1] of to and weight
	to     []int32 // never i itself
	weight []float64
	exit   []float64
	stay   []float64 // nil in continuous time
}

func newGraph(states int) *Graph {
	return &Graph{first: make([]int32, 1, states+1), exit: make([]float64, 0, states)}
}

func (g *Graph) len() int { return len(g.exit) }

// size is the cost of one pass over g.
func (g *Graph) size() float64 { return float64(len(g.to) + len(g.exit)) }

func (g *Graph) moves(i int32) ([]int32, []float64) {
	lo, hi := g.first[i], g.first[i+1]
	return g.to[lo:hi], g.weight[lo:hi]
}

func (g *Graph) row(i int32, visit func(int32, float64)) float64 {
	to, weight := g.moves(i)
	for k, j := range to {
		visit(j, weight[k])
	}
	if g.stay != nil && g.stay[i] > 0 {
		visit(i, g.stay[i])
	}
	return g.exit[i]
}

// add appends a move to the row being built.
func (g *Graph) add(j int32, weight float64) {
	g.to, g.weight = append(roomy(g.to), j), append(roomy(g.weight), weight)
}

// roomy doubles the capacity of a full slice. Left to append, a large one grows
// by quarters, and leaves four times its size in garbage.
func roomy[T any](x []T) []T {
	if len(x) < cap(x) {
		return x
	}
	return append(make([]T, 0, 2*len(x)+4), x...)
}

func (g *Graph) endRow(exit float64) {
	g.first, g.exit = append(g.first, int32(len(g.to))), append(g.exit, exit)
}

// diagonal returns the total weight that leaves each state.
func (g *Graph) diagonal() []float64 {
	d := make([]float64, g.len())
	for i := range d {
		_, weight := g.moves(int32(i))
		d[i] = g.exit[i]
		for _, w := range weight {
			d[i] += w
		}
	}
	return d
}

// reversed returns the graph whose row j lists the moves into j.
func (g *Graph) reversed() *Graph {
	n := g.len()
	first := make([]int32, n+2)
	for _, j := range g.to {
		first[j+2]++
	}
	for j := range n {
		first[j+2] += first[j+1]
	}
	r := &Graph{first: first[:n+1], to: make([]int32, len(g.to)), weight: make([]float64, len(g.to)), exit: g.exit}
	for i := range int32(n) {
		to, weight := g.moves(i)
		for k, j := range to {
			r.to[first[j+1]], r.weight[first[j+1]] = i, weight[k]
			first[j+1]++
		}
	}
	return r
}

// renumbered returns the graph whose state k is order[k]. place inverts order.
func (g *Graph) renumbered(order, place []int32) *Graph {
	r := newGraph(g.len())
	r.to, r.weight = make([]int32, 0, len(g.to)), make([]float64, 0, len(g.to))
	for _, i := range order {
		to, weight := g.moves(i)
		for k, j := range to {
			r.add(place[j], weight[k])
		}
		r.endRow(g.exit[i])
	}
	return r
}

// restrict returns the chain on the given states, for which every other state is
// absorbing. place gives a state's index among them, or -1.
//
// With fromOne, exits are counted from 1: each is minus the sum of its row.
func restrict(r rows, states []int32, place func(int32) int32, fromOne bool, m *meter) (*Graph, error) {
	g := newGraph(len(states))
	var from int32
	var kept, lost, read float64
	visit := func(j int32, weight float64) {
		read++
		k := place(j)
		if k < 0 {
			lost += weight
			return
		}
		if kept += weight; j != from {
			g.add(k, weight)
		}
	}
	for _, from = range states {
		kept, lost, read = 0, 0, 1
		exit := r.row(from, visit)
		if exit += lost; fromOne {
			exit = -kept
		}
		g.endRow(exit)
		if err := m.spend(20 * read); err != nil {
			return nil, err
		}
	}
	return g, nil
}

// inverse returns the place of each entry in a permutation.
func inverse(order []int32) []int32 {
	place := make([]int32, len(order))
	for k, i := range order {
		place[i] = int32(k)
	}
	return place
}
