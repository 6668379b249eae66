package counting

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// guideTolerance is that of a solve which only guides the sampling.
	guideTolerance = 0.01

	// mostWork bounds the operations of one solve at a few seconds.
	mostWork = 3e9

	// The loss is the rate at which the counted chain ends, by absorption or by a move to the frontier.
	// The frontier's share of it may be cutShare·states/steps.
	// States/steps is about the error of the rate. The replicas' frontiers differ, so their pool loses a hundred times less.
	cutShare = 0.3

	// narrowCut lowers that share where the frontier is a few states, and cheap to push far past any barrier.
	narrowCut = 1e-9

	// notableCut is the share of the loss at the frontier from which a solve is too poor a guide to plan by.
	notableCut = 0.05

	// dropped is how many times less than the frontier's threshold a state must matter for it to be let go.
	dropped = 30

	// The shares of a round: by a state's part in the error of the rate, by how often the
	// chain steps from it, which the distribution needs, and evenly, since the guide may be wrong.
	rateShare, flowShare, evenShare = 0.35, 0.4, 0.25

	// sluggishShare is added to those while there are sluggish states, which the guide knows least about.
	sluggishShare = 0.5

	// roundGrowth is how many times longer the run gets in a round. Solving is dear, so they are few.
	roundGrowth = 4

	// lastRound is the inverse of the share of the run that is kept for states met late.
	lastRound = 8

	// shortestRound keeps the first solves from costing far more than the steps.
	shortestRound = 1024

	// Exploring goes on without a plan only while each flood adds so much, which bounds the solves.
	leastGrowth = 1.25

	// A solve is cheap if the run has this many steps for each of its operations, or if it takes a millisecond.
	cheapSolve, trivialWork = 4, 5e5

	// dearSolve is the number of operations that take as long as a step. A round is made to outlast its solve.
	dearSolve = 8

	// Where a chain drifts toward absorption without bound, as a queue does, its far states live
	// longest and never cease to matter. Cutting it where they are this rare costs 0.05% of the rate, which
	// is measured. Going further lets the noise of thin rows pass for a longer life, which is not.
	remote, remoteSlack = 1e-55, 1e-10
)

// review solves the counts so far, and decides what to explore and what to sample.
func (c *counter[S]) review() {
	t := c.table
	s, counts, states := c.solve(guideTolerance)
	if s == nil {
		c.retreat()
		return
	}
	c.anchor, c.work, c.rate, c.law = states[counts.anchor], counts.solver.Work(), s.rate, make([]float64, len(t.rows))
	for k, i := range states {
		c.law[i] = s.law[k]
	}

	inside := 0
	for _, i := range states {
		if t.rows[i].status == active {
			inside++
		}
	}
	frontier := max(len(states)-inside, 1)
	threshold := cutShare * float64(inside) / float64(c.horizon()) / float64(frontier)
	if frontier <= narrow {
		threshold *= narrowCut
	}
	room := int(c.horizon()/2/glance) - inside
	plain, weighted := s.relevance()
	lost := 0.0
	for k, i := range states {
		x := &t.rows[i]
		matters := func(slack, remoteness float64) bool {
			remote := plain[k] < remoteness && plain[k] < math.Sqrt(remoteness)*weighted[k]
			return !remote && (weighted[k]*slack > threshold || int(i) < c.blind())
		}
		if x.status == active {
			if !matters(dropped, remote*remoteSlack) && x.start == 0 {
				x.status = idle
			}
		} else if lost += weighted[k]; matters(1, remote) && !c.stuck && !c.lastFlood && room > 0 {
			c.enqueue(i)
		}
	}
	// As many layers as would double the states, if the whole frontier grew.
	c.startFlood(max(inside/frontier, c.blind()-inside, 1), min(max(2*inside, c.blind()), room))

	// Planning waits for the flood, and another solve, if the guide is poor or a solve is cheap.
	// Once floods add little, the next is the last.
	c.settled = lost < notableCut
	grew := float64(inside) >= leastGrowth*float64(c.inside)
	c.inside, c.lastFlood = inside, !grew
	if len(c.flood.queue) == 0 || c.dear() && (c.settled || !grew) {
		c.inside, c.lastFlood = 0, false
		c.plan(s, states)
	}
}

