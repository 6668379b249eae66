package cli

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
)

// span is the value of a model's parameter, or the values of a sweep.
type span struct {
	values    []float64
	sweep     bool
	logSpaced bool
	typed     string // the text of a list that may have been meant as one number
}

func single(x float64) span { return span{values: []float64{x}} }

const longestSweep = 10_000

var (
	errLongSweep = fmt.Errorf("a sweep may have at most %d values", longestSweep)
	errRange     = errors.New("a range must be FROM:TO:STEP, FROM:TO:xFACTOR or FROM:TO:logN, such as 3.0:3.6:0.05, 16:256:x2 or 0.1:10:log5")

	commaInNumber = regexp.MustCompile(`^-?\d+,\d+([eE][-+]?\d+)?$`)
	leadingZero   = regexp.MustCompile(`^0\d`)
)

// parseSpan takes a number, a range, or a list of those.
func parseSpan(text string) (span, error) { return parseRounded(text, sixDigits) }

// parseWholeSpan is parseSpan for counts.
func parseWholeSpan(text string) (span, error) {
	s, err := parseRounded(text, math.Round)
	if slices.ContainsFunc(s.values, func(x float64) bool { return x != math.Trunc(x) || x < 1 || x > math.MaxInt32 }) {
		return span{}, errors.New("it must be a positive whole number, below 2e9")
	}
	return s, err
}

// sixDigits keeps a value that was worked out short enough to type for a single run.
func sixDigits(x float64) float64 {
	x, _ = strconv.ParseFloat(report.Digits(x, 6), 64)
	return x
}

// parseRounded reads a span, and rounds the values that log spacing gives.
func parseRounded(text string, round func(float64) float64) (span, error) {
	s := span{sweep: strings.ContainsAny(text, ",:")}
	if commaInNumber.MatchString(text) {
		s.typed = text
	}
	items, _ := parseList(text)
	for i, item := range items {
		if i > 0 && leadingZero.MatchString(item) {
			return span{}, errors.New("a comma separates the values of a sweep; write one number as 1.05 or 1000")
		}
		values, logSpaced, err := parseItem(item, round)
		if err != nil {
			return span{}, err
		}
		s.values, s.logSpaced = append(s.values, values...), s.logSpaced || logSpaced
		if len(s.values) > longestSweep {
			return span{}, errLongSweep
		}
	}
	if distinct := slices.Compact(slices.Sorted(slices.Values(s.values))); len(distinct) < len(s.values) {
		return span{}, errors.New("a comma separates the values of a sweep, and one of them is repeated")
	}
	s.logSpaced = s.logSpaced && slices.Min(s.values) > 0
	return s, nil
}

// parseItem takes a number or a range.
func parseItem(text string, round func(float64) float64) (values []float64, logSpaced bool, err error) {
	parts := strings.Split(strings.ToLower(text), ":")
	if len(parts) == 1 {
		x, err := parseNumber(text)
		return []float64{x}, false, err
	}
	if len(parts) != 3 {
		return nil, false, errRange
	}
	kind := parts[2][:len(parts[2])-len(strings.TrimLeft(parts[2], "xlog"))]
	from, errFrom := parseNumber(parts[0])
	to, errTo := parseNumber(parts[1])
	step, errStep := parseNumber(parts[2][len(kind):])
	switch {
	case errors.Join(errFrom, errTo, errStep) != nil || kind != "" && kind != "x" && kind != "log":
		return nil, false, errRange
	case kind == "":
		values, err = evenSteps(from, to, step)
		return values, false, err
	case from <= 0 || to <= 0:
		return nil, false, errors.New("log spacing needs FROM and TO above 0")
	case kind == "x":
		values, err = evenRatios(from, to, math.Log(step))
	case step < 2 || step != math.Trunc(step):
		return nil, false, errors.New("logN needs a whole number of values, from 2")
	default:
		values, err = evenRatios(from, to, (math.Log(to)-math.Log(from))/(step-1))
	}
	for i, x := range values {
		if x != from && x != to {
			values[i] = round(x)
		}
	}
	return slices.Compact(values), true, err
}

var errDirection = errors.New("the step of a sweep must lead from FROM to TO")

// evenSteps works in decimal arithmetic, so that 3:3.6:0.05 has 3.15 in it, and ends at 3.6.
func evenSteps(first, last, size float64) (values []float64, err error) {
	decimal := func(x float64) *big.Rat {
		exact, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'g', -1, 64))
		return exact
	}
	at, to, step := decimal(first), decimal(last), decimal(size)
	if step.Sign() == 0 || at.Cmp(to) == step.Sign() {
		return nil, errDirection
	}
	for ; at.Cmp(to) != step.Sign(); at.Add(at, step) {
		x, _ := at.Float64()
		if values = append(values, x); len(values) > longestSweep {
			return nil, errLongSweep
		}
	}
	return values, nil
}

// evenRatios returns values whose logarithms are a step apart.
func evenRatios(first, last, step float64) (values []float64, err error) {
	const rounding = 1e-9 // of a step; within it, last is reached
	steps := (math.Log(last) - math.Log(first)) / step
	if !(steps >= 0) || step == 0 || math.IsInf(step, 0) {
		return nil, errDirection
	} else if steps >= longestSweep {
		return nil, errLongSweep
	}
	values = []float64{first}
	for i := 1.0; i <= steps+rounding; i++ {
		if values = append(values, math.Exp(math.Log(first)+i*step)); i >= steps-rounding {
			values[len(values)-1] = last
		}
	}
	return values, nil
}

// commaNote warns someone who uses a decimal comma, or groups digits with one. It is "" for most spans.
func (s span) commaNote(name string) string {
	const group = 3
	whole, rest, found := strings.Cut(s.typed, ",")
	if !found {
		return ""
	}
	meant := whole + "." + rest
	if name == report.Size {
		if meant = whole + rest; len(rest) != group {
			return ""
		}
	} else if len(rest) == group && whole != "0" {
		meant += " or " + whole + rest
	}
	return fmt.Sprintf("%s %s was read as two values, %s and %s; for one number, write %s", name, s.typed, whole, rest, meant)
}
