package modelfile

import (
	"math"

	"github.com/quasistat/quasistat/chain/modelfile/internal/expr"
)

// constants are Antimony's. A file may give these names other values.
var constants = map[string]float64{
	"true": 1, "false": 0, "pi": math.Pi, "exponentiale": math.E, "avogadro": 6.02214179e23,
	"infinity": math.Inf(1), "inf": math.Inf(1), "INF": math.Inf(1), "notanumber": math.NaN(), "NaN": math.NaN(),
}

type node = *expr.Node

// builtin is a function that a file need not define.
type builtin struct {
	least, most int // arguments
	build       func(args []node) node
	random      bool
}

func unary(f func(x node) node) builtin {
	return builtin{least: 1, most: 1, build: func(a []node) node { return f(a[0]) }}
}

func binary(f func(x, y node) node) builtin {
	return builtin{least: 2, most: 2, build: func(a []node) node { return f(a[0], a[1]) }}
}

// direct is an operation with a fixed number of operands.
func direct(op expr.Op, count int) builtin {
	return builtin{count, count, func(a []node) node { return expr.New(op, a...) }, op >= expr.Normal}
}

// folded applies f from the left to any number of arguments, after preparing the first.
func folded(f func(x, y node) node, first func(x node) node) builtin {
	return builtin{least: 1, most: math.MaxInt, build: func(a []node) node {
		if len(a) == 1 {
			return first(a[0])
		}
		result := a[0]
		for _, x := range a[1:] {
			result = f(result, x)
		}
		return result
	}}
}

// ordered is a comparison that must hold between each argument and the next.
func ordered(holds func(x, y node) node) builtin {
	return builtin{least: 2, most: math.MaxInt, build: func(a []node) node {
		result := holds(a[0], a[1])
		for i := 2; i < len(a); i++ {
			result = expr.New(expr.And, result, holds(a[i-1], a[i]))
		}
		return result
	}}
}

// optional is f, whose first argument has a default.
func optional(first float64, f func(x, y node) node) builtin {
	return builtin{least: 1, most: 2, build: func(a []node) node {
		if len(a) == 1 {
			return f(expr.Number(first), a[0])
		}
		return f(a[0], a[1])
	}}
}

func random(b builtin) builtin {
	b.random = true
	return b
}

func op(op expr.Op) func(x, y node) node { return func(x, y node) node { return expr.New(op, x, y) } }

func same(x node) node    { return x }
func not(x node) node     { return expr.New(expr.Equal, x, expr.Number(0)) }
func truthOf(x node) node { return not(not(x)) }
func negate(x node) node  { return expr.New(expr.Sub, expr.Number(0), x) }
func inverse(x node) node { return expr.New(expr.Div, expr.Number(1), x) }
func floor(x node) node   { return expr.New(expr.Floor, x) }
func ceiling(x node) node { return negate(floor(negate(x))) }

func remainder(x, y node) node { return expr.New(expr.Rem, x, y) }

func quotient(x, y node) node {
	q := expr.New(expr.Div, x, y)
	return expr.New(expr.Select, expr.New(expr.Less, q, expr.Number(0)), ceiling(q), floor(q))
}

func logarithm(base, x node) node {
	if base.Is(10) {
		return expr.Call("log10", x)
	}
	return expr.New(expr.Div, expr.Call("ln", x), expr.Call("ln", base))
}

// piecewise takes pairs of a value and its condition, and then perhaps a value for all other cases.
func piecewise(a []node) node {
	result := expr.Number(math.NaN())
	if len(a)%2 == 1 {
		result = a[len(a)-1]
	}
	for i := len(a)/2*2 - 2; i >= 0; i -= 2 {
		result = expr.New(expr.Select, a[i+1], a[i], result)
	}
	return result
}

// newBuiltins returns the functions of Antimony, by name.
func newBuiltins() map[string]builtin {
	less, atMost := op(expr.Less), op(expr.AtMost)
	b := map[string]builtin{
		"plus": folded(op(expr.Add), same), "minus": folded(op(expr.Sub), negate),
		"times": folded(op(expr.Mul), same), "divide": folded(op(expr.Div), same),
		"min": folded(op(expr.Min), same), "max": folded(op(expr.Max), same),
		"power": direct(expr.Pow, 2), "rem": binary(remainder), "modulo": binary(remainder), "quotient": binary(quotient),
		"abs": direct(expr.Abs, 1), "floor": unary(floor), "ceiling": unary(ceiling),
		"exp": direct(expr.Exp, 1), "sqrt": direct(expr.Sqrt, 1), "log": optional(10, logarithm),
		"root": optional(2, func(n, x node) node { return expr.New(expr.Pow, x, inverse(n)) }),

		"eq": ordered(op(expr.Equal)), "neq": binary(func(x, y node) node { return not(expr.New(expr.Equal, x, y)) }),
		"lt": ordered(less), "gt": ordered(func(x, y node) node { return less(y, x) }),
		"leq": ordered(atMost), "geq": ordered(func(x, y node) node { return atMost(y, x) }),
		"not": unary(not), "and": folded(op(expr.And), truthOf), "or": folded(op(expr.Or), truthOf),
		"xor":       folded(func(x, y node) node { return expr.New(expr.Equal, not(x), truthOf(y)) }, truthOf),
		"implies":   binary(func(x, y node) node { return expr.New(expr.Or, not(x), y) }),
		"piecewise": {least: 1, most: math.MaxInt, build: piecewise},

		"normal": direct(expr.Normal, 2), "uniform": direct(expr.Uniform, 2), "exponential": direct(expr.Exponential, 1),
		"gamma": direct(expr.Gamma, 2), "poisson": direct(expr.Poisson, 1), "binomial": direct(expr.Binomial, 2),
		"negative_binomial": direct(expr.NegativeBinomial, 2),
		"bernoulli":         random(unary(func(p node) node { return expr.New(expr.Binomial, expr.Number(1), p) })),
		"lognormal":         random(binary(func(m, sd node) node { return expr.New(expr.Exp, expr.New(expr.Normal, m, sd)) })),
		"chisquare": random(unary(func(k node) node {
			return expr.New(expr.Gamma, expr.New(expr.Div, k, expr.Number(2)), expr.Number(2))
		})),
	}
	for name := range expr.Functions {
		b[name] = unary(func(x node) node { return expr.Call(name, x) })
	}
	for name, of := range map[string]string{"sec": "cos", "csc": "sin", "cot": "tan", "sech": "cosh", "csch": "sinh", "coth": "tanh"} {
		b[name] = unary(func(x node) node { return inverse(expr.Call(of, x)) })
		b["arc"+name] = unary(func(x node) node { return expr.Call("arc"+of, inverse(x)) })
	}
	for alias, name := range map[string]string{
		"pow": "power", "ceil": "ceiling", "asin": "arcsin", "acos": "arccos", "atan": "arctan",
		"negbinomial": "negative_binomial", "negativebinomial": "negative_binomial", "nbinom": "negative_binomial",
	} {
		b[alias] = b[name]
	}
	return b
}
