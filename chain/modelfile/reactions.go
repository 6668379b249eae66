package modelfile

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/modelfile/internal/expr"
	"github.com/quasistat/quasistat/chain/modelfile/internal/syntax"
	"github.com/quasistat/quasistat/internal/kinetics"
)

// stalled is the exit of a model with no until line.
const stalled chain.Label = "no reaction can fire"

// maxStoichiometry keeps a count from overflowing in any run.
const maxStoichiometry = 1_000_000

// change is what a reaction adds to a species.
type change struct {
	species *syntax.Symbol
	n       int
}

// changes returns a reaction's net effect on the species that are not held fixed.
func (r *resolver) changes(reaction syntax.Reaction) (list []change) {
	at := make(map[*syntax.Symbol]int)
	for i, part := range slices.Concat(reaction.In, reaction.Out) {
		s := part.Species
		if s.Const || s.Rule != nil {
			continue
		}
		count := r.resolve(part.Count, scope{})
		n, ok := nearWhole(count.Value)
		if count.Op != expr.Const || !ok || n < 0 || n > maxStoichiometry {
			syntax.Fail(part.Count.At, "the stoichiometry of %s must be a fixed whole number, from 0 to %d", s.Name, maxStoichiometry)
		}
		if i < len(reaction.In) {
			n = -n
		}
		if _, ok := at[s]; !ok {
			at[s], list = len(list), append(list, change{species: s})
		}
		list[at[s]].n += int(n)
	}
	return slices.DeleteFunc(list, func(c change) bool { return c.n == 0 })
}

// changingSpecies returns the species that some reaction changes.
func changingSpecies(r *resolver) (species []*syntax.Symbol) {
	seen := make(map[*syntax.Symbol]bool)
	for _, reaction := range r.Reactions {
		for _, c := range r.changes(reaction) {
			if !seen[c.species] {
				species, seen[c.species] = append(species, c.species), true
			}
		}
	}
	return species
}

func (d *draft) rate(r syntax.Reaction) formula {
	rate := cmp.Or(r.Rule, r.Value)
	if rate == nil {
		syntax.Fail(r.At, "the reaction %s has no rate; write it after a semicolon, on the same line", syntax.Clip(r.Text))
	}
	return d.fixed(syntax.Formula{Expr: rate}, "a rate cannot be random; draws are for next lines")
}

// speciesThatMatter marks the species that are read, and those that could run out.
func (d *draft) speciesThatMatter() []bool {
	matters := d.readByQuestions()
	for _, r := range d.Reactions {
		mark(matters, d.rate(r).program.Reads())
		for _, c := range d.changes(r) {
			matters[d.index[c.species.Name]] = matters[d.index[c.species.Name]] || c.n < 0
		}
	}
	return matters
}

// reaction returns a reaction of the kernel, and the digest of its meaning.
func (d *draft) reaction(r syntax.Reaction) (k kinetics.Reaction, meaning string) {
	k.Name = d.opts.describe("the reaction "+cmp.Or(r.Name, r.Text), r.At)
	for _, c := range d.changes(r) {
		if i, ok := d.index[c.species.Name]; ok {
			k.Changes = append(k.Changes, kinetics.Term{Species: i, N: c.n})
		}
	}
	slices.SortFunc(k.Changes, func(a, b kinetics.Term) int { return a.Species - b.Species })
	rate := d.rate(r)
	d.setRate(&k, rate)
	if r.Reversible && d.isNetRate(rate.node, k.Changes) {
		d.note(netRateNote)
	}
	meaning = rate.program.Digests()[0]
	for _, c := range k.Changes {
		meaning += fmt.Sprintf(" %d%+d", c.Species, c.N)
	}
	return k, meaning
}

const netRateNote = "a rate looks like a forward rate less a backward one; it is taken as the rate of one event, " +
	"so if the reaction runs both ways, write it as two"

