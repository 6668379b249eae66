package contact

import (
	"math"
	"math/bits"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/wyrand"
)

// window is a range of counts, with the number of steps taken from each.
//
// While the count stays in a window, a step can draw its node from the first
// high places of the list and try again if that place is empty. The draw then
// does not wait for the outcome of the step before, so steps overlap in the
// processor; and times are booked once a count, not once a step.
type window struct {
	low, high int
	visits    [widest]uint32 // by the count modulo widest
}

const widest = 64

// burst takes steps of an even process until the count leaves a window about its
// value. It returns false if it cannot be sure that a step fits in the time left.
// On absorption the count is 0.
func (p *process) burst(s *State, r *chain.Rand, t *chain.Tally) bool {
	if p.graph.complete() || p.degree == 0 {
		return false
	}
	// A wider window wastes more draws, and a narrower one is left sooner.
	reach := min(2+int(math.Sqrt(float64(s.count)))/2, widest/2-1)
	w := window{low: max(s.count-reach, 1), high: min(s.count+reach, s.nodes)}
	steps := int(min(float64(min(t.Steps, 1<<30)), t.Time*p.nodeRate*float64(w.low)-1))
	if steps < 1 {
		return false
	}
	t.Steps -= steps - w.walk(p, s, steps, r.Uint64())
	s.roster.groups[0].size = s.count
	for k := w.low; k <= w.high; k++ {
		if n := w.visits[k%widest]; n > 0 {
			time := float64(n) / (p.nodeRate * float64(k))
			t.Time -= time
			t.Add(k, time)
			if k == 1 {
				t.Risk += time
			}
		}
	}
	return true
}

// walk is the inner loop of burst, and returns the steps that it did not use.
//
// Its one unpredictable branch is on the kind of event. Drawing each word a step
// ahead settles that branch sooner, and beats a loop with no branch at all.
func (w *window) walk(p *process, s *State, steps int, seed uint64) int {
	list, active, to := s.roster.list, s.active, p.graph.to
	degree, recovery := uint64(p.degree), wyrand.Threshold(1/p.nodeRate)
	k, low, high := uint64(s.count), uint64(w.low), uint64(w.high)
	var visits [widest]uint32
	seed, ahead := wyrand.Next(seed)
	for steps > 0 && k >= low && k <= high {
		arc, u := bits.Mul64(ahead, degree)
		place, u := bits.Mul64(u, high)
		seed, ahead = wyrand.Next(seed)
		if place >= k {
			continue
		}
		steps--
		visits[k%widest]++
		x := uint64(uint32(list[place]))
		if u < recovery {
			active[x>>6] ^= 1 << (x & 63)
			k--
			list[place] = list[k]
			continue
		}
		y := uint64(uint32(to[x*degree+arc]))
		before := active[y>>6]
		after := before | 1<<(y&63)
		active[y>>6] = after
		list[k] = int32(y)
		_, grew := bits.Sub64(before, after, 0)
		k += grew
	}
	s.count, w.visits = int(k), visits
	return steps
}