// dear reports whether one more solve would cost a notable part of the run.
func (c *counter[S]) dear() bool { return c.work > max(float64(c.horizon())/cheapSolve, trivialWork) }

// retreat lets the newest half of the active states go, since they cannot be solved for.
func (c *counter[S]) retreat() {
	var inside []int
	for i, x := range c.table.rows {
		if x.status == active {
			inside = append(inside, i)
		}
	}
	for _, i := range inside[(len(inside)+1)/2:] {
		c.table.rows[i].status = idle
	}
	if c.stuck, c.settled, c.anchor = true, false, 0; len(inside) <= 1 {
		c.owed, c.next = []int64{c.roundSteps()}, 0
	}
}

// runEnd returns the step count at which the run may next end: its first budget, doubled until it lies ahead.
func (c *counter[S]) runEnd() int64 {
	l := &c.replica.Ledger
	end := l.Anchor
	for end <= l.Steps {
		end *= 2
	}
	return end
}

// inLastRound reports whether only the steps that were kept for states met late are left.
func (c *counter[S]) inLastRound() bool {
	end := c.runEnd()
	return c.replica.Ledger.Steps >= end-end/lastRound
}

// roundSteps returns the steps from now to the end of the next round. One round ends with the budget.
func (c *counter[S]) roundSteps() int64 {
	l, end := &c.replica.Ledger, c.runEnd()
	for end/roundGrowth > max(l.Steps+max(l.Steps/2, int64(c.work/dearSolve)), shortestRound) {
		end /= roundGrowth
	}
	// A state that is first met in the last round is never sampled. So that round is short, if a solve is cheap.
	if last := end / lastRound; end >= l.Anchor && !c.dear() && end-l.Steps > 2*last {
		end -= last
	}
	return end - l.Steps
}

// plan shares out the steps of the next round.
func (c *counter[S]) plan(s *solution, states []int32) {
	t := c.table
	// The variance of an evenly spread batch falls as 1/n², so the best n goes as the power 2/3 of a state's deviation.
	power := func(deviation float64) float64 { x := math.Cbrt(deviation); return x * x }
	byRate, byFlow, even := make([]float64, len(states)), make([]float64, len(states)), make([]float64, len(states))
	byWait := make([]float64, len(states))
	for k, i := range states {
		x := &t.rows[i]
		if x.status != active {
			continue
		}
		if wait, sluggish := t.sluggish(i); sluggish {
			byWait[k] = wait
		}
		var steps, sum, squares float64
		s.effects(int32(k), func(count int64, effect float64) {
			n := float64(count)
			effect = min(max(effect, -1e100), 1e100)
			steps, sum, squares = steps+n, sum+n*effect, squares+n*effect*effect
		})
		byRate[k], byFlow[k], even[k] = power(math.Sqrt(max(steps*squares-sum*sum, 0))), power(s.law[k]*x.rate), 1
	}
	shares := make([]float64, len(states))
	add := func(share float64, by []float64) {
		if sum := floats.Sum(by); sum > 0 {
			floats.AddScaled(shares, share/sum, by)
		}
	}
	add(rateShare, byRate)
	add(flowShare, byFlow)
	add(evenShare, even)
	add(sluggishShare, byWait)

	// The running sum is rounded, so that the steps add up.
	c.owed, c.next = make([]int64, len(t.rows)), 0
	steps := float64(c.roundSteps())
	floats.CumSum(shares, shares)
	given := int64(0)
	for k, i := range states {
		upTo := int64(math.Round(shares[k] / shares[len(shares)-1] * steps))
		c.owed[i], given = upTo-given, upTo
	}
}

// follow takes the next batch of the plan. It goes round the states, so that a run cut short has served them alike.
func (c *counter[S]) follow(limit int64) {
	t := c.table
	for range c.owed {
		i := int32(c.next)
		c.next = (c.next + 1) % len(c.owed)
		if n := min(c.owed[i], largestBatch, limit-c.replica.Ledger.Steps); n > 0 {
			// A thin row's own luck has decided how much it is sampled. Keeping it would turn that luck into a bias.
			if had := t.rows[i].steps; had < largestBatch && n >= max(had, glance) {
				t.forget(i)
			}
			t.sample(i, int(n))
			c.owed[i] -= n
			return
		}
	}
	c.owed = nil
}
