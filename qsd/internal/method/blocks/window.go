package blocks

import (
	"math"

	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/record"
)

const (
	// forgetting is the power of t by which the start is meant to fade. A
	// short history understates r, so the power reached is nearer to 4.
	forgetting = 6

	// harmlessBias, in standard errors, is not worth a longer window.
	harmlessBias = 0.05

	// fewestWindows forgets the start faster than the noise falls, even if r is ½.
	fewestWindows = 2

	// toursPerWindow is the fewest restarts that a window shorter than the longest must
	// hold. With fewer, chance alone can empty a class of states that nothing re-enters.
	toursPerWindow = 32

	// The windows of a run number at most these multiples of the root of its tours, so that
	// their bias falls no slower than the noise. A store's restarts are not flattened, so only
	// their number keeps a small class alive, and it gets 24 times fewer.
	lawWindows, toursPerStoreWindow = 2, 12

	// The window is chosen whenever the run has grown by 1/reviewShare. Its count
	// changes by these factors at most, so that one noisy slope cannot swing it.
	reviewShare, mostFall, mostRise = 6, 1.2, 1.5

	// latestShare is the inverse of the share of the run that the latest stretch leaves out.
	latestShare = 4
)

// chooseWindow sets the number of windows per run from the history.
func (b *blocks[S]) chooseWindow() {
	l, m := &b.replica.Ledger, b.replica.Model
	h := record.History{l.Segments}
	// Far from the QSD the chain may relax faster than near it, so the latest stretch has a say of its own.
	latest := record.History{record.Since(l.Segments, l.Steps/latestShare)}
	needed := forgetting / max(1-max(h.RateRatio(0), latest.RateRatio(record.Cautious)), 1.0/record.MostWindows)
	// Where lifetimes hardly vary a short window costs nothing, and it also
	// forgets what the probes cannot see.
	harmless := harmlessBias / (h.RestartNoise(l.Time, m.Design.Doeblin) * math.Sqrt(float64(m.Design.Replicas)))
	tours := float64(l.Restarts)
	limit := min(fewestWindows+tours/toursPerWindow, fewestWindows+lawWindows*math.Sqrt(tours), record.MostWindows)
	if m.Restarts == engine.FromStore {
		limit = min(limit, fewestWindows+math.Sqrt(tours)/toursPerStoreWindow)
	}
	b.windowsPerRun = min(max(needed, harmless, b.windowsPerRun/mostFall), b.windowsPerRun*mostRise, limit)
}
