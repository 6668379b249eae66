package guard

import (
	"fmt"
	"reflect"
	"runtime"
	"slices"
	"strings"

	"github.com/quasistat/quasistat/chain"
)

// Failure is a panic that [Recover] turns into Err.
type Failure struct{ Err error }

// Recover, when deferred, turns a panic into *err. A panic with one of package
// chain's own errors is how a method without an error result reports bad input,
// and gives that error. Any other is taken for a fault of the chain, so the rest
// of a user's code is called through [Option].
func Recover(err *error) {
	switch p := recover().(type) {
	case nil:
	case Failure:
		*err = p.Err
	case *chain.ParamError:
		*err = p
	case *chain.MethodError:
		*err = p
	default:
		stack := panicStack()
		*err = &chain.MethodError{Method: chainMethod(stack), Problem: describe(p, stack)}
	}
}

// OptionPanic is a panic in code that a user gave beside the chain.
type OptionPanic struct{ Name, Problem string }

func (e *OptionPanic) Error() string { return e.Name + ": " + e.Problem }

// Option runs work, which calls a schedule, an observable or a like function of
// the user's, and returns a panic in it as an [*OptionPanic] with that name. A
// stack cannot tell the Step of a schedule from that of a chain, but the caller
// can. A [Failure] gives its own error.
func Option(name string, work func()) (err error) {
	defer func() {
		switch p := recover().(type) {
		case nil:
		case Failure:
			err = p.Err
		default:
			err = &OptionPanic{name, describe(p, panicStack())}
		}
	}()
	work()
	return nil
}

// stackDepth is how many calls are searched, from the panic outward.
const stackDepth = 64

// panicStack returns the calls that led to the current panic, the last first and
// without those of the runtime. The deferred function must call it directly.
func panicStack() (stack []runtime.Frame) {
	pcs := make([]uintptr, stackDepth)
	frames := runtime.CallersFrames(pcs[:runtime.Callers(3, pcs)])
	for more := true; more; {
		var f runtime.Frame
		f, more = frames.Next()
		if !strings.HasPrefix(f.Function, "runtime.") && !strings.HasPrefix(f.Function, "internal/runtime/") {
			stack = append(stack, f)
		}
	}
	return stack
}

// describe gives a panic's value, and the last line that ran outside chain.Rand.
func describe(value any, stack []runtime.Frame) string {
	for _, f := range stack {
		if !strings.Contains(f.Function, "/chain.(*Rand).") {
			return fmt.Sprintf("panic at %s:%d: %v", f.File, f.Line, value)
		}
	}
	return fmt.Sprint("panic: ", value)
}

// chainMethod returns the method through which a solver entered the chain, or ""
// if the panic began elsewhere. Calls outside the solver's, and those within the
// user's own code, may share a name with a chain's method and be something else.
func chainMethod(stack []runtime.Frame) (method string) {
	byUser := false
	for _, f := range stack {
		switch who := ownerOf(f); {
		case who == schedules:
			return ""
		case who == solver, who != user && byUser:
			return method
		case who == user, who == builtIn:
			if name := methodName(f.Function); slices.Contains(chainMethods, name) {
				method, byUser = name, who == user
			}
		}
	}
	return method
}

var chainMethods = []string{"Start", "Step", "Rate", "Bin", "State", "Copy", "Absorption", "Transitions", "Run", "Lanes", "Advance", "ChainInfo"}

// methodName returns M for a function named path/pkg.T.M, and "" for path/pkg.F.
func methodName(function string) string {
	function = strings.ReplaceAll(function, "[...]", "")
	if parts := strings.Split(function[strings.LastIndexByte(function, '/')+1:], "."); len(parts) == 3 {
		return parts[2]
	}
	return ""
}

// owner says whose code a call is in.
type owner int

const (
	user      owner = iota // other modules, and this one's tests
	builtIn                // the chains of this module
	solver                 // calls the methods of chains
	schedules              // calls the Step of a schedule, never that of a chain
	helper                 // serves chains and solvers alike
)

func ownerOf(f runtime.Frame) owner {
	module := strings.TrimSuffix(reflect.TypeFor[Failure]().PkgPath(), "internal/guard")
	path, ours := strings.CutPrefix(f.Function, module)
	path, _, _ = strings.Cut(path, ".")
	under := func(folders ...string) bool {
		return slices.ContainsFunc(folders, func(folder string) bool { return strings.HasPrefix(path+"/", folder+"/") })
	}
	switch {
	case !ours || strings.HasSuffix(f.File, "_test.go"):
		return user
	case under("qsd", "reference", "internal/spectral", "chain/chaintest"):
		return solver
	case under("sa"):
		return schedules
	case under("chain", "internal/testkit"):
		return builtIn
	}
	return helper
}
