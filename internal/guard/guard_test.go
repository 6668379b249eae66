package guard

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/chain"
)

func recovered(f func()) (err error) {
	defer Recover(&err)
	f()
	return errors.ErrUnsupported
}

// faulty's Step calls a function that panics.
type faulty[S any] struct{ fault func() }

func (c faulty[S]) Step() { c.fault() }

func generic[T any]() { panic("generic") }

func TestRecoverNamesTheMethodAndTheLine(t *testing.T) {
	var table map[int]int
	var nowhere *chain.MatrixError
	for words, fault := range map[string]func(){
		"plain":          func() { panic("plain") },
		"generic":        generic[int],
		"nil map":        func() { table[0]++ },
		"out of range":   func() { _ = []int{}[len(table)] },
		"nil pointer":    func() { nowhere.Row++ },
		"positive bound": func() { chain.NewRand(1, 0).IntN(0) },
	} {
		for method, f := range map[string]func(){"Step": faulty[int]{fault}.Step, "": fault} {
			var got *chain.MethodError
			if err := recovered(f); !errors.As(err, &got) || got.Method != method ||
				!strings.Contains(got.Problem, words) || !strings.Contains(got.Problem, "guard_test.go:") {
				t.Errorf("%s in method %q: got %v", words, method, err)
			}
		}
	}
}

func TestRecoverPassesErrorsOn(t *testing.T) {
	for _, want := range []error{&chain.ParamError{}, &chain.MethodError{}} {
		if got := recovered(func() { panic(want) }); got != want {
			t.Errorf("got %v, want the %T itself", got, want)
		}
	}
	if got := recovered(func() {}); got != errors.ErrUnsupported {
		t.Errorf("without a panic the error became %v", got)
	}
}

func TestRanges(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for rate, want := range map[float64]bool{1: true, 1e-300: true, 1e300: true, 0: false, -1: false, 5e-324: false, nan: false, inf: false} {
		if ValidRate(rate) != want {
			t.Errorf("ValidRate(%v) is not %v", rate, want)
		}
	}
	for value, valid := range map[float64]bool{0: true, 2: true, 2 + 1e-12: true, 2.001: false, -1e-300: false, nan: false, inf: false} {
		if err := Absorption("s", value, 2); (err == nil) != valid {
			t.Errorf("an absorption of %v at rate 2 gave %v", value, err)
		}
	}
}

func TestErrorsShowTheState(t *testing.T) {
	for want, err := range map[string]error{
		"method Rate: it returned NaN for state [1 2]": RateError([]int{1, 2}, math.NaN()),
		"method Bin: state x has bin -3":               BinError("x", -3),
		"state " + strings.Repeat("é", 77) + "...;":    RateError(strings.Repeat("é", 500), 0),
	} {
		if !strings.Contains(err.Error(), want) {
			t.Errorf("%q lacks %q", err, want)
		}
	}
}
