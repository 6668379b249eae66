package syntax

import (
	"slices"
	"strconv"
	"strings"
)

// parser reads tokens one at a time.
type parser struct {
	scanner
	token    token // the next to be read
	lastEnd  int   // of the one before it
	depth    int
	wasPower bool // the last signed operand was a power with no parentheses around it
	file     *File
	units    map[string]bool
	inUnits  []token // the names that follow a number

	wrapper, sawModel *Place // of the open model, and of the first
}

func newParser(text, option string) *parser {
	p := &parser{scanner: scanner{text: text, at: Place{1, 1, option}}, units: make(map[string]bool)}
	p.advance()
	return p
}

func (p *parser) advance() token {
	t := p.token
	p.token, p.lastEnd = p.next(), t.end
	return t
}

// peek returns the token after the next.
func (p *parser) peek() token {
	ahead := p.scanner
	return ahead.next()
}

// is reports whether the next token is one of some words or symbols.
func (p *parser) is(texts ...string) bool { return slices.Contains(texts, p.token.text) }

func (p *parser) accept(texts ...string) bool {
	found := p.is(texts...)
	if found {
		p.advance()
	}
	return found
}

func (p *parser) unexpected(want string) {
	Fail(p.token.at, "expected %s, but found %v", want, p.token)
}

func (p *parser) expect(text string) {
	if !p.accept(text) {
		p.unexpected(strconv.Quote(text))
	}
}

func (p *parser) name() token {
	if p.token.kind != name {
		p.unexpected("a name")
	}
	return p.advance()
}

func (p *parser) skipLineEnds() {
	for p.accept("\n") {
	}
}

// ParseFormula parses a formula that was given as the named option.
func ParseFormula(text, option string) Formula {
	p := newParser(text, option)
	f := p.formula()
	if p.token.kind != endOfText {
		p.unexpectedAfterFormula()
	}
	p.checkUnits()
	return f
}

func (p *parser) unexpectedAfterFormula() {
	switch {
	case p.is("="):
		Fail(p.token.at, "to compare two values, write ==")
	case p.is("&", "|"):
		Fail(p.token.at, "write && for \"and\", and || for \"or\"")
	case p.is(",") && p.peek().kind == number:
		Fail(p.token.at, "unexpected comma; the decimal mark is a point, and digits are not grouped")
	}
	p.unexpected("an operator or the end of the statement")
}

func (p *parser) formula() Formula {
	start := p.token.start
	e := p.expr()
	return Formula{e, strings.Join(strings.Fields(p.text[start:p.lastEnd]), " ")}
}

// operator is a binary operator: its function, and how tightly it binds.
type operator struct {
	function string
	level    int
}

// The levels are those of SBML's formulas, where && and || have the same.
const (
	logicLevel = iota + 1
	compareLevel
	sumLevel
	productLevel
	signLevel
)

var operators = map[string]operator{
	"&&": {"and", logicLevel}, "||": {"or", logicLevel}, "and": {"and", logicLevel}, "or": {"or", logicLevel},
	"==": {"eq", compareLevel}, "!=": {"neq", compareLevel}, "<": {"lt", compareLevel},
	"<=": {"leq", compareLevel}, ">": {"gt", compareLevel}, ">=": {"geq", compareLevel},
	"+": {"plus", sumLevel}, "-": {"minus", sumLevel},
	"*": {"times", productLevel}, "/": {"divide", productLevel}, "%": {"modulo", productLevel},
}

func call(function string, at Place, args ...*Expr) *Expr {
	return &Expr{At: at, Name: function, Call: true, Operator: true, Args: args}
}

func (p *parser) expr() *Expr { return p.binary(logicLevel) }

// binary reads operands that are joined by the operators of a level.
func (p *parser) binary(level int) *Expr {
	if level == signLevel {
		return p.signed()
	}
	left := p.binary(level + 1)
	var last operator
	var lastOperand *Expr
	for op := operators[p.token.text]; op.level == level; op = operators[p.token.text] {
		at := p.advance().at
		right := p.binary(level + 1)
		switch {
		case lastOperand != nil && level == logicLevel && op != last:
			Fail(at, "&& and || are mixed, and programs differ on which comes first; add parentheses")
		case lastOperand != nil && level == compareLevel: // a < b < c
			left = call("and", left.At, left, call(op.function, at, lastOperand, right))
		case op == last && op.function != "modulo": // a long sum stays shallow
			left.Args = append(left.Args, right)
		default:
			left = call(op.function, left.At, left, right)
		}
		last, lastOperand = op, right
	}
	return left
}

