// Package wire is the encoding of stored data: gob, which matches fields by
// name, so that a later release can add some and still read an older file.
// A stored field must never be renamed or given another type.
package wire

import (
	"bytes"
	"encoding/gob"
)

// Marshal encodes the exported fields of v.
func Marshal[T any](v T) ([]byte, error) {
	var buf bytes.Buffer
	err := gob.NewEncoder(&buf).Encode(v)
	return buf.Bytes(), err
}

// Unmarshal decodes what Marshal encoded.
func Unmarshal[T any](data []byte) (v T, err error) {
	err = gob.NewDecoder(bytes.NewReader(data)).Decode(&v)
	return v, err
}
