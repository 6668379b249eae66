package splitting

import (
	"math"
	"reflect"
	"slices"
)

// path leads to a number inside a state, by the index of a field or an element at each depth.
type path []int

// A state with more parts than this is a whole configuration, whose single numbers lead nowhere.
const mostParts = 256

// numbers returns the paths to the numbers in a small state, or nil for a large one.
func numbers(state reflect.Value) (paths []path) {
	parts := 0
	var visit func(v reflect.Value, p path)
	visit = func(v reflect.Value, p path) {
		parts++
		if v = direct(v); v.CanInt() || v.CanUint() || v.CanFloat() {
			paths = append(paths, slices.Clone(p))
		}
		for i := 0; parts <= mostParts && part(v, i).IsValid(); i++ {
			visit(part(v, i), append(p, i))
		}
	}
	if visit(state, nil); parts > mostParts {
		return nil
	}
	return paths
}

// number returns the number at the end of the path, or NaN if this state has none there.
func (p path) number(v reflect.Value) float64 {
	for _, i := range p {
		v = part(direct(v), i)
	}
	switch v = direct(v); {
	case v.CanInt():
		return float64(v.Int())
	case v.CanFloat():
		return v.Float()
	case v.CanUint():
		return float64(v.Uint())
	}
	return math.NaN()
}

// direct looks through an interface and a pointer.
func direct(v reflect.Value) reflect.Value {
	if v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	return reflect.Indirect(v)
}

// part returns field or element i of v, or the zero Value.
func part(v reflect.Value, i int) reflect.Value {
	switch kind := v.Kind(); {
	case kind == reflect.Struct && i < v.NumField():
		return v.Field(i)
	case (kind == reflect.Array || kind == reflect.Slice) && i < v.Len():
		return v.Index(i)
	}
	return reflect.Value{}
}