func (p *parser) signed() *Expr {
	if p.depth++; p.depth > MaxDepth {
		Fail(p.token.at, "the formula is nested more than %d deep", MaxDepth)
	}
	defer func() { p.depth-- }()
	at := p.token.at
	switch {
	case p.accept("-"):
		return call("minus", at, p.signed())
	case p.accept("!"):
		return call("not", at, p.signed())
	case p.accept("+"):
		return p.signed()
	}
	base := p.operand()
	if p.wasPower = false; !p.accept("^", "**") {
		return base
	}
	exponent := p.signed()
	if p.wasPower {
		Fail(at, "a^b^c has two readings, and programs differ; add parentheses")
	}
	p.wasPower = true
	return call("power", at, base, exponent)
}

func (p *parser) operand() *Expr {
	switch t := p.token; {
	case t.kind == number:
		e := p.number()
		if p.token.kind == name && operators[p.token.text].level == 0 && !p.is("in", "has", "end") {
			p.inUnits = append(p.inUnits, p.advance())
		}
		return e
	case t.kind == name:
		if p.advance(); p.is(".") {
			Fail(t.at, "%s is used as a submodel, and those are not supported; flatten the model", t.text)
		}
		if p.accept("(") {
			return &Expr{At: t.at, Name: t.text, Call: true, Args: p.arguments()}
		}
		return &Expr{At: t.at, Name: t.text}
	case p.accept("("):
		p.skipLineEnds()
		e := p.expr()
		p.skipLineEnds()
		p.shut(t.at)
		return e
	}
	p.unexpected("a number, a name or \"(\"")
	return nil
}

func (p *parser) shut(open Place) {
	if p.is("=") {
		p.unexpectedAfterFormula()
	} else if !p.accept(")") {
		Fail(open, "this \"(\" is not closed before %v in line %d", p.token, p.token.at.Line)
	}
}

func (p *parser) number() *Expr {
	t := p.advance()
	x, err := strconv.ParseFloat(t.text, 64)
	if err != nil {
		Fail(t.at, "the number %v is too large", t)
	}
	return &Expr{At: t.at, Value: x}
}

// arguments reads a list after its "(".
func (p *parser) arguments() (args []*Expr) {
	open := p.token.at
	for p.skipLineEnds(); !p.is(")"); {
		args = append(args, p.expr())
		if p.skipLineEnds(); !p.accept(",") {
			break
		}
		p.skipLineEnds()
	}
	p.shut(open)
	return args
}

// baseUnits are those of SBML, and the names that its models have for their own.
var baseUnits = strings.Fields(`ampere avogadro becquerel candela coulomb dimensionless farad gram gray
	henry hertz item joule katal kelvin kilogram litre liter lumen lux metre meter mole newton ohm pascal radian
	second siemens sievert steradian tesla volt watt weber substance volume area length extent time_unit`)

// checkUnits refuses a product that lacks its *. Antimony reads "2 N" as 2 in the unit
// N, which is right only if N is no part of the model.
func (p *parser) checkUnits() {
	for _, t := range p.inUnits {
		singular := strings.TrimSuffix(t.text, "s")
		if p.units[t.text] || p.units[singular] || slices.Contains(baseUnits, t.text) || slices.Contains(baseUnits, singular) {
			continue
		}
		if p.file == nil || p.file.Symbols[t.text] != nil || p.text[t.start-1] != ' ' || p.isParameter(t.text) {
			Fail(t.at, "%s follows a number, but is not a unit; to multiply, write *", t.text)
		}
		p.note("%s follows a number in line %d, and was skipped as its unit", t.text, t.at.Line)
		p.units[t.text] = true
	}
}

func (p *parser) isParameter(name string) bool {
	for _, f := range p.file.Functions {
		if slices.Contains(f.Params, name) {
			return true
		}
	}
	return name == "pi" || name == "time"
}
