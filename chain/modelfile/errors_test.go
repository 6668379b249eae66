package modelfile_test

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/modelfile"
	"github.com/quasistat/quasistat/internal/guard"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
)

const decay = "X -> ; k*X; k = 1; X = 5\n"

func doublings(n int) (text string) {
	for i := range n {
		text += fmt.Sprintf("function f%d(x) f%d(x) + f%[2]d(x) end\n", i, i+1)
	}
	return text + fmt.Sprintf("function f%d(x) x end\n", n)
}

var badFiles = map[string]string{
	"":                                                  "m.txt: there is no reaction",
	"X -> ; gama*X; gamma = 1; X = 5":                   "m.txt, line 1, column 8: gama is not defined; did you mean gamma?",
	decay + "y := epx(X)":                               "line 2, column 6: unknown function epx; did you mean exp?",
	decay + "untill X == 0":                             `line 2, column 1: unknown statement "untill"; did you mean until?`,
	decay + "until X = 0":                               "line 2, column 9: to compare two values, write ==",
	decay + "until X":                                   "until needs a condition",
	decay + "until X > 2":                               "X > 2 holds already at the start, X = 5",
	decay + "y := 2 X":                                  "X follows a number, but is not a unit",
	decay + "y = 0,5":                                   "the decimal mark is a point",
	decay + "y = (1 + 2\nz = 3":                         `line 2, column 5: this "(" is not closed`,
	decay + "y = 2^3^2":                                 "a^b^c has two readings",
	decay + "until X < 1 || X > 9 && k":                 "add parentheses",
	decay + "y = z; z = y":                              "is defined in terms of itself",
	decay + "/* open":                                   "line 2, column 1: this comment has no closing */",
	decay + "E1: at (X > 9): X = 0":                     "line 2, column 1: E1 is an event",
	decay + "at time > 9: X = 0":                        "line 2, column 1: events are not supported",
	decay + "y' = 3":                                    "line 2, column 2: y has a rate rule",
	decay + "y := sin(time)":                            "line 2, column 10: time has no meaning",
	decay + "A: other()":                                "line 2, column 1: A is a submodel",
	decay + "0 = X - 3":                                 "algebraic rules",
	decay + "Y -> X; 1; Y = 0.1":                        "line 2, column 16: Y starts at 0.1 individuals",
	decay + "0.5 X -> ; 1":                              "the stoichiometry of X",
	decay + "X <-> Y; 1":                                "runs both ways as two",
	decay + "X -> Y\n":                                  "line 2, column 1: the reaction X -> Y has no rate",
	decay + "-> X; poisson(1)":                          "a rate cannot be random",
	decay + "next y = 1":                                "reactions or next lines, not both",
	decay + "X in C; C = 0":                             "fixed, positive size",
	decay + "y := max()":                                "arguments of max must be 1 or more, not 0",
	"model a\nend\nmodel b\nend":                        "line 3, column 1: b is a second model",
	"model a\n" + decay:                                 "this model has no end",
	"<?xml version=\"1.0\"?>\n<sbml>":                   "this is SBML; convert it",
	"X -> ; X":                                          "no reaction can fire at the start, X = 0",
	"x = 1; next x = x":                                 "needs an until line",
	"next x = 1; until x < 0":                           "x has no value",
	"x = normal(0, 1); next x = x; until x > 9":         "cannot give a start",
	"x = 0; z := normal(0, 1); next x = z; until z > 3": "keep the draw in a variable",
	decay + "function f(x) f(x) end; y = f(1)":          "does a function call itself?",
	decay + "y = " + strings.Repeat("(", 300):           "nested more than 200 deep",
}

func TestBadFiles(t *testing.T) {
	check := func(text, want string, opts options) {
		opts.File = "m.txt"
		_, err := modelfile.Read(strings.NewReader(text), opts)
		if e, ok := errors.AsType[*modelfile.Error](err); !ok || !strings.Contains(e.Error(), want) {
			t.Errorf("%.100q gives %v, want %q", text, err, want)
		}
	}
	for text, want := range badFiles {
		check(text, want, options{})
	}
	check(decay+doublings(40)+"y = f0(1)", "limit of 2000000 terms", options{})
	check(strings.Repeat(decay, 200_000), "limit", options{})
	check(decay, "m.txt, Set: the model has no K; did you mean k?", options{Set: map[string]float64{"K": 1}})
	check(decay, "Until, column 5: expected a number", options{Until: []string{"X ==)"}})
	check(shipped("cusum"), "line 4, column 6: normal has a continuum of outcomes", options{Exact: true})
}

