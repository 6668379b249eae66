// Package deep looks inside states of any type: what they share, how large they
// are, and how to write them down.
package deep

import "reflect"

// Reference returns the first part of t that an assignment would share with the
// original, or nil if assignment makes a full copy.
func Reference(t reflect.Type) reflect.Type {
	switch t.Kind() {
	case reflect.Slice, reflect.Map, reflect.Pointer, reflect.UnsafePointer, reflect.Interface, reflect.Chan, reflect.Func:
		return t
	case reflect.Array:
		return Reference(t.Elem())
	case reflect.Struct:
		for i := range t.NumField() {
			if part := Reference(t.Field(i).Type); part != nil {
				return part
			}
		}
	}
	return nil
}

// Size returns about how many bytes s holds that it does not share with other.
// Given two copies of a state, that is the cost of keeping one more.
func Size[S any](s, other S) int64 {
	seen := make(map[uintptr]bool)
	indirectSize(reflect.ValueOf(&other).Elem(), seen)
	v := reflect.ValueOf(&s).Elem()
	return int64(v.Type().Size()) + indirectSize(v, seen)
}

// indirectSize returns the bytes that v points to, leaving out those seen before.
func indirectSize(v reflect.Value, seen map[uintptr]bool) (size int64) {
	switch v.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Map:
		if v.IsNil() || seen[v.Pointer()] {
			return 0
		}
		seen[v.Pointer()] = true
	}
	switch v.Kind() {
	case reflect.String:
		return int64(v.Len())
	case reflect.Pointer, reflect.Interface:
		if !v.IsNil() {
			return int64(v.Elem().Type().Size()) + indirectSize(v.Elem(), seen)
		}
	case reflect.Slice, reflect.Array:
		elem := v.Type().Elem()
		if v.Kind() == reflect.Slice {
			size = int64(v.Cap()) * int64(elem.Size())
		}
		if Reference(elem) != nil || elem.Kind() == reflect.String {
			for i := range v.Len() {
				size += indirectSize(v.Index(i), seen)
			}
		}
	case reflect.Map:
		const header, slack = 48, 2 // a map's table is about half full after it grows
		size = header + slack*int64(v.Len())*int64(v.Type().Key().Size()+v.Type().Elem().Size())
		for it := v.MapRange(); it.Next(); {
			size += indirectSize(it.Key(), seen) + indirectSize(it.Value(), seen)
		}
	case reflect.Struct:
		for i := range v.NumField() {
			size += indirectSize(v.Field(i), seen)
		}
	}
	return size
}
