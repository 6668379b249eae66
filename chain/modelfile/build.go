package modelfile

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/modelfile/internal/expr"
	"github.com/quasistat/quasistat/chain/modelfile/internal/syntax"
	"github.com/quasistat/quasistat/internal/digest"
	"github.com/quasistat/quasistat/internal/phrase"
)

// draft is a model on its way to a chain: what reactions and next lines have in common.
type draft struct {
	*resolver
	names []string
	start []float64
	until []formula
	bin   formula // has no node until a default is chosen
}

// build makes the model of a file. It resolves the file twice: with all that changes as a
// variable, to find which of them matter, and then with those alone.
func build(file *syntax.File, opts Options) *Model {
	override(file, opts)
	changing, matter, finish := changingSpecies, (*draft).speciesThatMatter, (*draft).reactionModel
	switch {
	case file.Stepped != nil && file.Reactions != nil:
		syntax.Fail(file.Stepped[0].Next.At, "a model has reactions or next lines, not both; line %d has a reaction", file.Reactions[0].At.Line)
	case file.Stepped != nil:
		changing, matter, finish = steppedVariables, (*draft).variablesThatMatter, (*draft).stepModel
	case file.Reactions == nil:
		syntax.Fail(syntax.Place{}, "there is no reaction, such as \"X -> ; 0.5*X\", and no next line, such as \"next n = poisson(0.9*n)\"")
	}
	all := newDraft(file, opts, changing(newResolver(file, opts, nil)))
	all.checkDefinitions()
	var kept []*syntax.Symbol
	var dropped []string
	for i, matters := range matter(all) {
		if matters {
			kept = append(kept, all.variables[i])
		} else {
			dropped = append(dropped, all.names[i])
		}
	}
	all.checkSet()
	if kept == nil {
		syntax.Fail(syntax.Place{}, "nothing that changes is read by a rate or an until line, so the model has no state")
	}
	d := newDraft(file, opts, kept)
	if dropped != nil {
		d.note("the state leaves out %s, which cannot affect the chain", phrase.List("variable", dropped))
	}
	return finish(d)
}

func override(file *syntax.File, opts Options) {
	if len(opts.Until) > 0 {
		file.Until = nil
	}
	for _, text := range opts.Until {
		file.Until = append(file.Until, syntax.ParseFormula(text, "Until"))
	}
	if opts.Bin != "" {
		file.Bin = new(syntax.ParseFormula(opts.Bin, "Bin"))
	}
}

func newDraft(file *syntax.File, opts Options, variables []*syntax.Symbol) *draft {
	d := &draft{resolver: newResolver(file, opts, variables)}
	var unset []string
	for _, s := range variables {
		d.names, d.start = append(d.names, s.Name), append(d.start, d.startOf(s))
		if _, set := opts.Set[s.Name]; !set && s.Value == nil {
			unset = append(unset, s.Name)
		}
	}
	if unset != nil {
		d.note("0 is taken as the start of %s, since none is given", phrase.List("variable", unset))
	}
	const advice = " is a question about the state alone; keep the draw in a variable, with a next line"
	for _, f := range file.Until {
		d.until = append(d.until, d.fixed(f, "until"+advice))
	}
	if file.Bin != nil {
		d.bin = d.fixed(*file.Bin, "bin"+advice)
	}
	return d
}

// startOf returns the first value of a variable, which for a species is a count.
func (d *draft) startOf(s *syntax.Symbol) float64 {
	x := d.value(s.Name, s.At, true).Value * d.volume(s)
	at := s.At
	if _, set := d.opts.Set[s.Name]; set {
		at = syntax.Place{Option: "Set"}
	} else if s.Value != nil {
		at = s.Value.At
	}
	if s.Next != nil {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			syntax.Fail(at, "%s starts at %v; it must be finite", s.Name, x)
		}
		return x + 0
	}
	count, ok := nearWhole(x)
	if !ok || count < 0 {
		syntax.Fail(at, "%s starts at %v individuals; a count must be a whole number from 0 to 9e15", s.Name, x)
	}
	return count
}

// nearWhole returns the whole number that x is, but for the rounding of a few operations.
func nearWhole(x float64) (float64, bool) {
	const rounding = 1e-13
	n := math.Round(x) + 0
	return n, expr.IsWhole(n) && math.Abs(x-n) <= rounding*math.Abs(n)
}

// checkDefinitions resolves every definition, so that a fault shows even where nothing reads it.
func (d *draft) checkDefinitions() {
	byPlace := func(a, b *syntax.Symbol) int {
		return cmp.Or(a.At.Line-b.At.Line, a.At.Column-b.At.Column)
	}
	for _, s := range slices.SortedFunc(maps.Values(d.Symbols), byPlace) {
		if s.Reaction && s.Species {
			syntax.Fail(s.At, "%s names both a reaction and a species", s.Name)
		}
		if s.Value != nil || s.Rule != nil {
			d.value(s.Name, s.At, false)
		}
	}
}

func (d *draft) checkSet() {
	at := syntax.Place{Option: "Set"}
	for _, name := range slices.Sorted(maps.Keys(d.opts.Set)) {
		switch s, x := d.Symbols[name], d.opts.Set[name]; {
		case s == nil && !d.used[name]:
			syntax.Fail(at, "the model has no %s%s", syntax.Clip(name), suggest(name, slices.Collect(maps.Keys(d.Symbols))))
		case s != nil && s.Reaction:
			syntax.Fail(at, "%s is a reaction; set a parameter of its rate", name)
		case math.IsNaN(x):
			syntax.Fail(at, "%s is not a number", name)
		}
	}
}

// readByQuestions marks the variables that until and bin read.
func (d *draft) readByQuestions() []bool {
	read := make([]bool, len(d.names))
	for _, f := range append(slices.Clip(d.until), d.bin) {
		if f.program != nil {
			mark(read, f.program.Reads())
		}
	}
	return read
}

func mark(flags []bool, indexes []int) {
	for _, i := range indexes {
		flags[i] = true
	}
}

// info tells what is known of the finished chain. dynamics identifies how it moves.
func (d *draft) info(b binning, exits []chain.Label, dynamics []string) chain.Info {
	for _, name := range slices.Sorted(maps.Keys(d.opts.Set)) {
		if !d.used[name] {
			d.note("setting %s has no effect, since nothing reads it", name)
		}
	}
	id := digest.New("model file")
	for _, x := range slices.Concat(d.start, b.edges) {
		id.Text(expr.Compile(expr.Number(x)).Digests()[0])
	}
	for _, f := range append(slices.Clip(d.until), d.bin) {
		id.Text(f.program.Digests()[0])
	}
	for _, text := range dynamics {
		id.Text(text)
	}
	return chain.Info{
		Bins: max(len(b.edges)-1, 0), Absorbing: b.absorbing, Notes: slices.Concat(d.Notes, d.notes),
		Fingerprint: "model file " + id.String(), Exits: func() []chain.Label { return slices.Clone(exits) },
	}
}

// methodsOf returns the methods of a chain of this package, for the caller to add to.
func methodsOf[N expr.Scalar](c chain.Chain[[]N], b binning, info chain.Info) chain.Methods[[]N] {
	m, err := chain.Inspect(c)
	if err != nil {
		panic(err)
	}
	if m.Info = info; b.wholeStates {
		m.State = func(bin int) []N { return []N{N(bin)} }
	}
	return m
}

func convert[N expr.Scalar](values []float64) []N {
	state := make([]N, len(values))
	for i, x := range values {
		state[i] = N(x)
	}
	return state
}
