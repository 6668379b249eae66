package paper

import (
	"math"
	"testing"

	"github.com/quasistat/quasistat/internal/testkit/truth"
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

// The bounds on averaging are a third or less of the ratios in docs/performance.md,
// since the error of a few seeds is itself noisy. For the same reason the default
// is only held to a geometric mean over the three.
func TestAveragingBeatsVanillaAndTheDefaultKeepsUp(t *testing.T) {
	product := 1.0
	for i, e := range Experiments() {
		mse := func(method qsd.Method, seeds int) float64 {
			return truth.Must(e.MeanSquaredError(t.Context(), method, Options{Steps: 1e7, Seeds: seeds}))
		}
		vanilla, polyak, auto := mse(qsd.Vanilla, 2), mse(qsd.Polyak, 4), mse(qsd.Auto, 2)
		if least := []float64{500, 500, 20}[i]; vanilla < least*polyak {
			t.Errorf("%s: vanilla's error is only %.0f times that of averaging, not %.0f", e.Name, vanilla/polyak, least)
		}
		product *= auto / polyak
	}
	if ratio := math.Cbrt(product); ratio > 2 {
		t.Errorf("the default's error is %.1f times that of averaging", ratio)
	}
}
