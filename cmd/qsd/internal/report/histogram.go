package report

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

const (
	labelColumns = 20
	barColumns   = 36

	// Up to everyBin bins get a line each, whatever the room.
	everyBin   = 10
	fewestBars = 4
	mostBars   = 14
)

// bar is a line of a histogram.
type bar struct {
	name, figure string
	probability  float64
}

// histogram draws the distribution in a heading and about room lines.
func (r *Report) histogram(room int) []string {
	room = min(max(room, fewestBars), mostBars)
	var bars []bar
	switch bins := r.Living(); {
	case len(bins) <= everyBin && r.Graph == nil || len(bins) <= room:
		bars = convert(bins, r.binBar)
	case r.Named() && r.Edges == nil:
		bars = r.likeliest(bins, room)
	default:
		bars = r.ranges(bins, room)
	}
	if len(bars) == 0 {
		return nil
	}
	tallest := slices.MaxFunc(bars, func(a, b bar) int { return cmp.Compare(a.probability, b.probability) }).probability
	rows := [][]string{{r.BinName(), "probability"}}
	for _, b := range bars {
		rows = append(rows, []string{b.name, b.figure})
	}
	used := slices.Max(convert(Table(rows), columns)) + 2
	for i, b := range bars {
		length := float64(min(barColumns, max(screenColumns-1-used, 1))) * b.probability / cmp.Or(tallest, 1)
		rows[i+1] = append(rows[i+1], strings.Repeat("#", int(math.Round(length))))
	}
	return Table(rows)
}

func (r *Report) binBar(bin int) bar {
	return bar{Clip(r.Name(bin), labelColumns), r.Entries[bin].brief(), r.Entries[bin].Mean}
}

// sumBar is the bar of several bins. The error of their sum is not known, but it
// is at most the sum of their errors, and that decides its digits.
func (r *Report) sumBar(name string, bins []int) bar {
	var sum, doubt float64
	for _, bin := range bins {
		if e := r.Entries[bin]; e.Mean > 0 {
			sum, doubt = sum+e.Mean, doubt+(e.Hi-e.Lo)/2
		}
	}
	return bar{name, toPlace(sum, max(lastPlace(sum, doubt), decade(sum)-2), math.Round), sum}
}

// likeliest shows the bins that hold most, and then the rest together.
func (r *Report) likeliest(bins []int, room int) []bar {
	slices.SortStableFunc(bins, func(a, b int) int { return cmp.Compare(r.Distribution[b], r.Distribution[a]) })
	rest := bins[room-1:]
	return append(convert(bins[:room-1], r.binBar), r.sumBar(Counted(int64(len(rest)), "other"), rest))
}

// ranges splits the bulk of the distribution into ranges of equal width.
// The first and the last also take the thin tails beyond it.
func (r *Report) ranges(bins []int, room int) (bars []bar) {
	first, last := r.Bulk(0)
	bins = slices.DeleteFunc(bins, func(bin int) bool { return bin < first || bin > last })
	first, last = r.Bulk(5e-4)
	span := (last - first + room) / room
	for end := first + span; len(bins) > 0; end += span {
		n, _ := slices.BinarySearch(bins, end)
		if end > last {
			n = len(bins)
		}
		switch {
		case n == 1:
			bars = append(bars, r.sumBar(r.Name(bins[0]), bins[:1]))
		case n > 1:
			bars = append(bars, r.sumBar(r.rangeName(bins[0], bins[n-1]), bins[:n]))
		}
		bins = bins[n:]
	}
	return bars
}