// isNetRate reports whether a rate is a multiple of a difference, between a term that
// reads what the reaction uses up and one that reads what it makes.
func (d *draft) isNetRate(rate node, changes []kinetics.Term) bool {
	for rate.Op == expr.Mul || rate.Op == expr.Div {
		if rate.Args[0].Op == expr.Const {
			rate = rate.Args[1]
		} else {
			rate = rate.Args[0]
		}
	}
	reads := func(term node, sign int) bool {
		species := d.compile(syntax.Place{}, term).Reads()
		return slices.ContainsFunc(changes, func(c kinetics.Term) bool { return c.N*sign > 0 && slices.Contains(species, c.Species) })
	}
	return rate.Op == expr.Sub && reads(rate.Args[0], -1) && reads(rate.Args[1], 1)
}

func (d *draft) reactionModel() *Model {
	ends := newExits[int](d)
	within := slices.Repeat([]expr.Interval{expr.NotNegative()}, len(d.names))
	net := kinetics.Network{Start: convert[int](d.start), Species: d.names, Ends: ends.ends, Safe: d.safe(within)}
	labels := []chain.Label{stalled}
	if d.until != nil {
		labels, net.Stalled = ends.list(), "and no until line holds there, so the chain would stay for ever; add one that does"
	}
	var meanings []string
	for _, r := range d.Reactions {
		// One that changes nothing matters only to whether any can fire.
		if k, meaning := d.reaction(r); k.Changes != nil || d.until == nil {
			net.Reactions, meanings = append(net.Reactions, k), append(meanings, meaning)
		}
	}
	slices.Sort(meanings)

	unbinned := kinetics.New(net)
	if unbinned.Rate(net.Start) == 0 {
		syntax.Fail(syntax.Place{}, "no reaction can fire at the start, %s", kinetics.Show(d.names, net.Start))
	}
	if d.bin.node == nil {
		d.defaultBin(d.vitalSpecies(net))
	}
	whole := slices.Repeat([]bool{true}, len(d.names))
	b := d.chooseBins(within, whole, func() expr.Interval { return pilot(unbinned, d.bin.program) })
	if b.edges != nil || !d.bin.sumsAll(len(d.names)) {
		net.Bin = binFunc[int](d, b)
	}

	c := reactions{kinetics.New(net), ends}
	m := methodsOf(c, b, d.info(b, labels, meanings))
	m.Transitions = func(counts []int, visit func([]int, float64)) { c.Moves(counts, false, visit) } // spares a call of Exit
	model := d.model(b)
	model.Counts = m
	return model
}

// vitalSpecies returns the species whose sum is the default bin: those of the first until line,
// or else one without which no reaction fires at the start, or else all.
func (d *draft) vitalSpecies(net kinetics.Network) (species []int) {
	if species = d.readByUntil(); species != nil {
		return species
	}
	counts := slices.Clone(net.Start)
	for i := range counts {
		counts[i] = 0
		if !slices.ContainsFunc(net.Reactions, func(r kinetics.Reaction) bool { return r.At(counts) != 0 }) {
			return []int{i}
		}
		counts[i], species = net.Start[i], append(species, i)
	}
	return species
}

// sumsAll reports whether a formula is the sum of all of so many variables, which the kernel keeps as it goes.
func (f formula) sumsAll(variables int) bool {
	n, terms := f.node, 1
	for ; n.Op == expr.Add && n.Args[1].Op == expr.Var; terms++ {
		n = n.Args[0]
	}
	return n.Op == expr.Var && terms == variables && len(f.program.Reads()) == variables
}

// reactions is the chain of a model in continuous time.
type reactions struct {
	*kinetics.Chain
	exits *exits[int]
}

func (c reactions) Transitions(counts []int, visit func(next []int, rate float64)) {
	c.Moves(counts, true, visit)
}

func (c reactions) Exit(counts []int) chain.Label {
	if c.exits.lines == nil && !c.CanFire(counts) {
		return stalled
	}
	return c.exits.label(counts)
}
