package main

import (
	"math"
	"testing"

	"github.com/quasistat/quasistat/qsd"
)

func TestFitFindsThePowerBehindACorrection(t *testing.T) {
	sizes := []float64{20, 40, 80, 160}
	var values []qsd.Value
	for _, size := range sizes {
		y := 3 * math.Pow(size, 1.5) * math.Exp(2/size)
		values = append(values, qsd.Value{Mean: y, StdErr: y / size})
	}
	if x, _, err := fitPower(sizes, values); err != nil || math.Abs(x-1.5) > 1e-9 {
		t.Errorf("got %v, %v", x, err)
	}
}
