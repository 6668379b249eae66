package modelfile

import (
	"github.com/quasistat/quasistat/chain/modelfile/internal/expr"
	"github.com/quasistat/quasistat/internal/kinetics"
)

// mostParts keeps the search for a form short where nodes are shared.
const mostParts = 64

// asRatio gives a reaction its rate in the form that the kernel works out fastest, if
// it has that form: a product of counts, perhaps over a weighted sum of them. Mass
// action, frequency dependence and Holling's second response all do.
func asRatio(rate node, reaction *kinetics.Reaction) bool {
	k, parts := *reaction, []node{rate}
	k.Constant = 1
	for i := 0; i < len(parts); i++ {
		p := parts[i]
		switch base, weights, linear := asSum(p); {
		case i == mostParts:
			return false
		case p.Op == expr.Const:
			k.Constant *= p.Value
		case p.Op == expr.Mul:
			parts = append(parts, p.Args...)
		case p.Op == expr.Div && p.Args[1].Op == expr.Const:
			k.Constant, parts = k.Constant/p.Args[1].Value, append(parts, p.Args[0])
		case p.Op == expr.Div && k.Divisor == nil:
			if k.Base, k.Divisor, linear = asSum(p.Args[1]); !linear {
				return false
			}
			parts = append(parts, p.Args[0])
		case linear && len(weights) == 1 && (weights[0].Times == 1 || weights[0].Times == -1) && expr.IsWhole(base):
			sign := weights[0].Times // N - X is -(X - N)
			k.Constant *= sign
			k.Factors = append(k.Factors, kinetics.Term{Species: weights[0].Species, N: int(sign * base)})
		default:
			return false
		}
	}
	for _, w := range k.Divisor {
		k.Reads = append(k.Reads, w.Species)
	}
	*reaction = k
	return true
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
