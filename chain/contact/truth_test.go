package contact_test

import (
	"fmt"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
	"github.com/quasistat/quasistat/reference"
)

// solved returns the chains with exact answers, by the names of those.
func solved() map[string]methods {
	return map[string]methods{
		"ring-12-3.297848": build(contact.Process, ring(12), critical),
		"ring-16-2":        build(contact.Process, ring(16), 2),
		"lattice-4x4-1.65": build(contact.Process, truth.Must(contact.Lattice(4, 4)), 1.65),
		"contact-kite-2":   build(contact.Process, kite(), 2),
		"sis-kite-0.8":     build(contact.SIS, kite(), 0.8),
	}
}

func TestExactAnswers(t *testing.T) {
	for name, c := range solved() {
		want, got := truth.Get(name), truth.Must(reference.Solve(c, reference.Options{}))
		near(t, name+": the rate", got.AbsorptionRate, want.AbsorptionRate, 1e-7*want.AbsorptionRate)
		for k, p := range want.Distribution {
			near(t, fmt.Sprint(name, ": the probability of ", k+1), got.Distribution[k+1], p, 1e-8)
		}
	}
}

func TestEstimatesHoldTheTruth(t *testing.T) {
	const stderrs = 4.5 // with 32 replicas, a miss has a chance of 1e-4
	for name, c := range solved() {
		for _, lanes := range []bool{false, true} {
			opts := qsd.Options{Steps: 4e6, Replicas: 32, Lanes: lanes}
			if lanes {
				opts.Steps *= 3
			}
			want, got := truth.Get(name), truth.Must(qsd.Estimate(c, opts))
			what := fmt.Sprint(name, ", lanes ", lanes)
			near(t, what+": the mean", got.MeanBin.Mean, want.Mean, stderrs*got.MeanBin.StdErr)
			near(t, what+": the rate", got.AbsorptionRate.Mean, want.AbsorptionRate, stderrs*got.AbsorptionRate.StdErr)
			near(t, what+": the error of the mean", got.MeanBin.StdErr, 0, 0.01*want.Mean)
		}
	}
}

func TestCompleteGraphAgreesWithItsCount(t *testing.T) {
	const n, lambda = 8, 1.5
	g := truth.Must(contact.Complete(n))
	want := truth.Must(reference.Solve(truth.Must(chain.CompleteContact(n, lambda)), reference.Options{}))
	for _, c := range []methods{build(contact.Process, g, lambda), build(contact.SIS, g, lambda/(n-1))} {
		got := truth.Must(reference.Solve(c, reference.Options{}))
		near(t, "the rate", got.AbsorptionRate, want.AbsorptionRate, 1e-9)
		near(t, "the mean count", got.MeanBin, want.MeanBin, 1e-8)
	}
}
