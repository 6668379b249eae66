package expr

import (
	"fmt"
	"math"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/modelfile/internal/law"
)

// Scalar is the type of a state's entries.
type Scalar interface{ int | float64 }

// Value returns the first output of a program that has no draws.
func Value[N Scalar](p *Program, state []N) float64 {
	if p.registers > fewRegisters {
		return largeValue(p, state)
	}
	var frame [fewRegisters]float64
	execute(p.code, frame[:], state, nil, nil)
	return p.results[0].in(frame[:])
}

func largeValue[N Scalar](p *Program, state []N) float64 {
	var frame [MaxRegisters]float64
	execute(p.code, frame[:], state, nil, nil)
	return p.results[0].in(frame[:])
}

func (o operand) in(frame []float64) float64 { return frame[o.register] + o.plus }

// Fault is an output that a state cannot hold.
type Fault struct {
	Output int
	Value  float64
	Cause  string // the draw that had a bad parameter, if one did
}

// Advance replaces each entry of a state with an output. On a fault it leaves the state as it was.
func Advance[N Scalar](p *Program, state []N, r *chain.Rand) *Fault {
	if p.registers > fewRegisters {
		return largeAdvance(p, state, r)
	}
	var frame [fewRegisters]float64
	var bad draw
	execute(p.code, frame[:], state, r, &bad)
	return store(p, frame[:], state, bad)
}

func largeAdvance[N Scalar](p *Program, state []N, r *chain.Rand) *Fault {
	var frame [MaxRegisters]float64
	var bad draw
	execute(p.code, frame[:], state, r, &bad)
	return store(p, frame[:], state, bad)
}

func store[N Scalar](p *Program, frame []float64, state []N, bad draw) *Fault {
	largest := math.MaxFloat64
	if N(1)/2 == 0 {
		largest = MaxWhole
	}
	for i, result := range p.results {
		if x := result.in(frame); !(math.Abs(x) <= largest) {
			return &Fault{i, x, bad.problem()}
		}
	}
	for i, result := range p.results {
		state[i] = N(result.in(frame)) // adding 0 has turned -0 into 0, so equal states have equal bits
	}
	return nil
}

// execute runs code. With no Rand it stops before a draw, and returns the code that is left.
func execute[N Scalar](code []instruction, frame []float64, state []N, r *chain.Rand, bad *draw) []instruction {
	for pc := range code {
		in := &code[pc]
		x, y := frame[in.from[0]]+in.plus[0], frame[in.from[1]]+in.plus[1]
		switch in.op {
		case Var:
			x = float64(state[in.index])
		case Add:
			x += y
		case Sub:
			x -= y
		case Mul:
			x *= y
		case Div:
			x /= y
		case Min:
			x = min(x, y)
		case Max:
			x = max(x, y)
		case Less:
			x = truth(x < y, x, y)
		case AtMost:
			x = truth(x <= y, x, y)
		case Equal:
			x = truth(x == y, x, y)
		case And:
			if x != 0 {
				x = truth(y != 0, x, y)
			}
		case Or:
			if x = truth(x != 0, x, x); x == 0 {
				x = truth(y != 0, y, y)
			}
		case Select:
			if x == 0 {
				x = frame[in.from[2]] + in.plus[2]
			} else if !math.IsNaN(x) {
				x = y
			}
		case Abs:
			x = math.Abs(x)
		case Floor:
			x = math.Floor(x)
		case Exp:
			x = math.Exp(x)
		case Sqrt:
			x = math.Sqrt(x)
		case Pow:
			x = math.Pow(x, y)
		case Rem:
			x = math.Mod(x, y)
		case Apply:
			x = in.function(x)
		default:
			if r == nil {
				return code[pc:]
			}
			x = draw{in.op, x, y}.sample(r, bad)
		}
		frame[in.to] = x
	}
	return nil
}

// truth returns the value of a comparison of x and y.
func truth(holds bool, x, y float64) float64 {
	if math.IsNaN(x) || math.IsNaN(y) {
		return math.NaN()
	} else if holds {
		return 1
	}
	return 0
}

// draw is a law with its parameters.
type draw struct {
	op   Op
	x, y float64
}

// needs returns what the parameters must be, or "" if they are.
func (d draw) needs() string {
	switch x, y := d.x, d.y; {
	case d.op == Normal && !(y >= 0):
		return "a standard deviation of 0 or more"
	case d.op == Uniform && !(x <= y):
		return "its lower end first"
	case d.op == Exponential && !(x > 0):
		return "a positive rate"
	case d.op == Gamma && !(x >= 0 && x <= math.MaxFloat64 && y >= 0):
		return "a finite shape and a scale of 0 or more"
	case d.op == Poisson && !(x >= 0 && x <= MaxWhole):
		return "a mean from 0 to 9e15"
	case d.op == Binomial && !(x >= 0 && IsWhole(x) && y >= 0 && y <= 1):
		return "a whole number of trials, and a probability from 0 to 1"
	case d.op == NegativeBinomial && !(x >= 0 && y > 0 && y <= 1 && (x+1)/y <= MaxWhole):
		return "a size of 0 or more, a probability above 0 and up to 1, and a mean below 9e15"
	}
	return ""
}

func (d draw) problem() string {
	if d.op == Const {
		return ""
	} else if d.op == Exponential || d.op == Poisson {
		return fmt.Sprintf("%s(%v) needs %s", names[d.op], d.x, d.needs())
	}
	return fmt.Sprintf("%s(%v, %v) needs %s", names[d.op], d.x, d.y, d.needs())
}

// valid checks the parameters, and notes the first draw that fails in bad.
func (d draw) valid(bad *draw) bool {
	ok := d.needs() == ""
	if !ok && bad.op == Const {
		*bad = d
	}
	return ok
}

func (d draw) sample(r *chain.Rand, bad *draw) float64 {
	if !d.valid(bad) {
		return math.NaN()
	}
	switch d.op {
	case Normal:
		return d.x + d.y*r.NormFloat64()
	case Uniform:
		return d.x + (d.y-d.x)*r.Float64()
	case Exponential:
		return r.ExpFloat64() / d.x
	case Gamma:
		return d.y * law.Gamma(r, d.x)
	case Poisson:
		return law.Poisson(r, d.x)
	case Binomial:
		return law.Binomial(r, d.x, d.y)
	}
	return law.NegativeBinomial(r, d.x, d.y)
}
