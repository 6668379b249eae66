package truth

import (
	_ "embed"
	"encoding/json"
)

//go:embed testdata/survival.json
var survivalFile []byte

// Start is the exact answers about one chain from a given start. A missing one is zero.
type Start struct {
	About             string
	Log10Lifetime     float64 `json:"log10_lifetime"`
	MeanBin           float64 `json:"mean_bin"`
	TimeFromStart     float64 `json:"time_from_start"`
	FixationFromStart float64 `json:"fixation_from_start"`
	FixationFromQSD   float64 `json:"fixation_from_qsd"`

	// Survival is by time and Quantiles by level, each written as a number.
	Survival, Quantiles map[string]float64
}

// Starts returns four cases, each from state 1: the contact process on complete
// graphs of 100 (λ = 1.5 and 3) and 10,000 nodes, and a Wright-Fisher chain.
func Starts() []Start { return decode[[]Start](survivalFile) }

func decode[T any](data []byte) (v T) {
	if err := json.Unmarshal(data, &v); err != nil {
		panic(err)
	}
	return v
}
