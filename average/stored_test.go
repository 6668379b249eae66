package average

import (
	"testing"

	"github.com/quasistat/quasistat/internal/testkit/fields"
)

// version1 is what released checkpoints hold. Never change a line of it.
const version1 = `
.BurnIn int64
.State.Seen int64
.State.Counted int64
.State.Clock float64
.State.Entries[].Value float64
.State.Entries[].Sum float64
.State.Entries[].Since float64
`

func TestVersion1FieldsKeepTheirNamesAndTypes(t *testing.T) {
	if lost := fields.Missing[stored](version1); len(lost) > 0 {
		t.Errorf("these would load as zero: %q", lost)
	}
}
