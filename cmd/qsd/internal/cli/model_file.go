package cli

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/modelfile"
	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
	"github.com/quasistat/quasistat/qsd"
)

// modelFlags override a model file.
type modelFlags struct {
	set   map[string]span
	until []string
	bin   string
	joint []string
}

func fileModel() model {
	f := &modelFlags{set: make(map[string]span)}
	return model{
		name: "model", takesFile: true,
		help:    "your own: reactions in Antimony, or next lines",
		wording: report.Wording{Heading: "Model from"},
		flags: []flag{
			option("set", into(&f.set, f.parseSet), "`NAME=X` model: a parameter or a start; may be repeated"),
			option("until", into(&f.until, func(text string) ([]string, error) { return append(f.until, text), nil }),
				"`CONDITION` model: when it ends; may be repeated"),
			option("bin", into(&f.bin, parseText), "`FORMULA` model: what the distribution is of"),
			option("joint", into(&f.joint, parsePair), "`X,Y` model: their joint law, for --plot, --csv and --json", singleRun()),
		},
		parameters: func() map[string]span { return f.set },
		load:       f.load,
	}
}

// parseSet adds one NAME=VALUE, or several with commas between.
func (f *modelFlags) parseSet(text string) (map[string]span, error) {
	var items []string
	for part := range strings.SplitSeq(text, ",") {
		if items == nil || strings.Contains(part, "=") {
			items = append(items, part)
		} else { // one of a list of values
			items[len(items)-1] += "," + part
		}
	}
	for _, item := range items {
		name, value, ok := strings.Cut(item, "=")
		if name = strings.TrimSpace(name); !ok || name == "" {
			return nil, errors.New("it must be NAME=VALUE, or NAME=FROM:TO:STEP for a sweep")
		}
		if _, twice := f.set[name]; twice {
			return nil, fmt.Errorf("%s is set twice", name)
		}
		values, err := parseSpan(strings.TrimSpace(value))
		if err != nil {
			return nil, err
		}
		f.set[name] = values
	}
	return f.set, nil
}

// mostModelBytes is enough to hold, in any encoding, a file that is past the reader's own limit.
const mostModelBytes = 32 << 20

func (f *modelFlags) load(c *command) (builder, error) {
	data, err := read(c, func(r io.Reader, limit int64) ([]byte, error) { return io.ReadAll(io.LimitReader(r, limit)) }, mostModelBytes)
	if err != nil {
		return nil, err
	}
	var first *report.Subject
	return func(values map[string]float64) (solver, error) {
		m, err := modelfile.Read(bytes.NewReader(data), modelfile.Options{
			File: c.inputName(), Encoding: c.encoding, Set: values, Until: f.until, Bin: f.bin, Exact: c.verb == "exact",
		})
		if e, ok := errors.AsType[*modelfile.Error](err); ok && e.Option != "" {
			e.Option = flagOf(e.Option)
		}
		if err != nil {
			return nil, err
		}
		s := c.subject(nil)
		for name, x := range values {
			s.Parameters[name] = &x
		}
		s.SetVariables(m.Variables, m.Bin, m.Edges)
		if s.Until = f.until; first == nil {
			first = &s
		} else if !s.SameQuantities(*first) {
			return nil, errors.New("the variables, or whether the bin is a whole number, differ from another value of the sweep; run them apart")
		}
		if m.Counts != nil {
			return fileSolver(s, m.Counts, f.joint)
		}
		return fileSolver(s, m.Reals, f.joint)
	}, nil
}

// fileSolver returns a solver that also finds the mean of each variable.
func fileSolver[N int | float64](s report.Subject, c chain.Chain[[]N], joint []string) (solver, error) {
	// The steps between two looks at the variables, so that looking costs little. A
	// reaction is fast and moves a count by little; a step in discrete time is neither.
	const reactionsApart, stepsApart, perVariable = 256, 4, 4
	m, err := newSolver(s, c)
	if err == nil {
		m.pair, err = newPair[N](joint, s.Variables)
	}
	if err != nil {
		return nil, err
	}
	if slices.Equal(s.Variables, []string{s.Bin}) && s.Edges == nil {
		return m, nil // the distribution gives the only mean
	}
	every := stepsApart
	if m.continuous {
		every = reactionsApart
	}
	m.activity = &qsd.Observable[[]N]{
		Name: report.Activity, Len: len(s.Variables), Every: every * max(len(s.Variables)/perVariable, 1),
		Vector: func(state []N, out []float64) {
			for i, x := range state {
				out[i] = float64(x)
			}
		},
	}
	m.observables = append(m.observables, *m.activity)
	return m, nil
}
