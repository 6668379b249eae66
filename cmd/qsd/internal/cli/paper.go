package cli

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/quasistat/quasistat/cmd/qsd/internal/figure"
	"github.com/quasistat/quasistat/cmd/qsd/internal/paper"
	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
	"github.com/quasistat/quasistat/qsd"
)

const mostSeeds = 100_000

// paperFlags are the flags of qsd paper alone.
type paperFlags struct {
	seeds  int
	format string
}

func (s *settings) paperSection() section {
	s.seeds, s.format = 4, "png"
	return section{"qsd paper (also --steps, 1e7 a run; --seed, --workers, --out, --format, --json)", []flag{
		option("seeds", into(&s.seeds, parseCount), "`N` runs to average (4)", verbs("paper")),
	}}
}

// paperRun is the output of qsd paper.
type paperRun struct {
	Seed    uint64         `json:"seed"`
	Seeds   int            `json:"seeds"`
	Figures []paper.Figure `json:"experiments"`
	Files   []string       `json:"files"`
}

func (c *command) runPaper(ctx context.Context) error {
	opts := paper.Options{Steps: cmp.Or(c.options.Steps, 1e7), Seed: c.options.Seed, Seeds: c.seeds, Workers: c.options.Workers}
	if opts.Steps < paper.FewestSteps || opts.Seeds > mostSeeds {
		return usage("qsd paper needs --steps of at least %d, and --seeds of at most %d", paper.FewestSteps, mostSeeds)
	}
	folder := cmp.Or(c.out, "qsd-paper")
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return fileError("make the folder", folder, err)
	}
	run, experiments := paperRun{Seed: opts.Seed, Seeds: opts.Seeds}, paper.Experiments()
	for i, e := range experiments {
		run.Files = append(run.Files, filepath.Join(folder, e.Name+"."+c.format))
		if err := checkWritable(run.Files[i]); err != nil {
			return err
		}
	}

	bar := c.newProgress(ctx)
	var failure error
	for i, e := range experiments {
		f, err := e.Figure(ctx, opts, func(share float64) { bar.show((float64(i) + share) / float64(len(experiments))) })
		if err == nil {
			err = c.writeFile(run.Files[i], func() ([]byte, error) { return figure.Convergence(f, opts.Seeds, c.pageAs(c.format)) })
		}
		if err != nil {
			failure, run.Files = fmt.Errorf("the %s experiment: %w", e.Name, err), run.Files[:i]
			break
		}
		run.Figures = append(run.Figures, f)
	}
	if bar.clear(); len(run.Figures) == 0 {
		return failure
	}
	return cmp.Or(c.print(func() ([]byte, error) {
		if c.json {
			return versionedJSON(run)
		}
		return []byte(run.text()), nil
	}), failure)
}

// text gives the errors at the three longest budgets that are a decade apart.
func (r paperRun) text() string {
	rows := [][]string{{"", "steps"}}
	for _, method := range paper.Methods() {
		rows[0] = append(rows[0], string(method))
	}
	rows[0] = append(rows[0], "vanilla/polyak", "vanilla/auto")
	for _, f := range r.Figures {
		name, last := f.Name, len(f.Steps)-1
		for i := max(last-4, last%2); i <= last; i += 2 {
			row := []string{name, strings.Fields(report.Counted(f.Steps[i], "step"))[0]}
			for _, method := range paper.Methods() {
				row = append(row, fmt.Sprintf("%.1e", f.Errors[method][i]))
			}
			for _, method := range []qsd.Method{qsd.Polyak, qsd.Auto} {
				row = append(row, report.Digits(f.Errors[qsd.Vanilla][i]/f.Errors[method][i], 2))
			}
			rows, name = append(rows, row), ""
		}
	}
	return fmt.Sprintf("Mean squared error of one replica from the lowest state, over %s\n\n%s\n\nFigures: %s\n",
		report.Counted(int64(r.Seeds), "seed"), strings.Join(report.Table(rows), "\n"), report.Printable(strings.Join(r.Files, ", ")))
}
