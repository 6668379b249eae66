package cli

import (
	"cmp"
	"errors"
	"io"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/quasistat/quasistat/internal/phrase"
)

var verbNames = []string{"estimate", "exact", "merge", "paper"}

// parse reads the arguments. The error is a usageError or pflag.ErrHelp.
func (s *settings) parse(args []string) error {
	*s = settings{flags: pflag.NewFlagSet("qsd", pflag.ContinueOnError)}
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
	s.perNode = s.perNode || s.nodeCSV != ""
	return cmp.Or(s.findSweep(), s.checkScopes(), s.checkPrinters(), s.checkFileFlags(), s.checkRealFiles(), s.checkModel())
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
		if meant := phrase.Nearest(name, known); meant != "" {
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
		var err error
		if words, err = s.takeModel(words); err != nil {
			return err
		}
	case "paper":
	default:
		if _, ok := s.models.find(s.verb); ok {
			return usage("%s is a model; use qsd estimate %[1]s or qsd exact %[1]s", s.verb)
		}
		return unknown("command", s.verb, verbNames)
	}
	if len(words) > 0 && s.model.onGraph && !s.flags.Changed("graph") {
		return usage("unexpected argument %q; a graph goes after --graph", words[0])
	} else if len(words) > 0 {
		return usage("unexpected argument %q", words[0])
	}
	return nil
}

// takeModel reads the model's name and its file, and returns the words that are left.
func (s *settings) takeModel(words []string) ([]string, error) {
	name := defaultModel
	if len(words) > 0 {
		name, words = words[0], words[1:]
	}
	var known bool
	if s.model, known = s.models.find(name); !known {
		if _, err := os.Stat(name); err != nil && name != standardStream {
			return nil, unknown("model", name, s.models.names(func(model) bool { return true }))
		}
		readers := strings.Join(s.models.names(func(m model) bool { return m.takesFile }), " "+name+", ")
		return nil, usage("%q is not a model; for a file use %s %[1]s, or %[3]s --graph %[1]s", name, readers, defaultModel)
	}
	if !s.model.takesFile {
		return words, nil
	}
	if len(words) == 0 {
		return nil, usage("%s needs a file, or - for standard input: qsd %s %[1]s FILE", name, s.verb)
	}
	s.files = words[:1]
	return words[1:], nil
}

func unknown(kind, typed string, known []string) error {
	if meant := phrase.Nearest(typed, known); meant != "" {
		return usage("unknown %s %q; did you mean %s?", kind, typed, meant)
	}
	return usage("unknown %s %q; it must be %s", kind, typed, oneOf(known))
}
