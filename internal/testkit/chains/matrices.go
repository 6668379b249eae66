// Package chains holds the chains that tests and studies run, with known answers.
package chains

import (
	"math"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/truth"
)

// Random returns an irreducible chain on n states, of which each has about width
// moves. The states fall into period classes that are visited in turn. A third
// of them lead to absorption, with up to the share leak of their weight.
func Random(seed uint64, continuous bool, n, width, period int, leak float64) chain.Chain[int] {
	r := chain.NewRand(seed, 0)
	n -= n % period
	entries := []chain.Entry{}
	for i := range n {
		row := []chain.Entry{{From: i, To: (i + 1) % n, Weight: 0.2 + r.Float64()}}
		total := row[0].Weight
		for range width - 1 {
			e := chain.Entry{From: i, To: (i + 1 + period*r.IntN(n/period)) % n, Weight: r.ExpFloat64()}
			row, total = append(row, e), total+e.Weight
		}
		lost := 0.0
		if i%3 == 0 {
			lost = leak * (0.1 + 0.9*r.Float64())
		}
		speed := 1.0
		if continuous {
			speed = math.Exp(r.NormFloat64())
		}
		for _, e := range row {
			if e.Weight *= speed * (1 - lost) / total; !continuous || e.To != i {
				entries = append(entries, e)
			}
		}
		entries = append(entries, chain.Entry{From: i, To: n, Weight: speed * lost})
	}
	kind := chain.Stochastic
	if continuous {
		kind = chain.Generator
	}
	return truth.Must(chain.FromEntries(kind, n+1, entries, n))
}

// Stiff returns a generator whose rates span six orders of magnitude: a fast
// pair of states, two slower ones, and one that is seldom entered and long held.
func Stiff() chain.Chain[int] {
	return truth.Must(chain.FromEntries(chain.Generator, 6, []chain.Entry{
		{From: 1, To: 2, Weight: 1e4}, {From: 2, To: 1, Weight: 5e3}, {From: 2, To: 3, Weight: 30},
		{From: 3, To: 1, Weight: 10}, {From: 3, To: 4, Weight: 2}, {From: 4, To: 3, Weight: 1},
		{From: 4, To: 5, Weight: 0.2}, {From: 5, To: 1, Weight: 0.05}, {From: 5, To: 0, Weight: 0.01},
		{From: 1, To: 0, Weight: 0.5},
	}))
}

// Wells returns two groups of five states. Each mixes at once, and they trade
// with the given probability. The chain starts in the first. If they are mixed,
// their numbers are such that both groups have about the same mean.
func Wells(crossing, firstLoss, secondLoss float64, mixed bool) chain.Chain[int] {
	const size = 5
	var entries []chain.Entry
	for i := range 2 * size {
		home, loss := i/size*size, []float64{firstLoss, secondLoss}[i/size]
		loss *= 0.5 + float64(i%size)/(size-1)
		for j := range size {
			entries = append(entries, chain.Entry{From: i, To: home + j, Weight: (1 - loss - crossing) / size})
		}
		entries = append(entries, chain.Entry{From: i, To: (i + size) % (2 * size), Weight: crossing})
	}
	if mixed {
		number := []int{0, 3, 5, 7, 8, 1, 2, 4, 6, 9}
		for k, e := range entries {
			entries[k].From, entries[k].To = number[e.From], number[e.To]
		}
	}
	return truth.Must(chain.FromEntries(chain.Substochastic, 2*size, entries))
}

// Stages returns a reducible chain. From state 0 its limit is (.5, .3125, .125,
// .0625), with eigenvalue .5; from state 1 it is (0, 1/3, 1/3, 1/3), with .4.
func Stages() chain.Chain[int] {
	return truth.Must(chain.FromEntries(chain.Substochastic, 4, []chain.Entry{
		{From: 0, To: 0, Weight: 0.5}, {From: 0, To: 1, Weight: 0.1},
		{From: 1, To: 1, Weight: 0.3}, {From: 1, To: 2, Weight: 0.1},
		{From: 2, To: 1, Weight: 0.1}, {From: 2, To: 2, Weight: 0.2}, {From: 2, To: 3, Weight: 0.1},
		{From: 3, To: 2, Weight: 0.1}, {From: 3, To: 3, Weight: 0.3},
	}))
}

// Course returns a disease that passes through stages, left at the given rates.
func Course(rates ...float64) chain.Chain[int] {
	var entries []chain.Entry
	for i, rate := range rates {
		entries = append(entries, chain.Entry{From: i, To: i + 1, Weight: rate})
	}
	return truth.Must(chain.FromEntries(chain.Generator, len(rates)+1, entries))
}

// Allee returns a population that shrinks while it is small, and lives long once it is not.
func Allee() chain.Chain[int] {
	return truth.Must(chain.BirthDeath(120,
		func(k int) float64 { return 3 * float64(k*k) / float64(k+8) * (1 - float64(k)/120) },
		func(k int) float64 { return float64(k) }))
}

// Stored is [Plain] for a continuous-time chain, and does not say that its bins
// are whole states either. Restarts then come from a store.
func Stored(c chain.Chain[int], start int) chain.Chain[int] {
	return stored{Plain(c, start).(plainTimed)}
}

type stored struct{ plainTimed }

func (stored) Bin(s int) int { return s }

// Plain hides all of c but Start, Step and Rate, and starts it in the given
// state. It is what a user's own chain looks like.
func Plain(c chain.Chain[int], start int) chain.Chain[int] {
	if timed, ok := c.(interface{ Rate(int) float64 }); ok {
		return plainTimed{plain{c, start}, timed.Rate}
	}
	return plain{c, start}
}

type plain struct {
	c     chain.Chain[int]
	start int
}

func (p plain) Start(*chain.Rand) int                 { return p.start }
func (p plain) Step(s int, r *chain.Rand) (int, bool) { return p.c.Step(s, r) }

type plainTimed struct {
	plain
	rate func(int) float64
}

func (p plainTimed) Rate(s int) float64 { return p.rate(s) }
