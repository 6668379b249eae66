package cli

import (
	"cmp"
	"errors"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
	"github.com/quasistat/quasistat/qsd"
	"github.com/quasistat/quasistat/sa"
)

var (
	verbNames  = []string{"estimate", "exact", "merge", "paper"}
	modelNames = []string{"loopy", "queue", "contact", "sis", "matrix"}
)

// parse reads the arguments. The error is a usageError or pflag.ErrHelp.
func (s *settings) parse(args []string) error {
	one := func(x float64) span { return span{values: []float64{x}} }
	*s = settings{
		epsilon: one(0.98), rho: one(1.25), capacity: one(100), graph: graphSpec{family: "complete", nodes: one(100)},
		options: qsd.Options{Method: qsd.Auto}, schedule: sa.Power{Scale: 1, Exponent: 0.7}, seeds: 4, format: "png",
		flags: pflag.NewFlagSet("qsd", pflag.ContinueOnError),
	}
	s.flags.SetOutput(io.Discard)
	s.flags.Usage = func() {}
	s.sections = s.define()
	for _, section := range s.sections {
		for _, f := range section.flags {
			if f.value == nil {
				s.flags.BoolVar(f.on, f.name, false, f.help)
			} else {
				s.flags.Var(f.value, f.name, f.help)
			}
		}
	}
	if err := s.flags.Parse(args); err != nil {
		return s.flagError(err)
	}
	if err := s.takeWords(s.flags.Args()); err != nil {
		return err
	}
	if s.lambda.values == nil {
		s.lambda = one(map[string]float64{"contact": 1.5, "sis": 0.12}[s.model])
	}
	s.perNode = s.perNode || s.nodeCSV != ""
	return cmp.Or(s.findSweep(), s.checkScopes(), s.checkConflicts(), s.checkGraphName())
}

func (s *settings) flagError(err error) error {
	if e, ok := errors.AsType[*pflag.NotExistError](err); ok {
		name, dashes := e.GetSpecifiedName(), "--"
		if short := e.GetSpecifiedShortnames(); short != "" {
			name, dashes = short, "-"
		}
		var known []string
		s.flags.VisitAll(func(f *pflag.Flag) { known = append(known, f.Name) })
		name, _, _ = strings.Cut(name, "=")
		if meant := nearest(name, known); meant != "" {
			return usage("unknown flag %s%s; did you mean --%s?", dashes, name, meant)
		}
		return usage("unknown flag %s%s; qsd --help lists them", dashes, name)
	}
	if e, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		problem := e.Unwrap().Error()
		if e.GetFlag().NoOptDefVal != "" {
			problem = "it takes no value"
		}
		return usage("--%s %q: %s", e.GetFlag().Name, e.GetValue(), problem)
	}
	if e, ok := errors.AsType[*pflag.ValueRequiredError](err); ok {
		return usage("--%s needs a value", e.GetFlag().Name)
	}
	if errors.Is(err, pflag.ErrHelp) {
		return err
	}
	return usageError(err.Error())
}

// takeWords reads the arguments that are not flags.
func (s *settings) takeWords(words []string) error {
	if len(words) == 0 {
		return usage("give a command: %s; qsd --help has examples", oneOf(verbNames))
	}
	s.verb, words = words[0], words[1:]
	switch s.verb {
	case "help":
		return pflag.ErrHelp
	case "merge":
		if s.files, words = words, nil; len(s.files) == 0 {
			return usage("merge needs the shard files: qsd merge FILE...")
		}
	case "estimate", "exact":
		if s.model = "contact"; len(words) > 0 {
			s.model, words = words[0], words[1:]
		}
		if !slices.Contains(modelNames, s.model) {
			if _, err := os.Stat(s.model); err == nil || s.model == standardStream {
				return usage("%q is not a model; for a file use matrix %[1]s, or contact --graph %[1]s", s.model)
			}
			return unknown("model", s.model, modelNames)
		}
		if s.model == "matrix" {
			if len(words) == 0 {
				return usage("matrix needs a file, or - for standard input: qsd %s matrix FILE", s.verb)
			}
			s.files, words = words[:1], words[1:]
		}
	case "paper":
	default:
		if slices.Contains(modelNames, s.verb) {
			return usage("%s is a model; use qsd estimate %[1]s or qsd exact %[1]s", s.verb)
		}
		return unknown("command", s.verb, verbNames)
	}
	if len(words) > 0 && (s.model == "contact" || s.model == "sis") && !s.flags.Changed("graph") {
		return usage("unexpected argument %q; a graph goes after --graph", words[0])
	} else if len(words) > 0 {
		return usage("unexpected argument %q", words[0])
	}
	return nil
}

