package chain

import (
	"fmt"
	"math"

	"github.com/quasistat/quasistat/internal/param"
)

// Unbounded is the capacity of a chain that has no largest state.
const Unbounded = -1

// BirthDeath returns the continuous-time chain on 0 to capacity that goes from k
// to k+1 at rate birth(k) and to k-1 at rate death(k). It starts at 1. State 0 is
// absorbing, and so is the top state if its death rate is 0.
//
// With a capacity of [Unbounded], the two functions are called during the run,
// from several goroutines.
func BirthDeath(capacity int, birth, death func(k int) float64) (Chain[int], error) {
	if birth == nil || death == nil {
		return nil, &MethodError{Problem: "a birth-death chain needs both of its rate functions"}
	}
	c := openLadder{birth, death}
	if capacity == Unbounded {
		_, down, err := c.rates(1, true)
		if err != nil {
			return nil, err
		}
		if down == 0 {
			return nil, &ClosedError{[]int{1}}
		}
		return c, nil
	}
	return boundedLadder(true, capacity, func(k int) (up, down float64, err error) { return c.rates(k, k < capacity) })
}

// boundedLadder builds the chain on 0 to capacity with the given weights of a step up and down.
func boundedLadder(continuous bool, capacity int, weights func(k int) (up, down float64, err error)) (Chain[int], error) {
	if capacity < 1 || capacity > MaxBin {
		return nil, &ParamError{"capacity", float64(capacity), fmt.Sprintf("from 1 to %d, or unbounded", MaxBin)}
	}
	rows, dead := make([][]Entry, capacity+1), make([]bool, capacity+1)
	dead[0] = true
	for k := 1; k <= capacity; k++ {
		up, down, err := weights(k)
		if err != nil {
			return nil, err
		}
		rows[k] = []Entry{{k, k - 1, down}, {k, k + 1, up}}
		dead[k] = k == capacity && down == 0
	}
	return newTable(continuous, rows, make([]float64, capacity+1), dead, nil)
}

// openLadder is an unbounded birth-death chain in continuous time.
type openLadder struct{ birth, death func(k int) float64 }

func (c openLadder) rates(k int, canGrow bool) (up, down float64, err error) {
	if canGrow {
		up = c.birth(k)
	}
	switch down = c.death(k); {
	case !param.IsRate(up):
		err = checkRate(fmt.Sprint("the birth rate at ", k), up)
	case !param.IsRate(down):
		err = checkRate(fmt.Sprint("the death rate at ", k), down)
	}
	return up, down, err
}

// mustRates panics with the error of rates, which the solvers recover and return.
func (c openLadder) mustRates(k int) (up, down float64) {
	up, down, err := c.rates(k, true)
	if err != nil {
		panic(err)
	}
	return up, down
}

func (openLadder) Start(*Rand) int { return 1 }

func (openLadder) ChainInfo() Info {
	return Info{States: math.Inf(1), Absorbing: []int{0}, Exits: func() []Label { return []Label{rowLabel(0)} }}
}

func (openLadder) Exit(k int) Label {
	if k > 0 {
		return ""
	}
	return rowLabel(0)
}

func (c openLadder) exitWeights(k int, visit func(Label, float64)) {
	visit(rowLabel(0), c.Absorption(k))
}

func (c openLadder) Rate(k int) float64 {
	up, down := c.mustRates(k)
	return up + down
}

func (c openLadder) Step(k int, r *Rand) (int, bool) {
	if up, down := c.mustRates(k); r.Float64()*(up+down) < up {
		return k + 1, true
	}
	return k - 1, k > 1
}

func (c openLadder) Absorption(k int) float64 {
	if k > 1 {
		return 0
	}
	_, down := c.mustRates(k)
	return down
}

func (c openLadder) Transitions(k int, visit func(int, float64)) {
	up, down := c.mustRates(k)
	if k > 1 && down > 0 {
		visit(k-1, down)
	}
	if up > 0 {
		visit(k+1, up)
	}
}

// openWalk is an openLadder seen at its jump times, for rates that sum to 1.
type openWalk struct{ ladder openLadder }

func (c openWalk) Start(r *Rand) int                             { return c.ladder.Start(r) }
func (c openWalk) Step(k int, r *Rand) (int, bool)               { return c.ladder.Step(k, r) }
func (c openWalk) Absorption(k int) float64                      { return c.ladder.Absorption(k) }
func (c openWalk) Transitions(k int, visit func(int, float64))   { c.ladder.Transitions(k, visit) }
func (c openWalk) Exit(k int) Label                              { return c.ladder.Exit(k) }
func (c openWalk) exitWeights(k int, visit func(Label, float64)) { c.ladder.exitWeights(k, visit) }

func (c openWalk) ChainInfo() Info {
	info := c.ladder.ChainInfo()
	info.Fingerprint = fmt.Sprint("unbounded walk, up ", c.ladder.birth(1))
	return info
}

func checkRate(name string, x float64) error {
	if !param.IsRate(x) {
		return &ParamError{name, x, param.RateRule}
	}
	return nil
}
