package engine

import (
	"errors"

	"github.com/quasistat/quasistat/internal/guard"
	"github.com/quasistat/quasistat/sa"
)

// CallOption runs work, which calls a function that the user gave as an option. It fails
// with an error about that option if it panics, since the chain is then not to blame.
func CallOption(option string, work func()) {
	err := guard.Option(option, work)
	if p, ok := errors.AsType[*guard.OptionPanic](err); ok {
		err = &OptionError{Option: option, Problem: p.Problem}
	}
	Fail(err)
}

// GuardedSchedule returns a schedule whose panics are blamed on it.
func GuardedSchedule(s sa.Schedule) sa.Schedule {
	switch s.(type) {
	case nil, sa.Power, sa.Harmonic, sa.Constant:
		return s // these cannot panic
	}
	return sa.Func(func(n int64) (step float64) {
		CallOption("Schedule", func() { step = s.Step(n) })
		return step
	})
}

// CheckState fails if s holds a NaN, unless the chain starts with one and so uses it as a mark.
func (m *Model[S]) CheckState(s S) {
	if !m.startsWithNaN {
		Fail(guard.State(s))
	}
}
