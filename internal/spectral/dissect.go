package spectral

import "slices"

// dissector orders states for elimination by George's nested dissection, with
// separators taken from the levels of a breadth-first search. A piece that is
// long and thin is left in the order of the search, which is a band.
type dissector struct {
	sides   [2]*Graph // the moves out of and into each state
	order   []int32
	level   []int32 // unseen or a level within the piece in hand, else outside
	queue   []int32
	pending [][]int32 // parts of order, each a connected piece
	depth   int32
	scanned float64 // moves looked at
}

const (
	outside = -2
	unseen  = -1

	smallPiece = 24 // not worth cutting
)

// dissect returns the order of elimination, or nil if the separators alone would
// fill more than limit entries. It also returns the most levels that a search found.
func dissect(g, reversed *Graph, limit float64, m *meter) (order []int32, depth int32, err error) {
	n := g.len()
	order = make([]int32, n)
	for i := range order {
		order[i] = int32(i)
	}
	if n <= smallPiece {
		return order, 0, nil
	}
	d := dissector{sides: [2]*Graph{g, reversed}, order: order, level: filled(n, int32(outside)), queue: make([]int32, 0, n)}

	// A hub, such as the state that every catastrophe leads to, puts all states
	// within two moves of each other. Hubs go last.
	hub := max(32, 32*len(g.to)/n)
	d.split(order[:moveLast(order, func(i int32) bool { return d.degree(i) > hub })])
	for fill := 0.0; len(d.pending) > 0; {
		piece := d.pending[len(d.pending)-1]
		d.pending = d.pending[:len(d.pending)-1]
		rest := d.cut(piece)
		if rest < len(piece) {
			separator := float64(len(piece) - rest)
			if fill += separator * separator / 2; fill > limit {
				return nil, 0, nil
			}
			d.split(piece[:rest])
		}
		if err := m.spend(4 * d.scanned); err != nil {
			return nil, 0, err
		}
		d.scanned = 0
	}
	return order, d.depth, nil
}

// moveLast moves the chosen states to the end, and returns how many are before them.
func moveLast(states []int32, chosen func(int32) bool) int {
	var last []int32
	rest := states[:0]
	for _, i := range states {
		if chosen(i) {
			last = append(last, i)
		} else {
			rest = append(rest, i)
		}
	}
	copy(states[len(rest):], last)
	return len(rest)
}

func (d *dissector) degree(i int32) int {
	out, in := d.sides[0].first, d.sides[1].first
	return int(out[i+1] - out[i] + in[i+1] - in[i])
}

func (d *dissector) label(states []int32, level int32) {
	for _, i := range states {
		d.level[i] = level
	}
}

// search appends to the queue the unseen states connected to root, level by level.
func (d *dissector) search(root int32) {
	next := len(d.queue)
	d.queue, d.level[root] = append(d.queue, root), 0
	for ; next < len(d.queue); next++ {
		i := d.queue[next]
		for _, g := range d.sides {
			to, _ := g.moves(i)
			d.scanned += float64(len(to))
			for _, j := range to {
				if d.level[j] == unseen {
					d.queue, d.level[j] = append(d.queue, j), d.level[i]+1
				}
			}
		}
	}
}

// split sorts states into connected pieces. Each begins with a state on its rim.
func (d *dissector) split(states []int32) {
	d.label(states, unseen)
	d.queue = d.queue[:0]
	for _, i := range states {
		if begin := len(d.queue); d.level[i] == unseen {
			d.search(i)
			slices.Reverse(d.queue[begin:])
			if len(d.queue)-begin > smallPiece {
				d.pending = append(d.pending, states[begin:len(d.queue)])
			}
		}
	}
	copy(states, d.queue)
	d.label(states, outside)
}

// isTree reports whether each state of a searched piece has only one neighbour
// that is no deeper than itself. Eliminating from the leaves then fills nothing.
func (d *dissector) isTree(piece []int32) bool {
	for _, i := range piece {
		parent := int32(-1)
		for _, g := range d.sides {
			to, _ := g.moves(i)
			for _, j := range to {
				if d.level[j] == outside || d.level[j] > d.level[i] {
					continue
				}
				if parent >= 0 && parent != j {
					return false
				}
				parent = j
			}
		}
	}
	return true
}

// cut moves a separator to the end of a piece, and returns how many states are
// before it. It finds none for a piece that is thin, is a tree or has no middle.
func (d *dissector) cut(piece []int32) int {
	d.label(piece, unseen)
	defer d.label(piece, outside)
	d.queue = d.queue[:0]
	before := d.scanned
	d.search(piece[0])
	copy(piece, d.queue)
	d.depth = max(d.depth, d.level[piece[len(piece)-1]])
	meanDegree := int(d.scanned-before) / len(piece)

	// The best level is narrow and has many states on each side.
	best, bestScore, widest := int32(-1), 0.0, 0
	for begin, end := 0, 0; begin < len(piece); begin = end {
		for end < len(piece) && d.level[piece[end]] == d.level[piece[begin]] {
			end++
		}
		widest = max(widest, end-begin)
		if score := float64(min(begin, len(piece)-end)) / float64(end-begin); score > bestScore {
			best, bestScore = d.level[piece[begin]], score
		}
	}
	slices.Reverse(piece)
	if best < 0 || widest <= 4 || widest <= meanDegree || d.isTree(piece) {
		return len(piece)
	}
	beyond := func(j int32) bool { return d.level[j] == best+1 }
	return moveLast(piece, func(i int32) bool {
		if d.level[i] != best {
			return false
		}
		out, _ := d.sides[0].moves(i)
		in, _ := d.sides[1].moves(i)
		return slices.ContainsFunc(out, beyond) || slices.ContainsFunc(in, beyond)
	})
}
