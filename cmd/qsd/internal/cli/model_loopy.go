package cli

import (
	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
)

func loopyModel() model {
	epsilon := single(0.98)
	return model{
		name: "loopy", takesStart: true,
		help:       "the paper's three-state chain",
		wording:    report.Wording{Heading: "Loopy chain"},
		flags:      []flag{option("epsilon", into(&epsilon, parseSpan), "`X` loopy: probability of absorption (0.98)")},
		parameters: func() map[string]span { return map[string]span{"epsilon": epsilon} },
		load: withoutFile(func(c *command, v map[string]float64) (solver, error) {
			loopy, err := chain.Loopy(v["epsilon"])
			return c.counted(c.subject(v), loopy, err, nil)
		}),
	}
}
