// Package fields pins the names and types of stored structs. The encoding matches
// fields by name and drops the rest in silence, so a renamed field would load as zero.
package fields

import (
	"encoding"
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// List returns a line for every value that storing a T writes: its path and its kind.
func List[T any]() []string { return list("", reflect.TypeFor[T]()) }

func list(path string, t reflect.Type) (lines []string) {
	switch {
	case reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.BinaryMarshaler]()):
		return []string{path + " binary"}
	case t.Kind() == reflect.Pointer:
		return list(path, t.Elem())
	case t.Kind() == reflect.Slice:
		return list(path+"[]", t.Elem())
	case t.Kind() == reflect.Array:
		return list(fmt.Sprintf("%s[%d]", path, t.Len()), t.Elem())
	case t.Kind() != reflect.Struct:
		return []string{path + " " + t.Kind().String()}
	}
	for f := range t.Fields() {
		if f.IsExported() {
			lines = append(lines, list(path+"."+f.Name, f.Type)...)
		}
	}
	return lines
}

// Missing returns the lines of a pinned list that T no longer has.
func Missing[T any](pinned string) (missing []string) {
	have := List[T]()
	for line := range strings.Lines(strings.TrimSpace(pinned)) {
		if line = strings.TrimSpace(line); !slices.Contains(have, line) {
			missing = append(missing, line)
		}
	}
	return missing
}
