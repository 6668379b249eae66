package fromstart

import (
	"math"

	"github.com/quasistat/quasistat/qsd/internal/infer"
)

// ofEvents returns the interval of a sum of events of the given size. The spread of a few
// can be anything, so it allows for one more, and for as many as may go unseen.
func ofEvents(b infer.Bounds, mean, stdErr, t, event float64) infer.Value {
	v := widened(b.Interval(mean, stdErr, t), infer.Value{StdErr: event, Lo: -t * event, Hi: t * event}, b)
	unseen := min(infer.UnseenEvents*event, b.Hi)
	if v.Hi = max(v.Hi, unseen); b == infer.Probability {
		v.Lo = min(v.Lo, 1-unseen)
	}
	return v
}

// scaled returns the estimate of factor·v. Zero times infinity is zero.
func scaled(v infer.Value, factor float64) infer.Value {
	if factor == 0 {
		return infer.Value{}
	}
	return infer.Value{Mean: factor * v.Mean, StdErr: factor * v.StdErr, Lo: factor * v.Lo, Hi: factor * v.Hi}
}

// widened adds to v the error of an independent term that its mean already holds. Each
// arm of the interval adds in squares, which keeps a skew (Zou and Donner, 2008).
func widened(v, term infer.Value, b infer.Bounds) infer.Value {
	return infer.Value{
		Mean: v.Mean, StdErr: math.Hypot(v.StdErr, term.StdErr),
		Lo: max(v.Mean-math.Hypot(v.Mean-v.Lo, term.Mean-term.Lo), b.Lo),
		Hi: min(v.Mean+math.Hypot(v.Hi-v.Mean, term.Hi-term.Mean), b.Hi),
	}
}
