package cli

import (
	"math"
	"path/filepath"
	"slices"

	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
)

// modelTable lists the models, in the order of the help. A new one takes a file
// of its own and a line here.
func (s *settings) modelTable() models {
	return models{
		loopyModel(),
		queueModel(),
		s.contactModel(),
		s.sisModel(),
		matrixModel(),
		fileModel(),
	}
}

// defaultModel is run when none is named.
const defaultModel = "contact"

// model is all that the command knows of a model. It needs a name, help and load.
type model struct {
	name, help string
	wording    report.Wording

	takesFile  bool // a FILE follows its name
	takesStart bool // --start always applies
	onGraph    bool // it runs on --graph, and has nodes

	// flags are refused for the models that do not list them. Models that list
	// the same name must share its value.
	flags []flag

	// parameters returns, by name, the numbers that can be swept. It and check
	// are called once the flags are read.
	parameters func() map[string]span
	check      func() error

	// load reads the model's file, if it has one.
	load func(c *command) (builder, error)
}

func (m model) hasFlag(name string) bool {
	return slices.ContainsFunc(m.flags, func(f flag) bool { return f.name == name })
}

// withoutFile is the load of a model that reads nothing.
func withoutFile(build func(*command, map[string]float64) (solver, error)) func(*command) (builder, error) {
	return func(c *command) (builder, error) {
		return func(values map[string]float64) (solver, error) { return build(c, values) }, nil
	}
}

type models []model

// find returns the model of that name, or the zero model.
func (all models) find(name string) (model, bool) {
	if i := slices.IndexFunc(all, func(m model) bool { return m.name == name }); i >= 0 {
		return all[i], true
	}
	return model{}, false
}

func (all models) names(keep func(model) bool) (names []string) {
	for _, m := range all {
		if keep(m) {
			names = append(names, m.name)
		}
	}
	return names
}

// scope holds for the models that pass a test.
func (all models) scope(test func(model) bool) scope {
	return scope{func(s *settings) bool { return test(s.model) }, "the " + oneOf(all.names(test)) + " model"}
}

func (s *settings) modelSection() section {
	var flags []flag
	for i, m := range s.models {
		for _, f := range m.flags {
			lists := func(m model) bool { return m.hasFlag(f.name) }
			if slices.IndexFunc(s.models, lists) == i {
				f.scopes = append([]scope{verbs("estimate", "exact"), s.models.scope(lists)}, f.scopes...)
				flags = append(flags, f)
			}
		}
	}
	return section{"Model", append(flags, s.startFlag())}
}

// parameters returns the numeric parameters of the chosen model, by name.
func (s *settings) parameters() map[string]span {
	if s.model.parameters == nil {
		return nil
	}
	return s.model.parameters()
}

func (s *settings) checkModel() error {
	if s.model.check == nil {
		return nil
	}
	return s.model.check()
}

// word gives a report the words of its model. Shards store only the model's name.
func (s *settings) word(r *report.Report) {
	m, _ := s.models.find(r.Model)
	r.Wording = m.wording
}

// builder makes the model for some values of its parameters. Files are read
// before it is made, so that a sweep reads them once.
type builder func(values map[string]float64) (solver, error)

// subject describes the model. A file goes by its base name, so that the report
// of a merge does not depend on the folders in which the shards were run.
func (c *command) subject(values map[string]float64) report.Subject {
	s := report.Subject{Model: c.model.name, Seed: c.options.Seed, Asked: new(c.asked()), Parameters: make(map[string]*float64)}
	for name, x := range values {
		if math.IsInf(x, 0) {
			s.Parameters[name] = nil
		} else if name != report.Size {
			s.Parameters[name] = &x
		}
	}
	if c.input() != "" {
		s.Source = filepath.Base(c.inputName())
	}
	return s
}
