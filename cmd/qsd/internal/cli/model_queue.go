package cli

import (
	"math"
	"slices"
	"strings"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
)

func queueModel() model {
	rho, capacity := single(1.25), single(100)
	return model{
		name: "queue", takesStart: true,
		help:    "an M/M/1 queue at its jump times, absorbed when empty",
		wording: report.Wording{Heading: "M/M/1 queue at its jump times", Bins: "queue length"},
		flags: []flag{
			option("rho", into(&rho, parseSpan), "`X` queue: load (1.25)"),
			option("capacity", into(&capacity, parseCapacity), "`N` queue: largest length, or inf (100)"),
		},
		parameters: func() map[string]span { return map[string]span{"rho": rho, "capacity": capacity} },
		load:       withoutFile(buildQueue),
	}
}

func buildQueue(c *command, v map[string]float64) (solver, error) {
	capacity := chain.Unbounded
	if !math.IsInf(v["capacity"], 0) {
		capacity = int(v["capacity"])
	}
	queue, err := chain.Queue(v["rho"], capacity)
	return c.counted(c.subject(v), queue, err, nil)
}

func parseCapacity(text string) (span, error) {
	if slices.Contains([]string{"inf", "infinity", "unbounded"}, strings.ToLower(text)) {
		return single(math.Inf(1)), nil
	}
	return parseWholeSpan(text)
}
