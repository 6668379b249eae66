package syntax

import (
	"fmt"
	"slices"
	"strings"
)

// Parse parses a file.
func Parse(text string) *File {
	if start := strings.TrimSpace(text); strings.HasPrefix(start, "<") {
		if strings.Contains(start, "<sbml") {
			Fail(Place{}, "this is SBML; convert it to Antimony with `sbtranslate FILE -o antimony`, "+
				"or in Python with tellurium.sbmlToAntimony(FILE)")
		}
		Fail(Place{}, "this is XML; a model file is written in Antimony")
	}
	p := newParser(text, "")
	p.file = &File{Symbols: make(map[string]*Symbol), Functions: make(map[string]Function)}
	for p.token.kind != endOfText {
		if p.accept("\n", ";") {
			continue
		}
		if p.statement(); !p.atEnd() {
			p.unexpectedAfterFormula()
		}
	}
	if p.wrapper != nil {
		Fail(*p.wrapper, "this model has no end")
	}
	p.checkUnits()
	return p.file
}

// atEnd reports whether the statement is over.
func (p *parser) atEnd() bool { return p.token.kind == endOfText || p.is("\n", ";", "end") }

func (p *parser) skipStatement() {
	for p.token.kind != endOfText && !p.is("\n", ";") {
		p.advance()
	}
}

func (p *parser) note(format string, args ...any) {
	const most = 8 // a report has one screen
	if len(p.file.Notes) < most {
		p.file.Notes = append(p.file.Notes, fmt.Sprintf(format, args...))
	}
}

var declarers = []string{"species", "compartment", "formula", "const", "var", "substanceOnly", "reaction"}

// refused gives the reason against each keyword that has no meaning for a chain.
var refused = map[string]string{
	"at":       "events are not supported; to end the chain, use until",
	"event":    "events are not supported; to end the chain, use until",
	"import":   "import is not supported, nor are submodels; flatten the model",
	"delete":   "delete is not supported, nor are submodels; flatten the model",
	"maximize": "an objective has no meaning for a chain",
	"minimize": "an objective has no meaning for a chain",
	"DNA":      "DNA strands are not supported",
	"gene":     "DNA strands are not supported",
	"operator": "DNA strands are not supported",
}

func (p *parser) statement() {
	first, second := p.token, p.peek()
	// A keyword may also be a name, as in "bin = 3" and "next -> ; k".
	keyword := first.kind == name && !slices.Contains([]string{"=", ":=", ":", "->", "=>", "+", ".", "is", "has", "in"}, second.text)
	switch {
	case !keyword:
		p.definition()
	case p.accept("until"):
		p.file.Until = append(p.file.Until, p.formula())
	case p.accept("bin"):
		if p.file.Bin != nil {
			Fail(first.at, "there is a bin already, in line %d", p.file.Bin.At.Line)
		}
		p.file.Bin = new(p.formula())
	case p.accept("next"):
		p.nextLine()
	case p.accept("model", "module"):
		p.model(first.at)
	case p.accept("end"):
		if p.wrapper == nil {
			Fail(first.at, "this end closes no model")
		}
		p.wrapper = nil
	case p.accept("function"):
		p.function()
	case p.accept("unit"):
		p.units[p.token.text] = true
		p.skipStatement()
	case p.accept("constraint"):
		p.note("the constraint in line %d was skipped; to end the chain where it fails, use until", first.at.Line)
		p.skipStatement()
	case refused[first.text] != "":
		Fail(first.at, "%s", refused[first.text])
	case p.is(declarers...):
		p.declaration()
	default:
		p.definition()
	}
}

func (p *parser) nextLine() {
	t := p.name()
	s := p.file.Symbol(t.text, t.at)
	if s.Next != nil {
		Fail(t.at, "%s has a next line already, in line %d", s.Name, s.Next.At.Line)
	}
	if !p.accept(":=") {
		p.expect("=")
	}
	s.Next, p.file.Stepped = p.expr(), append(p.file.Stepped, s)
}

