package qsd

import (
	"math"
	"sort"
)

// history is the segments of some replicas, one list for each.
type history [][]segment

// since returns the segments that end after the given step count.
func since(segments []segment, steps int64) []segment {
	return segments[sort.Search(len(segments), func(i int) bool { return segments[i].End > steps }):]
}

func (h history) probes() int {
	for _, segments := range h {
		if len(segments) > 0 {
			return len(segments[0].During)
		}
	}
	return 0
}

// fit is the regression of a probe's mean during a segment on its mean under
// the restart law before it.
type fit struct {
	// Slope estimates r: the share of an error in the restart law that the chain
	// hands on to the states it then visits. The error fades by 1-r in a window.
	slope, stdErr float64

	// Noise is the variance that a segment of unit time adds to the probe afresh.
	noise, mean float64
}

// fit regresses one probe, weighted by time. One that does not vary has a slope of 0.
func (h history) fit(probe int) (f fit) {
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
		total, meanX, f.mean = total+w, meanX+w*x, f.mean+w*y
		scale = max(scale, math.Abs(x), math.Abs(y))
	})
	if scale == 0 {
		return fit{}
	}
	meanX, f.mean = meanX/total, f.mean/total
	centred := func(visit func(weight, dx, dy float64)) {
		each(func(w, x, y float64) { visit(w/total, (x-meanX)/scale, (y-f.mean)/scale) })
	}
	var xx, xy, scatter float64
	centred(func(w, dx, dy float64) { xx, xy = xx+w*dx*dx, xy+w*dx*dy })
	if xx < 1e-20 {
		return fit{mean: f.mean}
	}
	f.slope = xy / xx
	centred(func(w, dx, dy float64) {
		residual := w * (dy - f.slope*dx)
		scatter += residual * residual * dx * dx
		f.noise += residual * residual
	})
	f.stdErr, f.noise = math.Sqrt(scatter)/xx, f.noise*total*scale*scale
	return f
}

// persistence returns the largest slope over the probes, each first lowered by
// so many standard errors.
func (h history) persistence(doubt float64) (r float64) {
	for probe := range h.probes() {
		f := h.fit(probe)
		r = max(r, f.slope-doubt*f.stdErr)
	}
	return r
}

// restartNoise returns the relative standard deviation of the rate of restarts
// over a stretch of the given time in one replica, as the history predicts it.
// added is the rate that Doeblinization adds.
func (h history) restartNoise(time, added float64) float64 {
	if h.probes() == 0 {
		return 0
	}
	f := h.fit(probeRate)
	if f.noise == 0 {
		return 0
	}
	return math.Sqrt(f.noise/time) / max(1-f.slope, 1.0/fastestPace) / (f.mean + added)
}

// meanBetween returns the mean of a probe over the segments that end after the
// share from of the steps and up to the share to. It is NaN if there is none.
func (p *part) meanBetween(probe int, from, to float64) float64 {
	var sum, time float64
	for _, s := range p.Segments {
		if at := float64(s.End) / float64(p.Steps); at > from && at <= to && !math.IsNaN(s.During[probe]) {
			sum, time = sum+s.Time*s.During[probe], time+s.Time
		}
	}
	return sum / time
}
