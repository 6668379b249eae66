package modelfile

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/quasistat/quasistat/chain/modelfile/internal/expr"
	"github.com/quasistat/quasistat/chain/modelfile/internal/syntax"
	"github.com/quasistat/quasistat/internal/phrase"
)

// These limits hold once rules and functions are written out in full.
const maxDepth, maxTerms = 10_000, 2_000_000

// resolver turns what a file says into formulas of the state.
type resolver struct {
	*syntax.File
	opts     Options
	builtins map[string]builtin

	variables []*syntax.Symbol
	index     map[string]int  // of a variable
	entries   []node          // of the state
	meanings  map[use]node    // nil while one is being worked out
	used      map[string]bool // the names whose values were read
	draws     map[node]*syntax.Expr
	notes     []string

	depth, terms int
}

// use is a name, read either at the start or during the run.
type use struct {
	name    string
	atStart bool
}

// scope is where a formula stands.
type scope struct {
	atStart bool
	params  map[string]node // in a function, which sees no other names
}

// newResolver returns a resolver for a state that holds the given variables.
func newResolver(file *syntax.File, opts Options, variables []*syntax.Symbol) *resolver {
	r := &resolver{
		File: file, opts: opts, builtins: newBuiltins(), variables: variables, index: make(map[string]int),
		meanings: make(map[use]node), used: make(map[string]bool), draws: make(map[node]*syntax.Expr),
	}
	for i, s := range variables {
		r.index[s.Name], r.entries = i, append(r.entries, expr.Variable(i))
	}
	return r
}

func (r *resolver) note(format string, args ...any) {
	if text := printable(fmt.Sprintf(format, args...)); !slices.Contains(r.notes, text) {
		r.notes = append(r.notes, text)
	}
}

func (r *resolver) spend(terms int, at syntax.Place) {
	if r.terms += terms; r.terms > maxTerms {
		syntax.Fail(at, "with its rules and functions written out, the model passes the limit of %d terms", maxTerms)
	}
}

func (r *resolver) resolve(e *syntax.Expr, in scope) node {
	if r.depth++; r.depth > maxDepth {
		syntax.Fail(e.At, "rules and functions are nested more than %d deep; does a function call itself?", maxDepth)
	}
	defer func() { r.depth-- }()
	switch r.spend(1, e.At); {
	case e.Name == "":
		return expr.Number(e.Value)
	case e.Call:
		return r.call(e, in)
	case in.params[e.Name] != nil:
		return in.params[e.Name]
	}
	return r.value(e.Name, e.At, in.atStart)
}

func (r *resolver) call(e *syntax.Expr, in scope) node {
	if e.Name == "delay" || e.Name == "rateOf" {
		syntax.Fail(e.At, "%s has no meaning for a chain, whose future depends on its present state alone", e.Name)
	}
	args := make([]node, len(e.Args))
	for i, arg := range e.Args {
		args[i] = r.resolve(arg, in)
	}
	if f, ok := r.Functions[e.Name]; ok && !e.Operator {
		checkCount(e, len(f.Params), len(f.Params))
		params := make(map[string]node)
		for i, name := range f.Params {
			params[name] = args[i]
		}
		return r.resolve(f.Body, scope{in.atStart, params})
	}
	b, ok := r.builtins[e.Name]
	switch {
	case !ok && r.Symbols[e.Name] != nil:
		syntax.Fail(e.At, "%s is not a function; to multiply, write *", e.Name)
	case !ok:
		known := slices.AppendSeq(slices.Collect(maps.Keys(r.builtins)), maps.Keys(r.Functions))
		syntax.Fail(e.At, "unknown function %s%s", syntax.Clip(e.Name), suggest(e.Name, known))
	case b.random && len(args) == b.most+2:
		syntax.Fail(e.At, "the truncated form of %s is not supported", e.Name)
	case b.random && in.atStart:
		syntax.Fail(e.At, "a draw from %s cannot give a start or a parameter; for a new draw at each step, use := or next", e.Name)
	case e.Name == "log" && len(args) == 1:
		r.note("log(x) is to base 10, as in Antimony; the natural logarithm is ln(x)")
	}
	checkCount(e, b.least, b.most)
	result := b.build(args)
	if drawn := result; b.random {
		if drawn.Op == expr.Exp { // lognormal
			drawn = drawn.Args[0]
		}
		r.draws[drawn] = e
	}
	return result
}

