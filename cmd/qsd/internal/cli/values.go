package cli

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/quasistat/quasistat/qsd"
)

// value is a flag's value, read by a function.
type value[T any] struct {
	target *T
	parse  func(string) (T, error)
}

func into[T any](target *T, parse func(string) (T, error)) value[T] { return value[T]{target, parse} }

func (v value[T]) Set(text string) (err error) {
	// pflag would take the next flag for the value that was left out.
	if strings.HasPrefix(text, "--") || text == "" {
		return errors.New("the value is missing")
	}
	*v.target, err = v.parse(text)
	return err
}

func (value[T]) String() string { return "" }
func (value[T]) Type() string   { return "" }

func parseText(text string) (string, error) { return text, nil }

func parseList(text string) ([]string, error) {
	items := strings.Split(text, ",")
	for i := range items {
		items[i] = strings.TrimSpace(items[i])
	}
	return items, nil
}

func choice[T ~string](choices ...string) func(string) (T, error) {
	return func(text string) (T, error) {
		if text = strings.ToLower(text); !slices.Contains(choices, text) {
			return "", errors.New("it must be " + oneOf(choices))
		}
		return T(text), nil
	}
}

func parseNumber(text string) (float64, error) {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, errors.New("it must be a number, such as 0.5 or 1e-3")
	}
	return x + 0, nil // -0 becomes 0
}

// parseTolerance takes a share or a percentage.
func parseTolerance(text string) (float64, error) {
	number, percent := strings.CutSuffix(text, "%")
	x, err := parseNumber(number)
	if percent {
		x /= 100
	}
	if err != nil || x <= 0 {
		return 0, errors.New("it must be a positive share, such as 0.01 or 1%")
	}
	return x, nil
}

// countSuffixes are the powers of ten that may follow a count. A small m is not
// one, since it could as well be a thousandth or minutes.
var countSuffixes = map[byte]string{'k': "e3", 'K': "e3", 'M': "e6", 'G': "e9", 'T': "e12"}

// withoutSuffix turns 1.5M into 1.5e6.
func withoutSuffix(text string) string {
	if last := len(text) - 1; last > 0 && countSuffixes[text[last]] != "" {
		return text[:last] + countSuffixes[text[last]]
	}
	return text
}

// parseCount takes a positive whole number, which may be written as 1e8 or 100M.
func parseCount[T int | int64](text string) (T, error) {
	n, err := strconv.ParseInt(text, 10, 64)
	if x, floatErr := parseNumber(withoutSuffix(text)); err != nil && floatErr == nil && x == math.Trunc(x) && math.Abs(x) < 1<<63 {
		n, err = int64(x), nil
	}
	if err != nil || n < 1 || int64(T(n)) != n {
		return 0, errors.New("it must be a whole number from 1 to 9e18, such as 100, 1e8 or 100M")
	}
	return T(n), nil
}

func parseSeed(text string) (uint64, error) {
	n, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, errors.New("it must be a whole number from 0 to 2^64-1")
	}
	return n, nil
}

// parseDuration takes Go's durations, which days may precede, or seconds.
func parseDuration(text string) (time.Duration, error) {
	const hoursInDay = 24
	if days, rest, found := strings.Cut(text, "d"); found {
		// A bare number after the days would pass for seconds, where hours are meant.
		if n, err := parseNumber(days); err == nil && strings.TrimRight(rest, "0123456789.") == rest {
			text = strconv.FormatFloat(n*hoursInDay, 'f', -1, 64) + "h" + rest
		}
	}
	d, err := time.ParseDuration(text)
	if err != nil {
		d, err = time.ParseDuration(text + "s")
	}
	if err != nil || d <= 0 || strings.HasSuffix(text, "u") || strings.HasSuffix(text, "n") {
		return 0, errors.New("it must be a time, such as 30s, 10m, 1h30m or 2d")
	}
	return d, nil
}

// parseSize takes bytes, with a suffix that counts in powers of 1024.
func parseSize(text string) (int64, error) {
	number, unit := strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(text), "B"), "I"), 1.0
	for i, suffix := range []string{"K", "M", "G", "T"} {
		if rest, ok := strings.CutSuffix(number, suffix); ok {
			number, unit = rest, math.Pow(1024, float64(i+1))
			break
		}
	}
	x, err := parseNumber(strings.TrimSpace(number))
	if x *= unit; err != nil || x < 1 || x >= 1<<62 {
		return 0, errors.New("it must be a size, such as 64M or 2G")
	}
	return int64(x), nil
}

func parseShard(text string) (qsd.Shard, error) {
	index, count, _ := strings.Cut(text, "/")
	i, errIndex := strconv.Atoi(index)
	n, errCount := strconv.Atoi(count)
	if errIndex != nil || errCount != nil || i < 0 || i >= n {
		return qsd.Shard{}, errors.New("it must be I/N with I from 0 to N-1, such as 0/4")
	}
	return qsd.Shard{Index: i, Count: n}, nil
}

func parseQuantities(text string) (set qsd.Quantity, err error) {
	known := map[string]qsd.Quantity{
		"lifetime": qsd.OfLifetime, "rate": qsd.OfLifetime,
		"mean": qsd.OfMeanBin, "density": qsd.OfMeanBin, "distribution": qsd.OfDistribution,
	}
	names, _ := parseList(text)
	for _, name := range names {
		if known[name] == 0 {
			return 0, errors.New("it must list some of lifetime, mean and distribution")
		}
		set |= known[name]
	}
	return set, nil
}
