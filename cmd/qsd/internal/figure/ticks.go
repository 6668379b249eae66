package figure

import (
	"math"

	"gonum.org/v1/plot"

	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
)

// roundTicks marks about five round numbers.
func roundTicks(lo, hi float64) []plot.Tick { return spacedTicks(lo, hi, roundStep((hi-lo)/6)) }

// wholeTicks is roundTicks for counts.
func wholeTicks(lo, hi float64) []plot.Tick { return spacedTicks(lo, hi, max(roundStep((hi-lo)/8), 1)) }

// roundStep returns the least of 1, 2, 5, 10 and so on that is not below x.
func roundStep(x float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(x)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*unit >= x {
			return factor * unit
		}
	}
	return 10 * unit
}

func spacedTicks(lo, hi, step float64) (ticks []plot.Tick) {
	for i := math.Ceil(lo / step); i*step <= hi && len(ticks) < 20; i++ {
		ticks = append(ticks, plot.Tick{Value: i * step, Label: typesetNumber(report.Digits(i*step+0, 10))})
	}
	return ticks
}

// logTicks marks an axis that holds logarithms. Package plot has a log scale of
// its own, but it labels every decade of hundreds, and panics at zero.
func logTicks(lo, hi float64) (ticks []plot.Tick) {
	if hi-lo >= 2.5 {
		for _, t := range wholeTicks(lo, hi) {
			ticks = append(ticks, plot.Tick{Value: t.Value, Label: powerOfTen(int(t.Value))})
		}
		return ticks
	}
	from, to := math.Pow(10, lo), math.Pow(10, hi)
	if hi-lo < 1 {
		ticks = roundTicks(from, to)
	}
	for x := roundStep(from); hi-lo >= 1 && x <= to && len(ticks) < 20; x = roundStep(1.5 * x) {
		ticks = append(ticks, plot.Tick{Value: x, Label: typesetNumber(report.Digits(x, 1))})
	}
	for i := range ticks {
		ticks[i].Value = math.Log10(ticks[i].Value)
	}
	return ticks
}
