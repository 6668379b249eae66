package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/quasistat/quasistat/cmd/study/internal/calibration"
	"github.com/quasistat/quasistat/qsd"
)

// defaultBudget is that of a run with no options.
const defaultBudget = 1e8

// seedsFor returns the runs of a cell: as many as keep the whole study within half an hour of one core.
func seedsFor(c calibration.Case, steps int64) int {
	switch {
	case steps <= 1e5:
		return 100
	case steps <= 1e6:
		return 40
	case c.Dear:
		return 2
	}
	return 8
}

func calibrate(s settings) error {
	budgets := []int64{1e5, 1e6, defaultBudget}
	if s.steps > 0 {
		budgets = []int64{int64(s.steps)}
	}
	titles := []string{"Chain"}
	for _, steps := range budgets {
		titles = append(titles, fmt.Sprintf("%.0e", float64(steps)))
	}
	header(append(titles, "Ran", "Half the rate's interval, %")...)
	pooled := make(map[bool]calibration.Score) // by whether the method is the default
	for _, c := range calibration.Cases() {
		if !s.only.MatchString(c.Name) {
			continue
		}
		cells := []string{c.Name}
		if c.Hard {
			cells[0] += " (hard)"
		}
		var score calibration.Score
		for _, steps := range budgets {
			var err error
			if score, err = c.Score(cmp.Or(s.seeds, seedsFor(c, steps)), steps); err != nil {
				return err
			}
			cells = append(cells, fmt.Sprintf("%d / %d of %d", score.WorstSilent(), score.Warned, score.Runs))
			if steps >= defaultBudget && !c.Hard {
				total := pooled[c.Options.Method == ""]
				total.Add(score)
				pooled[c.Options.Method == ""] = total
			}
		}
		row(append(cells, strings.Trim(fmt.Sprint(score.Methods), "[]"), fmt.Sprintf("%.2g", 100*score.Widths/float64(score.Runs)))...)
	}

	if len(pooled) == 0 {
		return nil
	}
	fmt.Println()
	header("Default budget, chains not hard", "Runs", "Intervals that hold, %", "Runs that warn, %", "Entries that hold, %")
	for i, name := range []string{"The default method", "The other methods"} {
		if t := pooled[i == 0]; t.Runs > 0 {
			row(name, fmt.Sprint(t.Runs), fmt.Sprintf("%.1f", 100*t.Coverage()), percent(t.Warned, t.Runs),
				percent(t.Entries-t.EntriesMissed, t.Entries))
		}
	}
	return nil
}

func tolerance(s settings) error {
	seeds := cmp.Or(s.seeds, 100)
	tolerances := map[string]float64{
		"complete-100-1": 0.001, "complete-100-1.5, plain": 0.01, "complete-100-8, plain": 0.05, "linear-bd": 0.005,
		"complete-100-1, blocks": 0.04, "ring-12-3.297848": 0.04, "complete-100-1.5, splitting": 0.2,
	}
	header("Chain", "Tolerance", "Reached, %", "Rate holds, %", "Mean holds, %")
	for _, c := range calibration.Cases() {
		if c.Options.Tolerance = tolerances[c.Name]; c.Options.Tolerance == 0 || !s.only.MatchString(c.Name) {
			continue
		}
		c.Options.ToleranceOn = qsd.OfLifetime | qsd.OfMeanBin
		score, err := c.Score(seeds, int64(cmp.Or(s.steps, 1e9)))
		if err != nil {
			return err
		}
		row(c.Name, fmt.Sprint(c.Options.Tolerance), percent(score.Reached, seeds),
			percent(seeds-score.Missed[0], seeds), percent(seeds-score.Missed[1], seeds))
	}
	return nil
}
