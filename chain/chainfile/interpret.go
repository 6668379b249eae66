package chainfile

import (
	"fmt"
	"math"
	"slices"

	"github.com/quasistat/quasistat/chain"
)

// reading is what the numbers of a matrix were found to mean.
type reading struct {
	rates, percent, block bool
	convention            bool // the numbers allow columns as well as rows
}

func (r reading) kind() chain.Kind {
	switch {
	case r.rates && r.block:
		return chain.Subgenerator
	case r.rates:
		return chain.Generator
	case r.block:
		return chain.Substochastic
	}
	return chain.Stochastic
}

func (r reading) describe(s *sheet) string {
	what, target := "probabilities", 1
	if r.rates {
		what, target = "rates", 0
	} else if r.percent {
		what, target = "percentages", 100
	}
	text := fmt.Sprintf("read %s as %s, each %s holding the moves from a state", count(s.rows, "state"), what, s.side())
	if r.convention {
		text += " (the convention; the sums would also allow columns)"
	}
	if r.block {
		return text + fmt.Sprintf("; it is a transient block, so what a %s lacks of %d is absorption", s.side(), target)
	}
	return text + "; absorbing: " + s.list("state", s.absorbing)
}

// interpret works out what the numbers mean, and leaves the sheet ready to build.
func (s *sheet) interpret(opts MatrixOptions) (reading, *Error) {
	positive, negative := s.diagonalSigns()
	how := reading{rates: opts.Kind == "rates" || opts.Kind == "" && negative > 0 && negative >= positive}
	if k := slices.IndexFunc(s.entries, func(e chain.Entry) bool { return (e.Weight < 0) != (how.rates && e.From == e.To) }); k >= 0 {
		return how, s.wrongSign(k, how.rates, opts)
	}
	rows, cols := newSurvey(s, how.rates, false), newSurvey(s, how.rates, true)
	hundred := func(total float64) bool { return near(total, 100) }
	if !how.rates && !s.signedPercent && (opts.Kind == "percentages" || rows.mostly(hundred) || cols.mostly(hundred)) {
		for k, e := range s.entries {
			s.entries[k].Weight = hundredth(e.Weight)
		}
		how.percent, rows, cols = true, newSurvey(s, false, false), newSurvey(s, false, true)
	}

	v, err := s.direction(rows, cols, opts)
	if err != nil {
		return how, err
	}
	if v.byColumns {
		s.turn()
	}
	how.block = opts.Block || v.block()
	how.convention = opts.By == "" && v == rows && (cols.whole() || cols.block() || opts.Block && len(cols.over) == 0)
	mayBeRates := opts.Kind == "" && !opts.Block && positive+negative == 0 && len(v.empty)+v.named > 0
	if mayBeRates && !v.whole() && len(v.full) <= len(v.short)+len(v.over) {
		return how, fault(0, 0, "the diagonal is zero and the %ss do not sum to 1, so the entries may be rates or probabilities", s.side()).
			settledBy("Kind", "probabilities|rates")
	}
	if err := s.checkSums(v, cols, how, opts); err != nil {
		return how, err
	}
	if how.block {
		s.closeGaps(v, opts.Block)
	}

	s.absorbing = append(s.absorbing, v.still...)
	if how.rates || !how.block {
		s.absorbing = append(s.absorbing, v.empty...)
	}
	if !how.rates && !how.block && len(v.empty) > 0 {
		s.notes.add("the %s of %s held only zeros, taken as absorbing", s.side(), s.list("state", v.empty))
	}
	slices.Sort(s.absorbing)
	s.absorbing = slices.Compact(s.absorbing)
	return how, nil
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

func (s *sheet) wrongSign(k int, rates bool, opts MatrixOptions) *Error {
	e, why := s.entries[k], "a probability cannot be negative"
	if rates && e.Weight > 0 {
		why = "the diagonal of a matrix of rates cannot be positive"
	} else if rates {
		why = "a rate off the diagonal cannot be negative"
	}
	bad := &chain.MatrixError{Row: e.From, Col: e.To, Problem: fmt.Sprintf("the entry is %v; %s", e.Weight, why)}
	err := fault(int(s.places[k].line), int(s.places[k].column), "%s", bad.Problem).causedBy(bad)
	if opts.Kind != "" && e.From == e.To {
		return err.settledBy("Kind", "probabilities|rates")
	}
	return err
}

// direction chooses between rows and columns. Sums that hit their target are
// evidence; sums that merely stay under it are not.
func (s *sheet) direction(rows, cols *survey, opts MatrixOptions) (*survey, *Error) {
	rowsFit := rows.block() || opts.Block && len(rows.over) == 0
	colsFit := cols.block() || opts.Block && len(cols.over) == 0
	colsLead := len(cols.full) >= 2 && len(cols.full) > len(rows.full)
	switch {
	case opts.By == "columns":
		return cols, nil
	case opts.By == "rows", rows.whole():
		return rows, nil
	case rowsFit && (cols.whole() || colsFit && colsLead):
		return nil, fault(0, 0, "the rows have the sums of a transient block, but the full sum is found in %s, "+
			"so either may hold the moves from a state", count(len(cols.full), "column")).settledBy("By", "rows|columns")
	case rowsFit:
		return rows, nil
	case cols.whole(), colsLead && cols.faults() < rows.faults() && (rows.faults() > 1 || opts.Block):
		return cols, nil
	}
	return rows, nil
}

// checkSums refuses sums that are wrong, and gaps that may be either rounding or absorption.
func (s *sheet) checkSums(v, cols *survey, how reading, opts MatrixOptions) *Error {
	sumFault := func(i int, more string) *Error {
		total, target := v.total(i), 1.0
		if how.rates {
			target = 0
		} else if how.percent {
			total, target = 100*total, 100
		}
		digits := 9
		if math.Abs(v.gap(i)) < 1e-8 {
			digits = 15
		}
		return s.locate(&chain.MatrixError{Row: i, Col: -1, Problem: fmt.Sprintf("it sums to %.*g, not %v%s", digits, total, target, more)})
	}
	switch {
	case len(v.over) > 0 && opts.By == "" && v != cols && len(cols.over) == 0:
		return sumFault(v.over[0], "; it is mistyped, or the columns hold the moves from a state").settledBy("By", "columns")
	case len(v.over) > 0 && !how.rates && !how.percent && v.mostly(func(total float64) bool { return total > 2 }):
		return sumFault(v.over[0], "; the entries may be percentages, or rates with a zero diagonal, or counts, "+
			"which must first be divided by their totals").settledBy("Kind", "percentages|rates")
	case len(v.over) > 0:
		return sumFault(v.over[0], "")
	case opts.Block:
		return nil
	case len(v.short) > 0 && (!how.block || v.mistypedSink()):
		return sumFault(v.short[0], "; it is mistyped, or the rest is absorption as in a transient block").settledBy("Block", "")
	case how.block:
		for _, i := range v.full {
			if gap := v.gap(i); gap > lastDigits*v.scale(i) && gap <= v.rounding(i, 1e-5) {
				return sumFault(i, ", which may be rounding or may be absorption as in the rest of this transient block").settledBy("Block", "")
			}
		}
	case !v.absorbs():
		bad := &chain.MatrixError{Row: -1, Col: -1, Problem: "it has no absorbing state"}
		if k := slices.IndexFunc(v.full, func(i int) bool { return v.gap(i) > v.noise(i) }); k >= 0 {
			return sumFault(v.full[k], ", which is within rounding, so the matrix has no absorbing state; "+
				"name one, unless so small a loss is absorption as in a transient block").settledBy("Block", "")
		}
		bad.Problem += ", and no " + s.side() + " loses anything to absorption"
		return s.locate(bad).settledBy("Absorbing", "STATE")
	}
	return nil
}

// mistypedSink says whether a block of probabilities looks like a whole matrix with
// a slip in the 1 of its absorbing state: only one state loses anything, it leads
// nowhere, and it is not simply the last of a line of stages.
func (v *survey) mistypedSink() bool {
	sink := v.short[0]
	if v.rates || len(v.short) > 1 || len(v.full) == 0 || v.moves[sink].sum > 0 {
		return false
	}
	branches := slices.ContainsFunc(v.moves, func(m moves) bool { return m.count > 2 || m.count == 2 && m.diagonal == 0 })
	return branches || v.moves[sink].diagonal == 0.1
}

// lastDigits is the share of a sum that is lost when numbers are saved with 15 digits or so.
const lastDigits = 1e-12

// closeGaps takes rounding out of a block, in which chain.FromEntries allows none:
// any excess, and unless every loss is to count, a loss in the last digits.
func (s *sheet) closeGaps(v *survey, keepLosses bool) {
	var closed []int
	fix := make([]bool, s.rows)
	for _, i := range v.full {
		gap := v.gap(i)
		if fix[i] = gap < -v.noise(i) || !keepLosses && gap > v.noise(i) && gap <= lastDigits*v.scale(i); fix[i] {
			closed = append(closed, i)
		}
	}
	for k, e := range s.entries {
		if fix[e.From] && !v.rates {
			s.entries[k].Weight /= v.total(e.From)
		} else if fix[e.From] && e.From == e.To {
			s.entries[k].Weight *= v.moves[e.From].sum / v.scale(e.From)
		}
	}
	if closed != nil {
		s.notes.add("the sum of the %s was off by rounding for %s, and was put right; that is not absorption", s.side(), s.list("state", closed))
	}
}
