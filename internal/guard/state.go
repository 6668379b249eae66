package guard

import (
	"fmt"
	"math"
	"math/cmplx"
	"reflect"
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/deep"
)

// State returns a [*chain.MethodError] if s holds a NaN. It reads only the parts
// of s whose type can hold one. It does not follow a pointer in a field of a
// struct, since that is how a state refers to its model, whose data may be large
// and may use NaN for a missing value.
func State[S any](s S) error {
	if !holdsFloats(reflect.TypeFor[S](), nil) || !new(search).findsNaN(reflect.ValueOf(s)) {
		return nil
	}
	return &chain.MethodError{Problem: fmt.Sprintf(
		"it reached state %s, which holds a NaN (not a number); every comparison with a NaN is false, so a test for "+
			"absorption cannot work; look for 0/0, Inf-Inf, or the root or logarithm of a negative number", Show(s))}
}

// holdsFloats reports whether a search could find a float in a t. outer lists the
// types that t is part of, since a type may contain itself.
func holdsFloats(t reflect.Type, outer []reflect.Type) bool {
	switch t.Kind() {
	case reflect.Float32, reflect.Float64, reflect.Complex64, reflect.Complex128, reflect.Interface:
		return true
	case reflect.Map:
		return !slices.Contains(outer, t) && (holdsFloats(t.Key(), append(outer, t)) || holdsFloats(t.Elem(), append(outer, t)))
	case reflect.Array, reflect.Slice, reflect.Pointer:
		return !slices.Contains(outer, t) && holdsFloats(t.Elem(), append(outer, t))
	case reflect.Struct:
		for i := range t.NumField() {
			if field := t.Field(i).Type; field.Kind() != reflect.Pointer && holdsFloats(field, outer) {
				return true
			}
		}
	}
	return false
}

// search remembers the references that it has followed, since they may form a cycle.
type search struct{ seen map[reference]bool }

type reference struct {
	to     reflect.Type
	at     uintptr
	length int
}

func (x *search) findsNaN(v reflect.Value) bool {
	switch v.Kind() {
	case reflect.Float32, reflect.Float64:
		return math.IsNaN(v.Float())
	case reflect.Complex64, reflect.Complex128:
		return cmplx.IsNaN(v.Complex())
	case reflect.Interface:
		return x.findsNaN(v.Elem())
	case reflect.Pointer:
		return x.enters(v) && x.findsNaN(v.Elem())
	case reflect.Struct:
		for i := range v.NumField() {
			if field := v.Field(i); field.Kind() != reflect.Pointer && x.findsNaN(field) {
				return true
			}
		}
	case reflect.Array, reflect.Slice:
		if !x.enters(v) {
			return false
		}
		for i := range v.Len() {
			if x.findsNaN(v.Index(i)) {
				return true
			}
		}
	case reflect.Map:
		if !x.enters(v) {
			return false
		}
		for it := v.MapRange(); it.Next(); {
			if x.findsNaN(it.Key()) || x.findsNaN(it.Value()) {
				return true
			}
		}
	}
	return false
}

// enters reports whether v can hold a float, and has not been searched yet.
func (x *search) enters(v reflect.Value) bool {
	t := v.Type()
	if !holdsFloats(t, nil) {
		return false
	}
	if t.Kind() == reflect.Array || deep.Reference(t.Elem()) == nil {
		return true // it cannot close a cycle
	}
	r := reference{to: t, at: v.Pointer()}
	if t.Kind() == reflect.Slice {
		r.length = v.Len()
	}
	if x.seen[r] {
		return false
	}
	if x.seen == nil {
		x.seen = make(map[reference]bool)
	}
	x.seen[r] = true
	return true
}