func TestFaultsDuringARun(t *testing.T) {
	const crowd = "; A -> B; A; B -> C; B; C -> D; C; D -> A; D; A = 1" // too many species for a table
	for text, want := range map[string]string{
		"grow: -> X; 10.5 - X; X -> ; X; X = 5":        "the reaction grow (m.txt, line 1, column 1) has the rate -0.5 at X = 11",
		"-> X; 3*(10 - X); -> 2 X; 1; X -> ; X":        "has the rate -3 at X = 11",
		"-> X; 5; X -> ; X*X/X; X = 3":                 "the reaction X -> (m.txt, line 1, column 10) has the rate NaN at X = 0",
		"-> X; 1; X -> ; 2; X = 3":                     "would take X below zero at X = 0",
		"X -> ; X; X = 3; until X > 9":                 "no reaction can fire at X = 0, and no until line holds",
		"-> X; 1; X -> ; X; X = 3; until 0/X > 1":      "until 0/X > 1 (m.txt, line 1, column 33) is neither true nor false at X = 0",
		"n = 9; next n = poisson(10 - n); until n < 0": "gives NaN from n = 1",
		"n = 2; next n = n*n; until n == 0":            "must stay finite",
	} {
		for _, more := range []string{"", crowd} {
			if more != "" && (strings.Contains(text, "next") || strings.Contains(want, "no reaction")) {
				continue
			}
			m, err := modelfile.Read(strings.NewReader(text+more), options{File: "m.txt"})
			if err == nil {
				_, err = qsd.Estimate(m.Counts, qsd.Options{Method: qsd.Blocks, Steps: 1e5})
			}
			if e, ok := errors.AsType[*chain.MethodError](err); !ok || !strings.Contains(e.Error(), want) {
				t.Errorf("%q gives %v, want %q", text+more, err, want)
			}
		}
	}
}

func TestDoubtsGetNotes(t *testing.T) {
	for text, want := range map[string]string{
		decay + "k = 2":                           "k is set in line 1 and again in line 2",
		decay + "-> X; log(3)":                    "base 10",
		decay + "X -> Y; 2*(X - Y/9); Y -> ; Y":   "runs both ways",
		decay + "X in C; C = 2":                   "the size of C is 2",
		"-> X; 1; X -> ; X; x = 4; until X == 9 ": "0 is taken as the start of variable X",
	} {
		if notes := strings.Join(infoOf(read(t, text, options{})).Notes, "; "); !strings.Contains(notes, want) {
			t.Errorf("%q has the notes %q, want %q", text, notes, want)
		}
	}
}

func TestEncodings(t *testing.T) {
	const text = "X -> ; µ*X # café\nµ = 2; X = 5\n"
	want := infoOf(read(t, text, options{})).Fingerprint
	wide := truth.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text))
	for _, saved := range []string{"\ufeff" + text, strings.ReplaceAll(text, "\n", "\r"), wide, strings.NewReplacer("µ", "\xb5", "é", "\xe9").Replace(text)} {
		if infoOf(read(t, saved, options{})).Fingerprint != want {
			t.Errorf("%q is read as another model", saved)
		}
	}
}

// walk takes a few steps, and fails on any panic but a chain's own errors.
func walk[S any](t *testing.T, c chain.Chain[S]) {
	defer func() {
		switch p := recover().(type) {
		case nil, *chain.MethodError, guard.Failure:
		default:
			t.Fatal(p)
		}
	}()
	m, r := truth.Must(chain.Inspect(c)), chain.NewRand(1, 0)
	for s, alive, i := m.Start(r), true, 0; alive && i < 50; i++ {
		bin := m.Bin(s)
		for _, dead := range m.Info.Absorbing {
			if bin == dead {
				t.Fatalf("the living state %v is in the absorbing bin %d", s, bin)
			}
		}
		if s, alive = m.Step(s, r); alive != (m.Exit(s) == "") {
			t.Fatalf("state %v has the exit %q, but Step says %v", s, m.Exit(s), alive)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, file := range truth.Must(os.ReadDir(shippedFolder)) {
		f.Add([]byte(shipped(strings.TrimSuffix(file.Name(), ".txt"))))
	}
	for text := range badFiles {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		switch m, err := modelfile.Read(bytes.NewReader(data), options{}); {
		case err != nil:
			if strings.ContainsAny(err.Error(), "\n\x1b") {
				t.Errorf("the error is %q", err)
			}
		case m.Counts != nil:
			walk(t, m.Counts)
		default:
			walk(t, m.Reals)
		}
	})
}
