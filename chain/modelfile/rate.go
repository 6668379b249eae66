package modelfile

import (
	"github.com/quasistat/quasistat/chain/modelfile/internal/expr"
	"github.com/quasistat/quasistat/internal/kinetics"
)

// mostParts keeps the search for a form short where nodes are shared.
const mostParts = 64

// setRate gives a reaction its rate. The kernel is fastest at a product of counts over a
// weighted sum of them, as in mass action, frequency dependence and Holling's second
// response. So only the factors that do not fit that form go to the register machine.
func (d *draft) setRate(k *kinetics.Reaction, rate formula) {
	parts, rest := []node{rate.node}, expr.Number(1)
	k.Constant = 1
	for i := 0; i < len(parts); i++ {
		p := parts[i]
		switch base, weights, linear := asSum(p); {
		case p.Op == expr.Const:
			k.Constant *= p.Value
		case p.Op == expr.Mul && i < mostParts:
			parts = append(parts, p.Args...)
		case p.Op == expr.Div && i < mostParts:
			parts = append(parts, p.Args[0])
			if base, weights, linear := asSum(p.Args[1]); linear && weights == nil {
				k.Constant /= base
			} else if linear && k.Divisor == nil {
				k.Base, k.Divisor = base, weights
			} else {
				rest = expr.New(expr.Div, rest, p.Args[1])
			}
		case linear && len(weights) == 1 && (weights[0].Times == 1 || weights[0].Times == -1) && expr.IsWhole(base):
			sign := weights[0].Times // N - X is -(X - N)
			k.Constant *= sign
			k.Factors = append(k.Factors, kinetics.Term{Species: weights[0].Species, N: int(sign * base)})
		default:
			rest = expr.New(expr.Mul, rest, p)
		}
	}
	if rest.Op != expr.Const {
		p, constant := d.compile(rate.at, rest), k.Constant
		k.Func = func(counts []int) float64 { return constant * expr.Value(p, counts) }
	}
	if k.Func != nil || k.Divisor != nil {
		k.Reads = rate.program.Reads()
	}
}

// asSum writes a formula as a constant plus multiples of counts, if it has that form.
func asSum(n node) (base float64, weights []kinetics.Weight, ok bool) {
	type part struct {
		node
		times float64
	}
	parts := []part{{n, 1}}
	for i := 0; i < len(parts); i++ {
		switch p := parts[i]; {
		case i == mostParts:
			return 0, nil, false
		case p.Op == expr.Const:
			base += p.times * p.Value
		case p.Op == expr.Var:
			weights = append(weights, kinetics.Weight{Species: p.Index, Times: p.times})
		case p.Op == expr.Add:
			parts = append(parts, part{p.Args[0], p.times}, part{p.Args[1], p.times})
		case p.Op == expr.Sub:
			parts = append(parts, part{p.Args[0], p.times}, part{p.Args[1], -p.times})
		case p.Op == expr.Mul && p.Args[0].Op == expr.Const:
			parts = append(parts, part{p.Args[1], p.times * p.Args[0].Value})
		case p.Op == expr.Mul && p.Args[1].Op == expr.Const:
			parts = append(parts, part{p.Args[0], p.times * p.Args[1].Value})
		default:
			return 0, nil, false
		}
	}
	return base, weights, true
}
