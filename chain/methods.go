package chain

import (
	"fmt"
	"reflect"

	"github.com/quasistat/quasistat/internal/deep"
)

// Methods is all that a chain can do, as found by [Inspect]. It is for those who
// write solvers. A function is nil where the chain lacks the method.
type Methods[S any] struct {
	Chain[S]
	Rate        func(s S) float64
	Bin         func(s S) int
	State       func(bin int) S
	Copy        func(dst, src S) S // never nil
	Absorption  func(s S) float64
	Transitions func(s S, visit func(next S, weight float64))
	Run         func(s S, r *Rand, t *Tally) (next S, alive bool)
	Lanes       func() Lanes[S]
	Info        Info

	// OwnBin says that states are integers and each is its own bin.
	OwnBin bool

	// Exit names the exit of an absorbed state. ExitWeights splits Absorption(s) among
	// the exits, and may list one more than once. It holds the absorbing moves of the
	// chain's Transitions, so that the field Transitions has only the living ones.
	Exit        func(s S) Label
	ExitWeights func(s S, visit func(exit Label, weight float64))
}

// Inspect finds a chain's optional methods. Go ignores an optional method that
// is slightly wrong, so Inspect returns a [*MethodError] for one that has
// another signature or only a pointer receiver, and for a missing Copy.
func Inspect[S any](c Chain[S]) (Methods[S], error) {
	if p, ok := c.(*Methods[S]); ok && p != nil {
		c = *p
	}
	m, inspected := c.(Methods[S])
	if !inspected {
		m.Chain = c
	}
	if isNil(m.Chain) {
		return Methods[S]{}, &MethodError{Problem: "the chain is nil"}
	}
	if inspected {
		if m.Copy != nil {
			return m, nil
		}
		err := m.fillDefaults() // it was put together field by field
		return m, err
	}

	if x, ok := c.(interface{ Rate(S) float64 }); ok {
		m.Rate = x.Rate
	}
	if x, ok := c.(interface{ Bin(S) int }); ok {
		m.Bin = x.Bin
	}
	if x, ok := c.(interface{ State(int) S }); ok {
		m.State = x.State
	}
	if x, ok := c.(interface{ Copy(S, S) S }); ok {
		m.Copy = x.Copy
	}
	if x, ok := c.(interface{ Absorption(S) float64 }); ok {
		m.Absorption = x.Absorption
	}
	if x, ok := c.(interface{ Transitions(S, func(S, float64)) }); ok {
		m.Transitions = x.Transitions
	}
	if x, ok := c.(interface {
		Run(S, *Rand, *Tally) (S, bool)
	}); ok {
		m.Run = x.Run
	}
	if x, ok := c.(interface{ Lanes() Lanes[S] }); ok {
		m.Lanes = x.Lanes
	}
	var info func() Info
	if x, ok := c.(interface{ ChainInfo() Info }); ok {
		info, m.Info = x.ChainInfo, x.ChainInfo()
	}

	for _, method := range []struct {
		name  string
		found reflect.Value
	}{
		{"Rate", reflect.ValueOf(m.Rate)},
		{"Bin", reflect.ValueOf(m.Bin)},
		{"State", reflect.ValueOf(m.State)},
		{"Copy", reflect.ValueOf(m.Copy)},
		{"Absorption", reflect.ValueOf(m.Absorption)},
		{"Transitions", reflect.ValueOf(m.Transitions)},
		{"Run", reflect.ValueOf(m.Run)},
		{"Lanes", reflect.ValueOf(m.Lanes)},
		{"ChainInfo", reflect.ValueOf(info)},
	} {
		if !method.found.IsNil() {
			continue
		}
		if problem := nearMiss(reflect.ValueOf(c), method.name, method.found.Type()); problem != "" {
			return Methods[S]{}, &MethodError{method.name, problem}
		}
	}
	m.findExits()
	if err := m.fillDefaults(); err != nil {
		return Methods[S]{}, err
	}
	return m, nil
}

// isNil reports whether an interface is nil or holds a nil pointer.
func isNil(x any) bool {
	v := reflect.ValueOf(x)
	return !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil()
}

// nearMiss describes a method that has the given name but does not count.
func nearMiss(c reflect.Value, name string, want reflect.Type) string {
	if method := c.MethodByName(name); method.IsValid() {
		return fmt.Sprintf("it is %v, but must be %v; change it or rename it", method.Type(), want)
	}
	if _, ok := reflect.PointerTo(c.Type()).MethodByName(name); ok {
		return fmt.Sprintf("it has a pointer receiver, but the chain is a %v value; pass a pointer to the chain", c.Type())
	}
	return ""
}

func (m *Methods[S]) fillDefaults() error {
	state := reflect.TypeFor[S]()
	if m.Copy == nil {
		if part := deep.Reference(state); part != nil {
			return &MethodError{"Copy", fmt.Sprintf(
				"a state holds a %v, which an assignment would share; add Copy(dst, src %v) %[2]v", part, state)}
		}
		m.Copy = func(_, src S) S { return src }
	}
	if m.Info.Bins < 0 || m.Info.Bins > MaxBin+1 {
		return &MethodError{"ChainInfo", fmt.Sprintf("Bins is %d, outside 0 to %d", m.Info.Bins, MaxBin+1)}
	}
	if m.Bin != nil {
		return nil
	}
	bin, fromBin := integerBins[S]()
	if bin == nil && m.State != nil {
		return &MethodError{"Bin", fmt.Sprintf("the chain has State, which needs its inverse; add Bin(s %v) int", state)}
	}
	m.Bin, m.OwnBin = bin, bin != nil
	if m.State == nil {
		m.State = fromBin
	}
	return nil
}

// integerBins returns the conversions between an integer state and its bin,
// or nil if S is not an integer type.
func integerBins[S any]() (bin func(S) int, state func(int) S) {
	if same, ok := any(func(k int) int { return k }).(func(S) int); ok {
		return same, any(same).(func(int) S)
	}
	switch zero := reflect.Zero(reflect.TypeFor[S]()); {
	case zero.CanInt():
		return func(s S) int { return int(reflect.ValueOf(s).Int()) },
			func(bin int) (s S) { reflect.ValueOf(&s).Elem().SetInt(int64(bin)); return s }
	case zero.CanUint():
		return func(s S) int { return int(reflect.ValueOf(s).Uint()) },
			func(bin int) (s S) { reflect.ValueOf(&s).Elem().SetUint(uint64(bin)); return s }
	}
	return nil, nil
}
