package engine

import (
	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/guard"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

// Tally is the time by bin that has yet to reach the ledger. A chain's Run method
// knows nothing of weights, so they are applied whenever the weight changes.
type Tally struct {
	Current  chain.Tally // of the steps that have the current weight
	Reserved int         // the bins that Current has room for

	earlier  chain.Tally // of the steps before those, times their weights
	weight   float64
	weighted bool // the weight has been other than 1
}

// SetWeight sets the weight of the steps to come.
func (t *Tally) SetWeight(weight float64) {
	if weight != t.weight {
		t.settle()
		t.weight, t.weighted = weight, true
	}
}

// settle moves the current entries, times their weight, to the earlier ones.
func (t *Tally) settle() {
	t.Current.Drain(func(bin int, tallied float64) {
		t.earlier.Reserve(bin + 1)
		t.earlier.Add(bin, tallied*t.weight)
	})
}

// Drain reports each bin once, with its weighted sum, and empties the tally.
func (t *Tally) Drain(visit func(bin int, tallied float64)) {
	if !t.weighted {
		t.Current.Drain(visit)
		return
	}
	t.settle()
	t.earlier.Drain(visit)
}

// Peek is Drain, but leaves the tally as it was. A bin may come twice.
func (t *Tally) Peek(visit func(bin int, tallied float64)) {
	for _, e := range entries(&t.earlier) {
		visit(e.Index, e.Weight)
	}
	for _, e := range entries(&t.Current) {
		visit(e.Index, e.Weight*t.weight)
	}
}

// entries returns the contents of a tally, and leaves it as it was.
func entries(t *chain.Tally) (list []stored.Visit) {
	t.Drain(func(bin int, tallied float64) { list = append(list, stored.Visit{Index: bin, Weight: tallied}) })
	refill(t, list)
	return list
}

func refill(t *chain.Tally, list []stored.Visit) {
	for _, e := range list {
		t.ReserveRange(e.Index, e.Index+1)
		t.Add(e.Index, e.Weight)
	}
}

func (t *Tally) save(s *stored.Replica) {
	s.Tally, s.Weighed, s.Risk = entries(&t.Current), entries(&t.earlier), t.Current.Risk
	s.State.Weight, s.State.Weighing, s.State.Reserved = t.weight, t.weighted, t.Reserved
}

func (t *Tally) load(s *stored.Replica) {
	t.weight, t.weighted, t.Reserved = s.State.Weight, s.State.Weighing, s.State.Reserved
	t.Current.Risk = s.Risk
	t.Current.Reserve(t.Reserved)
	refill(&t.Current, s.Tally)
	refill(&t.earlier, s.Weighed)
}

// AdvanceLanes moves the lanes once, and returns the steps and the time that they took from the tally.
func AdvanceLanes[S any](lanes chain.Lanes[S], r *chain.Rand, t *chain.Tally) (absorbed uint64, steps int, time float64) {
	t.Steps, t.Time = 0, 0
	absorbed = lanes.Advance(r, t)
	if t.Steps > -1 || !(t.Time < 0) {
		Fail(&chain.MethodError{Method: "Lanes", Problem: "Advance does not take its steps and time from the tally"})
	}
	return absorbed, -t.Steps, -t.Time
}

// Reserve makes room in the tally for the bin of s.
func (r *Replica[S]) Reserve(s S, bin int) {
	const (
		stride = 1024 // a chain that passes the last bin by less, after more steps, has climbed there
		spare  = 8    // the inverse of the share of room that is added, so that a rising bin costs constant time
	)
	t := &r.Tally
	if bin > chain.MaxBin && bin < t.Reserved+stride && r.Ledger.Steps > stride {
		Fail(guard.Escaped{})
	}
	if uint(bin) > chain.MaxBin {
		Fail(guard.BinError(s, bin))
	}
	t.Reserved = min(max(bin+bin/spare+1, r.Model.Design.Bins), chain.MaxBin+1)
	t.Current.Reserve(t.Reserved)
}

// CloseSegment is for a method that moves a population and tallies plain time. It
// empties the tally into the ledger and closes the segment, whose walkers are all
// that the next one starts from.
func (r *Replica[S]) CloseSegment() {
	l := &r.Ledger
	r.Tally.Drain(func(bin int, time float64) {
		l.Open.Visit(bin, time)
		l.Epoch().Occupation.Add(bin, time)
	})
	l.CloseSegment(&r.Model.Design, 1)
}

// AddOpenSegment completes the summary of such a method with the time in the tally.
func (r *Replica[S]) AddOpenSegment(s *record.Summary) {
	r.Tally.Peek(func(bin int, time float64) {
		s.Totals.Time += time
		s.Occupation.Add(bin, time)
	})
	s.Mass = s.Occupation.Sum()
}
