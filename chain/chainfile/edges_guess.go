package chainfile

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
)

// profile sums up the values of one column in the head of an edge list.
type profile struct {
	values   map[string]bool
	class    class
	lo, hi   float64
	inOrder  bool // no number is less than the one before
	position int
}

// class is the commonest sort of value in a column, except that one fraction makes it real.
type class int

const (
	integers class = iota
	reals
	dates
	attributes // the braces of networkx
	words
)

var dateLike = regexp.MustCompile(`^\d{1,4}[-/.]\d\d?[-/.]\d{1,4}($|[ T])|^\d\d?:\d\d`)

func newProfile(rows []row, j int) profile {
	p := profile{values: map[string]bool{}, lo: math.Inf(1), hi: math.Inf(-1), inOrder: true, position: j}
	var seen [words + 1]int
	for _, r := range rows {
		cell := r.cell(j)
		v, _, ok := parseNumber(cell)
		switch {
		case cell == "":
			continue
		case ok:
			if seen[integers]++; v != math.Trunc(v) {
				seen[reals]++
			}
			p.inOrder, p.lo, p.hi = p.inOrder && v >= p.hi, min(p.lo, v), max(p.hi, v)
			cell = folded(cell)
		case strings.HasPrefix(cell, "{"):
			seen[attributes]++
		case dateLike.MatchString(cell):
			seen[dates]++
		default:
			seen[words]++
		}
		p.values[cell] = true
	}
	for c, n := range seen {
		if n > seen[p.class] {
			p.class = class(c)
		}
	}
	if p.class == integers && seen[reals] > 0 {
		p.class = reals
	}
	return p
}

func (p profile) numeric() bool { return p.class <= reals }

// overlap is the share of two columns' values that both hold. The two ends of an
// edge are drawn from one set; a time or a weight is not.
func overlap(a, b profile) float64 {
	both := 0
	for v := range a.values {
		if b.values[v] {
			both++
		}
	}
	return float64(both) / float64(max(len(a.values)+len(b.values)-both, 1))
}

// enough is the number of lines from which a pattern in a column is no accident.
const enough = 20

// guess finds the ends and the weight among columns that no header explains.
func (lay *layout) guess(body []row, open []int, n *notes) *Error {
	lay.from, lay.to = open[0], open[1]
	doubt := func(j int, suggestion []profile, why string) *Error {
		return fault(lay.firstLine, j+1, "%s; name the two columns that hold the ends of an edge, and then the weight if there is one", why).
			settledBy("Columns", fmt.Sprintf("%d,%d", suggestion[0].position+1, suggestion[1].position+1))
	}
	var p []profile
	for _, j := range open[:min(len(open), 16)] {
		p = append(p, newProfile(body, j))
	}
	if len(p) == 2 {
		if p[0].class == dates || p[1].class == dates {
			return doubt(open[0], p, "a column holds dates or times, and not nodes")
		}
		return nil
	}
	a, b, c := p[0], p[1], p[2]
	switch {
	case len(body) == len(open) && a.numeric() && b.numeric() && a.hi <= 1 && b.hi <= 1:
		return fault(lay.firstLine, 0, "it is square and looks like a matrix, and not like a list of edges").settledBy("Format", "adjacency-matrix")
	case isContactList(body, a, b, c):
		lay.from, lay.to = b.position, c.position
		n.add("column %d was taken as a time, and ignored: it never falls, while the next two hold the same set of nodes", a.position+1)
		return nil
	case firstIsNoNode(body, a, b, c):
		return doubt(a.position, p[1:], "this column looks like a time or a line number, as the next two have more in common")
	case b.class != a.class && c.class == a.class && (a.class == words || len(b.values) == 1), b.class == words && overlap(a, c) > 2*overlap(a, b):
		return doubt(b.position, []profile{a, c}, "this column does not look like nodes, as those on either side have more in common")
	case lay.weight >= 0:
		return nil
	case c.class == attributes:
		lay.weight = c.position
		return nil
	case len(p) > 3 && c.class != dates:
		return doubt(c.position, p, fmt.Sprintf("there are %d columns, and no header says what they hold", len(open)))
	case c.class == words && overlap(b, c) > 0:
		return doubt(c.position, p, "this column holds nodes too; a line must list one edge, and a name with a blank needs quotes")
	case !c.numeric():
		return nil
	case c.class == integers && (c.lo >= 1e8 || c.lo >= 1800 && c.hi <= 2100), c.lo >= 1e9 && c.hi < 5e9,
		c.inOrder && len(c.values) >= enough/2 || c.inOrder && len(c.values) > 2 && len(body) >= enough:
		return doubt(c.position, p, "this column may be a time or a weight")
	}
	lay.weight, lay.guessed = c.position, true
	return nil
}

// isContactList says whether there can be no doubt that lines read "time i j".
func isContactList(body []row, time, i, j profile) bool {
	shared := overlap(i, j)
	return len(body) >= 5*enough && time.numeric() && time.inOrder && i.class == j.class && i.class != reals &&
		shared >= 0.5 && max(overlap(time, i), overlap(time, j)) <= shared/10 && !meet(body, i, j)
}

// meet says whether two columns are equal on some line. A time or a weight equals
// the node beside it now and then; the two ends of a contact never do.
func meet(body []row, a, b profile) bool {
	return slices.ContainsFunc(body, func(r row) bool { return r.cell(a.position) == r.cell(b.position) })
}

// firstIsNoNode says whether b and c could well be the ends of an edge, in place of a and b.
func firstIsNoNode(body []row, a, b, c profile) bool {
	if a.class == dates || a.class == reals && b.class != reals {
		return true
	}
	if b.class != c.class || b.class != integers && b.class != words {
		return false
	}
	if a.class != b.class {
		return true
	}
	lines, ab, bc := len(body), overlap(a, b), overlap(b, c)
	if a.inOrder && bc >= 0.3 && meet(body, a, b) && !meet(body, b, c) {
		return true
	}
	if len(a.values) > 1 && (bc > 2*ab && bc >= 0.3 || lines >= enough && bc > ab && bc >= 0.5) {
		return true
	}
	// Among many nodes the head shows little overlap, but the ranges still tell.
	alike := func(x, y profile) bool { return x.hi <= 2*y.hi && y.hi <= 2*x.hi }
	return a.class == integers && (a.lo > max(b.hi, c.hi) && !alike(a, b) || lines >= enough && alike(b, c) && !alike(a, b) && len(c.values) >= enough)
}
