package splitting

import (
	"math"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/record"
)

// axis is the levels of one coordinate that walkers have lately been in.
type axis struct {
	levels []level
	index  []int32 // by number: one more than the place in levels, or 0
}

// level holds the weight that has arrived at one value of a coordinate.
type level struct {
	earlier, recent float64 // in the two halves of the memory
	before, now     float64 // in the last sweep, and so far in this one
	sweep           int64   // that now is of
	deaths          int64   // of walkers that stepped from it
	number          int32
	partner         int32 // the lightest member that this sweep has left here, or -1
}

func (v *level) weight() float64 { return v.earlier + v.recent }

// at returns a level, which it adds if need be.
func (a *axis) at(number int32) *level {
	if int(number) >= len(a.index) || a.index[number] == 0 {
		a.add(level{number: number})
	}
	return &a.levels[a.index[number]-1]
}

func (a *axis) add(v level) {
	a.levels, a.index = append(a.levels, v), record.Extend(a.index, int(v.number)+1)
	a.index[v.number] = int32(len(a.levels))
}

// empty removes the levels, and returns them in storage that adding them again will reuse.
func (a *axis) empty() []level {
	old := a.levels
	for _, v := range old {
		a.index[v.number] = 0
	}
	a.levels = old[:0]
	return old
}

// forget drops the earlier half of the memory.
func (a *axis) forget() {
	for _, v := range a.empty() {
		if v.earlier, v.recent = v.recent, 0; v.earlier > 0 {
			a.add(v)
		}
	}
}

// isFine reports whether the levels are many, and neighbours differ so little in weight that half as many would serve.
func (a *axis) isFine() bool {
	const (
		fewest     = 64   // pairs of neighbours
		gentleStep = 0.35 // in the logarithm of the weight; twice that is one split in two
	)
	pairs, steps := 0.0, 0.0
	for i := range a.levels {
		if v := &a.levels[i]; v.number > 0 && a.index[v.number-1] > 0 {
			pairs, steps = pairs+1, steps+math.Abs(math.Log(v.weight()/a.at(v.number-1).weight()))
		}
	}
	return pairs >= fewest && steps < gentleStep*pairs
}

const (
	// A coordinate that the user gives may be in any unit. Its levels start this fine,
	// and double until they are whole numbers or finestLevels of them hold all its values.
	finestShift, finestLevels = -60, 128
)

// levelOf returns the number of a walker's level on the main axis.
func (e *ensemble[S]) levelOf(m *member[S]) int32 {
	if e.aid.Coordinate == nil {
		return m.bin >> e.shift
	}
	x := e.aid.Coordinate(m.state)
	if !(x >= 0 && x < chain.MaxBin+1) {
		engine.Fail(engine.BadOption("Observable", "the coordinate %q returned %v; it must be from 0 to %d", e.model.Coordinate().Name, x, chain.MaxBin))
	}
	for ; e.shift < 0; e.widenLevels() {
		if fine := x * float64(int64(1)<<-e.shift); fine < finestLevels {
			return int32(fine)
		}
	}
	return int32(x) >> e.shift
}

// widenLevels joins the levels of the main axis in pairs.
func (e *ensemble[S]) widenLevels() {
	e.shift++
	for _, v := range e.main.empty() {
		wide := e.main.at(v.number / 2)
		wide.now += v.now
		wide.earlier, wide.recent, wide.deaths = wide.earlier+v.earlier, wide.recent+v.recent, wide.deaths+v.deaths
	}
	for i := range e.members {
		e.members[i].level /= 2
	}
}
