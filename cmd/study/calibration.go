package main

import (
	"cmp"
	"fmt"

	"github.com/quasistat/quasistat/cmd/study/internal/calibration"
	"github.com/quasistat/quasistat/qsd"
)

func calibrate(s settings) error {
	budgets := []int64{1e5, 1e6, 1e7, 1e8}
	if s.steps > 0 {
		budgets = []int64{int64(s.steps)}
	}
	titles := []string{"Chain"}
	for _, steps := range budgets {
		titles = append(titles, fmt.Sprintf("%.0e", float64(steps)))
	}
	header(titles...)
	pooled := make(map[bool]calibration.Score) // by whether the method is the default
	for _, c := range calibration.Cases() {
		if !s.only.MatchString(c.Name) {
			continue
		}
		cells := []string{c.Name}
		if c.Hard {
			cells[0] += " (hard)"
		}
		for _, steps := range budgets {
			seeds := cmp.Or(s.seeds, 200)
			if steps >= 1e8 {
				seeds = s.longSeeds
			}
			score, err := c.Score(seeds, steps)
			if err != nil {
				return err
			}
			cells = append(cells, percent(score.WorstSilent(), seeds)+" / "+percent(score.Warned, seeds))
			if steps >= 1e8 && !c.Hard {
				total := pooled[c.Options.Method == ""]
				total.Add(score)
				pooled[c.Options.Method == ""] = total
			}
		}
		row(cells...)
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
	seeds := cmp.Or(s.seeds, 500)
	tolerances := map[string]float64{
		"complete-100-0.5": 0.005, "complete-100-1": 0.02, "complete-100-1.5, plain": 0.3, "random generator": 0.003,
		"stiff": 0.05, "ring-12-3.297848": 0.04, "complete-100-1.5, splitting": 0.2,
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
