package chainfile

import (
	"regexp"
	"strconv"
	"strings"
)

// preamble is what the comments above an edge list say of it.
type preamble struct {
	claim        direction
	konect       bool
	bipartite    bool
	nodes, edges int // 0 if not given
}

var (
	konectLine    = regexp.MustCompile(`^(sym|asym|bip)([\s,;]+[a-z]+)?[\s,;]*$`)
	konectSizes   = regexp.MustCompile(`^(\d+)[\s,;]+(\d+)[\s,;]+(\d+)[\s,;]*$`)
	snapSizes     = regexp.MustCompile(`\bnodes:\s*(\d+)\s+edges:\s*(\d+)\b`)
	directionWord = regexp.MustCompile(`\b(un-?|non-?|not (?:a )?)?directed\b(\s*[:=]\s*(?:false|no|0))?`)
)

func readPreamble(comments []string) (preamble, *Error) {
	var p preamble
	nodes, edges := "0", "0"
	for _, comment := range comments {
		comment = strings.ToLower(comment)
		if m := konectLine.FindStringSubmatch(comment); m != nil {
			p = preamble{claim: undirected, konect: true, bipartite: m[1] == "bip"}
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
			if p.claim = directed; (m[1] != "") != (m[2] != "") {
				p.claim = undirected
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

// compare notes where the file holds less than its comments promise.
func (p preamble) compare(nodes, lines int, n *notes) {
	if lines < p.edges {
		n.add("the header counts %s, but the file has %s: it may be cut short", count(p.edges, "edge"), count(lines, "line"))
	}
	if nodes < p.nodes {
		n.add("the header counts %s; the %d that no edge names were left out", count(p.nodes, "node"), p.nodes-nodes)
	}
}