func checkCount(e *syntax.Expr, least, most int) {
	if len(e.Args) >= least && len(e.Args) <= most {
		return
	}
	want := fmt.Sprint(least)
	if most == math.MaxInt {
		want += " or more"
	} else if most > least {
		want += fmt.Sprint(" or ", most)
	}
	syntax.Fail(e.At, "the number of arguments of %s must be %s, not %d", e.Name, want, len(e.Args))
}

// suggest returns the words that offer the known name nearest to a typed one, if there is one.
func suggest(typed string, known []string) string {
	slices.Sort(known)
	known = slices.DeleteFunc(known, func(name string) bool { return name == typed })
	if meant := phrase.Nearest(typed, known); meant != "" && (len(typed) > 1 || strings.EqualFold(typed, meant) || len(meant) > 1) {
		return "; did you mean " + meant + "?"
	}
	return ""
}

// value returns what a name stands for.
func (r *resolver) value(name string, at syntax.Place, atStart bool) node {
	key := use{name, atStart}
	if n, seen := r.meanings[key]; seen && n == nil {
		syntax.Fail(at, "%s is defined in terms of itself", name)
	} else if seen {
		return n
	}
	r.meanings[key] = nil
	r.meanings[key] = r.meaning(name, at, atStart)
	return r.meanings[key]
}

func (r *resolver) meaning(name string, at syntax.Place, atStart bool) node {
	r.used[name] = true
	s, in := r.Symbols[name], scope{atStart: atStart}
	if i, ok := r.index[name]; ok && !atStart {
		return expr.New(expr.Div, r.entries[i], expr.Number(r.volume(s)))
	}
	if x, ok := r.opts.Set[name]; ok {
		return expr.Number(x)
	}
	x, isConstant := constants[name]
	switch {
	case name == "time":
		syntax.Fail(at, "time has no meaning here: a chain whose rates change with time has no quasi-stationary distribution")
	case s == nil && isConstant:
		return expr.Number(x)
	case s == nil:
		syntax.Fail(at, "%s is not defined%s", syntax.Clip(name), suggest(name, slices.Collect(maps.Keys(r.Symbols))))
	case s.Rule != nil:
		return r.resolve(s.Rule, in)
	case s.Value != nil:
		return r.resolve(s.Value, scope{atStart: atStart || !s.Reaction})
	case s.Compartment:
		return expr.Number(1)
	case s.Species && !s.Const:
		return expr.Number(0)
	}
	syntax.Fail(s.At, "%s has no value; add a line such as %[1]s = 1", name)
	return nil
}

// volume returns what a species' count is divided by to give its name's value.
func (r *resolver) volume(s *syntax.Symbol) float64 {
	if s.In == nil || s.SubstanceOnly || s.Next != nil {
		return 1
	}
	size := r.value(s.In.Name, s.At, false)
	if size.Op != expr.Const || !(size.Value > 0 && size.Value <= math.MaxFloat64) {
		syntax.Fail(s.In.At, "the compartment %s must have a fixed, positive size", s.In.Name)
	}
	if size.Value != 1 {
		r.note("the size of %s is %v, so in formulas its species stand for count/%[1]s, as in Antimony; means are of counts", s.In.Name, size.Value)
	}
	return size.Value
}

// compile returns the program of some formulas.
func (r *resolver) compile(at syntax.Place, outputs ...node) *expr.Program {
	p := expr.Compile(outputs...)
	if p == nil {
		syntax.Fail(at, "the formulas need more than the limit of %d values at once", expr.MaxRegisters)
	}
	r.spend(p.Size(), at)
	return p
}

// formula is a formula of the state alone.
type formula struct {
	node    node
	program *expr.Program
	text    string
	at      syntax.Place
}

// fixed resolves a formula in which there must be no draw. advice says what to do about one.
func (r *resolver) fixed(f syntax.Formula, advice string) formula {
	n := r.resolve(f.Expr, scope{})
	p := r.compile(f.At, n)
	if draws := p.Draws(); draws != nil {
		syntax.Fail(f.At, "this depends on a draw from %s, but %s", r.draws[draws[0]].Name, advice)
	}
	return formula{n, p, printable(f.Text), f.At}
}
