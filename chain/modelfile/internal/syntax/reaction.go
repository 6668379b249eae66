package syntax

import (
	"slices"
	"strings"

	"github.com/quasistat/quasistat/internal/phrase"
)

// shape is what a look ahead shows of a statement.
type shape struct {
	label bool // it begins with a name and a colon
	arrow bool
	quote bool
	link  bool // it is an interaction, such as "A -| J"
}

func (p *parser) shape() (s shape) {
	ahead, last, linked := p.scanner, token{}, false
	for t := p.token; t.kind != endOfText && !slices.Contains([]string{"\n", ";", "=", ":="}, t.text); last, t = t, ahead.next() {
		s.link, linked = linked && t.kind == name, false
		switch {
		case t.text == ":":
			s.label = true
		case t.text == "->", t.text == "=>":
			s.arrow = true
			if last.text == "<" {
				Fail(last.at, "write a reaction that runs both ways as two, each with its own rate")
			}
		case t.kind == quoted:
			s.quote = true
		case t.text == "-|", last.text == "-" && last.end == t.start && (t.text == "o" || t.text == "("):
			linked = true
		case t.text == "-" && last.text == "-" && p.peek().text != ".":
			Fail(last.at, "%s, and an arrow is written ->", refused["DNA"])
		}
	}
	return s
}

// definition reads a statement that begins with no keyword.
func (p *parser) definition() {
	first, shape := p.token, p.shape()
	switch {
	case shape.quote, shape.link && !shape.arrow:
		p.skipAnnotation()
	case first.kind == name && p.peek().text == "." && !shape.arrow:
		p.attribute()
	case shape.arrow:
		p.reaction(shape.label)
	case shape.label:
		p.refuseLabelled()
	case first.kind == number && p.peek().text == "=":
		Fail(first.at, "algebraic rules are not supported; solve for one name, and give it a := rule")
	default:
		p.assignment()
	}
}

// attribute skips a line such as "A.sboTerm = 236", which says how to draw or describe A.
// With no submodels, it can mean nothing else.
func (p *parser) attribute() {
	if t := p.token; p.peekPast(".").text == "conversionFactor" {
		Fail(t.at, "%s has a conversion factor, and those are not supported; put it in the stoichiometry", t.text)
	}
	p.skipStatement()
}

// peekPast returns the token that follows the next one with the given text.
func (p *parser) peekPast(text string) token {
	ahead := p.scanner
	for t := p.token; t.kind != endOfText && t.text != text; t = ahead.next() {
	}
	return ahead.next()
}

func (p *parser) refuseLabelled() {
	label, after := p.token, p.peekPast(":")
	switch {
	case after.text == "at":
		Fail(label.at, "%s is an event, and %s", label.text, refused["at"])
	case after.kind == number && after.text == "0":
		Fail(label.at, "%s is an algebraic rule, and those are not supported; solve for one name, and give it a := rule", label.text)
	case after.kind == name && strings.HasPrefix(strings.TrimSpace(p.text[after.end:]), "("):
		Fail(label.at, "%s is a submodel, and those are not supported; flatten the model", label.text)
	}
	Fail(after.at, "expected a reaction after the colon, with an arrow -> in it")
}

var keywords = append([]string{"until", "bin", "next", "model", "function", "unit", "end"}, declarers...)

func (p *parser) assignment() {
	if p.token.kind != name && !p.is("$") {
		p.unexpected("a reaction, or a name and its value")
	}
	first := p.token
	s := p.declared()
	second := p.token
	if p.properties(s); p.token != second {
		return
	}
	meant := phrase.Nearest(first.text, keywords)
	switch {
	case p.is("is"):
		Fail(first.at, "%s is made the same as another name, which is for submodels, and not supported; use one name", first.text)
	case p.is("("):
		Fail(first.at, "%s is used as a submodel, and those are not supported; flatten the model", first.text)
	case meant != "" && meant != first.text:
		Fail(first.at, "unknown statement %v; did you mean %s?", first, meant)
	}
	p.unexpected("=, := or an arrow -> after " + first.text)
}

func (p *parser) reaction(labelled bool) {
	r := Reaction{Symbol: &Symbol{At: p.token.at}, At: p.token.at}
	if labelled {
		if r.Symbol = p.declared(); r.Symbol.Reaction {
			Fail(r.At, "there is a reaction %s already", r.Name)
		}
		if p.accept("in") {
			r.Symbol.In = p.compartment()
		}
		p.expect(":")
	}
	r.Symbol.Reaction = true
	start := p.token.start
	r.In = p.side()
	if r.Reversible = p.is("->"); !p.accept("->", "=>") {
		p.unexpected("+ or an arrow ->")
	}
	r.Out = p.side()
	r.Text = strings.Join(strings.Fields(p.text[start:p.lastEnd]), " ")
	if !p.atEnd() {
		p.unexpected("+, or a semicolon and the rate")
	}
	if at := p.token.at; p.accept(";") && !p.is("in") {
		p.assign(r.Symbol, &r.Value, at)
	}
	if p.accept("in") {
		r.Symbol.In = p.compartment()
	}
	p.file.Reactions = append(p.file.Reactions, r)
}

// side reads the species on one side of an arrow.
func (p *parser) side() (parts []Part) {
	for more := !p.atEnd() && !p.is("->", "=>"); more; more = p.accept("+") {
		count := &Expr{At: p.token.at, Value: 1}
		if after := p.peek(); p.token.kind == number {
			count = p.number()
			p.accept("*")
		} else if p.token.kind == name && (after.kind == name && after.text != "end" || after.text == "$") {
			count.Name = p.advance().text
		}
		s := p.declared()
		s.Species, parts = true, append(parts, Part{s, count})
	}
	return parts
}
