// Package chaintest checks that a chain keeps the rules of package chain.
package chaintest

import (
	"fmt"
	"math"
	"time"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/deep"
	"github.com/quasistat/quasistat/internal/guard"
)

// Check runs a chain and returns the first fault that it finds, as a
// [*chain.MethodError] that names the method, or as the [*chain.ParamError] that
// the chain panicked with. It checks that
//
//   - the optional methods are declared rightly, and nothing panics;
//   - the same seed gives the same path;
//   - Start, State and Copy share nothing that Step changes, and a copy behaves
//     like its original;
//   - no state holds a NaN, rates and bins are in range, and State inverts Bin;
//   - Step is absorbed as often as Absorption says, and moves as Transitions says;
//   - Run keeps its limits and its tally, and Run and Lanes move as Step does;
//   - Exit labels the absorbed states only, and each exit is taken as often as Transitions says.
//
// The last three are statistical tests from a fixed seed, at up to 256 states that
// the chain reaches. A correct chain fails them less than once in a million. On
// a simple chain they find a probability in Step that is off by 0.02 at one
// state, and one in Run that is off by 0.02 everywhere or by 0.1 at one state. In
// Lanes they find only a gross error, such as a rate off by a third. They have
// less power on large states, so check a small instance of a large model.
// Check uses the chain from one goroutine, so it cannot see a data race.
//
// It takes a second or less on a simple chain, and cuts its work short on a
// slow one. If a method has not returned after a minute, Check returns an error
// and leaves that call running.
func Check[S any](c chain.Chain[S]) error {
	var err error = &chain.MethodError{Problem: "a method ended its goroutine, as testing's Fatal does"}
	done := make(chan struct{})
	go func() {
		defer close(done)
		err = check(c)
	}()
	select {
	case <-done:
		return err
	case <-time.After(time.Minute):
		return &chain.MethodError{Problem: "a method has not returned after a minute; look for a loop that does not end"}
	}
}

const (
	// stageWork is the work allowed to each stage, in steps of a simple chain.
	// Counting work makes the verdict the same on every machine; stageTime is
	// for chains whose steps are slow.
	stageWork = 1 << 20
	stageTime = 5 * time.Second

	// tolerance is the relative error that rounding may explain.
	tolerance = 1e-9
)

func check[S any](c chain.Chain[S]) (err error) {
	defer guard.Recover(&err)
	m, err := chain.Inspect(c)
	if err != nil {
		return err
	}
	k := &checker[S]{Methods: m, r: chain.NewRand(1, 0)}
	start := k.Start(k.r)
	if err := k.checkState(start); err != nil {
		return err
	}
	k.weigh(k.next(k.Start(k.r), k.r), start)
	for _, stage := range []func() error{
		k.checkSharing, k.checkSeed, k.explore, k.checkCopies, k.checkStep, k.checkRun, k.checkLanes, k.checkExits,
	} {
		k.work, k.nextLook, k.deadline, k.late = 0, 0, time.Now().Add(stageTime), false
		if err := stage(); err != nil {
			return err
		}
	}
	return nil
}

type checker[S any] struct {
	chain.Methods[S]
	r    *chain.Rand
	cost int // the work of copying and comparing a state

	// states are distinct states that the chain reaches, never changed. They
	// begin with a start and the states of the lowest and highest bin.
	states []S

	// lossy says that a copy held other data than its original.
	lossy bool

	work, nextLook int // done in this stage, and when to look at the clock
	deadline       time.Time
	late           bool
	nanCredit      int // work saved up for the next search for a NaN

	spare S // storage that is no longer used
	buf   []byte
	held  S // the state being encoded, here so that it need not be allocated
}

// spend counts work, and reports whether the stage is still within its time and
// within the given amount of work.
func (k *checker[S]) spend(work, limit int) bool {
	if k.work >= k.nextLook {
		k.nextLook, k.late = k.work+32, time.Now().After(k.deadline)
	}
	within := k.work < limit && !k.late
	k.work += work
	return within
}

// weigh raises the cost of a state to that of s, less what it shares with another.
func (k *checker[S]) weigh(s, another S) {
	k.cost = max(k.cost, 1+len(k.key(s))/8+int(deep.Size(s, another)/128))
}

func (k *checker[S]) clone(s S) S {
	var zero S
	return k.Copy(zero, s)
}

// borrow is clone, in the storage that was last put in k.spare.
func (k *checker[S]) borrow(s S) S {
	var zero S
	s, k.spare = k.Copy(k.spare, s), zero
	return s
}

// data returns all that s holds. The bytes are valid until the next call.
func (k *checker[S]) data(s S) []byte {
	var err error
	k.held = s
	if k.buf, err = deep.Append(k.buf[:0], &k.held); err != nil {
		k.buf = deep.Describe(s)
	}
	return k.buf
}

// key is equal for states that are the same: those whose copies hold the same data.
func (k *checker[S]) key(s S) string { return string(k.data(k.clone(s))) }

// rate is Rate, or 1 in discrete time.
func (k *checker[S]) rate(s S) float64 {
	if k.Rate == nil {
		return 1
	}
	return k.Rate(s)
}

// bin is Bin, or 0 for a chain without bins.
func (k *checker[S]) bin(s S) int {
	if k.Bin == nil {
		return 0
	}
	return k.Bin(s)
}

// absorption is Absorption, or 0 for a chain without it.
func (k *checker[S]) absorption(s S) float64 {
	if k.Absorption == nil {
		return 0
	}
	return k.Absorption(s)
}

// next is Step, with a new start after absorption.
func (k *checker[S]) next(s S, r *chain.Rand) S {
	if s, alive := k.Step(s, r); alive {
		return s
	}
	return k.Start(r)
}

// looksAlike reports whether two states have the same bin, rate and absorption.
func (k *checker[S]) looksAlike(a, b S) bool {
	return k.bin(a) == k.bin(b) && near(k.rate(a), k.rate(b)) && near(k.absorption(a), k.absorption(b))
}

func near(a, b float64) bool {
	return a == b || math.Abs(a-b) <= tolerance*min(math.Abs(a), math.Abs(b))
}

func fault(method, format string, args ...any) error {
	return &chain.MethodError{Method: method, Problem: fmt.Sprintf(format, args...)}
}
