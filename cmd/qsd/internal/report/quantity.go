package report

import (
	"fmt"
	"math"
)

// Quantity is a number of a report, with its names.
type Quantity struct {
	Key   string // in JSON and CSV
	Name  string // for people
	Value Value
	Time  bool // it is a time, and so may span many powers of ten

	// Log10 stands in for an exact Value that is past the range of a float64. It is nil otherwise.
	Log10 *float64

	whole bool // it is a number of steps
}

// Quantities returns the numbers that sum up the QSD, the lifetime first.
func (r *Report) Quantities() []Quantity {
	list := []Quantity{
		{Key: "lifetime", Name: "lifetime", Value: r.Lifetime, Time: true},
		{Key: "absorption_rate", Name: "absorption rate", Value: r.AbsorptionRate},
	}
	if r.Exact() && !finite(r.Lifetime.Mean) {
		list[0].Log10, list[1].Log10 = new(r.Log10Lifetime.Mean), new(-r.Log10Lifetime.Mean)
	}
	add := func(key, name string, v Value) { list = append(list, Quantity{Key: key, Name: name, Value: v}) }
	if !r.Named() && len(r.Entries) > 0 {
		add("mean_bin", "mean "+r.BinName(), r.MeanBin)
	}
	list = append(list, r.meanQuantities()...)
	if r.Graph != nil {
		add("density", "density", *r.Density)
		add("moment_ratio", "moment ratio", *r.MomentRatio)
		add("susceptibility", "susceptibility", *r.Susceptibility)
	}
	return list
}

// laterQuantities returns the columns of a sweep's CSV that follow its steps and warnings.
func (r *Report) laterQuantities() []Quantity {
	return append([]Quantity{{Key: "log10_lifetime", Value: r.Log10Lifetime}}, r.startQuantities(true)...)
}

// estimate is [Value.estimate] for a number of any size.
func (q Quantity) estimate() string {
	if q.Log10 != nil {
		return fromLogarithm(*q.Log10, mostDigits-2) // the power of ten has taken some of the digits
	}
	if q.fewSteps() {
		return Plain(q.Value.Mean)
	}
	return q.Value.estimate()
}

func (q Quantity) interval() string {
	if q.fewSteps() {
		return Plain(q.Value.Lo) + " to " + Plain(q.Value.Hi)
	}
	return q.Value.interval()
}

// fewSteps reports whether q is a whole number whose interval is so narrow that it would be shown to tenths.
func (q Quantity) fewSteps() bool {
	return q.whole && q.Value.bounded() && q.Value.Lo < q.Value.Hi && q.Value.place() < 0
}

// brief is [Value.brief] for a number of any size.
func (q Quantity) brief() string {
	if q.Log10 != nil {
		return fromLogarithm(*q.Log10, briefDigits)
	}
	return q.Value.brief()
}

// fromLogarithm writes 10^x to n digits, as in 3.86e312.
func fromLogarithm(x float64, n int) string {
	power := math.Floor(x)
	digits := Digits(math.Pow(10, x-power), n)
	if digits == "10" {
		digits, power = "1", power+1
	}
	return fmt.Sprintf("%se%.0f", digits, power)
}

// exactTime is exactly for a time that may be past the range of a float64, and is then a bound.
func exactTime(t float64) Value {
	if math.IsInf(t, 1) {
		return Value{Mean: t, StdErr: t, Lo: 1e308, Hi: t}
	}
	return exactly(t)
}
