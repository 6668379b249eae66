package counting

import (
	"math"
	"reflect"
	"slices"
	"unsafe"

	"github.com/quasistat/quasistat/internal/deep"
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/record"
)

// table is the states that one replica has met, and the steps that it counted from each.
type table[S any] struct {
	replica  *engine.Replica[S]
	numbers  *numbering[S]
	rows     []row
	exits    []string // the labels met, if the design is ByExit
	capacity int      // the most states
	moves    int      // in all the rows

	inPlace bool    // Step may change its state, and must be given a copy
	scratch S       // that copy
	place   []int32 // by state: one more than its place in the row being sampled, or 0
}

type row struct {
	moves        []move
	steps        int64
	rate, hazard float64
	start        float64 // its weight in the start
	status       status
}

type move struct {
	to    int32
	count int64
}

// The targets of a move that are not states. Exit k is firstExit - k.
const (
	beyond    = unnumbered // a state past the cap
	firstExit = -2
)

// status says what part a state has in the counted chain.
type status uint8

const (
	idle   status = iota // none: a move to it is cut off
	queued               // it is about to be active
	active               // it is sampled, and solved for
)

const (
	// mostStates and mostMoves keep a replica within about 70 MB, and a solve within seconds.
	mostStates, mostMoves = 200_000, 2_000_000

	// largestBatch is the most steps that are spread evenly at once. It cuts the variance of a
	// count about a thousandfold, and leaves the run free to pause often.
	largestBatch = 4096
)

func newTable[S any](r *engine.Replica[S]) *table[S] {
	return &table[S]{replica: r, numbers: newNumbering(r.Model), inPlace: deep.Reference(reflect.TypeFor[S]()) != nil, capacity: mostStates}
}

// measure sets the capacity by the memory that a state like s takes, with its key and the values of its observables.
func (t *table[S]) measure(s S) {
	const copies, valueBytes = 2, 8
	values := int64(0)
	for _, o := range t.replica.Model.Observables {
		values += int64(max(o.Len, 1))
	}
	t.capacity = min(t.replica.Capacity(s, false, values*valueBytes/copies, copies)/copies, mostStates)
}

// full reports whether new states are turned away.
func (t *table[S]) full() bool { return len(t.rows) >= t.capacity || t.moves >= mostMoves }

// number returns the number of s, and gives a new state its row.
func (t *table[S]) number(s S) int32 {
	limit := t.capacity
	if t.moves >= mostMoves {
		limit = 0
	}
	i := t.numbers.find(s, limit)
	if int(i) == len(t.rows) {
		t.rows = append(t.rows, t.newRow(s))
	}
	return i
}

func (t *table[S]) newRow(s S) row {
	m := t.replica.Model
	m.Bin(s) // to check it
	x := row{rate: m.Rate(s)}
	if m.Design.Hazard {
		x.hazard = min(m.Hazard(s, x.rate), x.rate)
	}
	return x
}

func (t *table[S]) exit(end S) int32 {
	m := t.replica.Model
	if !m.Design.ByExit {
		return firstExit
	}
	label := m.Exit(end)
	k := slices.Index(t.exits, label)
	if k < 0 {
		k, t.exits = len(t.exits), append(t.exits, label)
	}
	return firstExit - int32(k)
}

// sluggish reports whether nearly every step from state i stayed there, and too few left to tell where
// it leads. It also returns the steps that a move takes. By chance such a state can look like a trap.
func (t *table[S]) sluggish(i int32) (stepsPerMove float64, is bool) {
	const enough = 8 // moves
	x := &t.rows[i]
	left := x.steps
	for _, m := range x.moves {
		if m.to == i {
			left -= m.count
		}
	}
	return float64(x.steps) / float64(left+1), left < enough && left*glance <= x.steps
}

// forget empties a row.
func (t *table[S]) forget(i int32) {
	x := &t.rows[i]
	t.moves -= len(x.moves)
	x.moves, x.steps = x.moves[:0], 0
}

