package cli

import (
	"slices"
	"strings"
)

// outputFlags say what to write, and where.
type outputFlags struct {
	json, perNode, version bool
	csv, nodeCSV           string
	plotFlags
}

func (s *settings) outputSection() section {
	var (
		solve    = verbs("estimate", "exact")
		answer   = verbs("estimate", "exact", "merge")
		onGraph  = s.onGraph()
		oneRun   = singleRun()
		hasNodes = scope{func(s *settings) bool { return s.verb == "merge" || onGraph.holds(s) }, onGraph.name}
	)
	return section{"Output", slices.Concat([]flag{
		toggle("json", &s.json, "print one JSON object in place of the summary"),
		option("csv", into(&s.csv, parseText), "`FILE` write the distribution, or a sweep's rows; - prints it", answer),
		toggle("per-node", &s.perNode, "find each node's probability of being active", solve, onGraph, oneRun),
		option("node-csv", into(&s.nodeCSV, parseText), "`FILE` write those; implies --per-node", answer, hasNodes, oneRun),
	}, s.plotFlagList(answer), []flag{
		toggle("version", &s.version, "print the version of qsd"),
	})}
}

// checkPrinters refuses two outputs that would both go to standard output.
func (s *settings) checkPrinters() error {
	var printers []string
	for flag, prints := range map[string]bool{
		"--json": s.json, "--csv -": s.csv == standardStream, "--node-csv -": s.nodeCSV == standardStream,
		"--survival-csv -": s.survivalCSV == standardStream,
	} {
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