// model reads what follows the keyword: the head of the wrapper, or an annotation of the model.
func (p *parser) model(at Place) {
	if after := p.peek(); after.kind == quoted || after.text == "." {
		p.skipAnnotation()
		return
	}
	p.accept("*")
	t := p.name()
	if p.sawModel != nil {
		Fail(at, "%s is a second model, after that of line %d; submodels are not supported, so flatten them into one",
			t.text, p.sawModel.Line)
	}
	if p.wrapper, p.sawModel = &at, &at; p.accept("(") {
		for !p.atEnd() && !p.is(")") {
			p.advance()
		}
		p.expect(")")
	}
}

func (p *parser) function() {
	t := p.name()
	if _, known := p.file.Functions[t.text]; known {
		Fail(t.at, "the function %s is defined twice", t.text)
	}
	var f Function
	for p.expect("("); !p.accept(")"); {
		if len(f.Params) > 0 {
			p.expect(",")
		}
		f.Params = append(f.Params, p.name().text)
	}
	p.skipLineEnds()
	for f.Body = p.expr(); !p.accept("end"); {
		if p.token.kind == name && (p.peek().text == "." || p.peek().kind == name) {
			p.skipAnnotation()
		} else if !p.accept(";", "\n") {
			p.unexpected("the end of the function " + t.text)
		}
	}
	p.file.Functions[t.text] = f
}

// skipAnnotation passes over a statement that ends in quoted texts, which may take several lines.
func (p *parser) skipAnnotation() {
	for p.token.kind != endOfText && !p.is("\n", ";") {
		if p.advance().text == "," {
			p.skipLineEnds()
		}
	}
}

// declaration reads a list such as "const species A in C, $B = 3".
func (p *parser) declaration() {
	var words []string
	for p.is(declarers...) {
		words = append(words, p.advance().text)
	}
	says := func(word string) bool { return slices.Contains(words, word) }
	for more := true; more; more = p.accept(",") {
		p.skipLineEnds()
		s := p.declared()
		s.Species = s.Species || says("species") || says("substanceOnly")
		s.SubstanceOnly = s.SubstanceOnly || says("substanceOnly")
		s.Compartment = s.Compartment || says("compartment")
		s.Const = says("const") || s.Const && !says("var")
		p.properties(s)
	}
}

// declared reads a name, which a $ makes constant.
func (p *parser) declared() *Symbol {
	fixed := p.accept("$")
	t := p.name()
	if t.text == "time" {
		Fail(t.at, "time is reserved in Antimony, and cannot be given a meaning")
	}
	s := p.file.Symbol(t.text, t.at)
	s.Const, s.Species = s.Const || fixed, s.Species || fixed
	return s
}

func (p *parser) compartment() *Symbol {
	c := p.declared()
	c.Compartment = true
	return c
}

// properties reads what may follow a name: its compartment, unit and value.
func (p *parser) properties(s *Symbol) {
	for {
		switch at := p.token.at; {
		case p.accept("in"):
			s.In = p.compartment()
		case p.accept("has"):
			for !p.atEnd() && !p.is(",", "=", ":=") {
				p.advance()
			}
		case p.accept("="):
			p.assign(s, &s.Value, at)
		case p.accept(":="):
			p.assign(s, &s.Rule, at)
		case p.is("'", "’"):
			Fail(at, "%s has a rate rule, and those have no meaning for a chain; change it by reactions or a next line", s.Name)
		default:
			return
		}
	}
}

// assign reads a formula, which may be left out.
func (p *parser) assign(s *Symbol, to **Expr, at Place) {
	if p.atEnd() {
		return
	}
	if *to != nil {
		p.note("%s is set in line %d and again in line %d; the later one holds everywhere", s.Name, (*to).At.Line, at.Line)
	}
	*to = p.expr()
}
