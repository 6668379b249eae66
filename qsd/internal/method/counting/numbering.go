package counting

import (
	"encoding/binary"
	"reflect"
	"unsafe"

	"github.com/quasistat/quasistat/internal/deep"
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/record"
)

// keying says how two states are told to be the same.
type keying int

const (
	byBin      keying = iota // bins are whole states
	byMemory                 // a state is numbers side by side, with no padding
	byElements               // a state is a slice of such values
	byEncoding               // any other state, field by field, which is ten times slower
)

func keyingOf[S any](m *engine.Model[S]) keying {
	switch t := reflect.TypeFor[S](); {
	case m.Restarts == engine.FromLaw:
		return byBin
	case packed(t):
		return byMemory
	case t.Kind() == reflect.Slice && packed(t.Elem()):
		return byElements
	}
	return byEncoding
}

// Cheap reports whether telling the chain's states apart costs about as little as a step.
func Cheap[S any](m *engine.Model[S]) bool { return keyingOf(m) != byEncoding }

// packed reports whether every byte of a t is part of a number or a bool.
func packed(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Array:
		return packed(t.Elem())
	case reflect.Struct:
		size := uintptr(0)
		for f := range t.Fields() {
			if size += f.Type.Size(); !packed(f.Type) || f.Name == "_" {
				return false
			}
		}
		return size == t.Size()
	}
	return t.Kind() >= reflect.Bool && t.Kind() <= reflect.Complex128
}

// memory returns the bytes of *s, without copying them.
func memory[S any](s *S) string { return unsafe.String((*byte)(unsafe.Pointer(s)), unsafe.Sizeof(*s)) }

// numbering gives states the numbers from 0 up, in the order that they are met.
type numbering[S any] struct {
	model   *engine.Model[S]
	keying  keying
	element uintptr // the size of one, for byElements
	states  []S

	ofBin []int32 // one more than the number, or 0
	ofKey map[string]int32

	// Steps in a batch mostly repeat the state before, so that one is kept at hand.
	lastKey    []byte
	lastNumber int32

	probe  S // keeps the argument of find off the heap
	copied S
	buffer []byte
}

// unnumbered is the number of a state that there is no room for.
const unnumbered = -1

func newNumbering[S any](m *engine.Model[S]) *numbering[S] {
	n := &numbering[S]{model: m, keying: keyingOf(m), ofKey: make(map[string]int32), lastNumber: unnumbered}
	if n.keying == byElements {
		n.element = reflect.TypeFor[S]().Elem().Size()
	}
	return n
}

// find returns the number of s. A new state gets one if there are fewer than limit. It keeps a copy.
func (n *numbering[S]) find(s S, limit int) int32 {
	var key string
	switch n.probe = s; n.keying {
	case byBin:
		bin := n.model.Bin(s)
		if n.ofBin = record.Extend(n.ofBin, bin+1); n.ofBin[bin] == 0 {
			n.ofBin[bin] = n.add(s, limit) + 1
		}
		return n.ofBin[bin] - 1
	case byMemory:
		key = memory(&n.probe)
	case byElements:
		header := *(*[]byte)(unsafe.Pointer(&n.probe)) // every slice has the same header
		key = unsafe.String(unsafe.SliceData(header), uintptr(len(header))*n.element)
	default:
		n.buffer = n.encode(n.buffer[:0], s)
		key = unsafe.String(unsafe.SliceData(n.buffer), len(n.buffer))
	}
	if n.lastNumber != unnumbered && key == string(n.lastKey) {
		return n.lastNumber
	}
	n.lastKey = append(n.lastKey[:0], key...)
	number, known := n.ofKey[key]
	if !known {
		if number = n.add(s, limit); number != unnumbered {
			n.ofKey[string(n.lastKey)] = number
		}
	}
	n.lastNumber = number
	return number
}

func (n *numbering[S]) add(s S, limit int) int32 {
	if len(n.states) >= limit {
		return unnumbered
	}
	n.model.CheckState(s)
	n.states = append(n.states, n.model.Clone(s))
	return int32(len(n.states) - 1)
}

// encode appends the encoding of a copy of s. A live state may hold scratch space, or lists in any order.
func (n *numbering[S]) encode(dst []byte, s S) []byte {
	n.copied = n.model.Chain.Copy(n.copied, s)
	dst, err := deep.Append(dst, &n.copied)
	if err != nil {
		engine.Fail(engine.BadOption("Method", "counting cannot tell the chain's states apart: %v; use the auto method", err))
	}
	return dst
}

// portableKey returns bytes that stand for s in any replica, on any machine.
func (n *numbering[S]) portableKey(s S) []byte {
	if n.keying == byBin {
		return binary.AppendUvarint(nil, uint64(n.model.Bin(s)))
	}
	return n.encode(nil, s)
}
