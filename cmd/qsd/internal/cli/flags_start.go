package cli

import (
	"errors"
	"slices"

	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
)

// startFlags ask what happens from the start.
type startFlags struct {
	fromStart                 bool
	times, levels             []float64
	survivalCSV, survivalPlot string
}

func (s *settings) startSection() section {
	var (
		solve  = verbs("estimate", "exact")
		answer = verbs("estimate", "exact", "merge")
		oneRun = singleRun()
	)
	return section{"From the start (each of these implies the first)", []flag{
		toggle("from-start", &s.fromStart, "find the mean time and the exits; exact always does", solve),
		option("survival", into(&s.times, parseTimes), "`T,T` the chance of outliving each of these times", solve),
		option("quantiles", into(&s.levels, parseLevels), "`P,P` the time by which it ends with each chance", solve),
		option("survival-csv", into(&s.survivalCSV, parseText), "`FILE` write the survival curve; - prints it", answer, oneRun),
		option("survival-plot", into(&s.survivalPlot, parsePlot), "`FILE` draw it, as .png, .svg or .pdf", answer, oneRun),
	}}
}

// asked returns the questions that the flags put.
func (f *startFlags) asked() report.Asked {
	return report.Asked{Times: f.times, Levels: f.levels, Curve: f.survivalPlot != "" || f.survivalCSV != "" && f.times == nil}
}

func parseTimes(text string) ([]float64, error) {
	return parseNumbers(text, func(t float64) bool { return t >= 0 }, "it must list times that are not negative, such as 1,10,1e6 or 0:100:5")
}

func parseLevels(text string) ([]float64, error) {
	return parseNumbers(text, func(p float64) bool { return p > 0 && p < 1 }, "it must list levels above 0 and below 1, such as 0.5,0.9")
}

// parseNumbers takes a list of numbers and ranges, in any order.
func parseNumbers(text string, allowed func(float64) bool, problem string) (numbers []float64, err error) {
	items, _ := parseList(text)
	for _, item := range items {
		s, err := parseSpan(item)
		if err != nil || slices.ContainsFunc(s.values, func(x float64) bool { return !allowed(x) }) {
			return nil, errors.New(problem)
		}
		numbers = append(numbers, s.values...)
	}
	return numbers, nil
}
