package spectral

import "slices"

// partition holds the communicating classes of a chain. Moves between classes
// lead from lower numbers to higher ones.
type partition struct {
	class  []int32 // by state; -1 for a state that was not reached
	states []int32 // class c is states[first[c]:first[c+1]]
	first  []int32
	exits  bool // some state can be absorbed
}

func (p *partition) count() int32            { return int32(len(p.first) - 1) }
func (p *partition) members(c int32) []int32 { return p.states[p.first[c]:p.first[c+1]] }

// classify finds the classes among the states that the roots lead to, by Gabow's
// path-based search. It reads each row once and takes 20 bytes a state: in place
// of a cursor into each open row, the states still to be entered wait in a linked
// stack, where one that is met again moves to the top.
func classify(r rows, root func(i int32) bool) *partition {
	n := int32(r.len())
	var (
		// mark is 0 for a new state, its height on the open stack, or minus the
		// number of its class in order of completion.
		mark = make([]int32, n)

		// The open states fill the front of stack. The finished ones will fill it from done on.
		stack      = make([]int32, n)
		open, done = int32(0), n
		bounds     = make([]int32, 0, n) // the heights at which a class may begin
		first      = []int32{n}
		exits      bool

		// A ring through the sentinel n. above is -1 for a state that is not in it.
		below, above = make([]int32, n+1), filled(int(n+1), int32(-1))
	)
	below[n], above[n] = n, n
	unlink := func(i int32) { below[above[i]], above[below[i]], above[i] = below[i], above[i], -1 }
	meet := func(j int32, _ float64) {
		switch height := mark[j]; {
		case height == 0:
			if above[j] >= 0 {
				unlink(j)
			}
			top := below[n]
			below[j], above[j], above[top], below[n] = top, n, j, j
		case height > 0:
			for bounds[len(bounds)-1] > height {
				bounds = bounds[:len(bounds)-1]
			}
		}
	}
	for start := range n {
		if mark[start] != 0 || !root(start) {
			continue
		}
		for meet(start, 0); below[n] != n; {
			i := below[n]
			if mark[i] == 0 {
				stack[open] = i
				open++
				mark[i], bounds = open, append(bounds, open)
				exits = r.row(i, meet) > 0 || exits
				continue
			}
			unlink(i)
			if last := len(bounds) - 1; bounds[last] == mark[i] {
				members := stack[mark[i]-1 : open]
				for _, j := range members {
					mark[j] = -int32(len(first))
				}
				open, done = open-int32(len(members)), done-int32(len(members))
				bounds, first = bounds[:last], append(first, done)
			}
		}
	}
	slices.Reverse(first)
	for i, c := range mark {
		if mark[i] = -1; c < 0 {
			mark[i] = int32(len(first)-1) + c
		}
	}
	// Within a class, states keep the chain's own order.
	next := below[:copy(below, first)]
	for i, c := range mark {
		if c >= 0 {
			stack[next[c]] = int32(i)
			next[c]++
		}
	}
	return &partition{class: mark, states: stack, first: first, exits: exits}
}

func everyState(int32) bool { return true }

// links calls visit with the class at the end of each move that leaves class c.
// It returns a function so that a pass over a million classes allocates once.
func (p *partition) links(r rows, visit func(from, to int32)) func(c int32) (exits bool) {
	var from int32
	move := func(j int32, _ float64) {
		if to := p.class[j]; to != from {
			visit(from, to)
		}
	}
	return func(c int32) (exits bool) {
		from = c
		for _, i := range p.members(c) {
			exits = r.row(i, move) > 0 || exits
		}
		return exits
	}
}

// immortal returns, in order, the states from which absorption cannot be reached.
func (p *partition) immortal(r rows) (states []int) {
	if p.count() == 1 && p.exits {
		return nil
	}
	mortal := make([]bool, p.count())
	scan := p.links(r, func(from, to int32) { mortal[from] = mortal[from] || mortal[to] })
	for c := p.count() - 1; c >= 0; c-- {
		if scan(c) {
			mortal[c] = true
		}
	}
	for i, c := range p.class {
		if c >= 0 && !mortal[c] {
			states = append(states, i)
		}
	}
	return states
}

// reach returns which classes the given states lead to.
func (p *partition) reach(r rows, start []int32) []bool {
	reached := make([]bool, p.count())
	for _, i := range start {
		reached[p.class[i]] = true
	}
	scan := p.links(r, func(_, to int32) { reached[to] = true })
	for c := range p.count() - 1 {
		if reached[c] {
			scan(c)
		}
	}
	return reached
}
