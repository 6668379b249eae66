package sa

import (
	"testing"

	"github.com/quasistat/quasistat/internal/testkit/fields"
)

// version1 is what released checkpoints hold. Never change a line of it.
const version1 = `
.Length int
.Support.Index[] int32
.Support.Weight[] float64
.Support.Tree[] float64
.Support.Scale float64
.Average binary
`

func TestVersion1FieldsKeepTheirNamesAndTypes(t *testing.T) {
	if lost := fields.Missing[stored](version1); len(lost) > 0 {
		t.Errorf("these would load as zero: %q", lost)
	}
}
