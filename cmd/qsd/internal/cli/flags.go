package cli

import (
	"slices"

	"github.com/spf13/pflag"
)

// settings is the command line. Each group of flags has a file of its own, with
// its values, their defaults and its section of the help.
type settings struct {
	verb     string
	models   models
	model    model    // the zero model if the verb takes none
	files    []string // the model's file, or the shards
	swept    string   // the parameter that has several values
	start    string
	flags    *pflag.FlagSet
	sections []section

	graphFlags
	startFlags
	fileFlags
	simulationFlags
	longRunFlags
	outputFlags
	paperFlags
}

// define lists every flag, and sets the defaults.
func (s *settings) define() []section {
	s.models = s.modelTable()
	return []section{
		s.modelSection(),
		s.fileSection(),
		s.startSection(),
		s.simulationSection(),
		s.longRunSection(),
		s.outputSection(),
		s.paperSection(),
	}
}

// A scope is a condition under which a flag is used.
type scope struct {
	holds func(s *settings) bool
	name  string // completes "it is only for"
}

func verbs(names ...string) scope {
	return scope{func(s *settings) bool { return slices.Contains(names, s.verb) }, "qsd " + oneOf(names)}
}

func with(flag string) scope {
	return scope{func(s *settings) bool { return s.flags.Changed(flag) }, "use with --" + flag}
}

// flag is a flag: where its value goes, its help, and where it is used.
// The word in backquotes in its help names its value.
type flag struct {
	name   string
	value  pflag.Value // nil for a switch
	on     *bool
	help   string
	scopes []scope
}

func option(name string, value pflag.Value, help string, scopes ...scope) flag {
	return flag{name: name, value: value, help: help, scopes: scopes}
}

func toggle(name string, on *bool, help string, scopes ...scope) flag {
	return flag{name: name, on: on, help: help, scopes: scopes}
}

// section is a group of flags in the help.
type section struct {
	title string
	flags []flag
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
