package crossing

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/quasistat/quasistat/qsd"
)

// sample gives two steps of different steepness that meet at root, with normal noise.
func sample(xs []float64, root, noise float64, r *rand.Rand) (points []Point) {
	at := func(x, slope float64) qsd.Value {
		y := 1 - math.Tanh(slope*(x-root)) + noise*r.NormFloat64()
		return qsd.Value{Mean: y, StdErr: noise, Lo: y - 1.96*noise, Hi: y + 1.96*noise}
	}
	for _, x := range xs {
		points = append(points, Point{x, at(x, 0.3), at(x, 0.6)})
	}
	return points
}

func TestIntervalsHoldTheCrossing(t *testing.T) {
	const runs = 400
	r := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		xs            []float64
		noise, widest float64
	}{
		{[]float64{-1, 1}, 0, 2},
		{[]float64{2, 1, 0.5, 0, -0.5, -1}, 0, 0.05},
		{[]float64{-1, -0.5, 0, 0.5, 1}, 0.01, 0.4},
		{[]float64{-1, -0.4, -0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3, 0.4, 1}, 0.02, 1.5},
	} {
		held := 0
		for range runs {
			root := 0.4*r.Float64() - 0.2
			for _, v := range Find(sample(c.xs, root, c.noise, r)) {
				if v.Lo <= root && root <= v.Hi && v.Lo <= v.Mean && v.Mean <= v.Hi && v.Hi-v.Lo <= c.widest {
					held++
					break
				}
			}
		}
		// 95% of 400, less three standard deviations.
		if held < 367 {
			t.Errorf("%+v: %d of %d narrow intervals hold", c, held, runs)
		}
	}
}

func TestNoClearCrossing(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, xs := range [][]float64{nil, {1}, {1, 2, 3}} {
		if got := Find(sample(xs, 0, 0, r)); got != nil {
			t.Errorf("%v: %v", xs, got)
		}
	}
	points := sample([]float64{-1, 1, 2}, 0, 0, r)
	points[0].A.Hi = math.Inf(1)
	if got := Find(points); len(got) != 1 || !math.IsInf(got[0].Hi, 1) || math.Abs(got[0].Mean) > 1 {
		t.Errorf("with one side in doubt: %v", got)
	}
}
