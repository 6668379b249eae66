package chainfile

import (
	"slices"
	"strings"
)

// This file finds the weight among the named columns or attributes of an edge.

// Names as columnKey returns them, the surest first.
var (
	weightNames = []string{"weight", "weights", "edgeweight", "wt", "w"}
	amountNames = []string{"value", "strength", "count", "rate"}
	otherNames  = []string{"t", "time", "timestamp", "ts", "date", "datetime", "day", "year", "id", "index", "unnamed0"}
)

func mayBeWeight(name string) bool {
	key := columnKey(name)
	return slices.Contains(weightNames, key) || slices.Contains(amountNames, key) || strings.HasPrefix(key, "weight")
}

// isBookkeeping is true of a name that stands for a time or a serial number.
func isBookkeeping(name string) bool {
	key := columnKey(name)
	return slices.Contains(otherNames, key) || slices.Contains([]string{"", "x", "key", "label", "name", "edgeid", "suid", "type"}, key)
}

// pickWeight returns the place of the name that stands for the weight, or -1.
// ends is how the option Columns gives the ends of an edge.
func pickWeight(names []string, ends string, n *notes) (int, *Error) {
	keys := columnKeys(names)
	if exact := placesOf(keys, weightNames); exact != nil {
		return exact[0], nil
	}
	var alike []int // such as weight_kg, which may be the weight of an animal
	for j, key := range keys {
		if strings.HasPrefix(key, "weight") {
			alike = append(alike, j)
		}
	}
	all := append(alike, placesOf(keys, amountNames)...)
	switch {
	case all == nil:
		return -1, nil
	case len(all) > 1:
		doubt := fault(0, 0, "the weight of an edge may be %s or %s", quote(names[all[0]]), quote(names[all[1]])).settledBy("Columns", ends+",WEIGHT")
		if alike != nil {
			return -1, doubt
		}
		doubt.Problem += ", and the first was taken"
		n.warn(weightsInDoubt, doubt)
	case alike != nil:
		n.warn(weightsInDoubt, fault(0, 0, "%s was taken as the weight of an edge, though it may be something else", quote(names[all[0]])).
			settledBy("Columns", ends+"[,WEIGHT]"))
	}
	return all[0], nil
}

// placesOf returns where the wanted keys stand, in the order in which they are wanted.
func placesOf(keys, wanted []string) (places []int) {
	for _, key := range wanted {
		if j := slices.Index(keys, key); j >= 0 {
			places = append(places, j)
		}
	}
	return places
}

// warnUnused tells of numbers that an unweighted reading leaves out.
func warnUnused(name, ends, column string, n *notes) {
	n.warn(dataLeftOut, fault(0, 0, "the graph was read as unweighted, though %s holds numbers that may be weights", quote(name)).
		settledBy("Columns", ends+"[,"+column+"]"))
}
