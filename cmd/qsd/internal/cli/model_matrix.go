package cli

import (
	"github.com/quasistat/quasistat/chain/chainfile"
	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
)

const matrixName = "matrix"

func matrixModel() model {
	return model{
		name: matrixName, takesFile: true, takesStart: true,
		help:    "probabilities, rates or counts: a table, a list, Matrix Market",
		wording: report.Wording{Heading: "Matrix from"},
		load:    (*command).loadMatrix,
	}
}

func (c *command) loadMatrix() (builder, error) {
	opts := c.matrixOptions
	opts.File, opts.Header, opts.Encoding, opts.Format = c.inputName(), c.header, c.encoding, c.shape
	m, err := read(c, chainfile.ReadMatrix, opts)
	if err != nil {
		return nil, err
	}
	warnings := c.fileWarnings(m.Warnings)
	return func(v map[string]float64) (solver, error) {
		s := c.subject(v)
		s.Labels, s.Notes, s.FileWarnings = m.Labels, m.Notes, warnings
		return c.counted(s, m.Chain, nil, m.State)
	}, nil
}
