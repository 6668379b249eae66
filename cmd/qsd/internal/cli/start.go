package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
)

// startFlag is --start, which needs a model whose states are its bins.
func (s *settings) startFlag() flag {
	always := s.models.names(func(m model) bool { return m.takesStart })
	counted := scope{func(s *settings) bool { return s.model.takesStart || s.model.onGraph && s.byCount() },
		strings.Join(always, ", ") + ", and complete:N without per-node output; on other graphs all nodes start active"}
	return option("start", into(&s.start, parseText), "`STATE` first state: a label, a row from 0, or a count", verbs("estimate", "exact"), counted)
}

// counted makes a model whose states are its bins, from what its constructor
// returned. find turns --start into a state; without it --start is a count.
func (c *command) counted(s report.Subject, ch chain.Chain[int], err error, find func(string) (int, error)) (solver, error) {
	if err != nil {
		return nil, err
	}
	m, err := newSolver(s, ch)
	if err != nil || c.start == "" {
		return m, err
	}
	if find == nil {
		find = m.findCount
	}
	state, err := find(c.start)
	if err == nil && !m.subject.Lives(state) {
		err = errors.New("that state is absorbing; start in one that is not")
	}
	if err != nil {
		return nil, fmt.Errorf("--start %s: %w", c.start, err)
	}
	m.subject.Start, m.start = &state, make([]float64, state+1)
	m.start[state] = 1
	return m, nil
}

func (m *chainSolver[S]) findCount(text string) (int, error) {
	last := m.bins - 1
	if m.bins == 0 {
		last = chain.MaxBin
	}
	n, err := parseCount[int](text)
	if err != nil || n > last {
		return 0, fmt.Errorf("it must be a whole number from 1 to %d", last)
	}
	return n, nil
}

// startBin returns the state in which a chain always starts, if its states are its bins, or else nil.
func startBin[S any](c chain.Methods[S]) *int {
	const draws = 32 // a start that is the same in so many is taken to be fixed
	if c.State == nil {
		return nil
	}
	r := chain.NewRand(0, 0)
	bin := c.Bin(c.Start(r))
	for range draws {
		if c.Bin(c.Start(r)) != bin {
			return nil
		}
	}
	return &bin
}
