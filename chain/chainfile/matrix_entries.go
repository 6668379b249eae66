package chainfile

import (
	"fmt"
	"math"
	"slices"

	"github.com/quasistat/quasistat/chain"
)

// This file checks and cleans the entries of a matrix one by one.

// gap is an entry for which the file has "NA" or the like.
type gap struct {
	from, to int
	place
}

// takeGaps removes and returns the gaps. Only the moves from an absorbing state,
// and the diagonal of rates, may have them.
func (s *sheet) takeGaps(kind string) (gaps []gap, err *Error) {
	if s.gaps == nil {
		return nil, nil
	}
	for k, e := range s.entries {
		if !math.IsNaN(e.Weight) || kind == "rates" && e.From == e.To {
			continue
		}
		gaps = append(gaps, gap{e.From, e.To, s.places[k]})
		if slices.Contains(s.absorbing, e.From) || slices.Contains(s.absorbing, e.To) {
			continue
		}
		err = s.gapFault(s.places[k])
		for _, side := range []func(chain.Entry) int{func(e chain.Entry) int { return e.From }, func(e chain.Entry) int { return e.To }} {
			if state := side(e); !slices.ContainsFunc(s.entries, func(other chain.Entry) bool { return side(other) == state && !math.IsNaN(other.Weight) }) {
				err.Problem += fmt.Sprintf("; state %s has no other moves, so it may be absorbing", s.name(state))
				return nil, err.settledBy("Absorbing", s.label(state))
			}
		}
		return nil, err
	}
	s.keep(func(e *chain.Entry) bool { return !math.IsNaN(e.Weight) })
	return gaps, nil
}

// checkGaps refuses a gap among the moves from a living state, once the direction is known.
func (s *sheet) checkGaps(gaps []gap) *Error {
	for _, g := range gaps {
		if !s.turned && !slices.Contains(s.absorbing, g.from) || s.turned && !slices.Contains(s.absorbing, g.to) {
			return s.gapFault(g.place)
		}
	}
	if gaps != nil {
		s.notes.add("passed over %s without a number among the moves from absorbing states", count(len(gaps), "cell"))
	}
	return nil
}

func (s *sheet) diagonalSigns() (positive, negative int) {
	for _, e := range s.entries {
		if e.From == e.To && e.Weight > 0 {
			positive++
		} else if e.From == e.To {
			negative++
		}
	}
	return positive, negative
}

// checkSigns says whether the entries are rates. It removes an entry of the wrong sign
// that is only what subtraction leaves of a zero, as in 1 - 0.7 - 0.3, and refuses any other.
func (s *sheet) checkSigns(kind string) (rates bool, err *Error) {
	largest, overall := make([]float64, s.rows), 0.0
	for _, e := range s.entries {
		size := math.Abs(e.Weight)
		largest[e.From], largest[e.To], overall = max(largest[e.From], size), max(largest[e.To], size), max(overall, size)
	}
	lead, negative := 0, false
	for _, e := range s.entries {
		if e.From == e.To && e.Weight > lastDigits*overall {
			lead--
		} else if e.From == e.To && -e.Weight > lastDigits*overall {
			lead, negative = lead+1, true
		}
	}
	rates = kind == "rates" || kind == "" && negative && lead >= 0
	wrong := func(e chain.Entry) bool { return (e.Weight < 0) != (rates && e.From == e.To) }
	before := len(s.entries)
	s.keep(func(e *chain.Entry) bool {
		return !wrong(*e) || math.Abs(e.Weight) > lastDigits*min(largest[e.From], largest[e.To])
	})
	if dust := before - len(s.entries); dust > 0 {
		s.notes.add("took as zero %s of the wrong sign, within the rounding of the last digits", count(dust, "tiny value"))
	}
	k := slices.IndexFunc(s.entries, wrong)
	if k < 0 {
		return rates, nil
	}
	e, why, other := s.entries[k], "a probability cannot be negative", "rates"
	switch {
	case kind == "counts":
		why = "a count cannot be negative"
	case rates && e.Weight > 0:
		if why, other = "the diagonal of a matrix of rates cannot be positive", "probabilities"; s.wholeNumbers() {
			other = "counts"
		}
	case rates:
		why = "a rate off the diagonal cannot be negative"
	}
	bad := &chain.MatrixError{Row: e.From, Col: e.To, Problem: fmt.Sprintf("the entry is %v; %s", e.Weight, why)}
	err = fault(int(s.places[k].line), int(s.places[k].column), "%s", bad.Problem).causedBy(bad)
	if kind != "" && e.From == e.To {
		err.settledBy("Kind", other)
	}
	return rates, err
}

// divideCounts turns counts into probabilities, and returns which side holds the moves from a state.
func (s *sheet) divideCounts(opts MatrixOptions) (by string, err *Error) {
	if opts.Block {
		return "", fault(0, 0, "counts cannot be a transient block, as nothing shows how many were lost; add a state for those, with its counts")
	}
	if by, err = s.countsDirection(opts); err != nil {
		return "", err
	}
	if by == "columns" {
		s.turn()
		defer s.turn()
	}
	totals := make([]float64, s.rows)
	for _, e := range s.entries {
		totals[e.From] += e.Weight
	}
	fewest := -1
	for k, e := range s.entries {
		if math.IsInf(totals[e.From], 0) {
			return "", s.locate(&chain.MatrixError{Row: e.From, Col: -1, Problem: "its sum overflows"})
		}
		if s.entries[k].Weight /= totals[e.From]; e.From != e.To && (fewest < 0 || totals[e.From] < totals[fewest]) {
			fewest = e.From
		}
	}
	if fewest >= 0 {
		s.notes.add("each state's counts were divided by their total, of which the least is %.6g, for state %s; "+
			"the result ignores their sampling error", totals[fewest], s.name(fewest))
	}
	return by, nil
}
