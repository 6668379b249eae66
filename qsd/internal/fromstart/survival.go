package fromstart

import (
	"math"

	"github.com/quasistat/quasistat/qsd/internal/infer"
)

// survival estimates the chance of outliving time t.
func (l life) survival(t float64) infer.Value {
	g := l.all.grid
	if !g.continuous {
		t = math.Floor(t)
	}
	if t > l.horizon {
		return l.pastHorizon(t - l.horizon)
	}
	v := l.observed(t)
	if part := g.partLength(g.find(t)); !g.continuous && part > 1 {
		// All the deaths of a part may have come in any one of its steps.
		v.Lo, v.Hi = min(v.Lo, l.observed(math.Ceil(t/part)*part).Mean), max(v.Hi, l.observed(math.Floor(t/part)*part).Mean)
	}
	return v
}

// observed estimates the survival at a time up to the horizon. The interval is made for
// its negative logarithm, which is a sum over the deaths.
func (l life) observed(t float64) infer.Value {
	if t == 0 {
		return infer.Value{Mean: 1, Lo: 1, Hi: 1}
	}
	mean, stdErr := l.estimate(func(c *curve) float64 { return c.survival(t) })
	k := l.all.grid.find(t)
	s := &l.all.stages[k]
	unseen := min(infer.UnseenEvents/s.entered, 1)
	switch mean {
	case 0:
		return infer.Value{StdErr: s.chance(1), Hi: l.observed(l.all.grid.start(k)).Hi * unseen}
	case 1:
		return infer.Value{Mean: 1, StdErr: s.chance(1), Lo: 1 - unseen, Hi: 1}
	}
	// One more death would weigh as much as the last.
	for k > 0 && l.all.stages[k].dead == nil {
		k--
	}
	v := fromExponent(ofEvents(infer.NotNegative, -math.Log(mean), stdErr/mean, l.t, 1/l.all.stages[k].entered))
	v.Mean, v.Lo, v.Hi = mean, min(v.Lo, mean), max(v.Hi, mean) // the logarithm has rounded it
	return v
}

// pastHorizon estimates the survival so long after the horizon.
func (l life) pastHorizon(time float64) infer.Value {
	decay, left := l.rate, l.observed(l.horizon)
	if !l.all.grid.continuous {
		perStep := func(rate float64) float64 { return -math.Log1p(-rate) }
		decay = infer.Value{Mean: perStep(decay.Mean), StdErr: decay.StdErr / (1 - decay.Mean), Lo: perStep(decay.Lo), Hi: perStep(decay.Hi)}
	}
	decay = scaled(decay, time)
	mean := left.Mean * math.Exp(-decay.Mean)
	switch {
	case !l.forgotten:
		return infer.Value{Mean: mean, StdErr: math.Inf(1), Hi: left.Hi}
	case left.Mean == 0 || math.IsInf(decay.Mean, 1):
		return infer.Value{Hi: left.Hi * math.Exp(-decay.Lo)}
	}
	return fromExponent(widened(infer.Value{
		Mean: decay.Mean - math.Log(left.Mean), StdErr: left.StdErr / left.Mean,
		Lo: decay.Mean - math.Log(left.Hi), Hi: decay.Mean - math.Log(left.Lo),
	}, decay, infer.Bounds{Lo: -math.Log(left.Hi), Hi: math.Inf(1)}))
}

// fromExponent returns the estimate of exp(−x).
func fromExponent(x infer.Value) infer.Value {
	v := infer.Value{Mean: math.Exp(-x.Mean), StdErr: x.StdErr, Lo: math.Exp(-x.Hi), Hi: math.Exp(-x.Lo)}
	if !math.IsInf(x.StdErr, 1) {
		v.StdErr *= v.Mean
	}
	return v
}

// quantile estimates the least time by which the chain is absorbed with the given
// chance. Its interval holds the times at which the survival's interval holds 1 − level.
func (l life) quantile(level float64) infer.Value {
	first := func(end func(v infer.Value) float64) float64 {
		// Positive numbers are in the order of their bits, so this bisects every scale at once.
		before, after := uint64(0), math.Float64bits(math.Inf(1))
		for after-before > 1 {
			if middle := before + (after-before)/2; end(l.survival(math.Float64frombits(middle))) <= 1-level {
				after = middle
			} else {
				before = middle
			}
		}
		return math.Float64frombits(after)
	}
	v := infer.Value{Mean: first(func(v infer.Value) float64 { return v.Mean }), StdErr: math.Inf(1)}
	v.Lo = min(first(func(v infer.Value) float64 { return v.Lo }), v.Mean)
	v.Hi = max(first(func(v infer.Value) float64 { return v.Hi }), v.Mean)
	if !math.IsInf(v.Hi, 1) && !math.IsInf(l.t, 1) {
		v.StdErr = (v.Hi - v.Lo) / 2 / l.t
	}
	return v
}
