package kinetics

import (
	"math"
	"math/bits"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/wyrand"
)

// lottery runs a network of any size. It works out only the rates that a step
// changes, and picks a reaction in a time that does not grow with their number.
//
// Every ticket is worth the same rate, and each reaction holds enough to cover its
// own. A ticket is drawn, and wins with probability rate/cover, so reactions win in
// proportion to their rates. A rate that outgrows its cover gets more tickets, and
// a losing ticket that its reaction can spare is thrown away.
type lottery struct {
	*Chain
	counts  []int // and a last entry of 0: see product
	stakes  []stake
	tickets []int32 // the reaction of each
	worth   float64 // of a ticket

	// When the total rate leaves this range, the tickets are dealt anew and the total
	// is summed afresh. That also keeps the rounding of its updates small beside it.
	least, most float64

	_ [64]byte // keeps the lotteries of two goroutines off one cache line
}

// stake is a reaction's part in the lottery. Its cover is the worth of its tickets.
type stake struct{ rate, cover float64 }

const (
	// More tickets lose less often, and take longer to deal.
	ticketsEach, spareTickets = 4, 48

	// drift is the factor by which the total rate may move before a new deal.
	drift = 3

	// riskStride is the number of steps, for each reaction, between two looks at the
	// rate of absorption. A look tries every reaction, so its cost per step is constant.
	riskStride = 4
)

func newLottery(c *Chain) *lottery {
	species, reactions := len(c.net.Start), len(c.net.Reactions)
	return &lottery{Chain: c, counts: make([]int, species+1, species+1+cacheLine), stakes: make([]stake, reactions, reactions+cacheLine)}
}

// deal hands out the tickets, and returns the total rate.
func (l *lottery) deal(counts []int) (total float64) {
	for _, s := range l.stakes {
		total += s.rate
	}
	if total == 0 && l.net.Stalled == "" {
		return 0
	}
	l.checkTotal(counts, total)
	l.tickets, l.least, l.most = l.tickets[:0], total/drift, total*drift
	l.worth = total / float64(ticketsEach*len(l.stakes)+spareTickets)
	for i := range l.stakes {
		l.stakes[i].cover = 0
		l.coverRate(int32(i))
	}
	return total
}

// coverRate gives a reaction the tickets that its rate needs.
func (l *lottery) coverRate(i int32) {
	s := &l.stakes[i]
	if s.rate > l.most {
		l.most = 0 // a new deal is due
		return
	}
	for s.cover < s.rate {
		s.cover += l.worth
		l.tickets = append(l.tickets, i)
	}
}

// draw picks a reaction, given the state of a generator.
func (l *lottery) draw(seed uint64) (uint64, int) {
	for {
		var u uint64
		seed, u = wyrand.Next(seed)
		at, rest := bits.Mul64(u, uint64(len(l.tickets)))
		i := l.tickets[at]
		s := &l.stakes[i]
		if float64(int64(rest>>11))*0x1p-53*s.cover < s.rate {
			return seed, int(i)
		}
		// The half keeps rounding from taking the last ticket of a tiny rate.
		if s.rate == 0 || s.cover-s.rate > 1.5*l.worth {
			last := len(l.tickets) - 1
			l.tickets[at], l.tickets = l.tickets[last], l.tickets[:last]
			if s.cover -= l.worth; s.cover < l.worth/2 {
				s.cover = 0
			}
		}
	}
}

// run takes the steps.
//
// To add up the risk of absorption at every step would take a look at every
// reaction. So the steps come in stretches, and one step of each, chosen at random,
// stands for the others. That would be noisy for a reaction that is likely to fire
// within a stretch, so such a one counts 1 when it does end the chain. The sum has
// the mean that a Tally asks for, and no more variance than a count of absorptions.
func (l *lottery) run(state []int, seed uint64, t *chain.Tally) (alive bool) {
	counts := l.counts[:copy(l.counts, state)]
	for i := range l.stakes {
		l.stakes[i].rate = l.rate(&l.net.Reactions[i], counts)
	}
	total := l.deal(counts)
	for alive = total > 0; alive && t.Steps > 0; {
		stretch := min(t.Steps, riskStride*len(l.stakes))
		var u uint64
		seed, u = wyrand.Next(seed)
		look, _ := bits.Mul64(u, uint64(stretch))
		left := t.Steps - stretch
		if seed, total, alive = l.walk(counts, seed, total, stretch, int(look), t); t.Steps > left {
			break
		}
	}
	copy(state, counts)
	return alive
}

// walk takes the steps of one stretch, or fewer if the time or the chain ends.
func (l *lottery) walk(counts []int, seed uint64, total float64, stretch, look int, t *chain.Tally) (_ uint64, _ float64, alive bool) {
	padded, stakes, binOf := l.counts, l.stakes, l.net.Bin
	bin, reserved := l.Bin(counts), 0
	for step := range stretch {
		hold := 1 / total
		if hold > t.Time {
			break
		}
		if uint(bin) >= uint(reserved) {
			checkBin(counts, bin)
			reserved = min(bin+stretch, chain.MaxBin+1)
			t.Reserve(reserved)
		}
		t.Steps--
		t.Time -= hold
		t.Add(bin, hold)
		if step == look {
			t.Risk += l.rareRisk(counts, float64(stretch)*hold)
		}

		var i int
		seed, i = l.draw(seed)
		e, share := &l.effects[i], stakes[i].rate*(float64(stretch)*hold)
		if alive = e.apply(counts) || !l.ends(i, counts); alive {
			for k := range e.pairs {
				p := &e.pairs[k]
				rate := p.constant * float64(padded[p.a]+p.offsetA) * float64(padded[p.b]+p.offsetB)
				s := &stakes[p.reaction]
				total += rate - s.rate
				// Bits compare as numbers do, but put a negative one or a NaN above all.
				if s.rate = rate; math.Float64bits(rate) > math.Float64bits(s.cover) {
					l.rate(&l.net.Reactions[p.reaction], counts) // to check it
					l.coverRate(p.reaction)
				}
			}
			for _, j := range e.others {
				rate, s := l.rate(&l.net.Reactions[j], counts), &stakes[j]
				total += rate - s.rate
				if s.rate = rate; rate > s.cover {
					l.coverRate(j)
				}
			}
			if !(total > l.least && total < l.most) {
				total = l.deal(counts)
				alive = total > 0
			}
		}
		if !alive {
			if share > likely {
				t.Risk++
			}
			return seed, total, false
		}
		if bin += e.growth; binOf != nil {
			bin = binOf(counts)
		}
	}
	return seed, total, true
}

// likely is the expected number of firings in a stretch above which a reaction's risk
// is counted when it strikes. It is over 1, so that the risk of one step is exact.
const likely = 1.001

// rareRisk returns the expected number of absorptions in the given time, from the
// reactions that are not likely to fire in it.
func (l *lottery) rareRisk(counts []int, time float64) (risk float64) {
	for i, s := range l.stakes {
		if share := s.rate * time; share > 0 && share <= likely && l.fatal(i, counts) {
			risk += share
		}
	}
	return risk
}
