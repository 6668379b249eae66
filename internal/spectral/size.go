package spectral

import (
	"fmt"
	"hash/maphash"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/deep"
)

const (
	maxMoves   = 1 << 26 // as Transitions lists them
	maxStored  = 1 << 30 // bytes of states and their keys
	maxEncoded = 1 << 33 // bytes of all the states that are looked up
	mapEntry   = 48      // bytes

	scoutAfter = 1 << 12 // states
)

// stop ends the search from within a visit.
func (l *lister[S]) stop(err error) {
	l.stopped = err
	panic(err)
}

func (l *lister[S]) checkSize(states int, bytes int64) {
	if states > l.maxStates {
		l.stop(TooLarge("it has over %d states", l.maxStates))
	}
	if bytes > maxStored {
		l.stop(TooLarge("its first %d states take over %d GB", states, maxStored>>30))
	}
}

func (l *lister[S]) checkContext(visits int64) {
	if visits%1024 == 0 && l.ctx.Err() != nil {
		l.stop(l.ctx.Err())
	}
}

// encode sets scratch to a copy of s, and key to its encoding.
func (l *lister[S]) encode(s S) {
	var err error
	l.scratch = l.Copy(l.scratch, s)
	if l.key, err = deep.Append(l.key[:0], &l.scratch); err != nil {
		panic(&chain.MethodError{Problem: fmt.Sprintf(
			"states cannot be told apart: %v; give the state MarshalBinary and UnmarshalBinary", err)})
	}
	if l.encoded += int64(len(l.key)); l.encoded > maxEncoded {
		l.stop(TooLarge("its transitions list over %d GB of states", maxEncoded>>30))
	}
}

// scout counts the neighbours of a random walk, keeping only their hashes, for as
// long as many of them are new. In a huge space that passes the limits far sooner
// than the search, which meets each state many times and stores them all. The walk
// takes its first new neighbour, and so runs straight out of an unbounded space.
func (l *lister[S]) scout() {
	// It goes farther than the search may, so only a limit counts, and no fault of the chain.
	defer func() {
		if l.stopped == nil {
			_ = recover()
		}
	}()
	var (
		here, next    S
		seen          = make(map[uint64]struct{})
		seed          = maphash.MakeSeed()
		r             = chain.NewRand(0, 1)
		moves         int
		found         bool
		visits, bytes int64
	)
	visit := func(s S, weight float64) {
		visits++
		if l.checkContext(visits); !(weight > 0) {
			return
		}
		l.encode(s)
		count := len(seen)
		seen[maphash.Bytes(seed, l.key)] = struct{}{}
		isNew := len(seen) > count
		if moves++; !found && (isNew || r.IntN(moves) == 0) {
			next, found = l.Copy(next, s), isNew
		}
		if isNew {
			bytes += int64(len(l.key)) + mapEntry + l.stateSize
			l.checkSize(len(seen), bytes)
		}
	}
	for here = l.Copy(here, l.States[len(l.States)-1]); visits <= 1000+4*int64(len(seen)); here, next = next, here {
		moves, found = 0, false
		if l.Transitions(here, visit); moves == 0 {
			return
		}
	}
}
