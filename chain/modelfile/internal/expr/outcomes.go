package expr

import (
	"math"
	"slices"

	"github.com/quasistat/quasistat/chain/modelfile/internal/law"
)

// Outcomes visits each way that [Advance] can go, with its probability, for a program
// whose draws are all discrete. It gives up, and is not complete, after limit of them.
func Outcomes[N Scalar](p *Program, state []N, limit int, visit func(next []N, probability float64)) (complete bool, fault *Fault) {
	l := lister[N]{Program: p, state: state, next: make([]N, len(state)), left: limit, visit: visit}
	l.list(p.code, make([]float64, p.registers), 1, 0, draw{})
	return l.left >= 0, l.fault
}

type lister[N Scalar] struct {
	*Program
	state, next []N
	visit       func([]N, float64)
	left        int
	fault       *Fault
	levels      []level // storage for each draw
}

type level struct{ frame, weights []float64 }

// list runs the code up to its next draw, and then the rest for each outcome of that.
func (l *lister[N]) list(code []instruction, frame []float64, probability float64, depth int, bad draw) {
	if code = execute(code, frame, l.state, nil, nil); code == nil {
		if l.fault = store(l.Program, frame, l.next, bad); l.fault == nil {
			l.left--
			l.visit(l.next, probability)
		}
		return
	}
	in := code[0]
	d := draw{in.op, frame[in.from[0]] + in.plus[0], frame[in.from[1]] + in.plus[1]}
	if depth == len(l.levels) {
		l.levels = append(l.levels, level{frame: slices.Clone(frame)})
	}
	own := l.levels[depth].frame
	first, weights := math.NaN(), append(l.levels[depth].weights[:0], 1)
	if d.valid(&bad) {
		if first, weights = d.counting().List(weights, law.Negligible/probability, l.left); weights == nil {
			l.left = -1
		}
	}
	l.levels[depth].weights = weights
	for k := 0; k < len(weights) && l.left >= 0 && l.fault == nil; k++ {
		copy(own, frame)
		own[in.to] = first + float64(k)
		l.list(code[1:], own, probability*weights[k], depth+1, bad)
	}
}

func (d draw) counting() law.Counting {
	switch d.op {
	case Poisson:
		return law.OfPoisson(d.x)
	case Binomial:
		return law.OfBinomial(d.x, d.y)
	}
	return law.OfNegativeBinomial(d.x, d.y)
}
