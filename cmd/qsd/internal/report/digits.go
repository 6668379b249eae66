package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// mostDigits is as many as the exact solver vouches for.
const mostDigits = 10

// briefDigits is as many as a table has room for.
const briefDigits = 7

// Plain returns x with all its digits and no more.
func Plain(x float64) string {
	if x == 0 || math.Abs(x) >= 1e-3 && math.Abs(x) < 1e7 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return shortExponent(strconv.FormatFloat(x, 'e', -1, 64))
}

// Digits returns x rounded to n significant digits, without trailing zeros.
func Digits(x float64, n int) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', n-1, 64), 64)
	return Plain(rounded)
}

// Counted returns a phrase such as "1 node" or "6,474 nodes". A large round number is written as 1e8.
func Counted(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	if short := Digits(float64(n), 3); n >= 1e7 && short == Plain(float64(n)) {
		return short + " " + noun
	}
	text := strconv.FormatInt(n, 10)
	for i := len(text) - 3; i > 0; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text + " " + noun
}

// shortExponent turns 3e-04 into 3e-4.
func shortExponent(text string) string {
	mantissa, exponent, _ := strings.Cut(text, "e")
	if n, err := strconv.Atoi(exponent); err == nil {
		return fmt.Sprint(mantissa, "e", n)
	}
	return text
}

// decade returns the place of the first digit of x: 0 for units and -1 for tenths.
func decade(x float64) int {
	_, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', 12, 64), "e")
	n, _ := strconv.Atoi(exponent)
	return n
}

// lastPlace returns the place of the last digit worth showing in an x that is
// known to within doubt. The doubt is then 2.5 to 25 units of that place.
func lastPlace(x, doubt float64) int {
	place := decade(x) - mostDigits + 1
	switch {
	case doubt > 0 && x == 0:
		return decade(doubt / 2.5)
	case doubt > 0:
		place = max(place, decade(doubt/2.5))
	}
	return min(place, decade(x))
}

// toPlace rounds x at a place, by math.Round, Floor or Ceil, and shows it to that place.
func toPlace(x float64, place int, round func(float64) float64) string {
	if place < -300 || place > 290 {
		return Digits(x, max(decade(x)-place+1, 1))
	}
	units := x / math.Pow10(place)
	if nearest := math.Round(units); math.Abs(units-nearest) < 1e-4 {
		units = nearest // the division's own rounding must not cost a unit
	}
	switch x = round(units) * math.Pow10(place); {
	case x == 0:
		return "0"
	case decade(x) >= -3 && decade(x) < 6:
		return strconv.FormatFloat(x, 'f', max(-place, 0), 64)
	}
	return shortExponent(strconv.FormatFloat(x, 'e', decade(x)-place, 64))
}

// bounded reports whether the interval says anything of the error.
func (v Value) bounded() bool { return finite(v.Mean, v.StdErr, v.Lo, v.Hi) }

// estimate shows the mean with the digits that its interval justifies, or the bound that stands for it.
func (v Value) estimate() string {
	switch {
	case !finite(v.Mean) && v.Lo > 0 && finite(v.Lo):
		return "> " + toPlace(v.Lo, decade(v.Lo)-1, math.Floor)
	case !finite(v.Mean):
		return "unknown"
	case v.Mean == 0 && v.Hi > 0 && finite(v.Hi):
		return "< " + toPlace(v.Hi, decade(v.Hi)-1, math.Ceil)
	case !v.bounded():
		return Digits(v.Mean, 2)
	case v.Lo == v.Hi:
		return Digits(v.Mean, mostDigits)
	}
	return toPlace(v.Mean, v.place(), math.Round)
}

func (v Value) place() int { return lastPlace(v.Mean, (v.Hi-v.Lo)/2) }

// interval shows the interval, rounded outward.
func (v Value) interval() string {
	if !finite(v.Mean) || v.Mean == 0 && v.Hi > 0 {
		return "only a bound"
	}
	if !finite(v.StdErr) {
		return "unknown"
	}
	end := func(x float64, round func(float64) float64) string {
		switch {
		case !finite(x):
			return "unbounded"
		case !v.bounded():
			return toPlace(x, decade(x)-1, round)
		}
		return toPlace(x, lastPlace(x, (v.Hi-v.Lo)/2), round)
	}
	if v.Lo == v.Hi {
		return v.estimate() + " to " + v.estimate()
	}
	return end(v.Lo, math.Floor) + " to " + end(v.Hi, math.Ceil)
}

// brief shows the mean and the longer arm of the interval, for a table.
func (v Value) brief() string {
	switch {
	case v.Lo == v.Hi:
		return Digits(v.Mean, briefDigits)
	case !finite(v.Mean) || v.Mean == 0:
		return v.estimate()
	case !v.bounded():
		return v.estimate() + " ± ?"
	}
	arm := max(v.Hi-v.Mean, v.Mean-v.Lo)
	if arm > math.Abs(v.Mean)/2 {
		return v.estimate() + " (" + v.interval() + ")" // it is too lopsided for ±
	}
	mean, place := v.estimate(), max(v.place(), decade(arm)-1)
	text := toPlace(arm, place, math.Ceil)
	if x, _ := strconv.ParseFloat(text, 64); place < 0 && !strings.Contains(mean, "e") {
		text = strconv.FormatFloat(x, 'f', -place, 64) // its digits line up with the mean's
	}
	return mean + " ± " + text
}
