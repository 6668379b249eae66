// Package average computes the Polyak-Ruppert average of a sequence of vectors:
// the plain mean of the iterates of a stochastic approximation, which converges
// at the best rate when the steps shrink more slowly than 1/n.
package average

import (
	"errors"

	"github.com/quasistat/quasistat/internal/wire"
)

// Mean is the running mean of a sequence of vectors. The zero value is ready
// for use, and grows to the longest vector that it is given.
//
// A dense vector is given to [Mean.Add]. A sequence in which few entries change
// at a time, apart from a common factor, is given to [Mean.Set] and [Mean.Next],
// which take constant time.
type Mean struct {
	// BurnIn is the number of vectors to leave out at the start.
	BurnIn int64

	s state
}

// state holds, for each entry, its sum up to the time when it last changed.
// Time is the sum of the factors of the vectors counted.
type state struct {
	Seen, Counted int64
	Clock         float64
	Entries       []entry
}

type entry struct{ Value, Sum, Since float64 }

func (e entry) sum(clock float64) float64 { return e.Sum + e.Value*(clock-e.Since) }

// Add adds the vector x to the mean.
func (m *Mean) Add(x []float64) {
	for i, v := range x {
		m.Set(i, v)
	}
	for i := len(x); i < len(m.s.Entries); i++ {
		m.Set(i, 0)
	}
	m.Next(1)
}

// Set changes entry i, which must not be negative, of the vector that Next counts.
func (m *Mean) Set(i int, value float64) {
	if i >= len(m.s.Entries) {
		m.s.Entries = append(m.s.Entries, make([]entry, i+1-len(m.s.Entries))...)
	}
	e := &m.s.Entries[i]
	*e = entry{value, e.sum(m.s.Clock), m.s.Clock}
}

// Next adds one more vector to the mean: the entries given to Set, each multiplied
// by factor, which must be positive.
func (m *Mean) Next(factor float64) {
	if m.s.Seen++; m.s.Seen <= m.BurnIn {
		return
	}
	if m.s.Clock > 0x1p30*factor {
		// The factor is about to be lost in the clock's rounding, so restart the clock.
		for i, e := range m.s.Entries {
			m.s.Entries[i] = entry{e.Value, e.sum(m.s.Clock), 0}
		}
		m.s.Clock = 0
	}
	m.s.Counted++
	m.s.Clock += factor
}

// Count returns the number of vectors in the mean.
func (m *Mean) Count() int64 { return m.s.Counted }

// Value returns the mean, or nil if no vector has been counted.
func (m *Mean) Value() []float64 {
	if m.s.Counted == 0 {
		return nil
	}
	mean := make([]float64, len(m.s.Entries))
	for i, e := range m.s.Entries {
		mean[i] = e.sum(m.s.Clock) / float64(m.s.Counted)
	}
	return mean
}

// Restart forgets the vectors counted so far, and keeps the entries last Set.
// It ends a burn-in whose length was not known in advance.
func (m *Mean) Restart() {
	for i, e := range m.s.Entries {
		m.s.Entries[i] = entry{Value: e.Value}
	}
	m.s.Counted, m.s.Clock = 0, 0
}

// stored is the encoded form of a Mean.
type stored struct {
	BurnIn int64
	State  state
}

// MarshalBinary encodes the mean, so that a restored copy gives exactly the same
// results.
func (m *Mean) MarshalBinary() ([]byte, error) { return wire.Marshal(stored{m.BurnIn, m.s}) }

// UnmarshalBinary restores what MarshalBinary encoded.
func (m *Mean) UnmarshalBinary(data []byte) error {
	s, err := wire.Unmarshal[stored](data)
	if err != nil {
		return errors.New("average: " + err.Error())
	}
	m.BurnIn, m.s = s.BurnIn, s.State
	return nil
}
