package spectral

import "math"

// wide is the non-negative number m·2^(512e), with m zero or in [2^-256, 2^256).
// The eigenvectors of a long chain span far more than the range of a float64
// even when its rate is ordinary. Numbers of ordinary size have e = 0.
type wide struct {
	m float64
	e int32
}

var one = wide{m: 1}

func widen(x float64) wide { return scaled(x, 0) }

// scaled returns m·2^(512e).
func scaled(m float64, e int32) wide {
	if m >= 0x1p-256 && m < 0x1p256 {
		return wide{m, e}
	}
	return rescaled(m, e)
}

func rescaled(m float64, e int32) wide {
	if !(m > 0) {
		return wide{}
	}
	for m = min(m, math.MaxFloat64); m >= 0x1p256; e++ {
		m *= 0x1p-512
	}
	for ; m < 0x1p-256; e-- {
		m *= 0x1p512
	}
	return wide{m, e}
}

// float rounds a to a float64, which may be 0 or +Inf.
func (a wide) float() float64 {
	if a.e == 0 {
		return a.m
	}
	return math.Ldexp(a.m, 512*int(max(-4, min(a.e, 4))))
}

func (a wide) log10() float64 { return math.Log10(a.m) + float64(a.e)*512*math.Log10(2) }

func (a wide) zero() bool        { return a.m == 0 }
func (a wide) times(b wide) wide { return scaled(a.m*b.m, a.e+b.e) }
func (a wide) over(b wide) wide  { return scaled(a.m/b.m, a.e-b.e) }

func (a wide) plus(b wide) wide {
	switch {
	case a.e == b.e:
		return scaled(a.m+b.m, a.e)
	case a.less(b):
		a, b = b, a
	}
	if a.e-b.e == 1 {
		return scaled(a.m+b.m*0x1p-512, a.e)
	}
	return a
}

// plusProduct returns a + b·c.
func (a wide) plusProduct(b, c wide) wide {
	if m := a.m + b.m*c.m; a.e == b.e+c.e && m >= 0x1p-256 && m < 0x1p256 {
		return wide{m, a.e}
	}
	return a.plus(b.times(c))
}

// minus returns a - b, or zero if b is the larger.
func (a wide) minus(b wide) wide {
	switch {
	case a.less(b):
		return wide{}
	case a.e == b.e:
		return scaled(a.m-b.m, a.e)
	case a.e-b.e == 1:
		return scaled(a.m-b.m*0x1p-512, a.e)
	}
	return a
}

func (a wide) less(b wide) bool {
	if a.e == b.e || a.m == 0 || b.m == 0 {
		return a.m < b.m
	}
	return a.e < b.e
}

func filled[T any](n int, value T) []T {
	x := make([]T, n)
	for i := range x {
		x[i] = value
	}
	return x
}

func widenAll(x []float64) []wide {
	w := make([]wide, len(x))
	for i := range x {
		w[i] = widen(x[i])
	}
	return w
}

// floatsOver returns x/unit.
func floatsOver(x []wide, unit wide) []float64 {
	f := make([]float64, len(x))
	for i := range x {
		f[i] = x[i].over(unit).float()
	}
	return f
}

func scale(x []wide, by wide) {
	for i := range x {
		x[i] = x[i].times(by)
	}
}

func largest(x []wide) (top wide) {
	for _, a := range x {
		if top.less(a) {
			top = a
		}
	}
	return top
}

// total adds by halves, so that rounding does not grow with the length.
func total(x []wide) (sum wide) {
	if half := len(x) / 2; half > 32 {
		return total(x[:half]).plus(total(x[half:]))
	}
	for _, a := range x {
		sum = sum.plus(a)
	}
	return sum
}

func dot(x, y []wide) (sum wide) {
	if half := len(x) / 2; half > 32 {
		return dot(x[:half], y[:half]).plus(dot(x[half:], y[half:]))
	}
	for i := range x {
		sum = sum.plusProduct(x[i], y[i])
	}
	return sum
}

// ratios returns the smallest and largest x[i]/y[i], for a positive y.
func ratios(x, y []wide) (lo, hi wide) {
	lo = x[0].over(y[0])
	hi = lo
	for i := range x {
		if r := x[i].over(y[i]); r.less(lo) {
			lo = r
		} else if hi.less(r) {
			hi = r
		}
	}
	return lo, hi
}

// spread is 0 when the ratios lo and hi are equal, and nears 1 as they part.
func spread(lo, hi wide) float64 { return hi.minus(lo).over(hi).float() }
