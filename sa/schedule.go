package sa

import (
	"fmt"
	"math"
)

// Schedule gives the size of step n, counted from 1.
type Schedule interface {
	Step(n int64) float64
}

// Harmonic is the schedule c/n, for the c that it holds.
type Harmonic float64

// Step returns c/n.
func (c Harmonic) Step(n int64) float64 { return float64(c) / float64(n) }

// Power is the schedule Scale·n^-Exponent. The exponent must be above 0.5 and
// at most 1, and below 1 for averaging to reach its best rate.
type Power struct{ Scale, Exponent float64 }

// Step returns Scale·n^-Exponent.
func (p Power) Step(n int64) float64 { return p.Scale * math.Exp(-p.Exponent*math.Log(float64(n))) }

// Constant is the schedule whose steps are all the same. The iterate then
// follows a moving root, but does not converge.
type Constant float64

// Step returns c.
func (c Constant) Step(int64) float64 { return float64(c) }

// Func is a schedule given by a function.
type Func func(n int64) float64

// Step returns f(n).
func (f Func) Step(n int64) float64 { return f(n) }

// ScheduleError reports a parameter or a step of a schedule that is out of range.
type ScheduleError struct {
	Name  string
	Value float64
	Want  string
}

func (e *ScheduleError) Error() string {
	return fmt.Sprintf("%s is %v; it must be %s", e.Name, e.Value, e.Want)
}

// Check returns a [*ScheduleError] if the exponent of a [Power] or the first
// step of any schedule is out of range.
func Check(s Schedule) error {
	if p, ok := s.(interface{ exponent() float64 }); ok && !(p.exponent() > 0.5 && p.exponent() <= 1) {
		return &ScheduleError{"the step exponent", p.exponent(), "above 0.5 and at most 1"}
	}
	if f, ok := s.(Func); s == nil || ok && f == nil {
		return checkStep(1, math.NaN())
	}
	return checkStep(1, s.Step(1))
}

func (p Power) exponent() float64 { return p.Exponent }

func checkStep(n int64, step float64) error {
	if step > 0 && step <= math.MaxFloat64 {
		return nil
	}
	return &ScheduleError{fmt.Sprint("the size of step ", n), step, "positive and finite"}
}
