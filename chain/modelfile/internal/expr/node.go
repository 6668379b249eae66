// Package expr holds the formulas of a model, once their names are resolved. It
// compiles them to code for a small register machine, and reasons about their values.
//
// Every part of a formula is worked out, so the code has no jumps. What is undefined
// is NaN, which spreads to the result unless it is in a branch that is not chosen.
// A truth value is 1 or 0.
package expr

import "math"

// Op is an operation.
type Op uint8

// The operations. Those from Normal on are draws, and from Poisson on discrete ones.
const (
	Const Op = iota
	Var
	Add
	Sub
	Mul
	Div
	Min
	Max
	Less
	AtMost
	Equal
	And
	Or
	Select // the second operand if the first is true, else the third
	Abs
	Floor
	Exp
	Sqrt
	Pow
	Rem
	Apply // a function of [Functions]
	Normal
	Uniform
	Exponential
	Gamma
	Poisson
	Binomial
	NegativeBinomial
)

// names enter the fingerprints of stored runs, and must not change.
var names = [...]string{
	Const: "constant", Var: "variable", Add: "+", Sub: "-", Mul: "*", Div: "/", Min: "min", Max: "max",
	Less: "<", AtMost: "<=", Equal: "==", And: "and", Or: "or", Select: "select",
	Abs: "abs", Floor: "floor", Exp: "exp", Sqrt: "sqrt", Pow: "power", Rem: "rem", Apply: "apply",
	Normal: "normal", Uniform: "uniform", Exponential: "exponential", Gamma: "gamma",
	Poisson: "poisson", Binomial: "binomial", NegativeBinomial: "negative_binomial",
}

// Functions are the functions of one number that have no operation of their own.
var Functions = map[string]func(float64) float64{
	"ln": math.Log, "log10": math.Log10, "factorial": factorial,
	"sin": math.Sin, "cos": math.Cos, "tan": math.Tan, "sinh": math.Sinh, "cosh": math.Cosh, "tanh": math.Tanh,
	"arcsin": math.Asin, "arccos": math.Acos, "arctan": math.Atan, "arcsinh": math.Asinh, "arccosh": math.Acosh, "arctanh": math.Atanh,
}

func factorial(n float64) float64 {
	if n < 0 || n != math.Floor(n) {
		return math.NaN()
	}
	return math.Round(math.Gamma(n + 1))
}

// Node is a formula. A node that is used twice is worked out once, so it is one draw.
type Node struct {
	Op    Op
	Args  []*Node
	Value float64 // of a Const
	Index int     // of a Var, in the state
	Name  string  // of the function to Apply
}

// Number returns a constant.
func Number(x float64) *Node { return &Node{Value: x} }

// Variable returns an entry of the state.
func Variable(index int) *Node { return &Node{Op: Var, Index: index} }

// Is reports whether n is the constant x.
func (n *Node) Is(x float64) bool { return n.Op == Const && n.Value == x }

// New returns an operation on some operands, worked out at once if they are constants.
func New(op Op, args ...*Node) *Node {
	switch {
	case op == Mul && args[0].Is(1):
		return args[1]
	case (op == Mul || op == Div || op == Pow) && args[1].Is(1):
		return args[0]
	case op == Pow && args[1].Is(2), op == Pow && args[1].Is(3), op == Pow && args[1].Is(4):
		return New(Mul, New(Pow, args[0], Number(args[1].Value-1)), args[0])
	}
	return fold(&Node{Op: op, Args: args})
}

// Call returns the value of one of [Functions].
func Call(name string, arg *Node) *Node {
	return fold(&Node{Op: Apply, Name: name, Args: []*Node{arg}})
}

func fold(n *Node) *Node {
	if n.Op >= Normal {
		return n
	}
	in := instruction{op: n.Op, function: Functions[n.Name]}
	for i, arg := range n.Args {
		if arg.Op != Const {
			return n
		}
		in.plus[i] = arg.Value
	}
	var frame [1]float64
	execute[int]([]instruction{in}, frame[:], nil, nil, nil)
	return Number(frame[0])
}

// MaxWhole is the size up to which both a float64 and an int hold every whole number.
const MaxWhole = min(1<<53, math.MaxInt)

// IsWhole reports whether x is a whole number of at most that size.
func IsWhole(x float64) bool { return x == math.Floor(x) && math.Abs(x) <= MaxWhole }
