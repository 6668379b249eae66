package chainfile

import (
	"fmt"
	"math"
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/chainfile/internal/markup"
)

// link is an edge as one line lists it.
type link struct {
	from, to int32
	weight   float64
}

// sortLinks puts links in order of from, then to, in linear time. It is a radix
// sort on digits small enough for the counts to stay in the cache.
func sortLinks(links []link, nodes int) {
	const bits = 11
	src, dst := links, make([]link, len(links))
	for _, byFrom := range []bool{false, true} {
		for shift := 0; nodes>>shift > 0; shift += bits {
			digit := func(l link) int32 {
				if byFrom {
					return l.from >> shift & (1<<bits - 1)
				}
				return l.to >> shift & (1<<bits - 1)
			}
			var next [1<<bits + 1]int
			for _, l := range src {
				next[digit(l)+1]++
			}
			for d := range 1 << bits {
				next[d+1] += next[d]
			}
			for _, l := range src {
				d := digit(l)
				dst[next[d]] = l
				next[d]++
			}
			src, dst = dst, src
		}
	}
	// The number of passes is even, so the result is back in links.
}

type direction = markup.Direction

const (
	unstated   = markup.Unstated
	directed   = markup.Directed
	undirected = markup.Undirected
)

// linkList is the edges of a file, before repeats are merged.
type linkList struct {
	links    []link
	labels   []string
	claim    direction // what the file says
	source   string    // where it says so
	ends     string    // the columns of the ends, as the option gives them
	guessed  int       // the column that holds weights, if no header says so
	weighted bool
	zeros    int

	adds            bool // repeats add up, even without weights
	separate        bool // "a b" and "b a" are two edges, and not one seen from both ends
	listsNeighbours bool // an edge may be listed from one end or from both

	oneWay int   // edges that say of themselves that they are directed
	twoWay []int // the links that say that they are not
}

// add lists an edge, and its reverse too if both is set. column is that of its weight.
func (g *linkList) add(l link, both bool, line, column int) *Error {
	switch {
	case l.weight < 0:
		err := fault(line, column, "the weight %v is negative; correct it", l.weight)
		if g.ends != "" {
			err.Problem += ", or leave the weights out"
			err.settledBy("Columns", g.ends)
		}
		return err
	case l.weight == 0:
		g.zeros++
		return nil
	case len(g.links) >= maxEntries:
		return tooManyEdges(line)
	case len(g.links) == cap(g.links):
		g.links = slices.Grow(g.links, len(g.links)) // append alone grows by a quarter, and copies more
	}
	g.weighted = g.weighted || l.weight != 1
	if g.links = append(g.links, l); both && l.from != l.to {
		g.links = append(g.links, link{l.to, l.from, l.weight})
	}
	return nil
}

func tooManyEdges(line int) *Error {
	return fault(line, 0, "there are more edges than the limit of %d", maxEntries)
}

// addAs lists an edge that has a direction of its own.
func (g *linkList) addAs(way direction, l link, line, column int) *Error {
	if way == directed && l.weight > 0 {
		g.oneWay++
	} else if way == undirected && l.weight > 0 {
		g.twoWay = append(g.twoWay, len(g.links))
	}
	return g.add(l, false, line, column)
}

// mixDirections gives the graph the direction of its edges. Among directed edges, an undirected one runs both ways.
func (g *linkList) mixDirections(source string, opts GraphOptions, n *notes) {
	if g.oneWay+len(g.twoWay) == 0 {
		return
	}
	if g.claim, g.source = undirected, source; g.oneWay > 0 {
		g.claim = directed
	}
	if g.oneWay > 0 && !opts.Undirected && len(g.twoWay) > 0 {
		for _, k := range g.twoWay {
			if l := g.links[k]; l.from != l.to {
				g.links = append(g.links, link{l.to, l.from, l.weight})
			}
		}
		n.add("listed %s in both directions, as the others are directed", count(len(g.twoWay), "undirected edge"))
	}
}

// census counts what the links of a graph hold, once repeats are merged.
type census struct {
	repeats, loops int
	oneWay, twoWay int   // pairs of nodes
	uneven         *link // a link whose reverse has another weight
	unequal        *link // a link that is to count once, and is repeated with another weight
}

