package chaintest

import (
	"hash/crc32"
	"math"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/guard"
)

// runner is a Run method, or a loop that stands for one.
type runner[S any] func(S, *chain.Rand, *chain.Tally) (S, bool)

// loop returns the loop that defines Run, over the given Step.
func (k *checker[S]) loop(step func(S, *chain.Rand) (S, bool)) runner[S] {
	return func(s S, r *chain.Rand, t *chain.Tally) (_ S, alive bool) {
		for t.Steps > 0 {
			hold := 1 / k.rate(s)
			if hold > t.Time {
				break
			}
			t.Steps--
			t.Time -= hold
			bin := k.bin(s)
			t.Reserve(bin + 1)
			t.Add(bin, hold)
			if k.needsRisk() {
				t.Risk += hold * k.Absorption(s)
			}
			if s, alive = step(s, r); !alive {
				return s, false
			}
		}
		return s, true
	}
}

func (k *checker[S]) needsRisk() bool { return k.Absorption != nil && k.State == nil }

// checkRun holds Run to its accounts exactly, and to Step's law statistically.
func (k *checker[S]) checkRun() error {
	if k.Run == nil {
		return nil
	}
	for _, s := range k.states {
		if !k.spend(8*k.cost, stageWork/4) {
			break
		}
		if err := k.checkShortRuns(s); err != nil {
			return err
		}
	}

	// Long runs add up a small bias, and short ones find a fault at one state.
	against := func(s S, steps int, holds float64) trial {
		return k.runTrial(s, steps, holds, k.Transitions != nil || k.Bin == nil, k.Run, "Run", "it")
	}
	first, edge := k.states[0], k.states[min(1, len(k.states)-1)]
	trials := []trial{against(first, 256, math.Inf(1)), against(edge, 24, math.Inf(1)), against(first, 64, 8*math.E)}
	for _, s := range k.states {
		trials = append(trials, against(s, 2, math.Inf(1)))
	}
	return k.tournament(trials, stageWork)
}

// checkShortRuns checks the runs from s whose accounts are known in advance.
func (k *checker[S]) checkShortRuns(s S) error {
	hold := 1 / k.rate(s)
	// Each has both limits, so that a Run that ignores one still ends.
	for _, limit := range []chain.Tally{{Steps: 1, Time: 99 * hold}, {Time: 99 * hold}, {Steps: 9, Time: hold * 0.999}, {Steps: 9, Time: 3 * hold}} {
		if _, err := k.walk(s, k.Run, &limit, false); err != nil {
			return err
		}
	}

	expected := hold * k.absorption(s)
	t := chain.Tally{Steps: 1, Time: math.Inf(1), Risk: expected}
	k.Run(k.clone(s), k.r, &t)
	var err error
	t.Drain(func(bin int, time float64) {
		if k.Bin != nil && bin != k.Bin(s) || !near(time, hold) {
			err = fault("Run", "one step from state %s tallied %v in bin %d, not %v in bin %d", guard.Show(s), time, bin, hold, k.bin(s))
		}
	})
	if err == nil && k.needsRisk() && !near(t.Risk, 2*expected) {
		err = fault("Run", "one step from state %s added %v to Risk, not %v", guard.Show(s), t.Risk-expected, expected)
	}
	if err != nil {
		return err
	}

	var ends [2]features
	for i := range ends {
		k.r, t = chain.NewRand(uint64(k.work), 2), chain.Tally{Steps: 32, Time: math.Inf(1)}
		if ends[i], err = k.walk(s, k.Run, &t, true); err != nil {
			return err
		}
	}
	if ends[0] != ends[1] {
		return fault("Run", "the same seed gave two paths from state %s; take all randomness from the Rand", guard.Show(s))
	}
	return nil
}

// walk makes one run from a copy of s, checks its accounts and empties the tally.
func (k *checker[S]) walk(s S, run runner[S], t *chain.Tally, identify bool) (f features, err error) {
	steps, time := t.Steps, t.Time
	end, alive := run(k.borrow(s), k.r, t)
	t.Drain(func(bin int, time float64) {
		f[timeTaken] += time
		f[tallied] += time * float64(bin)
	})
	f[stepsTaken] = float64(steps - t.Steps)
	if k.needsRisk() {
		f[risk] = t.Risk
	}
	if alive {
		if err := k.checkNaN(end); err != nil {
			return f, err
		}
		k.describe(&f, s, end)
		if identify {
			f[identity] = float64(crc32.ChecksumIEEE(k.data(k.clone(end))) >> 8)
		}
		k.spare = end
	} else {
		f[absorbed] = 1
	}

	problem, spent, slack := "", f[timeTaken], tolerance*time
	if k.Rate == nil {
		slack = 0
	}
	switch {
	case t.Steps < 0 || t.Steps > steps:
		problem = "it must count Steps down, and stop at 0"
	case !(t.Time >= -slack):
		problem = "it must stop before a step whose holding time is over Time"
	case math.IsInf(time, 1) != math.IsInf(t.Time, 1) || math.Abs(time-t.Time-spent) > tolerance*time:
		problem = "it must take from Time what it adds to the bins"
	case (steps == t.Steps) != (spent == 0) || k.Rate == nil && spent != f[stepsTaken] || !alive && spent == 0:
		problem = "each step, the absorbing one too, must take 1 from Steps and add its holding time to a bin"
	case alive && t.Steps > 0 && (math.IsInf(time, 1) || 1/f[lastRate] <= t.Time-slack):
		problem = "it must go on while Steps and Time allow"
	default:
		return f, nil
	}
	return f, fault("Run", "from state %s with Steps %d and Time %v, it left Steps %d and Time %v and tallied %v; %s",
		guard.Show(s), steps, time, t.Steps, t.Time, spent, problem)
}

// describe fills in the features of a walk from s that ended alive.
func (k *checker[S]) describe(f *features, s, end S) {
	bin := k.bin(end)
	f[lastBin], f[distance], f[lastRate] = float64(bin), math.Abs(float64(bin-k.bin(s))), k.rate(end)
}

// toss turns a Risk into 0 or 1, with a law that depends only on its mean, which is
// all that Run must keep. The Risk of one life is exponential with mean 1, so it
// hardly ever passes the ceiling.
func (k *checker[S]) toss(risk float64) float64 {
	const ceiling = 8
	if risk > 0 && ceiling*k.r.Float64() < risk {
		return 1
	}
	return 0
}

// runTrial compares runs from s with the loop over Step. Their limits are a number
// of steps, and a time in units of the holding time of s.
func (k *checker[S]) runTrial(s S, steps int, holds float64, identify bool, run runner[S], method, subject string) trial {
	var d duel
	var t chain.Tally
	time, runs := holds/k.rate(s), [2]runner[S]{run, k.loop(k.Step)}
	return func(limit int) (_ float64, err error) {
		var pair [2]features
		for k.spend(2*k.cost, limit) {
			for i := range pair {
				t.Steps, t.Time, t.Risk = steps, time, 0
				if pair[i], err = k.walk(s, runs[i], &t, identify); err != nil {
					return 0, err
				}
				k.work += int(pair[i][stepsTaken]+3) / 4
				pair[i][risk] = k.toss(pair[i][risk])
			}
			d.add(pair[:1], pair[1:])
		}
		evidence, difference := d.verdict(0)
		if evidence > proof {
			return 0, fault(method, "in up to %d steps from state %s, %s %s than Step alone", steps, guard.Show(s), subject, difference)
		}
		return evidence, nil
	}
}
