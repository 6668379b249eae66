package expr

import (
	"fmt"
	"math"
	"slices"

	"github.com/quasistat/quasistat/internal/digest"
)

// derive works out something of each node from the same of its operands, and returns it for the outputs.
func derive[T any](p *Program, of func(n *Node, x, y, z T) T) []T {
	all := make([]T, len(p.steps))
	for i, s := range p.steps {
		all[i] = of(s.Node, all[s.args[0]], all[s.args[1]], all[s.args[2]])
	}
	outputs := make([]T, len(p.outputs))
	for i, output := range p.outputs {
		outputs[i] = all[output]
	}
	return outputs
}

// Whole reports which outputs are sure to be whole numbers, given which variables are.
func (p *Program) Whole(variables []bool) []bool {
	return derive(p, func(n *Node, x, y, z bool) bool {
		switch n.Op {
		case Const:
			return IsWhole(n.Value) || math.IsNaN(n.Value)
		case Var:
			return variables[n.Index]
		case Add, Sub, Mul, Min, Max, Rem:
			return x && y
		case Abs:
			return x
		case Select:
			return y && z
		case Less, AtMost, Equal, And, Or, Floor:
			return true
		}
		return n.Op >= Poisson
	})
}

// Digests identifies each output by its meaning. Stored runs depend on it.
func (p *Program) Digests() []string {
	draws := 0
	return derive(p, func(n *Node, x, y, z string) string {
		d, args := digest.New(names[n.Op]+n.Name), []string{x, y, z}[:len(n.Args)]
		switch {
		case n.Op == Const:
			d.Text(fmt.Sprintf("%.13g", n.Value+0)) // the last digits of a function may differ between platforms
		case n.Op == Var:
			d.Int(n.Index)
		case n.Op >= Normal:
			draws++
			d.Int(draws)
		case n.Op == Add || n.Op == Mul:
			slices.Sort(args)
		}
		for _, arg := range args {
			d.Text(arg)
		}
		return d.String()
	})
}

// Interval is the numbers from Lo to Hi, either of which may be infinite.
type Interval struct{ Lo, Hi float64 }

// Anything is the interval of all numbers.
func Anything() Interval { return Interval{math.Inf(-1), math.Inf(1)} }

// NotNegative is the interval from 0 up.
func NotNegative() Interval { return Interval{0, math.Inf(1)} }

// True reports whether every value in the interval counts as true.
func (a Interval) True() bool { return a.Lo > 0 || a.Hi < 0 }

// False reports whether every value in the interval counts as false.
func (a Interval) False() bool { return a == Interval{} }

// Join returns the least interval that holds both.
func (a Interval) Join(b Interval) Interval { return Interval{min(a.Lo, b.Lo), max(a.Hi, b.Hi)} }

// Bounds returns intervals that hold the outputs, wherever they are defined, given
// intervals that hold the variables.
func (p *Program) Bounds(variables []Interval) []Interval {
	return derive(p, func(n *Node, x, y, z Interval) Interval {
		if n.Op == Var {
			return variables[n.Index]
		}
		if b := bound(n, x, y, z); b.Lo <= b.Hi {
			return b
		}
		return Anything()
	})
}

func bound(n *Node, x, y, z Interval) Interval {
	switch n.Op {
	case Const:
		return Interval{n.Value, n.Value}
	case Add:
		return Interval{x.Lo + y.Lo, x.Hi + y.Hi}
	case Sub:
		return Interval{x.Lo - y.Hi, x.Hi - y.Lo}
	case Mul:
		if n.Args[0] == n.Args[1] {
			x, y = magnitude(x), magnitude(x)
		}
		return corners(x, y, func(a, b float64) float64 {
			if a == 0 || b == 0 { // an infinite end is never reached
				return 0
			}
			return a * b
		})
	case Div:
		if y.True() {
			return corners(x, y, func(a, b float64) float64 { return a / b })
		}
	case Min:
		return Interval{min(x.Lo, y.Lo), min(x.Hi, y.Hi)}
	case Max:
		return Interval{max(x.Lo, y.Lo), max(x.Hi, y.Hi)}
	case Less:
		return verdict(x.Hi < y.Lo, x.Lo >= y.Hi)
	case AtMost:
		return verdict(x.Hi <= y.Lo, x.Lo > y.Hi)
	case Equal:
		return verdict(x == y && x.Lo == x.Hi, x.Lo > y.Hi || x.Hi < y.Lo)
	case And:
		return verdict(x.True() && y.True(), x.False() || y.False())
	case Or:
		return verdict(x.True() || y.True(), x.False() && y.False())
	case Select:
		return y.Join(z)
	case Abs:
		return magnitude(x)
	case Floor:
		return Interval{math.Floor(x.Lo), math.Floor(x.Hi)}
	case Uniform:
		return Interval{x.Lo, y.Hi}
	case Binomial:
		return Interval{0, x.Hi}
	case Exp, Sqrt, Exponential, Gamma, Poisson, NegativeBinomial:
		return NotNegative()
	}
	return Anything()
}

func magnitude(x Interval) Interval { return Interval{max(x.Lo, -x.Hi, 0), max(-x.Lo, x.Hi)} }

func corners(x, y Interval, f func(a, b float64) float64) Interval {
	a, b, c, d := f(x.Lo, y.Lo), f(x.Lo, y.Hi), f(x.Hi, y.Lo), f(x.Hi, y.Hi)
	return Interval{min(a, b, c, d), max(a, b, c, d)}
}

// verdict is the interval of a truth value that may be known.
func verdict(surelyTrue, surelyFalse bool) Interval {
	if surelyTrue {
		return Interval{1, 1}
	} else if surelyFalse {
		return Interval{}
	}
	return Interval{0, 1}
}
