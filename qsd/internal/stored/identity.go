package stored

import (
	"fmt"
	"slices"
)

// Identity is the fingerprint of a run: each thing that shapes its course, by
// name. The budget is not one, as it may be raised.
type Identity []Trait

// Trait is one named part of an [Identity].
type Trait struct{ Name, Value string }

// FromStart returns the trait that only a run which follows paths from the start has.
func FromStart() Trait { return Trait{"use of paths from the start", "true"} }

// digestLength is that of a value which is a hash, and means nothing to a reader.
const digestLength = 32

// Difference describes the first way in which a stored identity differs from
// this one, or returns "". A trait that an older release did not store is passed over.
func (id Identity) Difference(stored Identity) string {
	for _, want := range id {
		for _, have := range stored {
			switch {
			case have.Name != want.Name || have.Value == want.Value:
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