// sample takes a batch of steps from state i, and counts where they lead.
//
// The first random number of each step is drawn from its own one of n equal strata, after
// a random turn. Each step still has the chain's own law. But most chains choose their move by
// that number, and a count is then right to about 1, not to its square root. It also puts equal
// moves in a row, which makes the branches in Step easy to predict.
func (t *table[S]) sample(i int32, n int) {
	r := t.replica
	c, random, from := r.Model.Chain.Chain, r.Rand, t.numbers.states[i]
	moves := t.rows[i].moves
	t.moves -= len(moves)
	t.place = record.Extend(t.place, len(t.rows))
	for k, m := range moves {
		if m.to >= 0 {
			t.place[m.to] = int32(k + 1)
		}
	}

	var last S // where the latest step led, if it is a plain value and lived
	at, repeatable := 0, false
	plain := !t.inPlace && t.numbers.keying != byEncoding
	stratum, width := random.Uint64(), math.MaxUint64/uint64(n)
	for range n {
		s := from
		if t.inPlace {
			t.scratch = r.Model.Chain.Copy(t.scratch, from)
			s = t.scratch
		}
		random.Stratify(stratum, width)
		stratum += width
		next, alive := c.Step(s, random)
		if !alive || !repeatable || !same(&next, &last) {
			var to int32
			if alive {
				to = t.number(next)
			} else {
				to = t.exit(next)
			}
			moves, at = t.locate(moves, to)
			last, repeatable = next, plain && alive
		}
		moves[at].count++
	}

	for _, m := range moves {
		if m.to >= 0 {
			t.place[m.to] = 0
		}
	}
	t.rows[i].moves = moves
	t.rows[i].steps += int64(n)
	t.moves += len(moves)
	r.Ledger.Steps += int64(n)
}

// same reports whether two plain values have the same bytes. The usual sizes avoid a call.
func same[S any](a, b *S) bool {
	switch x, y := unsafe.Pointer(a), unsafe.Pointer(b); {
	case unsafe.Sizeof(*a) == 8 && unsafe.Alignof(*a) == 8:
		return *(*uint64)(x) == *(*uint64)(y)
	case unsafe.Sizeof(*a) == 16 && unsafe.Alignof(*a) == 8:
		return *(*[2]uint64)(x) == *(*[2]uint64)(y)
	}
	return memory(a) == memory(b)
}

// locate returns the place of a target among the moves being sampled, to which it is added if it is new.
func (t *table[S]) locate(moves []move, to int32) ([]move, int) {
	if to < 0 {
		if k := slices.IndexFunc(moves, func(m move) bool { return m.to == to }); k >= 0 {
			return moves, k
		}
		return append(moves, move{to: to}), len(moves)
	}
	if t.place = record.Extend(t.place, int(to)+1); t.place[to] == 0 {
		moves = append(moves, move{to: to})
		t.place[to] = int32(len(moves))
	}
	return moves, int(t.place[to] - 1)
}

// counted returns the chain of the active states and those that they lead to, and the number of each in the table.
func (t *table[S]) counted(anchor int32) (c *counted, states []int32) {
	c = &counted{stated: t.replica.Model.Design.Hazard, first: []int32{0}}
	local := make([]int32, len(t.rows)) // one more than a state's number in c, or 0
	include := func(i int32) int32 {
		if local[i] == 0 {
			states = append(states, i)
			local[i] = int32(len(states))
		}
		return local[i] - 1
	}
	for i := range t.rows {
		if x := &t.rows[i]; x.status == active || x.start > 0 {
			include(int32(i))
		}
	}
	c.anchor = include(anchor)
	for k := 0; k < len(states); k++ {
		x := &t.rows[states[k]]
		for _, m := range x.moves {
			if x.status != active {
				break
			}
			to := max(m.to, firstExit)
			if to >= 0 {
				to = include(to)
			}
			c.to, c.count = append(c.to, to), append(c.count, m.count)
		}
		c.first = append(c.first, int32(len(c.to)))
		c.rate, c.hazard, c.start = append(c.rate, x.rate), append(c.hazard, x.hazard), append(c.start, x.start)
	}
	return c, states
}
