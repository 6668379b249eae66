package choose

import (
	"math"
	"math/bits"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"gonum.org/v1/gonum/stat"
)

// crowd is a set of lanes in which one that is absorbed restarts from another.
type crowd[S any] struct {
	trial  *trial[S]
	random *chain.Rand
	start  func(lane int) S
	lanes  chain.Lanes[S]
	tally  chain.Tally
	spare  S

	steps, advances, restarts int64
	sums                      [batches]crowdSums
}

// crowdSums are sums over some calls of Advance.
type crowdSums struct {
	advances, restarts, steps float64
	mean, squaredMean         float64 // of the bin over the lanes
	meanSquare                float64
}

func (t *trial[S]) newCrowd(random *chain.Rand, start func(lane int) S) *crowd[S] {
	c := &crowd[S]{trial: t, random: random, start: start, lanes: t.model.Chain.Lanes()}
	for lane := range chain.LaneCount {
		c.lanes.Set(lane, start(lane))
	}
	return c
}

// advance moves the lanes once, as a part of the given batch.
func (c *crowd[S]) advance(batch int) {
	engine.Fail(c.trial.ctx.Err())
	absorbed, steps, time := engine.AdvanceLanes(c.lanes, c.random, &c.tally)
	restarts := bits.OnesCount64(absorbed)
	c.steps, c.advances, c.restarts = c.steps+int64(steps), c.advances+1, c.restarts+int64(restarts)
	c.trial.steps += int64(steps)

	s, mean := &c.sums[batch], 0.0
	c.tally.Drain(func(bin int, held float64) {
		mean += float64(bin) * held / time
		s.meanSquare += float64(bin) * float64(bin) * held / time
	})
	s.advances, s.restarts, s.steps = s.advances+1, s.restarts+float64(restarts), s.steps+float64(steps)
	s.mean, s.squaredMean = s.mean+mean, s.squaredMean+mean*mean

	for left := absorbed; left != 0; left &= left - 1 {
		lane := bits.TrailingZeros64(left)
		if restarts == chain.LaneCount {
			c.lanes.Set(lane, c.start(lane))
			continue
		}
		other := lane
		for absorbed>>other&1 != 0 {
			other = c.random.IntN(chain.LaneCount)
		}
		c.spare = c.lanes.Get(c.spare, other)
		c.lanes.Set(lane, c.spare)
	}
}

// late returns the sums over the later half of the batches, and the variances in them
// of a lane's bin and of the crowd's mean bin.
func (c *crowd[S]) late() (all crowdSums, ofLane, ofMean float64) {
	for _, s := range c.sums[batches/2:] {
		all = crowdSums{all.advances + s.advances, all.restarts + s.restarts, all.steps + s.steps,
			all.mean + s.mean, all.squaredMean + s.squaredMean, all.meanSquare + s.meanSquare}
	}
	mean := all.mean / all.advances
	return all, all.meanSquare/all.advances - mean*mean, all.squaredMean/all.advances - mean*mean
}

// pays reports whether the lanes, once settled, are fast enough and independent enough.
func (c *crowd[S]) pays(parts int) bool {
	s, ofLane, ofMean := c.late()
	inflation := chain.LaneCount * ofMean / ofLane
	cost := float64(parts) * (advanceCost*s.advances + restartCost*s.restarts)
	return inflation <= mostInflation && leastSpeedUp*cost <= s.steps
}

// agrees reports whether two crowds are near each other from the second quarter of
// their batches on, and differ only by chance in the later half.
func (c *crowd[S]) agrees(other *crowd[S]) bool {
	var gaps [batches]float64
	for i, s := range c.sums {
		gaps[i] = (s.mean - other.sums[i].mean) / s.advances
	}
	early, late := gaps[batches/4:batches/2], gaps[batches/2:]
	gap, deviation := stat.MeanStdDev(late, nil)
	// Batches that are alike count for fewer, as in an autoregression of order 1.
	n, alike := float64(len(late)), max(stat.Correlation(late[1:], late[:len(late)-1], nil), 0)
	chance := gapErrors * stat.StdErr(deviation, max(n*(1-alike)/(1+alike), 1))
	_, ofLane, _ := c.late()
	return math.Abs(gap) <= chance && max(math.Abs(gap), math.Abs(stat.Mean(early, nil))) <= widestGap*math.Sqrt(ofLane)
}
