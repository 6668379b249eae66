package stored

import (
	"encoding"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/deep"
	"github.com/quasistat/quasistat/internal/guard"
	"github.com/quasistat/quasistat/internal/wire"
)

// EncodeStates returns the stored form of some states.
func EncodeStates[S any](states []S) (encoded [][]byte, err error) {
	encoded = make([][]byte, len(states))
	for i := range states {
		if encoded[i], err = deep.Append(nil, &states[i]); err != nil {
			return nil, &chain.MethodError{Method: "MarshalBinary", Problem: fmt.Sprintf(
				"a state of type %v cannot be saved: %v; it needs working MarshalBinary and UnmarshalBinary methods",
				reflect.TypeFor[S](), err)}
		}
	}
	return encoded, nil
}

// DecodeStates undoes EncodeStates.
func DecodeStates[S any](encoded [][]byte) (states []S, err error) {
	for _, data := range encoded {
		s, err := deep.Decode[S](data)
		if err != nil {
			return nil, err
		}
		states = append(states, s)
	}
	return states, nil
}

// StateType describes the data in a state of type S. It leaves out the names of types
// and fields, so that a program which merges shards may declare the type anew.
func StateType[S any]() string {
	t := reflect.TypeFor[S]()
	if marshaler := reflect.TypeFor[encoding.BinaryUnmarshaler](); t.Implements(marshaler) || reflect.PointerTo(t).Implements(marshaler) {
		return selfEncoded // its fields may change, and it checks its own data
	}
	return shape(t, nil)
}

const selfEncoded = "a type with UnmarshalBinary"

func shape(t reflect.Type, within []reflect.Type) string {
	if slices.Contains(within, t) {
		return "itself"
	}
	within = append(within, t)
	switch t.Kind() {
	case reflect.Pointer:
		return "*" + shape(t.Elem(), within)
	case reflect.Slice:
		return "[]" + shape(t.Elem(), within)
	case reflect.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), shape(t.Elem(), within))
	case reflect.Map:
		return fmt.Sprintf("map[%s]%s", shape(t.Key(), within), shape(t.Elem(), within))
	case reflect.Struct:
		var fields []string
		for f := range t.Fields() {
			fields = append(fields, shape(f.Type, within))
		}
		return "struct{" + strings.Join(fields, "; ") + "}"
	}
	return t.Kind().String()
}

// Pack encodes a method's own stored struct, for a field named Own.
func Pack[T any](own T) []byte {
	data, err := wire.Marshal(own)
	if err != nil {
		panic(guard.Failure{Err: err})
	}
	return data
}

// Unpack undoes Pack. It panics with a [guard.Failure] on other data.
func Unpack[T any](data []byte) T {
	own, err := wire.Unmarshal[T](data)
	if err != nil {
		panic(guard.Failure{Err: fmt.Errorf("the stored data of the method cannot be read: %w", err)})
	}
	return own
}
