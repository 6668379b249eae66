package spectral

import (
	"container/heap"
	"context"
	"slices"

	"github.com/quasistat/quasistat/chain"
)

const (
	// nearerFirst is what every move costs, so that a region does not run far out along a
	// drift. An epidemic took 52,000 states with 0.4 to 0.7, and twice as many with 0.99.
	nearerFirst = 0.7

	// A region that has seen manySeen states, of which less than 1 in mostOutside is inside,
	// lies in a space of too many dimensions for any part to hold the chain.
	manySeen, mostOutside = 1 << 18, 16
)

// region is a part of a chain that grows by its likeliest states first, as in
// Dijkstra's search. The lister numbers every state that is seen. Its graph has a row
// for each state that is inside, in the order of their entry, with moves to those numbers.
type region[S any] struct {
	*lister[S]
	inside []int32 // by row, the state
	place  []int32 // by state, 1 more than its row, or 0 outside
	chance []wide  // by state outside, a guess at the chance of reaching it
	queue  frontier
}

type candidate struct {
	chance wide
	state  int32
}

// frontier is a heap, with the likeliest state first. A state may be in it more than once.
type frontier []candidate

func (f frontier) Len() int           { return len(f) }
func (f frontier) Less(i, j int) bool { return f[j].chance.less(f[i].chance) }
func (f frontier) Swap(i, j int)      { f[i], f[j] = f[j], f[i] }
func (f *frontier) Push(x any)        { *f = append(*f, x.(candidate)) }
func (f *frontier) Pop() any          { *f = (*f)[:len(*f)-1]; return nil }

// newRegion returns the region of the states of the start.
func newRegion[S any](ctx context.Context, m chain.Methods[S], start Start[S], maxStates int) (*region[S], error) {
	r := &region[S]{lister: newLister(ctx, m, maxStates)}
	return r, r.attempt(func() error {
		if err := r.begin(start); err != nil {
			return err
		}
		for i := range int32(len(r.States)) {
			r.enter(i)
		}
		r.aim(filled(r.len(), one))
		return nil
	})
}

func (r *region[S]) len() int { return len(r.inside) }

// whole reports whether no move leaves the region.
func (r *region[S]) whole() bool {
	for len(r.queue) > 0 && r.place[r.queue[0].state] > 0 {
		heap.Pop(&r.queue)
	}
	return len(r.queue) == 0
}

func (r *region[S]) enter(i int32) {
	r.readRow(i)
	last := len(r.States) - 1
	r.place, r.chance = reaching(r.place, last), reaching(r.chance, last)
	r.inside = append(r.inside, i)
	r.place[i] = int32(r.len())
	if last > manySeen && last > mostOutside*r.len() {
		r.stop(TooLarge("its likeliest %d states lead to %d others", r.len(), last+1-r.len()))
	}
}

// aim sets the chance of each state just outside from the time spent in each state inside.
func (r *region[S]) aim(visits []wide) {
	clear(r.chance)
	for row, time := range visits {
		// Sweeps give 0 for a time that is merely tiny.
		if time.zero() {
			time = widen(floor)
		}
		to, weight := r.graph.moves(int32(row))
		for k, j := range to {
			if r.place[j] == 0 {
				r.chance[j] = r.chance[j].plusProduct(time, widen(weight[k]))
			}
		}
	}
	r.queue = r.queue[:0]
	for j, chance := range r.chance {
		if !chance.zero() {
			r.queue = append(r.queue, candidate{chance, int32(j)})
		}
	}
	heap.Init(&r.queue)
}

// expand grows the region to least states, and on to most while likely ones remain.
// Each move keeps the share of the chance that its weight is of the heaviest in its
// row. In one dimension that is the chance of climbing against a drift.
func (r *region[S]) expand(least, most int) error {
	return r.attempt(func() error {
		for !r.whole() && (r.len() < least || r.len() < most && widen(aimEscape).less(r.queue[0].chance)) {
			from := r.queue[0]
			r.enter(from.state)
			row := int32(r.len() - 1)
			to, weight := r.graph.moves(row)
			if len(to) == 0 {
				continue
			}
			unit := from.chance.times(widen(nearerFirst)).over(widen(max(slices.Max(weight), r.graph.exit[row])))
			for k, j := range to {
				if chance := unit.times(widen(weight[k])); r.place[j] == 0 && r.chance[j].less(chance) {
					r.chance[j] = chance
					heap.Push(&r.queue, candidate{chance, j})
				}
			}
		}
		return nil
	})
}

// shrink goes back to the first n states. The frontier is then stale until the next aim.
func (r *region[S]) shrink(n int) {
	for _, i := range r.inside[n:] {
		r.place[i] = 0
	}
	g := r.graph
	r.inside, r.slot = r.inside[:n], filled(len(r.slot), int32(-1))
	r.place = reaching(r.place, len(r.States)-1)
	g.first, g.exit, g.to, g.weight = g.first[:n+1], g.exit[:n], g.to[:g.first[n]], g.weight[:g.first[n]]
	if g.stay != nil {
		g.stay = g.stay[:n]
	}
}

// space returns the first n states, where a move to any other is absorbed.
func (r *region[S]) space(n int) *Space[S] {
	g := newGraph(n)
	g.to, g.weight = make([]int32, 0, r.graph.first[n]), make([]float64, 0, r.graph.first[n])
	cut := make([]float64, n)
	for row := range int32(n) {
		to, weight := r.graph.moves(row)
		for k, j := range to {
			if place := r.place[j]; place > 0 && int(place) <= n {
				g.add(place-1, weight[k])
			} else {
				cut[row] += weight[k]
			}
		}
		g.endRow(r.graph.exit[row] + cut[row])
	}
	sp := &Space[S]{States: gather(r.States, r.inside[:n]), RandomStart: r.RandomStart, graph: g, start: r.start, cut: widenAll(cut)}
	if r.graph.stay != nil {
		g.stay = slices.Clone(r.graph.stay[:n])
	}
	if r.Bins != nil {
		sp.Bins = gather(r.Bins, r.inside[:n])
	}
	return sp
}