func unknown(kind, typed string, known []string) error {
	if meant := nearest(typed, known); meant != "" {
		return usage("unknown %s %q; did you mean %s?", kind, typed, meant)
	}
	return usage("unknown %s %q; it must be %s", kind, typed, oneOf(known))
}

func isParameter(name string) bool {
	return slices.Contains([]string{"epsilon", "rho", "capacity", "lambda"}, name)
}

// parameters returns the numeric parameters of the model, by name.
func (s *settings) parameters() map[string]span {
	switch s.model {
	case "loopy":
		return map[string]span{"epsilon": s.epsilon}
	case "queue":
		return map[string]span{"rho": s.rho, "capacity": s.capacity}
	case "contact", "sis":
		if s.graph.nodes.values != nil {
			return map[string]span{"lambda": s.lambda, report.Size: s.graph.nodes}
		}
		return map[string]span{"lambda": s.lambda}
	}
	return nil
}

func (s *settings) findSweep() error {
	for name, p := range s.parameters() {
		if p.sweep && s.swept != "" {
			return usage("only one parameter can be swept, not both %s and %s", min(name, s.swept), max(name, s.swept))
		} else if p.sweep {
			s.swept = name
		}
	}
	return nil
}

// checkScopes refuses a flag that would have no effect.
func (s *settings) checkScopes() error {
	for _, section := range s.sections {
		for _, f := range section.flags {
			for _, scope := range f.scopes {
				if s.flags.Changed(f.name) && !scope.holds(s) {
					return usage("--%s is only for %s", f.name, scope.name)
				}
			}
		}
	}
	return nil
}

func (s *settings) checkConflicts() error {
	var printers []string
	for flag, prints := range map[string]bool{"--json": s.json, "--csv -": s.csv == standardStream, "--node-csv -": s.nodeCSV == standardStream} {
		if prints {
			printers = append(printers, flag)
		}
	}
	slices.Sort(printers)
	switch {
	case len(printers) > 1:
		return usage("%s cannot share standard output", strings.Join(printers, " and "))
	case s.graphOptions.Directed && s.graphOptions.Undirected:
		return usage("give --directed or --undirected, not both")
	case s.options.Checkpoint == standardStream || s.out == standardStream || s.verb == "merge" && slices.Contains(s.files, standardStream):
		return usage("checkpoints, shards and figures need real files, not -")
	}
	return nil
}

// checkGraphName catches a mistyped kind of graph, which would pass for the name of a missing file.
func (s *settings) checkGraphName() error {
	file := s.graph.file
	family, size, sized := strings.Cut(file, ":")
	if _, err := os.Stat(file); err == nil || file == "" {
		return nil
	}
	if slices.Contains(graphFamilies, file) || sized && len(family) > 1 && strings.Trim(size, "0123456789x") == "" {
		return usage("--graph %q: it must be complete:N, ring:N, lattice:AxB or a file", file)
	}
	return nil
}

// input returns the name of the model's file, or "".
func (s *settings) input() string {
	if s.model == "matrix" {
		return s.files[0]
	}
	return s.graph.file
}

// byCount reports whether a process on a graph is run as the chain of its count.
func (s *settings) byCount() bool { return s.graph.family == "complete" && !s.perNode }
