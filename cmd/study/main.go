// Study prints the tables of the docs, as Markdown.
//
//	go run ./cmd/study calibration|tolerance|exponents|critical|splitting|ring|from-start [flags]
package main

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"strings"
)

// settings are the flags. A study says what its zeros mean.
type settings struct {
	seeds int
	steps float64
	only  *regexp.Regexp
}

func main() {
	studies := map[string]func(settings) error{
		"calibration": calibrate, "tolerance": tolerance, "exponents": exponents, "splitting": splitting, "ring": rings, "critical": criticalPoints,
		"from-start": fromStart,
	}
	if len(os.Args) < 2 || studies[os.Args[1]] == nil {
		fmt.Fprintln(os.Stderr, "usage: study calibration|tolerance|exponents|critical|splitting|ring|from-start [flags]")
		os.Exit(2)
	}
	s := settings{only: regexp.MustCompile("")}
	flags := flag.NewFlagSet(os.Args[1], flag.ExitOnError)
	flags.IntVar(&s.seeds, "seeds", 0, "runs of each case (default: as in the docs)")
	flags.Float64Var(&s.steps, "steps", 0, "the budget (default: as in the docs)")
	flags.Func("only", "a regular expression that selects cases by name", func(text string) (err error) {
		s.only, err = regexp.Compile(text)
		return err
	})
	_ = flags.Parse(os.Args[2:]) // it exits on an error
	if err := studies[os.Args[1]](s); err != nil {
		fmt.Fprintln(os.Stderr, "study:", err)
		os.Exit(1)
	}
}

func row(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

func header(cells ...string) {
	row(cells...)
	fmt.Println(strings.Repeat("|---", len(cells)) + "|")
}

func percent(count, of int) string { return fmt.Sprintf("%.3g", 100*float64(count)/float64(of)) }
