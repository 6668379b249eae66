package cli

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/quasistat/quasistat/cmd/qsd/internal/figure"
)

// outputFlags say what to write, and where.
type outputFlags struct {
	json, log, perNode bool
	csv, nodeCSV, plot string
}

func (s *settings) outputSection() section {
	var (
		solve    = verbs("estimate", "exact")
		answer   = verbs("estimate", "exact", "merge")
		onGraph  = s.onGraph()
		oneRun   = singleRun()
		hasNodes = scope{func(s *settings) bool { return s.verb == "merge" || onGraph.holds(s) }, onGraph.name}
	)
	return section{"Output", []flag{
		toggle("json", &s.json, "print one JSON object in place of the summary"),
		option("csv", into(&s.csv, parseText), "`FILE` write the distribution, or a sweep's rows; - prints it", answer),
		option("plot", into(&s.plot, parsePlot), "`FILE` draw it, as .png, .svg or .pdf", answer),
		toggle("log", &s.log, "put the plot on a log scale", answer, with("plot")),
		toggle("per-node", &s.perNode, "find each node's probability of being active", solve, onGraph, oneRun),
		option("node-csv", into(&s.nodeCSV, parseText), "`FILE` write those; implies --per-node", answer, hasNodes, oneRun),
	}}
}

func plotFormat(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

func parsePlot(path string) (string, error) {
	if !slices.Contains(figure.Formats(), plotFormat(path)) {
		return "", errors.New("the name must end in ." + strings.Join(figure.Formats(), ", ."))
	}
	return path, nil
}

// checkPrinters refuses two outputs that would both go to standard output.
func (s *settings) checkPrinters() error {
	var printers []string
	for flag, prints := range map[string]bool{"--json": s.json, "--csv -": s.csv == standardStream, "--node-csv -": s.nodeCSV == standardStream} {
		if prints {
			printers = append(printers, flag)
		}
	}
	slices.Sort(printers)
	if len(printers) > 1 {
		return usage("%s cannot share standard output", strings.Join(printers, " and "))
	}
	return nil
}
