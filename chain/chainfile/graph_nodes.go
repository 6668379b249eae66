package chainfile

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// nodeSet numbers the names of nodes as they appear.
type nodeSet struct {
	// Each name is in one of these three. A look-up costs mostly cache misses, of
	// which a table has the fewest and a map of strings the most.
	small  []int32 // by id, holding the node plus 1
	byID   map[int64]int32
	byName map[string]int32
	labels []string
	odd    []oddName // the first few names that are not plain integers
	hashed bool      // a name starts with #
}

const smallIDs = 1 << 23

type oddName struct {
	name         string
	line, column int
}

func newNodeSet() *nodeSet {
	return &nodeSet{byID: map[int64]int32{}, byName: map[string]int32{}}
}

func (s *nodeSet) number(name []byte, line, column int) (int32, *Error) {
	id, plain := plainInteger(name)
	var node int32
	var known bool
	switch {
	case !plain:
		node, known = s.byName[string(name)]
	case id >= smallIDs:
		node, known = s.byID[id]
	case id < int64(len(s.small)):
		node, known = s.small[id]-1, s.small[id] > 0
	default:
		s.small = append(s.small, make([]int32, int(id)+1-len(s.small))...)
	}
	if known {
		return node, nil
	}
	// A name in another Unicode form, such as e and an accent for é, is the same name.
	key := name
	if !plain && !norm.NFC.IsNormal(name) {
		key = norm.NFC.Bytes(name)
		if node, known = s.byName[string(key)]; known {
			return node, nil
		}
	}
	if len(name) == 0 {
		return 0, fault(line, column, "a node is missing")
	}
	if len(s.labels) == maxStates {
		return 0, fault(line, column, "there are more nodes than the limit of %d", maxStates)
	}
	node, label := int32(len(s.labels)), string(name)
	switch s.labels = append(s.labels, label); {
	case !plain:
		if s.hashed = s.hashed || name[0] == '#'; string(key) == label {
			s.byName[label] = node
		} else {
			s.byName[string(key)] = node
		}
		if len(s.odd) < 100 {
			s.odd = append(s.odd, oddName{label, line, column})
		}
	case id >= smallIDs:
		s.byID[id] = node
	default:
		s.small[id] = node + 1
	}
	return node, nil
}

// ids counts the names that are plain integers.
func (s *nodeSet) ids() int { return len(s.labels) - len(s.byName) }

// check refuses names that are likely to be something else.
func (s *nodeSet) check(ends string) *Error {
	for _, o := range s.odd {
		problem := ""
		_, whole := wholeNumber(o.name)
		switch v, _, number := parseDecimal(o.name); {
		case whole && s.ids() > 0 && thousands.MatchString(o.name):
			return fault(o.line, o.column, "the '.' in the node %s may mark decimals or thousands; write it in digits alone", quote(o.name))
		case whole:
			continue
		case number && v != math.Trunc(v) && strings.ContainsAny(o.name, ".,"):
			problem = "is not a whole number, so this may be a matrix, or a column that holds no nodes"
		case cellError.MatchString(o.name), s.ids() >= 10*len(s.byName), s.ids() > len(s.byName) && isMissing(o.name):
			problem = "is unlike the others; correct it, unless it is meant"
		default:
			continue
		}
		return fault(o.line, o.column, "the node %s %s", quote(o.name), problem).settledBy("Columns", ends)
	}
	return nil
}

var thousands = regexp.MustCompile(`^[1-9]\d{0,2}\.000$`)

// isMissing is true of what programs write where they have no value.
func isMissing(cell string) bool {
	return cellError.MatchString(cell) ||
		slices.Contains([]string{"na", "n/a", "nan", "null", "none", "inf", "-inf", "infinity", "-", "?"}, strings.ToLower(cell))
}

// renumber puts nodes that are all whole numbers in increasing order, and makes
// one node of 7 and 7.0. It returns the labels.
func (s *nodeSet) renumber(links []link, n *notes) []string {
	type numbered struct {
		id   int64
		node int32
	}
	order := make([]numbered, len(s.labels))
	for node, label := range s.labels {
		id, ok := wholeNumber(label)
		if !ok {
			if s.ids() > len(s.byName) {
				n.add("most nodes are whole numbers, but %s is not; it was read as a name", quote(label))
			}
			s.noteLookalikes(n)
			return s.labels
		}
		order[node] = numbered{id, int32(node)}
	}
	slices.SortFunc(order, func(a, b numbered) int { return cmp.Or(cmp.Compare(a.id, b.id), cmp.Compare(a.node, b.node)) })
	labels, rank := make([]string, 0, len(order)), make([]int32, len(order))
	for k, o := range order {
		if k == 0 || o.id != order[k-1].id {
			labels = append(labels, s.labels[o.node])
		} else if k == len(labels) {
			n.add("ids with the same value, such as %s and %s, were taken as one node", quote(labels[k-1]), quote(s.labels[o.node]))
		}
		rank[o.node] = int32(len(labels) - 1)
	}
	for k, l := range links {
		links[k].from, links[k].to = rank[l.from], rank[l.to]
	}
	return labels
}

// noteLookalikes warns of two names that may be one node, typed in two ways.
func (s *nodeSet) noteLookalikes(n *notes) {
	const most = 100_000 // larger files are not typed
	seen := map[string]string{}
	for _, label := range s.labels[:min(len(s.labels), most)] {
		key := folded(label)
		if other, ok := seen[key]; ok {
			n.add("names that look alike, such as %s and %s, were taken as different nodes", strconv.QuoteToASCII(clip(other)), strconv.QuoteToASCII(clip(label)))
			return
		}
		seen[key] = label
	}
}

func clip(label string) string { return strings.ToValidUTF8(label[:min(len(label), 80)], "") }