// graph merges the links into edges.
func (g *linkList) graph(opts GraphOptions, n *notes) (*Graph, *Error) {
	if len(g.links) == 0 {
		return nil, fault(0, 0, "it holds no edges")
	}
	listed := len(g.links)
	if opts.Repeats != "" {
		g.adds = opts.Repeats == "add"
	} else {
		g.adds = g.adds || g.weighted
	}
	fold := g.separate && (opts.Undirected || !opts.Directed && g.claim != directed)
	// With the lesser end first and the direction in the sign, one sort brings
	// together all the links between two nodes.
	for k, l := range g.links {
		if l.from > l.to && fold {
			g.links[k] = link{l.to, l.from, l.weight}
		} else if l.from > l.to {
			g.links[k] = link{l.to, l.from, -l.weight}
		}
	}
	sortLinks(g.links, len(g.labels))
	c := g.merge()
	if c.unequal != nil {
		return nil, fault(0, 0, "the edge between %s and %s is repeated with different weights, so it cannot count once",
			quote(g.labels[c.unequal.from]), quote(g.labels[c.unequal.to])).settledBy("Repeats", "add")
	}
	if g.guessed > 0 && g.weighted && opts.Repeats == "" && c.repeats > 2 && c.repeats > listed/10 {
		return nil, fault(0, g.guessed, "%d of the %d lines repeat an edge, so the file may list events in time, and this column may not hold weights; "+
			"name the two ends, and then the weight if there is one", c.repeats, listed).settledBy("Columns", g.ends)
	}
	isDirected, why, err := g.direction(c, opts)
	if err != nil {
		return nil, err
	}
	out := &Graph{Nodes: len(g.labels), Directed: isDirected, Labels: g.labels}
	if out.Edges, err = g.edges(c, isDirected); err != nil {
		return nil, err
	}

	out.Weighted = g.weighted || slices.ContainsFunc(out.Edges, func(e chain.Entry) bool { return e.Weight != 1 })
	if g.listsNeighbours && g.claim == unstated && !opts.Directed && !opts.Undirected && c.oneWay > 0 && c.twoWay > 0 {
		n.warn(directionInDoubt, fault(0, 0, "some neighbours list each other and some do not, so the graph may be directed; it was taken as undirected").
			settledBy("Directed", ""))
	}

	kind := map[bool]string{false: "undirected", true: "directed"}[isDirected]
	weights := map[bool]string{false: "unweighted", true: "weighted"}[out.Weighted]
	n.list = slices.Insert(n.list, 0, fmt.Sprintf("read %s and %s, %s and %s (%s)",
		count(out.Nodes, "node"), count(len(out.Edges)-c.loops, "edge"), weights, kind, why))
	if c.loops > 0 {
		n.add("found %s besides; a self-loop is kept in the list, but infects no one", count(c.loops, "self-loop"))
	}
	if c.repeats > 0 && g.adds {
		n.add("found %s of an edge, and added the weights", count(c.repeats, "repeat"))
	} else if c.repeats > 0 {
		n.add("found %s of an edge; a repeated edge counts once", count(c.repeats, "repeat"))
	}
	if !isDirected && c.uneven != nil {
		n.add("found %s listed in both directions, not all with equal weights, and added the two weights", count(c.twoWay, "edge"))
	} else if !isDirected && c.twoWay > 0 {
		n.add("found %s listed in both directions; each counts once", count(c.twoWay, "edge"))
	}
	if g.zeros > 0 {
		n.add("left out %s of weight 0", count(g.zeros, "edge"))
	}
	out.Notes, out.Warnings = n.list, n.warnings
	return out, nil
}

// merge leaves at most one link each way between two nodes, the forward one first.
func (g *linkList) merge() census {
	var c census
	merged := g.links[:0]
	for rest := g.links; len(rest) > 0; {
		first := rest[0]
		var forward, backward float64
		for len(rest) > 0 && rest[0].from == first.from && rest[0].to == first.to {
			sum, weight := &forward, math.Abs(rest[0].weight)
			if rest[0].weight < 0 {
				sum = &backward
			}
			if g.adds || *sum == 0 {
				*sum += weight
			} else if *sum != weight {
				c.unequal = new(rest[0])
			}
			rest = rest[1:]
		}
		if forward > 0 {
			merged = append(merged, link{first.from, first.to, forward})
		}
		if backward > 0 {
			merged = append(merged, link{first.to, first.from, backward})
		}
		switch {
		case first.from == first.to:
			c.loops++
		case forward == 0 || backward == 0:
			c.oneWay++
		default:
			if c.twoWay++; c.uneven == nil && math.Abs(forward-backward) > lastDigits*forward {
				c.uneven = &link{first.from, first.to, forward}
			}
		}
	}
	c.repeats, g.links = len(g.links)-len(merged), merged
	return c
}

func (g *linkList) direction(c census, opts GraphOptions) (isDirected bool, why string, err *Error) {
	switch {
	case opts.Directed, opts.Undirected:
		return opts.Directed, "as asked", nil
	case c.oneWay == 0 && c.twoWay > 0 && c.uneven == nil:
		return false, "every edge is listed in both directions", nil
	case g.claim != unstated:
		return g.claim == directed, "from " + g.source, nil
	case c.uneven != nil:
		return false, "", fault(0, 0, "the edge between %s and %s has a different weight in each direction, and the file does not say "+
			"whether it is directed; if undirected, the two are added", quote(g.labels[c.uneven.from]), quote(g.labels[c.uneven.to])).
			settledBy("Directed", "")
	}
	return false, "the default, as the file does not say which", nil
}

func (g *linkList) edges(c census, isDirected bool) ([]chain.Entry, *Error) {
	size := c.loops + c.oneWay + c.twoWay
	if isDirected {
		sortLinks(g.links, len(g.labels))
		size = len(g.links)
	}
	edges := make([]chain.Entry, 0, size)
	for _, l := range g.links {
		if !isDirected {
			l.from, l.to = min(l.from, l.to), max(l.from, l.to)
		}
		last := len(edges) - 1
		if last < 0 || edges[last].From != int(l.from) || edges[last].To != int(l.to) {
			edges, last = append(edges, chain.Entry{From: int(l.from), To: int(l.to), Weight: l.weight}), last+1
		} else if c.uneven != nil {
			edges[last].Weight += l.weight
		}
		if math.IsInf(edges[last].Weight, 0) {
			return nil, fault(0, 0, "the weights between %s and %s overflow when added", quote(g.labels[l.from]), quote(g.labels[l.to]))
		}
	}
	return edges, nil
}
