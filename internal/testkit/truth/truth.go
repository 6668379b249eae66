// Package truth holds exact answers from independent solvers (120-digit inverse
// iteration, ARPACK, LAPACK), for tests and studies.
package truth

import (
	_ "embed"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/quasistat/quasistat/chain"
)

//go:embed testdata/truth.json
var file []byte

// Case is the exact answer for one chain.
type Case struct {
	About          string
	Time           string  // "discrete" or "continuous"
	Digits         int     // trusted entry by entry if 15, else relative to the largest entry
	AbsorptionRate float64 `json:"absorption_rate"`
	SecondRate     float64 `json:"second_rate"`
	Mean           float64
	MomentRatio    float64 `json:"moment_ratio"`

	// Distribution starts at the first transient state: state 0 for the ratings,
	// and a count or length of 1 for the rest.
	Distribution []float64
}

// All returns every case, by name.
func All() map[string]Case { return decode[map[string]Case](file) }

// Get returns the named case. It panics if there is none.
func Get(name string) Case {
	c, ok := All()[name]
	if !ok {
		panic("no exact answer is named " + name)
	}
	return c
}

// BirthDeath returns the chain of a case named complete-N-X, queue-N-X or
// voter-N-X. It panics on any other name.
func BirthDeath(name string) chain.Chain[int] {
	family, rest, _ := strings.Cut(name, "-")
	size, parameter, _ := strings.Cut(rest, "-")
	n, _ := strconv.Atoi(size)
	x, _ := strconv.ParseFloat(parameter, 64)
	switch family {
	case "complete":
		return Must(chain.CompleteContact(n, x))
	case "queue":
		return Must(chain.Queue(x, n))
	case "voter":
		meetings := func(k int) float64 { return float64(k*(n-k)) / float64(n) }
		return Must(chain.BirthDeath(n, func(k int) float64 { return x * meetings(k) }, meetings))
	}
	panic(fmt.Sprintf("%q is not a birth-death case", name))
}

// Kite returns the ten-node graph of the kite cases, each edge once.
func Kite() []chain.Entry {
	var edges []chain.Entry
	for _, e := range [][2]int{{0, 1}, {0, 2}, {0, 3}, {0, 4}, {0, 5}, {1, 2}, {5, 6}, {6, 7}, {7, 8}, {7, 9}} {
		edges = append(edges, chain.Entry{From: e[0], To: e[1], Weight: 1})
	}
	return edges
}

// Must returns v, and panics if err is not nil.
func Must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// Shared returns the path of a file in the folder of material that belongs to
// others, which QUASISTAT_SHARED names. Without that variable it skips the test.
func Shared(t interface{ Skip(...any) }, name string) string {
	dir := os.Getenv("QUASISTAT_SHARED")
	if dir == "" {
		t.Skip("QUASISTAT_SHARED is not set")
	}
	return filepath.Join(dir, name)
}
