package chainfile

import (
	"cmp"
	"slices"
)

// konectWeights is what a KONECT header says of the third column and of repeated lines.
type konectWeights int

const (
	konectAmounts  konectWeights = iota // also any file that is not KONECT's
	konectNone                          // no weights, and no edge twice
	konectCounts                        // each line is one or more parallel edges
	konectParallel                      // each line is an edge with a weight of its own
	konectRatings                       // on a scale whose zero means nothing
	konectEvents                        // 1 adds an edge, and -1 removes it
)

var konectTypes = map[string]konectWeights{
	"unweighted": konectNone, "positive": konectCounts, "dynamic": konectEvents,
	"posweighted": konectAmounts, "signed": konectAmounts,
	"multiposweighted": konectParallel, "multisigned": konectParallel,
	"weighted": konectRatings, "multiweighted": konectRatings,
}

// konect applies a weight type to the lines of a file.
type konect struct {
	weights konectWeights
	opts    GraphOptions
	events  []event
	ignored bool // a file without weights has some
}

type event struct {
	link
	time float64
}

// prepare says how the lines of this type add up.
func (k *konect) prepare(list *linkList) {
	if (k.weights == konectCounts || k.weights == konectParallel) && len(k.opts.Columns) != 2 {
		list.adds, list.separate = true, true
	}
}

// weigh returns the weight of an edge whose line gives the number w.
func (k *konect) weigh(w float64, line int) (float64, *Error) {
	switch {
	case k.weights == konectCounts && k.opts.Repeats == "once":
		return min(w, 1), nil
	case k.opts.Columns != nil:
	case k.weights == konectNone && w != 1:
		k.ignored = true
		return 1, nil
	case k.weights == konectRatings && w <= 0:
		return 0, fault(line, 3, "the KONECT header says that this column holds ratings, and %v cannot be a weight; leave the ratings out", w).
			settledBy("Columns", "1,2")
	}
	return w, nil
}

// record keeps a line of a dynamic network.
func (k *konect) record(l link, fields [][]byte, line int, numbers *numberReader) (err *Error) {
	e := event{link: link{l.from, l.to, 1}}
	if len(fields) > 2 {
		if e.weight, err = numbers.read(string(fields[2]), line, 3); err == nil && e.weight != 1 && e.weight != -1 {
			err = fault(line, 3, "in KONECT's dynamic format 1 adds an edge and -1 removes it, and %v does neither", e.weight)
		}
	}
	if len(fields) > 3 && err == nil {
		e.time, err = numbers.read(string(fields[3]), line, 4)
	}
	k.events = append(k.events, e)
	return err
}

// finish plays the events, and says what the weight type did.
func (k *konect) finish(list *linkList, n *notes) {
	switch {
	case k.ignored:
		n.warn(dataLeftOut, fault(0, 0, "the KONECT header says that the graph is unweighted, so the numbers in column 3 were left out").
			settledBy("Columns", "1,2[,3]"))
	case k.weights == konectRatings && k.opts.Columns == nil && list.weighted:
		n.warn(weightsInDoubt, fault(0, 0, "the KONECT header says that column 3 holds ratings, whose scale has no true zero; "+
			"they were taken as weights").settledBy("Columns", "1,2[,3]"))
	case k.weights == konectEvents:
		slices.SortStableFunc(k.events, func(a, b event) int { return cmp.Compare(a.time, b.time) })
		seen := map[[2]int32]bool{}
		for _, e := range slices.Backward(k.events) {
			ends := [2]int32{e.from, e.to}
			if list.claim == undirected {
				slices.Sort(ends[:])
			}
			if !seen[ends] && e.weight > 0 {
				list.links = append(list.links, e.link)
			}
			seen[ends] = true
		}
		n.add("the KONECT header says that edges come and go; this is the graph after the last of %s", count(len(k.events), "event"))
	}
}
