package cli

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
)

// span is the value of a model's parameter, or the values of a sweep.
type span struct {
	values []float64
	sweep  bool
}

func single(x float64) span { return span{values: []float64{x}} }

const longestSweep = 10_000

// parseSpan takes a number, or FROM:TO:STEP.
func parseSpan(text string) (span, error) {
	if !strings.Contains(text, ":") {
		x, err := parseNumber(text)
		return single(x), err
	}
	// In decimal arithmetic 3:3.6:0.05 has 3.15 in it, and ends at 3.6.
	var ends []*big.Rat
	malformed := errors.New("a sweep must be FROM:TO:STEP, such as 3.0:3.6:0.05")
	for part := range strings.SplitSeq(text, ":") {
		x, err := parseNumber(part)
		if err != nil {
			return span{}, malformed
		}
		exact, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'g', -1, 64))
		ends = append(ends, exact)
	}
	if len(ends) != 3 {
		return span{}, malformed
	}
	at, to, step := ends[0], ends[1], ends[2]
	if step.Sign() == 0 || at.Cmp(to) == step.Sign() {
		return span{}, errors.New("the step of a sweep must lead from FROM to TO")
	}
	s := span{sweep: true}
	for ; at.Cmp(to) != step.Sign(); at.Add(at, step) {
		x, _ := at.Float64()
		if s.values = append(s.values, x); len(s.values) > longestSweep {
			return span{}, fmt.Errorf("a sweep may have at most %d values", longestSweep)
		}
	}
	return s, nil
}

// parseWholeSpan is parseSpan for counts.
func parseWholeSpan(text string) (span, error) {
	s, err := parseSpan(text)
	if slices.ContainsFunc(s.values, func(x float64) bool { return x != math.Trunc(x) || x < 1 || x > math.MaxInt32 }) {
		return span{}, errors.New("it must be a positive whole number, below 2e9")
	}
	return s, err
}
