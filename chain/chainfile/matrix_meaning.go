package chainfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/quasistat/quasistat/chain"
)

// reading is what the numbers of a matrix were found to mean.
type reading struct {
	rates, percent, counts, block bool
	integers                      bool // whole numbers that were not taken as counts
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
	} else if r.counts {
		what = "counts"
	}
	text := fmt.Sprintf("read %s as %s, each %s holding the moves from a state", count(s.rows, "state"), what, s.side())
	if s.list && !s.turned {
		text = fmt.Sprintf("read %s from a list of %s", count(s.rows, "state"), what)
	}
	if s.convention {
		text += " (the convention; the sums would also allow columns)"
	}
	if r.block {
		return text + fmt.Sprintf("; it is a transient block, so what a %s lacks of %d is absorption", s.side(), target)
	}
	return text + "; absorbing: " + s.states(s.absorbing)
}

// interpret works out what the numbers mean, and leaves the sheet ready to build.
func (s *sheet) interpret(opts MatrixOptions) (how reading, err *Error) {
	opts.Kind = cmp.Or(opts.Kind, s.kind)
	gaps, err := s.takeGaps(opts.Kind)
	if err != nil {
		return how, err
	}
	if how.rates, err = s.checkSigns(opts.Kind); err != nil {
		return how, err
	}
	if how.counts = opts.Kind == "counts"; how.counts {
		if opts.By, err = s.divideCounts(opts); err != nil {
			return how, err
		}
	}
	how.integers = !how.counts && !how.rates && s.wholeNumbers()
	rows, cols := newSurvey(s, how.rates, false), newSurvey(s, how.rates, true)
	hundred := func(total float64) bool { return near(total, 100) }
	if !how.rates && !s.signedPercent && (opts.Kind == "percentages" || rows.mostly(hundred) || cols.mostly(hundred)) && !how.counts {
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
	if err := s.checkGaps(gaps); err != nil {
		return how, err
	}
	how.block = opts.Block || v.block()
	if err := cmp.Or(s.checkKind(v, how, opts), s.checkSums(v, cols, how, opts)); err != nil {
		return how, err
	}
	if how.block {
		s.removeRounding(v, opts)
	}
	s.findAbsorbing(v, how)
	return how, nil
}

// findAbsorbing adds the states that the numbers show to be absorbing to those that were named.
func (s *sheet) findAbsorbing(v *survey, how reading) {
	lacking, entry, other := s.noRow, s.noColumn, "column"
	if s.turned {
		lacking, entry, other = entry, lacking, "row"
	}
	if lacking != nil {
		s.notes.add("there is no %s for %s, taken as absorbing", s.side(), s.states(lacking))
	}
	if entry != nil {
		s.notes.add("there is no %s for %s, which nothing enters", other, s.states(entry))
	}
	immortal := v.still
	if s.absorbing = slices.Concat(s.absorbing, lacking, v.still); how.rates || !how.block {
		s.absorbing, immortal = append(s.absorbing, v.empty...), slices.Concat(v.still, v.empty)
	}
	if !how.rates && !how.block && len(v.empty) > 0 {
		s.notes.add("the %s of %s held only zeros, taken as absorbing", s.side(), s.states(v.empty))
	}
	if how.block && len(immortal) > 0 {
		s.notes.warn(immortalState, fault(0, 0, "%s can neither move nor die, and was taken as absorbing, so reaching it ends the lifetime as death does",
			s.states(immortal)).settledBy("Absorbing", "STATE"))
	}
	slices.Sort(s.absorbing)
	s.absorbing = slices.Compact(s.absorbing)
}

// checkKind refuses numbers that are likely to be of another kind than they were taken for.
func (s *sheet) checkKind(v *survey, how reading, opts MatrixOptions) *Error {
	positive, negative := s.diagonalSigns()
	mostlyOff := !v.whole() && len(v.full) <= len(v.short)+len(v.over)
	switch {
	case opts.Kind == "" && !opts.Block && positive+negative == 0 && len(v.empty)+v.named > 0 && mostlyOff:
		err := fault(0, 0, "the diagonal is zero and the %ss do not sum to 1, so the entries may be rates or probabilities", s.side())
		if how.integers {
			err.Problem = strings.Replace(err.Problem, "probabilities", "counts", 1)
			return err.settledBy("Kind", "rates|counts")
		}
		return err.settledBy("Kind", "probabilities|rates")
	case how.integers && !v.whole() && (!how.percent || mostlyOff && v.absorbs() && len(v.full) == 0 && !opts.Block || len(v.over) > 0 && mostlyOff):
		// Whole percentages that all fall short are a block, and a block has no absorbing state.
		i := slices.Concat(v.over, v.short)[0]
		return s.sumFault(v, how, i, "; the entries are whole numbers, so they may be counts").settledBy("Kind", "counts").
			also(s.percentBlock(v, how))
	}
	return nil
}

// percentBlock returns the other reading of whole numbers that stay under 100, or nil.
func (s *sheet) percentBlock(v *survey, how reading) *Error {
	still := slices.ContainsFunc(v.moves, func(m moves) bool { return m.sum == 0 })
	if how.percent || still || v.named > 0 || slices.ContainsFunc(v.over, func(i int) bool { return v.total(i) > 100 }) {
		return nil
	}
	return fault(0, 0, "or they are a transient block in percent").settledBy("Kind", "percentages")
}

func (s *sheet) sumFault(v *survey, how reading, i int, more string) *Error {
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

// checkSums refuses sums that are wrong, and gaps that may be either rounding or absorption.
func (s *sheet) checkSums(v, cols *survey, how reading, opts MatrixOptions) *Error {
	sumFault := func(i int, more string) *Error { return s.sumFault(v, how, i, more) }
	switch {
	case len(v.over) > 0 && opts.By == "" && s.by == "" && v != cols && len(cols.over) == 0:
		return sumFault(v.over[0], "; it is mistyped, or the columns hold the moves from a state").settledBy("By", "columns")
	case len(v.over) > 0 && !how.rates && !how.percent && v.mostly(func(total float64) bool { return total > 2 }):
		return sumFault(v.over[0], "; the entries may be percentages, or weighted counts").settledBy("Kind", "percentages|counts")
	case len(v.over) > 0:
		return sumFault(v.over[0], "")
	case opts.Block:
		return nil
	case len(v.short) > 0 && s.list && !how.rates && v.moves[v.short[0]].diagonal == 0:
		return sumFault(v.short[0], "; add a line for the chance of staying, unless the rest is absorption as in a transient block").settledBy("Block", "")
	case len(v.short) > 0 && (!how.block || v.mistypedSink()):
		return sumFault(v.short[0], "; it is mistyped, or the rest is absorption as in a transient block").settledBy("Block", "")
	case how.block && opts.Rounding:
	case how.block:
		for _, i := range v.full {
			if gap := v.gap(i); gap > lastDigits*v.scale(i) && gap <= v.rounding(i, leastRounding) {
				return sumFault(i, ", which may be rounding; count it as absorption, as in the rest of this transient block").settledBy("Block", "").
					also(fault(0, 0, "or count every such gap as rounding").settledBy("Rounding", ""))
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

// leastRounding is the share of a sum that may be rounding in a block, however many decimals it shows.
const leastRounding = 1e-5

// removeRounding takes rounding out of a block, in which chain.FromEntries allows none:
// any excess, and a loss that the options or the last digits make rounding.
func (s *sheet) removeRounding(v *survey, opts MatrixOptions) {
	var closed []int
	fix := make([]bool, s.rows)
	for _, i := range v.full {
		gap, rounding := v.gap(i), lastDigits*v.scale(i)
		if opts.Rounding {
			rounding = v.rounding(i, leastRounding)
		} else if opts.Block {
			rounding = 0
		}
		if fix[i] = gap < -v.noise(i) || gap > v.noise(i) && gap <= rounding; fix[i] {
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
		s.notes.add("the sum of the %s was off by rounding for %s, and was put right; that is not absorption", s.side(), s.states(closed))
	}
}
