package spectral

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	mostSteps  = 1 << 23 // bounds the memory of a stepper, and its rounding
	leastSteps = 1 << 12 // are always allowed; a projection needs times beyond them
	stepWork   = 2e9     // the first allowance of a chain that is too large to square
	lookEvery  = 16      // steps between comparisons with the QSD
)

// stepper follows the law of the survivors one step at a time. It only adds and
// multiplies, so each probability keeps its relative accuracy.
type stepper struct {
	*course
	allowance float64 // the work that it may still do

	x, next []float64 // x sums to 1
	active  int       // the states from here on have no weight yet
	hazards []float64 // the cumulative hazard after each number of steps
	done    bool      // x is the QSD

}

func newStepper(c *course) *stepper {
	s := &stepper{
		course: c, allowance: min(stepWork, squaringCost(c.len())),
		x: slices.Clone(c.start), next: make([]float64, c.len()), hazards: []float64{0},
	}
	for i, p := range s.x {
		if p > 0 {
			s.active = i + 1
		}
	}
	return s
}

func (s *stepper) step() error {
	x, next := s.x[:s.active], s.next
	clear(next[:s.active])
	dead, reach := 0.0, int32(s.active-1)
	for i, p := range x {
		if p < floor {
			continue
		}
		next[i] += p * s.idle[i]
		p /= s.speed
		dead += p * s.exit[i]
		to, weight := s.moves(int32(i))
		for k, j := range to {
			next[j] += p * weight[k]
			reach = max(reach, j)
		}
	}
	s.active = int(reach) + 1
	alive := floats.Sum(next[:s.active])
	hazard := s.hazards[len(s.hazards)-1] + hazardOf(alive, dead)
	floats.Scale(1/alive, next[:s.active])
	s.x, s.next, s.hazards = next, s.x, append(s.hazards, hazard)

	work := 50 + 2*float64(s.first[s.active]) + 4*float64(s.active)
	// A comparison reads every state, so it waits until the steps have done as much.
	if steps := len(s.hazards) - 1; steps%(lookEvery*(1+s.len()/(4*s.active))) == 0 || hazard > extinct {
		s.done = s.settled(s.x, float64(steps)/s.speed, hazard)
	}
	s.allowance -= work
	return s.meter.spend(work)
}

// roughness takes three steps, and returns the size of the third difference of x.
// It is near 1 if the chain still cycles, and otherwise near 0.
func (s *stepper) roughness() (float64, error) {
	difference := slices.Clone(s.x)
	for _, weight := range []float64{-3, 3, -1} {
		if err := s.step(); err != nil {
			return 0, err
		}
		floats.AddScaled(difference, weight, s.x)
	}
	return floats.Norm(difference, 1) / 8, nil
}

// after returns the cumulative hazard after k steps.
func (s *stepper) after(k float64) (float64, error) {
	for !s.done && float64(len(s.hazards)) <= k {
		if taken := len(s.hazards); s.allowance < 0 && taken > leastSteps || taken > mostSteps {
			return 0, errFar
		}
		if err := s.step(); err != nil {
			return 0, err
		}
	}
	last := len(s.hazards) - 1
	switch more := k - float64(last); {
	case more <= 0:
		return s.hazards[int(k)], nil
	case s.discrete():
		return s.hazards[last] + s.gain(more), nil
	default:
		return s.hazards[last] - more*math.Log1p(-s.rate/s.speed), nil
	}
}

// hazard returns the cumulative hazard at time t, or errFar.
func (s *stepper) hazard(t float64) (float64, error) {
	if s.discrete() {
		return s.after(t)
	}
	// The number of steps is Poisson. Going below this many has no weight in a float64,
	// even among the survivors, who have taken fewer.
	const deviations = 40
	mean := min(t*s.speed, math.MaxFloat64)
	fewest := mean * (1 - s.rate/s.speed)
	fewest -= deviations * math.Sqrt(fewest)
	if _, err := s.after(math.Floor(max(fewest, 0))); err != nil {
		return 0, err
	}
	if last := float64(len(s.hazards) - 1); s.done && fewest > last {
		return max(0, s.hazards[int(last)]+last*math.Log1p(-s.rate/s.speed)+s.gain(t)), nil
	}

	var all, alive, dead float64
	add := func(k, weight float64) error {
		h, err := s.after(k)
		all, alive, dead = all+weight, alive+weight*math.Exp(-h), dead-weight*math.Expm1(-h)
		return err
	}
	mode := math.Floor(mean)
	for k, weight := mode, 1.0; weight > epsilon*dead+floor; k++ {
		if err := add(k, weight); err != nil {
			return 0, err
		}
		weight *= mean / (k + 1)
	}
	for k, weight := mode-1, mode/mean; k >= 0 && weight > epsilon*alive+floor; k-- {
		if err := add(k, weight); err != nil {
			return 0, err
		}
		weight *= k / mean
	}
	return hazardOf(alive/all, dead/all), nil
}
