package spectral

import "slices"

// maxFill bounds the entries of each triangle of a factorization. A pair of them
// takes 24 bytes, or 32 where numbers leave the range of a float64.
const maxFill = 48e6

// plan is an order of elimination and the shape of the factors that it gives. The
// shape is that of the chain with every move made two-way, so it is symmetric.
type plan struct {
	sides        [2]*Graph
	order, place []int32
	parent       []int32 // the elimination tree
	count        []int32 // entries in each row of the upper triangle
	fill         float64
	depth        int32 // about the most moves between two states

	factorCost, solveCost float64
}

// newPlan returns nil if the factors would be too large, or cost more than m has left.
func newPlan(g, reversed *Graph, m *meter) (*plan, error) {
	return newPlanEnding(-1, g, reversed, m)
}

// newPlanEnding is newPlan with the given state last, if there is such a state.
func newPlanEnding(last int32, g, reversed *Graph, m *meter) (*plan, error) {
	limit := min(maxFill, m.left/40)
	order, depth, err := dissect(g, reversed, limit, m)
	if order == nil {
		return nil, err
	}
	moveLast(order, func(i int32) bool { return i == last })
	n := g.len()
	p := &plan{
		sides: [2]*Graph{g, reversed}, order: order, place: inverse(order), depth: depth,
		parent: filled(n, int32(-1)), count: make([]int32, n),
	}
	fits := p.walk(func(_, k int32) bool {
		p.count[k]++
		p.fill++
		return p.fill <= limit
	})
	if err := m.spend(4 * p.fill); err != nil || !fits {
		return nil, err
	}
	p.solveCost = 6*p.fill + 15*float64(n)
	p.factorCost = 2 * p.solveCost
	for _, c := range p.count {
		p.factorCost += 0.6 * float64(c) * float64(c)
	}
	if p.factorCost > m.left/2 {
		return nil, nil
	}
	return p, nil
}

// walk visits each entry (i, k) of the lower triangle, row by row, until visit
// returns false. The entries of a row lie on paths up the elimination tree.
func (p *plan) walk(visit func(i, k int32) bool) bool {
	seen := make([]int32, len(p.order))
	for i := range int32(len(p.order)) {
		for _, g := range p.sides {
			to, _ := g.moves(p.order[i])
			for _, j := range to {
				for k := p.place[j]; k < i && seen[k] != i; k = p.parent[k] {
					if seen[k] = i; p.parent[k] < 0 {
						p.parent[k] = i
					}
					if !visit(i, k) {
						return false
					}
				}
			}
		}
	}
	return true
}

// triangles returns empty factors, with each row in the order of its columns.
func (p *plan) triangles() (lower, upper triangle) {
	lengths := make([]int32, len(p.order))
	upper = newTriangle(p.count)
	next := slices.Clone(upper.first)
	p.walk(func(i, k int32) bool {
		upper.column[next[k]] = i
		next[k]++
		lengths[i]++
		return true
	})
	lower = newTriangle(lengths)
	copy(next, lower.first)
	for k := range int32(len(p.order)) {
		for _, i := range upper.column[upper.first[k]:upper.first[k+1]] {
			lower.column[next[i]] = k
			next[i]++
		}
	}
	return lower, upper
}

// arranged returns x in the order of elimination.
func (p *plan) arranged(x []wide) []wide { return gather(x, p.order) }

// restored undoes arranged.
func (p *plan) restored(x []wide) []wide { return gather(x, p.place) }

func gather[T any](x []T, indices []int32) []T {
	y := make([]T, len(indices))
	for k, i := range indices {
		y[k] = x[i]
	}
	return y
}
