package record

import "math"

// History is the segments of some replicas, one list for each.
type History [][]Segment

// MostWindows is the most times that a restart law is renewed in a run. Its inverse
// is thus the smallest gap 1-r that a history can show.
const MostWindows = 2000

// flat is the relative variance below which a probe varies only by rounding.
const flat = 1e-20

// Probes returns the number of probes.
func (h History) Probes() int {
	for _, segments := range h {
		if len(segments) > 0 {
			return len(segments[0].During)
		}
	}
	return 0
}

// Fit is the regression of a probe's mean during a segment on its mean under
// the restart law before it.
type Fit struct {
	// Slope estimates r: the share of an error in the restart law that the chain
	// hands on to the states it then visits. The error fades by 1-r in a window.
	Slope, StdErr float64

	// Noise is the variance that a segment of unit time adds to the probe afresh.
	Noise, Mean float64
}

// Fit regresses one probe, weighted by time. One that does not vary has a slope of 0.
func (h History) Fit(probe int) (f Fit) {
	each := func(visit func(weight, x, y float64)) {
		for _, segments := range h {
			for _, s := range segments {
				if x, y := s.Before[probe], s.During[probe]; !math.IsNaN(x + y) {
					visit(s.Time, x, y)
				}
			}
		}
	}
	var total, meanX, scale float64
	each(func(w, x, y float64) {
		total, meanX, f.Mean = total+w, meanX+w*x, f.Mean+w*y
		scale = max(scale, math.Abs(x), math.Abs(y))
	})
	if scale == 0 {
		return Fit{}
	}
	meanX, f.Mean = meanX/total, f.Mean/total
	centred := func(visit func(weight, dx, dy float64)) {
		each(func(w, x, y float64) { visit(w/total, (x-meanX)/scale, (y-f.Mean)/scale) })
	}
	var xx, xy, scatter float64
	centred(func(w, dx, dy float64) { xx, xy = xx+w*dx*dx, xy+w*dx*dy })
	if xx < flat {
		return Fit{Mean: f.Mean}
	}
	f.Slope = xy / xx
	centred(func(w, dx, dy float64) {
		residual := w * (dy - f.Slope*dx)
		scatter += residual * residual * dx * dx
		f.Noise += residual * residual
	})
	f.StdErr, f.Noise = math.Sqrt(scatter)/xx, f.Noise*total*scale*scale
	return f
}

// RateRatio estimates r, the ratio of the slowest absorption rate to the next. It
// is the largest slope over the probes, each first lowered by so many standard errors.
func (h History) RateRatio(errors float64) (r float64) {
	for probe := range h.Probes() {
		f := h.Fit(probe)
		r = max(r, f.Slope-errors*f.StdErr)
	}
	return r
}

// Cautious is the argument of RateRatio that offsets taking the largest of several noisy slopes.
const Cautious = 0.5

// RestartNoise returns the relative standard deviation of the rate of restarts
// over a stretch of the given time in one replica, as the history predicts it.
// added is the rate that Doeblinization adds.
func (h History) RestartNoise(time, added float64) float64 {
	if h.Probes() == 0 {
		return 0
	}
	f := h.Fit(ProbeRate)
	if f.Noise == 0 {
		return 0
	}
	return math.Sqrt(f.Noise/time) / max(1-f.Slope, 1.0/MostWindows) / (f.Mean + added)
}
