package spectral

import (
	"math"

	"github.com/quasistat/quasistat/chain"
)

// tie is the relative difference within which two rates count as equal.
const tie = 2e-12

// system is a chain split into classes, each with its own rate of decay.
type system struct {
	*partition
	rows     rows
	discrete bool
	meter    *meter

	// origin is subtracted from every rate. It is 1 for a chain in discrete time
	// whose eigenvalues are all small, since 1 minus them would round to 1.
	origin float64

	rate     []float64      // by class
	tiny     map[int32]wide // the rates that underflow
	fleeting []bool         // by class: one state that is left at once, in discrete time
	slack    float64        // the relative error of the rates
	place    []int32        // of each state in its class
	blocks   map[int32]*block
}

func newSystem(r rows, p *partition, discrete bool, m *meter) *system {
	s := &system{
		partition: p, rows: r, discrete: discrete, meter: m, slack: tie,
		rate: make([]float64, p.count()), fleeting: make([]bool, p.count()),
		place: make([]int32, r.len()), blocks: make(map[int32]*block), tiny: make(map[int32]wide),
	}
	var from int32
	var kept, lost, mostKept float64
	visit := func(j int32, weight float64) {
		if p.class[j] == p.class[from] {
			kept += weight
		} else {
			lost += weight
		}
	}
	stay := make([]float64, p.count())
	for c := range p.count() {
		for k, i := range p.members(c) {
			from, kept, lost, s.place[i] = i, 0, 0, int32(k)
			exit := r.row(i, visit)
			s.rate[c], stay[c], mostKept = exit+lost, -kept, max(mostKept, kept)
		}
		s.fleeting[c] = discrete && kept == 0
	}
	if discrete && mostKept < 0.5 {
		s.origin, s.rate = 1, stay
	}
	return s
}

func (s *system) single(c int32) bool { return len(s.members(c)) == 1 }

// block returns the solver of a class of two or more states.
func (s *system) block(c int32) (b *block, err error) {
	if b := s.blocks[c]; b != nil {
		return b, nil
	}
	if g, ok := s.rows.(*Graph); ok && s.count() == 1 && s.origin == 0 {
		return newBlock(g, s.meter)
	}
	g, err := restrict(s.rows, s.members(c), func(j int32) int32 {
		if s.class[j] != c {
			return -1
		}
		return s.place[j]
	}, s.origin == 1, s.meter)
	if err != nil {
		return nil, err
	}
	return newBlock(g, s.meter)
}

// retire keeps a block if it took long to solve, without its factors.
func (s *system) retire(c int32, b *block) {
	if b.noda = nil; len(s.members(c)) >= 64 {
		s.blocks[c] = b
	}
}

func (s *system) eigen(c int32) (*eigenpair, error) {
	b, err := s.block(c)
	if err != nil {
		return nil, err
	}
	defer s.retire(c, b)
	pair, err := b.eigen()
	if err != nil {
		return nil, err
	}
	if s.rate[c] = b.base + pair.rate.float(); pair.swept {
		s.slack = max(s.slack, 10*agreement, pair.doubt)
	}
	if s.origin+s.rate[c] < leastRate {
		s.tiny[c] = widen(b.base).plus(pair.rate)
	}
	return pair, nil
}

// findRates completes rate, which so far holds only for classes of one state.
func (s *system) findRates() error {
	for c := range s.count() {
		if !s.single(c) {
			if _, err := s.eigen(c); err != nil {
				return err
			}
		}
	}
	return nil
}

// slower reports whether rate a is below rate b by more than rounding.
func (s *system) slower(a, b float64) bool {
	slack := s.slack * math.Abs(a)
	if s.discrete {
		// The exit of a row is often 1 minus its sum, with the rounding of that.
		slack += min(2*epsilon, 1e-9*math.Abs(a))
	}
	return a+slack < b
}

// slowest returns the least rate among the chosen classes.
func (s *system) slowest(chosen []bool) (float64, error) {
	rate := math.Inf(1)
	for c, ok := range chosen {
		if ok && !s.fleeting[c] {
			rate = min(rate, s.rate[c])
		}
	}
	if math.IsInf(rate, 1) {
		return 0, errNoQSD(chosen)
	}
	return rate, nil
}

func errNoQSD(reached []bool) error {
	for _, ok := range reached {
		if !ok {
			return startError{}
		}
	}
	return chain.ErrNoQSD
}

// startError is ErrNoQSD for a chain that has states the start does not lead to.
type startError struct{}

func (startError) Error() string { return "from this start, " + chain.ErrNoQSD.Error() }
func (startError) Unwrap() error { return chain.ErrNoQSD }

// dependsOnStart reports whether the chain has more than one quasi-stationary
// distribution. It has one for each class that outlasts all that it leads to.
func (s *system) dependsOnStart() bool {
	after := filled(int(s.count()), math.Inf(1)) // the least rate from each class on
	scan := s.links(s.rows, func(from, to int32) { after[from] = min(after[from], after[to]) })
	found := 0
	for c := s.count() - 1; c >= 0 && found < 2; c-- {
		if scan(c); !s.fleeting[c] {
			if s.slower(s.rate[c], after[c]) {
				found++
			}
			after[c] = min(after[c], s.rate[c])
		}
	}
	return found > 1
}

// ranking says how fast each class empties. The weight in class c at time t is of
// the order of t^(depth[c]-1)·exp(-rate·t), so only the deepest classes last.
type ranking struct {
	rate    float64
	leading []bool  // the class itself has that rate
	leaders int     // how many do
	depth   []int32 // the most leading classes on a path to here; -1 if not reached
	deepest int32
}

// rank ranks the chosen classes, which must include all that they lead to. For
// the right side, paths are followed backward.
func (s *system) rank(side side, chosen []bool) (*ranking, error) {
	rate, err := s.slowest(chosen)
	if err != nil {
		return nil, err
	}
	k := &ranking{rate: rate, leading: make([]bool, s.count()), depth: make([]int32, s.count())}
	forward := s.links(s.rows, func(from, to int32) { k.depth[to] = max(k.depth[to], k.depth[from]) })
	backward := s.links(s.rows, func(from, to int32) { k.depth[from] = max(k.depth[from], k.depth[to]) })
	for step := range s.count() {
		c := s.inTurn(side, step)
		if !chosen[c] {
			k.depth[c] = -1
			continue
		}
		if side == right {
			backward(c)
		}
		if k.leading[c] = !s.fleeting[c] && !s.slower(rate, s.rate[c]); k.leading[c] {
			k.leaders++
			k.depth[c]++
		}
		if k.deepest = max(k.deepest, k.depth[c]); side == left {
			forward(c)
		}
	}
	return k, nil
}

// inTurn returns the classes in the order in which a solve on that side needs them.
func (p *partition) inTurn(side side, step int32) int32 {
	if side == right {
		return p.count() - 1 - step
	}
	return step
}

// entry is the depth of what flows into class c and counts there.
func (k *ranking) entry(c int32) int32 {
	if k.leading[c] {
		return k.depth[c] - 1
	}
	return k.depth[c]
}
