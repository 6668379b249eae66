package contact_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/internal/deep"
	"github.com/quasistat/quasistat/internal/guard"
	"github.com/quasistat/quasistat/internal/testkit/truth"
)

func encode(s *contact.State) []byte { return truth.Must(s.MarshalBinary()) }

// kernels returns a chain for each way that Run has of taking steps.
func kernels() map[string]methods {
	return map[string]methods{
		"even":     build(contact.Process, ring(300), 4),
		"complete": build(contact.Process, truth.Must(contact.Complete(300)), 4),
		"single":   build(contact.SIS, star(300), 1),
		"batch":    definition{5, arrows, true, true, 9}.chain(400),
	}
}

func TestDecodedStateContinuesOnTheSamePath(t *testing.T) {
	for name, c := range kernels() {
		r := chain.NewRand(1, 0)
		live := run(c, c.Start(r), r, 5000)
		for _, s := range []*contact.State{c.Copy(nil, live), live} {
			data := encode(s)
			decoded := truth.Must(deep.Decode[*contact.State](data))
			if !slices.Equal(encode(decoded), data) || c.Rate(decoded) != c.Rate(s) {
				t.Errorf("%s: decoding changed the state", name)
			}
			if !slices.Equal(encode(run(c, s, chain.NewRand(2, 0), 5000)), encode(run(c, decoded, chain.NewRand(2, 0), 5000))) {
				t.Errorf("%s: the decoded state took another path", name)
			}
		}
	}
}

func TestCopiesAreSmallAndCanonical(t *testing.T) {
	const header = 80 // bytes: the pointer, the eight words of a State, and the rounding of its bits to a word
	for name, c := range kernels() {
		r, nodes := chain.NewRand(1, 0), c.Info.Bins-1
		s, used := run(c, c.Start(r), r, 5000), run(c, c.Start(r), r, 5000)
		stored := c.Copy(nil, s)
		c.Rate(stored)
		c.Transitions(stored, func(*contact.State, float64) {})
		if size := deep.Size(stored, c.Copy(nil, s)); size > int64(header+nodes/8) {
			t.Errorf("%s: a copy of %d nodes takes %d bytes", name, nodes, size)
		}
		if used = c.Copy(used, s); !slices.Equal(encode(used), encode(stored)) {
			t.Errorf("%s: a copy depends on the storage that it went into", name)
		}
		if !slices.Equal(encode(run(c, used, chain.NewRand(2, 0), 5000)), encode(run(c, stored, chain.NewRand(2, 0), 5000))) {
			t.Errorf("%s: a copy's path depends on the storage that it went into", name)
		}
	}
}

func TestStepsDoNotAllocate(t *testing.T) {
	for name, c := range kernels() {
		r := chain.NewRand(1, 0)
		s, stored, tally := c.Start(r), c.Start(r), new(chain.Tally)
		if n := testing.AllocsPerRun(5, func() {
			tally.Steps, tally.Time = 1000, math.Inf(1)
			s, _ = c.Step(c.Copy(s, stored), r)
			s, _ = c.Run(s, r, tally)
			stored = c.Copy(stored, s)
		}); n > 0 {
			t.Errorf("%s: %v allocations", name, n)
		}
	}
}

// versionOne has nodes 9, 0 and 2 of 10 active, in that order. Every release must read it.
var versionOne = []byte{1, 10, 0, 0, 0, 0b101, 0b10, 9, 0, 0, 0, 0, 0, 0, 0, 2, 0, 0, 0}

func TestVersionOne(t *testing.T) {
	s := truth.Must(deep.Decode[*contact.State](versionOne))
	activity := slices.Repeat([]float64{7}, 10)
	s.Activity(activity)
	if !slices.Equal(activity, []float64{1, 0, 1, 0, 0, 0, 0, 0, 0, 1}) || s.String() != "3 of 10 active" || s.Active(-1) || s.Active(64) {
		t.Errorf("decoded as %v, %v", s, activity)
	}
}

func TestBadEncodings(t *testing.T) {
	with := func(i int, b byte) []byte { return slices.Replace(slices.Clone(versionOne), i, i+1, b) }
	for name, data := range map[string][]byte{
		"empty": nil, "newer": with(0, 2), "no nodes": with(1, 0), "huge": with(4, 255),
		"short bits": versionOne[:6], "short order": versionOne[:15], "padding": with(6, 0b110)[:7],
		"none active": {1, 3, 0, 0, 0, 0}, "inactive listed": with(7, 1), "listed twice": with(7, 2), "outside": with(10, 128),
	} {
		s := stateOf(4, 1)
		if _, ok := errors.AsType[*chain.ParamError](s.UnmarshalBinary(data)); !ok || s.String() != "1 of 4 active" {
			t.Errorf("%s: no ParamError, or the state changed to %v", name, s)
		}
	}
}

func FuzzUnmarshal(f *testing.F) {
	f.Add(versionOne)
	f.Add(versionOne[:7])
	c := build(contact.Process, kite(), 2)
	f.Fuzz(func(t *testing.T, data []byte) {
		s := new(contact.State)
		if s.UnmarshalBinary(data) != nil {
			return
		}
		if !slices.Equal(encode(s), data) {
			t.Fatalf("it is encoded again as %v", encode(s))
		}
		if slices.Equal(data[:5], versionOne[:5]) {
			run(c, s, chain.NewRand(1, 0), 20)
		}
	})
}

func TestStateOfAnotherGraph(t *testing.T) {
	err := func() (err error) {
		defer guard.Recover(&err)
		build(contact.SIS, ring(5), 1).Step(stateOf(6, 5), chain.NewRand(1, 0))
		return nil
	}()
	if _, ok := errors.AsType[*chain.ParamError](err); !ok {
		t.Errorf("got %v, want a ParamError", err)
	}
}
