package chain

import (
	"fmt"
	"math"
	"math/bits"
	"testing"

	"github.com/quasistat/quasistat/internal/alias"
	"github.com/quasistat/quasistat/internal/wyrand"
)

// No run is long enough to sample a probability of 1e-12. So these tests count
// the 64-bit words that a table gives to it, and then show that the kernel obeys
// the table on the whole word.
const rare = 1e-12

func tableOf(t testing.TB, kind Kind, n int, entries []Entry) *table {
	c, err := FromEntries(kind, n, entries)
	if err != nil {
		t.Fatal(err)
	}
	if timed, ok := c.(timedTable); ok {
		return timed.table
	}
	return c.(*table)
}

// rareRow returns a chain whose state 2 moves to the targets with equal weights,
// but for one that has the probability rare. State 0 is absorbing.
func rareRow(t *testing.T, kind Kind, targets []int, rareTarget int) *table {
	unit := 1.0
	if kind == Generator {
		unit = 3e7
	}
	var entries []Entry
	for _, j := range targets {
		p := (1 - rare) / float64(len(targets)-1)
		if j == rareTarget {
			p = rare
		}
		if entries = append(entries, Entry{2, j, unit * p}); j != 0 && j != 2 {
			entries = append(entries, Entry{j, 0, 1})
		}
	}
	return tableOf(t, kind, 10, entries)
}

func wantRare(t *testing.T, target int, words uint64) {
	if p := float64(words) * 0x1p-64; math.Abs(p-rare) > 1e-6*rare {
		t.Errorf("the move to state %d has probability %v, want %v", target, p, rare)
	}
}

func TestLadderKeepsARareMove(t *testing.T) {
	for _, kind := range []Kind{Stochastic, Generator} {
		for _, target := range []int{0, 1, 3} {
			at := rareRow(t, kind, []int{0, 1, 3}, target).ladder[2]
			wantRare(t, target, map[int]uint64{0: at.die, 1: at.down - at.die, 3: ^at.up}[target])
		}
	}

	const seed = 1
	_, u := wyrand.Next(seed)
	for _, c := range []struct {
		at   rung
		want int
	}{
		{rung{u + 1, u + 1, u + 1, 1}, absorbed},
		{rung{u, u + 1, u + 1, 1}, 0},
		{rung{u, u, u, 1}, 1},
		{rung{u - 1, u - 1, u - 1, 1}, 2},
	} {
		tally := Tally{Steps: 1, Time: 1}
		tally.Reserve(3)
		got, alive := runLadder([]rung{1: c.at}, 1, seed, &tally)
		if !alive {
			got = absorbed
		}
		if got != c.want {
			t.Errorf("on the word %d the rung %v led to %d, want %d", u, c.at, got, c.want)
		}
	}
}

func TestAliasKernelKeepsARareMove(t *testing.T) {
	targets := []int{0, 1, 3, 4, 6, 8, 9}
	for _, kind := range []Kind{Stochastic, Generator} {
		for _, target := range targets {
			c := rareRow(t, kind, targets, target)
			cells, outcome := c.cells[c.first[2]:c.first[3]], int32(target)
			if target == 0 {
				outcome = absorbed
			}
			wantRare(t, target, wordsFor(cells, outcome))

			for seed := range uint64(200) {
				_, u := wyrand.Next(NewRand(seed, 0).Uint64())
				got, alive := c.Run(2, NewRand(seed, 0), &Tally{Steps: 1, Time: 1})
				if !alive {
					got = absorbed
				}
				if want := int(alias.Draw(cells, u)); got != want {
					t.Fatalf("on the word %d Run went to %d, and the table to %d", u, got, want)
				}
			}
		}
	}
}

// wordsFor counts the words that draw an outcome. A column is a range of words
// whose outcome changes at most once, so bisection finds where.
func wordsFor(cells []alias.Cell, outcome int32) (words uint64) {
	width, _ := bits.Div64(1, 0, uint64(len(cells)))
	for column := range uint64(len(cells)) {
		first, last := column*width+column, (column+1)*width-1
		lo, hi := first, last+1
		for hi-lo > 1 {
			if mid := lo + (hi-lo)/2; alias.Draw(cells, mid) == alias.Draw(cells, first) {
				lo = mid
			} else {
				hi = mid
			}
		}
		if alias.Draw(cells, first) == outcome {
			words += hi - first
		} else if alias.Draw(cells, last) == outcome {
			words += last + 1 - hi
		}
	}
	return words
}

// hub returns a chain whose state 0 has a row of the given width, with uneven
// weights, and whose other states lead back to it.
func hub(t testing.TB, width int) *table {
	entries := []Entry{{0, width + 1, 1e-300}}
	for j := 1; j <= width; j++ {
		entries = append(entries, Entry{0, j, float64(1 + j%7)}, Entry{j, 0, 1})
	}
	return tableOf(t, Generator, width+2, entries)
}

func TestStepsDoNotAllocate(t *testing.T) {
	must := func(c Chain[int], err error) Chain[int] {
		if err != nil {
			t.Fatal(err)
		}
		return c
	}
	complete, one := must(CompleteContact(100, 3)), func(int) float64 { return 1 }
	for name, c := range map[string]Chain[int]{
		"ladder": complete, "alias": hub(t, 100),
		"unbounded": must(BirthDeath(Unbounded, one, one)), "unbounded queue": must(Queue(2, Unbounded)),
		"Doeblinized": must(Doeblinize(complete, 1)), "uniformized": must(Uniformize(complete, 0)),
	} {
		m, _ := Inspect(c)
		r, tally := NewRand(1, 0), new(Tally)
		s := m.Start(r)
		if allocs := testing.AllocsPerRun(100, func() {
			m.Step(s, r)
			m.Absorption(s)
			r.NormFloat64()
			r.ExpFloat64()
			if m.Run != nil {
				tally.Steps, tally.Time = 100, math.Inf(1)
				m.Run(s, r, tally)
				tally.Drain(func(int, float64) {})
			}
		}); allocs != 0 {
			t.Errorf("%s: %v allocations", name, allocs)
		}
	}
}

func TestTallyGrowsAndDrains(t *testing.T) {
	var tally Tally
	for _, want := range []string{"5:3 1000:1 0:1 ", "5:3 1000:1 0:1 "} {
		for _, bin := range []int{5, 1000, 5, 0, 5} {
			tally.Reserve(bin + 1)
			tally.Add(bin, 1)
		}
		got := ""
		tally.Drain(func(bin int, time float64) { got += fmt.Sprint(bin, ":", time, " ") })
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// BenchmarkRowWidth times steps from one row, alone and in Run, where every other
// step is from that row. Only cache misses should tell the widths apart.
func BenchmarkRowWidth(b *testing.B) {
	for _, width := range []int{4, 64, 1024, 16384} {
		c, r := hub(b, width), NewRand(1, 0)
		b.Run(fmt.Sprint("Step/", width), func(b *testing.B) {
			for b.Loop() {
				c.Step(0, r)
			}
		})
		b.Run(fmt.Sprint("Run/", width), func(b *testing.B) {
			c.Run(0, r, &Tally{Steps: b.N, Time: math.Inf(1)})
		})
	}
}
