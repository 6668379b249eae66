package qsd

import "math"

// persistence estimates r, the share of an error in the restart law that the
// chain hands on to the states it then visits. It is the slope of a probe's mean
// during a segment on its mean under the restart law before, for the probe where
// that is largest. Segments that end before the given step count are left out.
func persistence(histories [][]segment, since int64) float64 {
	r := 0.0
	for probe := range probes(histories) {
		if slope, stdErr := regress(histories, since, probe); !math.IsNaN(slope) {
			r = max(r, slope-0*stdErr)
		}
	}
	return r
}

func probes(histories [][]segment) int {
	for _, h := range histories {
		if len(h) > 0 {
			return len(h[0].During)
		}
	}
	return 0
}

// regress fits During on Before, weighted by time. The slope is NaN for a probe that does not vary.
func regress(histories [][]segment, since int64, probe int) (slope, stdErr float64) {
	each := func(visit func(weight, x, y float64)) {
		for _, h := range histories {
			for _, s := range h {
				if s.End > since {
					visit(s.Time, s.Before[probe], s.During[probe])
				}
			}
		}
	}
	var total, meanX, meanY float64
	each(func(w, x, y float64) { total, meanX, meanY = total+w, meanX+w*x, meanY+w*y })
	meanX, meanY = meanX/total, meanY/total
	var xx, xy, scatter float64
	each(func(w, x, y float64) { xx, xy = xx+w*(x-meanX)*(x-meanX), xy+w*(x-meanX)*(y-meanY) })
	if !(xx/total > 1e-20*meanX*meanX) {
		return math.NaN(), math.NaN()
	}
	slope = xy / xx
	each(func(w, x, y float64) {
		term := w * (x - meanX) * (y - meanY - slope*(x-meanX))
		scatter += term * term
	})
	return slope, math.Sqrt(scatter) / xx
}
