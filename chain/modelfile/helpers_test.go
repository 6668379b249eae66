package modelfile_test

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/modelfile"
	"github.com/quasistat/quasistat/internal/testkit/truth"
)

type options = modelfile.Options

func read(t testing.TB, text string, opts options) *modelfile.Model {
	t.Helper()
	m, err := modelfile.Read(strings.NewReader(text), opts)
	if err != nil {
		t.Fatalf("%v, in:\n%s", err, text)
	}
	return m
}

// counts returns the methods of a model whose variables are whole.
func counts(t testing.TB, text string) chain.Methods[[]int] {
	t.Helper()
	return truth.Must(chain.Inspect(read(t, text, options{}).Counts))
}

func infoOf(m *modelfile.Model) chain.Info {
	if m.Counts != nil {
		return truth.Must(chain.Inspect(m.Counts)).Info
	}
	return truth.Must(chain.Inspect(m.Reals)).Info
}

const shippedFolder = "../../docs/models"

func shipped(name string) string {
	return string(truth.Must(os.ReadFile(filepath.Join(shippedFolder, name+".txt"))))
}

func wantClose(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v within %.2g", what, got, want, tolerance)
	}
}
