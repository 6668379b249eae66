package spectral

import (
	"math"
	"testing"
)

// quickLadder solves the chain on n states that goes up and down at the given rates, and is absorbed below state 0.
func quickLadder(n int, up, down float64, anchor int32) *Mode {
	first, exit, start := []int32{0}, make([]float64, n), make([]float64, n)
	var to []int32
	var weight []float64
	for i := range int32(n) {
		if i > 0 {
			to, weight = append(to, i-1), append(weight, down)
		}
		if int(i) < n-1 {
			to, weight = append(to, i+1), append(weight, up)
		}
		first = append(first, int32(len(to)))
	}
	exit[0], start[0] = down, 1
	if up < down {
		exit[n-1] = up // cut off at both ends, which has a closed form
	}
	return NewQuick(first, to, anchor, 1e9).Solve(weight, exit, start, 1e-11)
}

func TestQuickOnClosedForms(t *testing.T) {
	agree := func(name string, got, want float64) {
		if !(math.Abs(got/want-1) < 1e-8) {
			t.Errorf("%s is %.12g, want %.12g", name, got, want)
		}
	}
	// The vectors of this one span 450 powers of ten, and its two slowest rates differ by a hundred-thousandth.
	agree("the rate of a queue", quickLadder(3000, 0.5, 1, 0).Rate, 1.5-math.Sqrt2*math.Cos(math.Pi/3001))

	// With up = 2·down the law is 2^(i-n), and half of those at state 0 come back. From state i
	// the chance of dying first is 2^-(i+1), so a step down raises it by as much again.
	m := quickLadder(200, 2, 1, 199)
	agree("a tiny rate", m.Rate, math.Pow(2, -201))
	agree("the drop of φ far below rounding", m.Drop(100, 99), math.Pow(2, -101))
	agree("the logarithm of a rate that underflows", quickLadder(2000, 2, 1, 1999).Log10Rate, -2001*math.Log10(2))
}

func TestQuickOnReducibleChains(t *testing.T) {
	solve := func(leave, exit0, exit1 float64) *Mode {
		return NewQuick([]int32{0, 1, 1}, []int32{1}, 0, 1e9).Solve([]float64{leave}, []float64{exit0, exit1}, []float64{1, 0}, 1e-11)
	}
	for name, c := range map[string]struct {
		mode        *Mode
		rate, first float64
	}{
		"a slow first stage": {solve(0.5, 0, 1), 0.5, 0.5}, "a slow second stage": {solve(2, 0, 1), 1, 0},
		"equal stages": {solve(1, 0, 1), 1, 0}, "a closed class": {solve(1, 1, 0), 0, 0},
	} {
		if math.Abs(c.mode.Rate-c.rate) > 1e-10 || math.Abs(c.mode.Left[0]-c.first) > 1e-10*c.first {
			t.Errorf("%s: the rate is %v and the law %v", name, c.mode.Rate, c.mode.Left)
		}
	}
}
