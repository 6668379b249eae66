package kinetics

import (
	"math"
	"math/bits"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/guard"
	"github.com/quasistat/quasistat/internal/wyrand"
)

// table runs a small network that keeps returning to the same states. It remembers
// all that a step needs to know of each, so that most steps work out no rate at all.
// A row holds what would be worked out afresh, so a path does not depend on which
// rows the table has.
type table struct {
	*Chain
	jumps  [tableReactions]jump
	rows   []uint64
	width  int  // of a row, in whole cache lines
	used   int  // the words of a row that are
	shift  uint // turns a key into the number of its row
	misses int  // the rows filled since the table last grew
}

// jump is what a reaction adds to the counts and to their key.
type jump struct {
	key    uint64
	counts [tableSpecies]int
}

const (
	// Past these sizes states seldom recur, or a row takes too long to search.
	tableSpecies, tableReactions = 4, 16

	// A table starts small, and doubles while it misses, up to the size of a core's cache.
	firstRowBits, mostTableWords = 6, 1 << 17
)

// cacheLine is in words.
const cacheLine = 8

// The words of a row. A uniform word picks the reaction whose number is the count
// of thresholds that it reaches.
const (
	rowKey = iota
	rowHold
	rowRisk
	rowBinAndFatal // the bin, below a bit for each reaction that ends the chain
	rowThresholds
)

// keyWeights make the key of a state, as the sum of weight times count. They are 2^64
// times the fractional parts of the roots of 2, 3, 5 and 7, so nearby states spread
// evenly over the rows, and two have the same key only if they are thousands apart in
// one exact direction.
var keyWeights = [tableSpecies]uint64{0x6a09e667f3bcc909, 0xbb67ae8584caa73b, 0x3c6ef372fe94f82b, 0xa54ff53a5f1d36f1}

func newTable(c *Chain) *table {
	t := &table{Chain: c, used: rowThresholds + len(c.net.Reactions) - 1, shift: 64 - firstRowBits}
	t.width = (t.used + cacheLine - 1) / cacheLine * cacheLine
	t.rows = make([]uint64, t.width<<firstRowBits)
	for i, r := range c.net.Reactions {
		for _, change := range r.Changes {
			t.jumps[i].counts[change.Species] = change.N
			t.jumps[i].key += uint64(change.N) * keyWeights[change.Species]
		}
	}
	return t
}

func (t *table) run(counts []int, seed uint64, tally *chain.Tally) (alive bool) {
	var now [tableSpecies]int
	key := uint64(1) // so that an empty row matches no state
	for i, n := range counts {
		now[i], key = n, key+uint64(n)*keyWeights[i]
	}
	steps, time, risk, reserved := tally.Steps, tally.Time, tally.Risk, 0
	for alive = true; alive && steps > 0; steps-- {
		row := t.rows[int(key>>(t.shift&63))*t.width:][:t.used]
		if row[rowKey] != key {
			copy(counts, now[:])
			row = t.fill(key, counts)
		}
		hold, bin := math.Float64frombits(row[rowHold]), int(uint32(row[rowBinAndFatal]))
		if hold > time {
			break
		}
		if bin >= reserved {
			reserved = bin + 1
			tally.Reserve(reserved)
		}
		time -= hold
		risk += math.Float64frombits(row[rowRisk])
		tally.Add(bin, hold)

		var u uint64
		seed, u = wyrand.Next(seed)
		i := uint64(len(row) - rowThresholds)
		for _, threshold := range row[rowThresholds:] {
			_, below := bits.Sub64(u, threshold, 0) // a comparison would become a branch
			i -= below
		}
		j := &t.jumps[i%tableReactions]
		key += j.key
		now[0] += j.counts[0]
		now[1] += j.counts[1]
		now[2] += j.counts[2]
		now[3] += j.counts[3]
		alive = row[rowBinAndFatal]>>32>>(i%tableReactions)&1 == 0
	}
	copy(counts, now[:])
	tally.Steps, tally.Time, tally.Risk = steps, time, risk
	return alive
}

// fill works out the row of a state.
func (t *table) fill(key uint64, counts []int) (row []uint64) {
	if t.misses++; t.misses*t.width > len(t.rows) && 2*len(t.rows) <= mostTableWords {
		t.rows, t.shift, t.misses = make([]uint64, 2*len(t.rows)), t.shift-1, 0
	}
	var sums [tableReactions]float64
	var total, absorption float64
	var fatal uint64
	for i := range t.net.Reactions {
		rate := t.rate(&t.net.Reactions[i], counts)
		if rate > 0 && t.fatal(i, counts) {
			absorption, fatal = absorption+rate, fatal|1<<i
		}
		total += rate
		sums[i] = total
	}
	t.checkTotal(counts, total)
	bin, hold := t.Bin(counts), 1/total
	checkBin(counts, bin)

	row = t.rows[int(key>>t.shift)*t.width:][:t.used]
	row[rowKey], row[rowBinAndFatal] = key, fatal<<32|uint64(bin)
	row[rowHold], row[rowRisk] = math.Float64bits(hold), math.Float64bits(hold*absorption)
	for i := range row[rowThresholds:] {
		row[rowThresholds+i] = wyrand.Threshold(sums[i] / total)
	}
	return row
}

// suitsTable reports whether a table is the faster way to run the chain. It follows a
// path from a fixed seed, so that the answer depends on the chain alone.
func (c *Chain) suitsTable() (suits bool) {
	const (
		pilotSteps = 1 << 16
		missCost   = 4 // in steps of a lottery
	)
	if len(c.net.Start) > tableSpecies || len(c.net.Reactions) > tableReactions {
		return false
	}
	if len(c.net.Start) == 1 {
		return true
	}
	var fault error // a run that meets it will report it
	defer guard.Recover(&fault)
	t, random, counts := newTable(c), chain.NewRand(0, 0), c.Start(nil)
	rowBits := bits.Len(uint(mostTableWords/t.width)) - 1
	t.rows, t.shift = make([]uint64, t.width<<rowBits), uint(64-rowBits)
	for tally := (chain.Tally{Steps: pilotSteps, Time: math.Inf(1)}); tally.Steps > 0; copy(counts, c.net.Start) {
		t.run(counts, random.Uint64(), &tally)
	}
	return missCost*t.misses < pilotSteps
}
