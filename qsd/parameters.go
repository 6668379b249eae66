package qsd

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

// parameters lists what is known by name of a model, so that a file of another can be told apart in words.
func parameters[S any](c chain.Methods[S], label string) stored.Identity {
	const most = 200 // a label may list a name for every state
	known := labelFields(label)
	if c.Info.Fingerprint == "" {
		known = append(known, chainFields(c.Chain)...)
	}
	return known[:min(len(known), most)]
}

// chainFields returns the fields of a chain that are single values.
func chainFields[S any](c chain.Chain[S]) (fields stored.Identity) {
	v := reflect.Indirect(reflect.ValueOf(c))
	if v.Kind() != reflect.Struct {
		return nil
	}
	for field, value := range v.Fields() {
		if value.CanInt() || value.CanUint() || value.CanFloat() || value.Kind() == reflect.Bool || value.Kind() == reflect.String {
			fields = append(fields, stored.Parameter(field.Name, fmt.Sprint(value)))
		}
	}
	return fields
}

// labelFields returns the single values of a JSON object in a label, and of the objects within it.
func labelFields(label string) (fields stored.Identity) {
	d := json.NewDecoder(strings.NewReader(label[max(strings.IndexByte(label, '{'), 0):]))
	if open, _ := d.Token(); open != json.Delim('{') {
		return nil
	}
	for d.More() {
		var value json.RawMessage
		name, _ := d.Token()
		if d.Decode(&value) != nil {
			break
		}
		switch value[0] {
		case '{':
			fields = append(fields, labelFields(string(value))...)
		case '[':
		default:
			fields = append(fields, stored.Parameter(fmt.Sprint(name), strings.Trim(string(value), `"`)))
		}
	}
	return fields
}
