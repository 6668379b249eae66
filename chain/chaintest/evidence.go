package chaintest

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

// proof is the evidence that counts as a fault. Evidence is the exponent of a
// tail bound that holds at any sample size, so one comparison on a correct chain
// reaches it with a probability of about e^-30, or 1e-13.
const proof = 30

// A trial gathers evidence of one fault until the stage's work reaches a limit.
// It returns all its evidence so far, and an error once that is proof.
type trial func(limit int) (evidence float64, err error)

// tournament shares work among trials in rounds, and after each drops the half
// with the least evidence. So a fault at one state in hundreds is tested nearly
// as hard as if it were known where to look. The first three trials always stay.
func (k *checker[S]) tournament(trials []trial, work int) error {
	type entrant struct {
		trial
		evidence float64
	}
	var field []entrant
	for _, t := range trials {
		field = append(field, entrant{trial: t})
	}
	seeded := min(len(field), 3)
	rounds := max(bits.Len(uint(len(field)-seeded)), 1)
	for range rounds {
		for i := range field {
			var err error
			if field[i].evidence, err = field[i].trial(k.work + work/rounds/len(field)); err != nil {
				return err
			}
		}
		rest := field[seeded:]
		slices.SortStableFunc(rest, func(a, b entrant) int { return cmp.Compare(b.evidence, a.evidence) })
		field = field[:seeded+(len(rest)+1)/2]
	}
	return nil
}

// surprise is the exponent of Chernoff's bound on a count this far from its
// mean, in n draws of probability p.
func surprise(count, n int, p float64) float64 {
	part := func(count int, p float64) float64 {
		if count == 0 {
			return 0
		}
		return float64(count) * math.Log(float64(count)/float64(n)/max(p, tolerance))
	}
	return part(count, p) + part(n-count, 1-p)
}

// The features by which two walks are compared.
const (
	absorbed = iota
	lastBin
	distance
	lastRate
	identity
	stepsTaken
	timeTaken
	tallied
	risk
	featureCount
)

// features describe one walk. Those that do not apply are 0.
type features [featureCount]float64

// differences say that a feature is too low and too high.
var differences = [featureCount][2]string{
	absorbed:   {"is absorbed less often", "is absorbed more often"},
	lastBin:    {"ends in lower bins", "ends in higher bins"},
	distance:   {"ends nearer its first bin", "ends farther from its first bin"},
	lastRate:   {"ends at lower rates", "ends at higher rates"},
	identity:   {"ends in other states", "ends in other states"},
	stepsTaken: {"takes fewer steps", "takes more steps"},
	timeTaken:  {"takes less time", "takes more time"},
	tallied:    {"tallies lower bins", "tallies higher bins"},
	risk:       {"adds less Risk", "adds more Risk"},
}

// duel is a sign test, feature by feature, of whether two kinds of walk have the
// same law. If they do, each is as likely as the other to be larger, whatever
// that law is.
type duel struct{ sum, squares features }

// add counts pairs of walks as one observation, so they need not be independent.
func (d *duel) add(got, want []features) {
	for f := range featureCount {
		score := 0.0
		for i := range got {
			if a, b := got[i][f], want[i][f]; !near(a, b) {
				score += float64(cmp.Compare(a, b)) / float64(len(got))
			}
		}
		d.sum[f] += score
		d.squares[f] += score * score
	}
}

// verdict returns the strongest evidence that a feature's scores sum to more than
// slack either way, and what it shows. The bound is that of Fan, Grama and Liu
// for a sum of scores from -1 to 1.
func (d *duel) verdict(slack float64) (evidence float64, difference string) {
	for f, sum := range d.sum {
		excess := math.Abs(sum) - slack
		if excess <= 0 {
			continue
		}
		if e := excess - d.squares[f]*math.Log1p(excess/d.squares[f]); e > evidence {
			if evidence, difference = e, differences[f][0]; sum > 0 {
				difference = differences[f][1]
			}
		}
	}
	return evidence, difference
}
