package chaintest

import (
	"math"
	"math/bits"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/guard"
)

// checkLanes holds Lanes to its accounts exactly, and to Step's law statistically.
func (k *checker[S]) checkLanes() error {
	if k.Lanes == nil {
		return nil
	}
	lanes := k.Lanes()
	if lanes == nil {
		return nil
	}
	if k.Rate == nil || k.Absorption == nil {
		return fault("Lanes", "a chain with lanes must have Rate and Absorption")
	}
	var tick float64
	for round := 0; round < 16 && (k.spend(4*chain.LaneCount*k.cost, stageWork) || round == 0); round++ {
		var err error
		if tick, err = k.checkAdvance(lanes, round); err != nil {
			return err
		}
	}
	var trials []trial
	for _, s := range k.states[:min(len(k.states), 3)] {
		trials = append(trials, k.lanesTrial(lanes, s, tick))
	}
	return k.tournament(trials, 8*stageWork)
}

// checkAdvance fills the lanes with sample states, checks one Advance, and
// returns the time by which it moved each lane.
func (k *checker[S]) checkAdvance(lanes chain.Lanes[S], round int) (tick float64, err error) {
	state := func(lane int) S { return k.states[(lane+round*(chain.LaneCount+1))%len(k.states)] }
	fresh := k.Lanes()
	var given [chain.LaneCount]S
	for lane := range given {
		given[lane] = k.clone(state(lane))
		lanes.Set(lane, given[lane])
		fresh.Set(lane, state(lane))
	}
	var zero S
	var got [chain.LaneCount]S
	var gotKeys [chain.LaneCount]string
	var rate, absorption float64
	inBin := make(map[int]float64)
	for lane := range got {
		s := state(lane)
		if round%2 == 1 {
			got[lane] = k.clone(state(lane + 1))
		}
		got[lane] = lanes.Get(got[lane], lane)
		gotKeys[lane] = k.key(got[lane])
		if !k.looksAlike(got[lane], s) || k.Transitions != nil && gotKeys[lane] != k.key(s) {
			return 0, fault("Lanes", "lane %d was Set to state %s, but Get returned %s", lane, guard.Show(s), guard.Show(got[lane]))
		}
		inBin[k.bin(s)]++
		rate, absorption = rate+k.Rate(s), absorption+k.Absorption(s)
	}

	var t chain.Tally
	dead := lanes.Advance(chain.NewRand(uint64(round), 3), &t)
	if tick = -t.Time / chain.LaneCount; !(tick > 0) || math.IsInf(tick, 0) {
		return 0, fault("Lanes", "Advance changed Time by %v; it must take a positive time from it", t.Time)
	}
	t.Drain(func(bin int, time float64) {
		if want := inBin[bin] * tick; !near(time, want) && err == nil {
			err = fault("Lanes", "Advance tallied %v in bin %d, not %v; it must book the states from before it moves them", time, bin, want)
		}
		delete(inBin, bin)
	})
	switch steps := rate * tick; {
	case err != nil:
		return 0, err
	case len(inBin) > 0 && k.Bin != nil:
		return 0, fault("Lanes", "Advance did not tally the bin of every lane")
	case t.Steps > -1 || float64(-t.Steps) < steps/2-1 || float64(-t.Steps) > 2*steps+1:
		return 0, fault("Lanes", "Advance took %d from Steps, where walkers on their own take %.3g, and at least 1 is due", -t.Steps, steps)
	case k.needsRisk() && !near(t.Risk, absorption*tick):
		return 0, fault("Lanes", "Advance added %v to Risk, not %v", t.Risk, absorption*tick)
	}

	same := fresh.Advance(chain.NewRand(uint64(round), 3), new(chain.Tally)) == dead
	for lane := range given {
		if k.key(given[lane]) != k.key(state(lane)) || k.key(got[lane]) != gotKeys[lane] {
			return 0, fault("Lanes", "Advance changed a state that was given to Set or returned by Get; both must copy")
		}
		same = same && (dead>>lane&1 == 1 || k.key(lanes.Get(zero, lane)) == k.key(fresh.Get(zero, lane)))
	}
	if !same {
		return 0, fault("Lanes", "the same states and seed gave two results; keep nothing between calls but the states")
	}
	return tick, nil
}

// lanesTrial compares lanes that start at s with walkers on their own.
//
// Lanes may move in ticks or in true continuous time, and the two differ at any
// fixed time. But after a geometric number of ticks, the first kind has exactly
// the law of the chain at an exponential time. The second is within about one
// tick's share of that, which is allowed for.
func (k *checker[S]) lanesTrial(lanes chain.Lanes[S], s S, tick float64) trial {
	const (
		ticks   = 64 // on average
		watched = 16 // lanes, which take turns
	)
	var d duel
	var t chain.Tally
	var end S
	batches, span := 0, ticks*tick
	return func(limit int) (float64, error) {
		for ; k.spend(chain.LaneCount*k.cost/4, limit); batches++ {
			var dead uint64
			for reset, last := ^uint64(0), tick; ; dead |= reset {
				for ; reset != 0; reset &= reset - 1 {
					lanes.Set(bits.TrailingZeros64(reset), s)
				}
				if dead == ^uint64(0) || k.r.Float64()*(span+last) <= last || !k.spend(watched, math.MaxInt) {
					break
				}
				t.Time = 0
				reset = lanes.Advance(k.r, &t)
				last = -t.Time / chain.LaneCount
			}
			var got, want [watched]features
			for i := range watched {
				if lane := (batches*watched + i) % chain.LaneCount; dead>>lane&1 == 1 {
					got[i][absorbed] = 1
				} else {
					end = lanes.Get(end, lane)
					k.describe(&got[i], s, end)
				}
				want[i] = k.walkFor(s, span*k.r.ExpFloat64())
			}
			if !k.late {
				d.add(got[:], want[:])
			}
		}
		evidence, difference := d.verdict(1.5 * float64(batches) / ticks)
		if evidence > proof {
			return 0, fault("Lanes", "in a time of about %.3g from state %s, a lane %s than Step alone", span, guard.Show(s), difference)
		}
		return evidence, nil
	}
}

// walkFor walks from s for a time, with the holding times drawn.
func (k *checker[S]) walkFor(s S, time float64) (f features) {
	end, alive := k.borrow(s), true
	for k.spend(1, math.MaxInt) {
		if time -= k.r.ExpFloat64() / k.Rate(end); !(time > 0) {
			break
		}
		if end, alive = k.Step(end, k.r); !alive {
			return features{absorbed: 1}
		}
	}
	k.describe(&f, s, end)
	k.spare = end
	return f
}
