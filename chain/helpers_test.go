package chain_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// dead is the key of absorption in a law.
const dead = -1

// law is the weight of each move from one state.
type law map[int]float64

// inspect returns the methods of a chain that must have been built.
func inspect(c chain.Chain[int], err error) chain.Methods[int] {
	return truth.Must(chain.Inspect(truth.Must(c, err)))
}

func lawOf(m chain.Methods[int], s int) law {
	moves := law{}
	m.Transitions(s, func(next int, weight float64) { moves[next] += weight })
	if a := m.Absorption(s); a != 0 {
		moves[dead] = a
	}
	return moves
}

// wantLaw checks the moves that a chain lists. Package chaintest holds Step and
// Run to those.
func wantLaw(t interface {
	Helper()
	Errorf(string, ...any)
}, m chain.Methods[int], s int, want law) {
	t.Helper()
	got := lawOf(m, s)
	same := len(got) == len(want)
	for next, weight := range want {
		same = same && math.Abs(got[next]-weight) <= 1e-12*weight
	}
	if !same {
		t.Errorf("from state %d the moves are %v, want %v", s, got, want)
	}
}

// wantError checks the type and the words of an error, and returns it.
func wantError[E error](t *testing.T, err error, words string) E {
	t.Helper()
	var typed E
	if !errors.As(err, &typed) || !strings.Contains(err.Error(), words) {
		t.Fatalf("got error %v, want a %T with the words %q", err, typed, words)
	}
	return typed
}

func errorOf[T any](_ T, err error) error { return err }

// panicOf returns the error that f panics with.
func panicOf(f func()) (err error) {
	defer func() { err, _ = recover().(error) }()
	f()
	return nil
}

// wantShare checks a count of n draws against its probability, to 5 standard errors.
func wantShare(t *testing.T, what string, count, n int, p float64) {
	t.Helper()
	if mean := float64(n) * p; math.Abs(float64(count)-mean) > 5*math.Sqrt(mean*(1-p)) {
		t.Errorf("%s: %d of %d, want about %.0f", what, count, n, mean)
	}
}

func square(data ...float64) *mat.Dense {
	n := int(math.Sqrt(float64(len(data))))
	return mat.NewDense(n, n, data)
}

func constant(x float64) func(int) float64 { return func(int) float64 { return x } }

func uniform(n int, x float64) []float64 {
	data := make([]float64, n)
	floats.AddConst(x, data)
	return data
}
