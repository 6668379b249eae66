package qsd

import (
	"os"
	"testing"

	"github.com/quasistat/quasistat/internal/testkit/fields"
	"github.com/quasistat/quasistat/internal/testkit/truth"
)

func TestVersion1FieldsKeepTheirNamesAndTypes(t *testing.T) {
	pinned := func(name string) string { return string(truth.Must(os.ReadFile("testdata/v1/" + name + ".fields"))) }
	if lost := append(fields.Missing[checkpoint](pinned("checkpoint")), fields.Missing[shard](pinned("shard"))...); len(lost) > 0 {
		t.Errorf("these would load as zero: %q", lost)
	}
}
