package calibration

import (
	"testing"

	"github.com/quasistat/quasistat/internal/testkit/chains"
	"github.com/quasistat/quasistat/qsd"
	"gonum.org/v1/gonum/stat/distuv"
)

// most returns the count that so many trials of the given chance pass once in 2,000 times.
func most(trials int, chance float64) int {
	count := 0
	for (distuv.Binomial{N: float64(trials), P: chance}).Survival(float64(count)) > 0.0005 {
		count++
	}
	return count
}

func TestMissesComeWithAWarning(t *testing.T) {
	const seeds = 10
	var all Score
	for _, c := range Cases() {
		s, err := c.Score(seeds, 1e5)
		if err != nil {
			t.Fatal(err)
		}
		if all.Add(s); s.WorstSilent() > most(seeds, 0.1) {
			t.Errorf("%s: %+v", c.Name, s)
		}
	}
	if all.WorstSilent() > most(all.Runs, 0.05) {
		t.Errorf("pooled: %+v", all)
	}
}

// Warning always, or widening every interval, would pass the test above.
func TestEasyChainsGetTightIntervalsAndNoWarning(t *testing.T) {
	var all Score
	for seed := range uint64(6) {
		s, err := matrix("easy", chains.Random(seed, seed%2 == 0, 20, 5, 1, 0.1)).Score(50, 1e5+int64(seed))
		if err != nil {
			t.Fatal(err)
		}
		all.Add(s)
	}
	if coverage := all.Coverage(); coverage < 0.92 || coverage > 0.98 || all.Warned > all.Runs/20 {
		t.Errorf("the coverage is %.3f: %+v", coverage, all)
	}
	if missed := float64(all.EntriesMissed) / float64(all.Entries); missed < 0.02 || missed > 0.08 {
		t.Errorf("a share of %.3f of the entries miss", missed)
	}
}

func TestStoppingAtAToleranceKeepsCoverage(t *testing.T) {
	c := ladder("complete-100-1")
	c.Options = qsd.Options{Tolerance: 0.06, Method: qsd.Blocks}
	const seeds = 100
	s, err := c.Score(seeds, 1e9)
	if err != nil || s.Reached != seeds || max(s.Missed[0], s.Missed[1]) > most(seeds, 0.07) {
		t.Errorf("%+v, %v", s, err)
	}
}
