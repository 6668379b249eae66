package deep

import (
	"bytes"
	"encoding"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
)

// maxDepth bounds the nesting of pointers, slices and maps, so that a cycle is
// an error and not a hang.
const maxDepth = 1000

// Append appends the encoding of *s to dst. Equal data gives equal bytes.
// A state that has both MarshalBinary and UnmarshalBinary is encoded by them.
// Any other is encoded field by field, exported or not, which gob and the like
// would drop without a word. Stored files depend on this encoding.
func Append[S any](dst []byte, s *S) ([]byte, error) {
	switch m := marshalerOf(s).(type) {
	case nil:
		e := encoder{buf: dst}
		err := e.value(reflect.ValueOf(s).Elem())
		return e.buf, err
	case encoding.BinaryAppender:
		return m.AppendBinary(dst)
	default:
		data, err := m.MarshalBinary()
		return append(dst, data...), err
	}
}

// Describe returns an encoding of all the data that v leads to, for a fingerprint.
// It passes over what has no encoding, and follows a pointer only once.
func Describe[T any](v T) []byte {
	e := encoder{followed: make(map[uintptr]bool)}
	_ = e.value(reflect.ValueOf(&v).Elem()) // on too deep a nesting, the part so far serves
	return e.buf
}

type marshaler interface {
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
}

// marshalerOf returns the marshalling methods of s or of *s, or nil.
func marshalerOf[S any](s *S) marshaler {
	if m, ok := any(s).(marshaler); ok {
		return m
	}
	if reflect.TypeFor[S]().Kind() == reflect.Pointer {
		m, _ := any(*s).(marshaler)
		return m
	}
	return nil
}

type encoder struct {
	buf      []byte
	depth    int
	followed map[uintptr]bool // nil except in Describe
}

func (e *encoder) uint(u uint64) { e.buf = binary.AppendUvarint(e.buf, u) }
func (e *encoder) float(x float64) {
	e.buf = binary.LittleEndian.AppendUint64(e.buf, math.Float64bits(x))
}

func (e *encoder) flag(b bool) bool {
	if b {
		e.uint(1)
	} else {
		e.uint(0)
	}
	return b
}

func (e *encoder) value(v reflect.Value) error {
	switch {
	case v.CanInt():
		e.buf = binary.AppendVarint(e.buf, v.Int())
	case v.CanUint():
		e.uint(v.Uint())
	case v.CanFloat():
		e.float(v.Float())
	case v.CanComplex():
		e.float(real(v.Complex()))
		e.float(imag(v.Complex()))
	case v.Kind() == reflect.Bool:
		e.flag(v.Bool())
	case v.Kind() == reflect.String:
		e.uint(uint64(v.Len()))
		e.buf = append(e.buf, v.String()...)
	default:
		if e.depth++; e.depth > maxDepth {
			return errors.New("its pointers form a cycle, or are nested too deep")
		}
		err := e.composite(v)
		e.depth--
		return err
	}
	return nil
}

func (e *encoder) composite(v reflect.Value) (err error) {
	describing := e.followed != nil
	switch v.Kind() {
	case reflect.Struct:
		if path := v.Type().PkgPath(); describing && (path == "sync" || path == "sync/atomic") {
			return nil // locks and counters are not part of a model
		}
		for i := 0; i < v.NumField() && err == nil; i++ {
			err = e.value(v.Field(i))
		}
		return err
	case reflect.Slice, reflect.Array:
		if v.Kind() == reflect.Slice {
			e.uint(uint64(v.Len()))
		}
		for i := 0; i < v.Len() && err == nil; i++ {
			err = e.value(v.Index(i))
		}
		return err
	case reflect.Map:
		return e.entries(v)
	case reflect.Pointer:
		if !e.flag(!v.IsNil()) || e.followed[v.Pointer()] {
			return nil
		}
		if describing {
			e.followed[v.Pointer()] = true
		}
		return e.value(v.Elem())
	case reflect.Interface:
		if describing && !v.IsNil() {
			return e.value(v.Elem())
		}
	}
	if describing {
		return nil
	}
	return fmt.Errorf("it holds a %v, which has no encoding", v.Type())
}

// entries encodes a map in the order of its encoded keys.
func (e *encoder) entries(m reflect.Value) error {
	type entry struct {
		key   []byte
		value reflect.Value
	}
	var entries []entry
	for it := m.MapRange(); it.Next(); {
		key := encoder{depth: e.depth, followed: e.followed}
		if err := key.value(it.Key()); err != nil {
			return err
		}
		entries = append(entries, entry{key.buf, it.Value()})
	}
	slices.SortFunc(entries, func(a, b entry) int { return bytes.Compare(a.key, b.key) })
	e.uint(uint64(len(entries)))
	for _, entry := range entries {
		e.buf = append(e.buf, entry.key...)
		if err := e.value(entry.value); err != nil {
			return err
		}
	}
	return nil
}
