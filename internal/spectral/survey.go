package spectral

import (
	"context"
	"errors"
	"fmt"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/guard"
)

// surveyWork bounds the search for the rates of a reducible chain's classes.
const surveyWork = 2e8

// Survey is what the structure of a chain tells a simulation of it.
type Survey struct {
	// DependsOnStart says that another start has another limit.
	DependsOnStart bool

	// Support marks the bins where the limit from this start is positive.
	Support []bool

	// Reducible says that some living states cannot reach others.
	Reducible bool

	// Unsure says that the classes were too large to rank. DependsOnStart is then
	// true, and Support marks all that the start leads to.
	Unsure bool

	rows func() rows // a reader for one goroutine

	// watched marks the states that the start leads to, less the classes that
	// share the rate of the limit and yet vanish from it.
	watched []bool

	// sources are the classes that feed the limit of a reducible chain.
	sources [][]int32
}

// binRows reads a chain whose bins are whole states, numbered by bin.
type binRows[S any] struct {
	*reader[S]
	visit func(int32, float64)
	own   int32
}

func newBinRows[S any](m chain.Methods[S], dead []bool) *binRows[S] {
	r := new(binRows[S])
	r.reader = newReader(m, func(next S, weight float64) {
		bin := r.Bin(next)
		if uint(bin) >= uint(r.Info.Bins) || r.absorbing(bin) {
			r.checkBin(next, bin)
			r.fault("it leads to bin %d, but ChainInfo gives %d bins", bin, r.Info.Bins)
		}
		if int32(bin) != r.own || r.Rate == nil {
			r.visit(int32(bin), weight)
		}
	})
	r.dead = dead
	return r
}

func (r *binRows[S]) len() int { return r.Info.Bins }

func (r *binRows[S]) row(i int32, visit func(int32, float64)) float64 {
	r.own, r.visit = i, visit
	return r.read(r.State(int(i)))
}

// NewSurvey surveys a chain that starts in the given bins. It returns nil, and no
// error, unless the chain's bins are whole states and it has Transitions,
// Absorption and Info.Bins. For an irreducible chain it reads each row once.
//
// The error wraps [chain.ErrNoQSD], or is a [*chain.ClosedError], a
// [*chain.MethodError], or a [*chain.ParamError] for a start that is not living.
func NewSurvey[S any](m chain.Methods[S], start []int) (_ *Survey, err error) {
	if m.State == nil || m.Transitions == nil || m.Absorption == nil || m.Info.Bins <= 0 {
		return nil, nil
	}
	defer guard.Recover(&err)
	dead := deadBins(m.Info)
	r := newBinRows(m, dead)
	s := &Survey{Support: make([]bool, r.len()), rows: func() rows { return newBinRows(m, dead) }}

	roots := make([]int32, len(start))
	for k, bin := range start {
		if bin < 0 || bin >= r.len() || r.absorbing(bin) {
			return nil, &chain.ParamError{Name: "the starting bin", Value: float64(bin),
				Want: fmt.Sprint("that of a living state, from 0 to ", r.len()-1)}
		}
		roots[k], s.Support[bin] = int32(bin), true
	}
	if len(roots) == 0 {
		return nil, &chain.ParamError{Name: "the number of starting bins", Want: "positive"}
	}
	all := listsStates(m)
	p := classify(r, func(i int32) bool { return s.Support[i] || all && !r.absorbing(int(i)) })
	if closed := p.immortal(r); closed != nil {
		return nil, &chain.ClosedError{States: closed}
	}
	s.Reducible = p.count() > 1
	if !s.Reducible && len(p.members(0)) > 1 {
		s.Support = p.mark(s.Support, func(int32) bool { return true })
		s.watched = append([]bool(nil), s.Support...)
		return s, nil
	}
	if err := s.rankClasses(newSystem(r, p, m.Rate == nil, &meter{context.Background(), surveyWork}), roots); err != nil {
		return nil, err
	}
	return s, nil
}

// mark sets the entry of each state to whether its class is chosen.
func (p *partition) mark(states []bool, chosen func(c int32) bool) []bool {
	for i, c := range p.class {
		states[i] = c >= 0 && chosen(c)
	}
	return states
}

func (s *Survey) rankClasses(sys *system, start []int32) error {
	reached := sys.reach(sys.rows, start)
	if _, err := sys.slowest(reached); err != nil {
		return err
	}
	s.watched = make([]bool, len(s.Support))
	if err := sys.findRanks(); errors.Is(err, ErrPrecision) {
		s.DependsOnStart, s.Unsure = true, true
		copy(s.watched, sys.mark(s.Support, func(c int32) bool { return reached[c] }))
		return nil
	} else if err != nil {
		return err
	}
	k, err := sys.rank(left, reached)
	if err != nil {
		return err
	}
	s.DependsOnStart = sys.dependsOnStart()
	sys.mark(s.Support, func(c int32) bool { return k.depth[c] == k.deepest })
	sys.mark(s.watched, func(c int32) bool { return reached[c] && (!k.leading[c] || k.depth[c] == k.deepest) })
	for c := range sys.count() {
		if k.leading[c] && k.depth[c] == k.deepest {
			s.sources = append(s.sources, sys.members(c))
		}
	}
	return nil
}

// findRanks is findRates, where only the order of the rates matters. With one
// class that is not fleeting there is nothing to compare.
func (s *system) findRanks() error {
	lasting := 0
	for _, fleeting := range s.fleeting {
		if !fleeting {
			lasting++
		}
	}
	if lasting == 1 {
		return nil
	}
	return s.findRates()
}
