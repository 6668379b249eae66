// Package sa is a Robbins-Monro engine. It looks for a root of a function that
// can only be observed with noise, by the recursion
//
//	x ← Project(x + ε(n)·observation)
//
// The caller makes each observation at the current x, called the iterate, and hands
// it to [Engine.Update]. A [Schedule] gives the step sizes ε(n), which shrink so
// that the noise averages out. An [Iterate] holds x, and projects and averages it:
// a [Vector] for a dense x, or a [Simplex] for a probability vector whose
// observations touch few entries.
//
// No type here is safe for concurrent use.
package sa

import (
	"errors"
	"fmt"
	"math"

	"github.com/quasistat/quasistat/average"
)

// Iterate is the current guess x. Move updates it from one observation of type O.
type Iterate[O any] interface {
	Move(step float64, observation O) error
}

// Engine updates an iterate, with step sizes from a schedule.
type Engine[O any] struct {
	Iterate  Iterate[O]
	Schedule Schedule
	Updates  int64 // made so far
}

// Update moves the iterate by the next step. It returns a [*ScheduleError] if
// that step is not positive and finite.
func (e *Engine[O]) Update(observation O) error {
	if e.Iterate == nil || e.Schedule == nil {
		return errors.New("sa: an Engine needs an Iterate and a Schedule")
	}
	if e.Updates == 0 {
		if err := Check(e.Schedule); err != nil {
			return err
		}
	}
	step := e.Schedule.Step(e.Updates + 1)
	if err := checkStep(e.Updates+1, step); err != nil {
		return err
	}
	if err := e.Iterate.Move(step, observation); err != nil {
		return err
	}
	e.Updates++
	return nil
}

// Vector is a dense iterate. An observation is the direction to move in.
type Vector struct {
	X       []float64
	Project func(x []float64) error // in place, such as project.Simplex; may be nil
	Average *average.Mean           // is given each iterate; may be nil
}

// Move adds step times direction to X, projects it and averages it.
func (v *Vector) Move(step float64, direction []float64) error {
	if len(direction) != len(v.X) {
		return fmt.Errorf("sa: the observation has %d entries and the iterate %d", len(direction), len(v.X))
	}
	for i, d := range direction {
		if next := v.X[i] + step*d; math.IsNaN(next) || math.IsInf(next, 0) {
			return fmt.Errorf("sa: the observation %v would make entry %d of the iterate %v", d, i, next)
		}
	}
	for i, d := range direction {
		v.X[i] += step * d
	}
	if v.Project != nil {
		if err := v.Project(v.X); err != nil {
			return err
		}
	}
	if v.Average != nil {
		v.Average.Add(v.X)
	}
	return nil
}
