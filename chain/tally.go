package chain

// Tally tells a chain's Run method how many steps and how much time it may use, and
// records the time that it spends in each bin. Run must have the same law as this
// loop, though it need not draw the same random numbers:
//
//	t.Reserve(bins)
//	for t.Steps > 0 {
//		hold := 1 / c.Rate(s) // 1 in discrete time
//		if hold > t.Time {
//			break
//		}
//		t.Steps--
//		t.Time -= hold
//		t.Add(c.Bin(s), hold)
//		t.Risk += hold * c.Absorption(s)
//		if s, alive = c.Step(s, r); !alive {
//			return s, false
//		}
//	}
//	return s, true
//
// Risk is only needed from a chain that has Absorption and whose bins are not
// whole states. Over several steps, Run may add an estimate of it that has the same
// mean, and no more variance than the number of absorptions.
type Tally struct {
	Steps int     // steps left
	Time  float64 // time left; may be +Inf
	Risk  float64 // expected number of absorptions so far

	first   int       // the lowest bin that there is room for
	held    []float64 // from that bin on
	visited []int32   // the first n are the bins with held > 0
	n       int
}

// Reserve makes room for the bins below the given count.
func (t *Tally) Reserve(bins int) { t.ReserveRange(0, bins) }

// ReserveRange makes room for the bins from low to below high. A chain with very
// many bins saves memory by asking, in each call of Run, only for those in reach.
// Unless it includes bin 0, the room lasts only until more is asked for.
func (t *Tally) ReserveRange(low, high int) {
	if low < t.first || high > t.first+len(t.held) {
		t.grow(low, high)
	}
}

func (t *Tally) grow(low, high int) {
	const (
		fewest = 32 // keeps the tallies of two goroutines off one cache line
		spare  = 4  // the inverse of the share of room that is added, so that a moving bin costs constant time
	)
	old := *t
	if old.first == 0 && len(old.held) > 0 {
		low, high = 0, max(high, len(old.held))
	}
	for _, bin := range old.visited[:old.n] {
		low, high = min(low, int(bin)), max(high, int(bin)+1)
	}
	if len(old.held) > 0 {
		room := (high - low) / spare
		low, high = max(low-room, 0), high+room
	}
	size := max(high-low, fewest)
	t.first, t.held, t.visited = low, make([]float64, size), make([]int32, size)
	copy(t.visited, old.visited[:old.n])
	for _, bin := range old.visited[:old.n] {
		t.held[int(bin)-t.first] = old.held[int(bin)-old.first]
	}
}

// Add records a positive time spent in a bin that has been reserved.
func (t *Tally) Add(bin int, time float64) {
	held := &t.held[bin-t.first]
	if *held == 0 {
		t.visited[t.n] = int32(bin)
		t.n++
	}
	*held += time
}

// Drain reports the time in each visited bin, in the order of first visits, and
// empties the bins. It is for solvers; Run does not call it.
func (t *Tally) Drain(visit func(bin int, time float64)) {
	for _, bin := range t.visited[:t.n] {
		held := &t.held[int(bin)-t.first]
		visit(int(bin), *held)
		*held = 0
	}
	t.n = 0
}

// LaneCount is the number of walkers that [Lanes] moves at once.
const LaneCount = 64

// Lanes holds [LaneCount] walkers, which are independent simulations of one
// continuous-time chain, and moves them together. Each walker has a numbered lane.
// It belongs to one goroutine, and keeps nothing between calls but the walkers'
// states. The chain must have Absorption.
type Lanes[S any] interface {
	// Set puts a copy of s in a lane.
	Set(lane int, s S)

	// Get returns a copy of a lane's state; dst is the zero S or storage to reuse.
	Get(dst S, lane int) S

	// Advance moves every lane on by the same short time, and returns a bit for
	// each lane that was absorbed; those must be Set before the next call.
	// Before it moves them, it adds that time to the bin of each lane's state in t. It
	// takes from t.Time the sum over the lanes, and from t.Steps the number of steps
	// that walkers on their own would take for it, at least 1. Both may go below zero.
	Advance(r *Rand, t *Tally) (absorbed uint64)
}
