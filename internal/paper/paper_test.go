package paper

import (
	"math"
	"testing"

	"github.com/quasistat/quasistat/internal/truth"
	"github.com/quasistat/quasistat/qsd"
)

func TestErrorIsTheSquaredDistanceAveragedOverSeeds(t *testing.T) {
	want, exact := 0.0, truth.Get("complete-100-1.5").Distribution
	for seed := range uint64(3) {
		result := truth.Must(qsd.Estimate(truth.BirthDeath("complete-100-1.5"),
			qsd.Options{Seed: 7 + seed, Steps: 1e4, Replicas: 1, Start: []float64{0, 1}, Doeblin: 0.5, Method: qsd.Polyak}))
		for i, p := range exact {
			want += math.Pow(result.Distribution[i+1]-p, 2) / 3
		}
	}
	got, err := Experiments()[2].MeanSquaredError(t.Context(), qsd.Polyak, Options{Steps: 1e4, Seed: 7, Seeds: 3})
	if err != nil || math.Abs(got-want) > 1e-8*want {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestFigureReportsItsProgress(t *testing.T) {
	last := 0.0
	f, err := Experiments()[0].Figure(t.Context(), Options{Steps: 5000}, func(share float64) { last = share })
	if err != nil || len(f.Steps) != 2 || len(f.Errors[qsd.Auto]) != 2 || last != 1 {
		t.Errorf("%+v, %v, at %v", f, err, last)
	}
}
