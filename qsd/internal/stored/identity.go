package stored

import (
	"fmt"
	"slices"
	"strings"
)

// Identity is the fingerprint of a run: each thing that shapes its course, by
// name. The budget is not one, as it may be raised.
type Identity []Trait

// Trait is one named part of an [Identity].
type Trait struct{ Name, Value string }

// FromStart returns the trait that only a run which follows paths from the start has.
func FromStart() Trait { return Trait{"use of paths from the start", "true"} }

// parameterPrefix marks the traits that only serve to explain why two models differ.
const parameterPrefix = "model: "

// Parameter returns such a trait. It never makes two runs differ by itself.
func Parameter(name, value string) Trait { return Trait{parameterPrefix + name, value} }

// otherParameters lists the first few parameters that differ, in brackets, or returns "".
func (id Identity) otherParameters(stored Identity) string {
	const most = 3
	var clauses []string
	for _, want := range id {
		name, isParameter := strings.CutPrefix(want.Name, parameterPrefix)
		i := slices.IndexFunc(stored, func(have Trait) bool { return have.Name == want.Name })
		switch {
		case !isParameter || slices.Contains(stored, want):
		case i >= 0:
			clauses = append(clauses, fmt.Sprintf("its %s is %s, not %s", name, stored[i].Value, want.Value))
		case slices.ContainsFunc(stored, Trait.IsParameter):
			clauses = append(clauses, "its "+name+" was not given")
		}
	}
	for _, have := range stored {
		if have.IsParameter() && !slices.ContainsFunc(id, func(want Trait) bool { return have.Name == want.Name }) {
			clauses = append(clauses, fmt.Sprintf("its %s is %s", have.Name[len(parameterPrefix):], have.Value))
		}
	}
	if clauses == nil {
		return ""
	}
	return " (" + strings.Join(clauses[:min(len(clauses), most)], "; ") + ")"
}

// IsParameter reports whether a trait came from [Parameter].
func (t Trait) IsParameter() bool { return strings.HasPrefix(t.Name, parameterPrefix) }

// digestLength is that of a value which is a hash, and means nothing to a reader.
const digestLength = 32

// Difference describes the first way in which a stored identity differs from
// this one, or returns "". A trait that an older release did not store is passed over.
func (id Identity) Difference(stored Identity) string {
	for _, want := range id {
		for _, have := range stored {
			switch {
			case have.Name != want.Name || have.Value == want.Value || want.IsParameter():
			case want.Name == "model":
				return "its model differs" + id.otherParameters(stored)
			case len(want.Value) == digestLength:
				return fmt.Sprintf("its %s differs", want.Name)
			default:
				return fmt.Sprintf("its %s is %s, not %s", want.Name, have.Value, want.Value)
			}
		}
	}
	switch want, have := slices.Contains(id, FromStart()), slices.Contains(stored, FromStart()); {
	case want && !have:
		return "it was not asked about the start"
	case have && !want:
		return "it was asked about the start too"
	}
	return ""
}
