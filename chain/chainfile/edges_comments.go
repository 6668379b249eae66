package chainfile

import (
	"regexp"
	"strconv"
	"strings"
)

// preamble is what the comments above an edge list say of it.
type preamble struct {
	claim        direction
	doubt        string // a comment that has the word "directed", but may not speak of the graph
	konect       bool
	weights      konectWeights
	bipartite    bool
	nodes, edges int // 0 if not given
}

const graphNouns = `(multi)?(graph|network|edge|link|arc|tie|contact)`

var (
	konectLine    = regexp.MustCompile(`^(sym|asym|bip)([\s,;]+[a-z]+)?[\s,;]*$`)
	konectSizes   = regexp.MustCompile(`^(\d+)[\s,;]+(\d+)[\s,;]+(\d+)[\s,;]*$`)
	snapSizes     = regexp.MustCompile(`\bnodes:\s*(\d+)\s+edges:\s*(\d+)\b`)
	directionWord = regexp.MustCompile(`(?:^|[^\w-])(un-?|non-?|not (?:a )?)?directed\b(\s*[:=]\s*(?:false|no|0))?`)

	// A comment states that the graph is directed, or merely says so of some graph.
	statesDirected = regexp.MustCompile(`^(\W*|.*[:=,;(]\s*|.*\b(is|are)\s+)((an?|the|weighted|unweighted|simple),?\s+)*directed(\s*($|[,.;:=()])|\s+(and\s|(\w+\s+)?` + graphNouns + `))|` +
		graphNouns + `s?\s+(is|are)\s+directed\s+(from|and)\b`)
	directedGraph = regexp.MustCompile(`directed,?\s+([\w-]+\s+){0,2}` + graphNouns)
)

func readPreamble(comments []string) (preamble, *Error) {
	var p preamble
	nodes, edges := "0", "0"
	for _, comment := range comments {
		comment = strings.ToLower(comment)
		if m := konectLine.FindStringSubmatch(comment); m != nil {
			p = preamble{claim: undirected, konect: true, bipartite: m[1] == "bip", weights: konectTypes[strings.Trim(m[2], " \t,;")]}
			if m[1] == "asym" {
				p.claim = directed
			}
		} else if m := konectSizes.FindStringSubmatch(comment); m != nil && p.konect {
			if edges = m[1]; !p.bipartite {
				nodes = m[2]
			}
		} else if m := snapSizes.FindStringSubmatch(comment); m != nil {
			nodes, edges = m[1], m[2]
		}
		// "Undirected" outweighs "directed", which SNAP also puts above undirected graphs.
		if m := directionWord.FindStringSubmatch(comment); m != nil && !p.konect && p.claim != undirected {
			switch {
			case (m[1] != "") != (m[2] != ""):
				p.claim, p.doubt = undirected, ""
			case statesDirected.MatchString(comment):
				p.claim, p.doubt = directed, ""
			case p.claim == directed:
			case directedGraph.MatchString(comment):
				p.claim, p.doubt = directed, comment
			default:
				p.doubt = comment
			}
		}
	}
	// A number that is out of range comes back as the largest int.
	p.nodes, _ = strconv.Atoi(nodes)
	p.edges, _ = strconv.Atoi(edges)
	if p.nodes > maxStates || p.edges > maxEntries {
		return p, fault(0, 0, "its header claims %s nodes and %s edges; the limits are %d and %d", clip(nodes), clip(edges), maxStates, maxEntries)
	}
	return p, nil
}

func (p preamble) warnOfDirection(opts GraphOptions, n *notes) {
	if p.doubt == "" || opts.Directed || opts.Undirected {
		return
	}
	taken, other := "undirected", "Directed"
	if p.claim == directed {
		taken, other = "directed", "Undirected"
	}
	n.warn(directionInDoubt, fault(0, 0, "the comment %s may or may not say that this graph is directed; it was taken as %s", quote(p.doubt), taken).
		settledBy(other, ""))
}

// compare notes where the file holds less than its comments promise.
func (p preamble) compare(nodes, lines int, n *notes) {
	if lines < p.edges {
		n.add("the header counts %s, but the file has %s: it may be cut short", count(p.edges, "edge"), count(lines, "line"))
	}
	if nodes < p.nodes {
		n.add("the header counts %s; the %d that no edge names were left out", count(p.nodes, "node"), p.nodes-nodes)
	}
}
