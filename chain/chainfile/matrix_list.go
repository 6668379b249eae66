package chainfile

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// This file reads lists of transitions, in which a line holds from, to and a value.

// valueNames are the names of a column of values, by the kind that they declare.
var valueNames = []struct {
	kind  string
	names []string
}{
	{"probabilities", []string{"probability", "probabilities", "prob", "p", "pr", "pij", "proportion", "prop"}},
	{"rates", []string{"rate", "rates", "intensity", "hazard", "q", "qij"}},
	{"percentages", []string{"percent", "percentage", "pct"}},
	{"counts", []string{"count", "counts", "n", "freq", "frequency", "number", "size"}},
	{"", []string{"value", "weight", "estimate"}},
}

// stateColumns are more names for the two states, and whether they say which is left.
var stateColumns = []struct {
	from, to string
	directed bool
}{
	{"current", "next", true}, {"", "next", true}, {"start", "end", true}, {"initial", "final", true}, {"before", "after", true},
	{"old", "new", true}, {"previous", "current", true}, {"prev", "next", true},
	{"var1", "var2", false}, {"row", "col", false}, {"row", "column", false}, {"level0", "level1", false},
}

var stateNouns = strings.NewReplacer("state", "", "stage", "", "rating", "", "status", "", "transition", "")

// transitions is the head of a file, seen as a list of transitions.
type transitions struct {
	titles   []row
	header   *row
	body     []row
	names    []string // of the columns; empty without a header
	from, to int
	others   []int // the columns that may hold the value
	named    bool  // the header names the two states
	directed bool  // from is the state that is left, whatever the sums say
}

func findTransitions(in *input, opts MatrixOptions) (t transitions, ok bool) {
	rows := in.headRows()
	if len(rows) == 0 {
		return t, false
	}
	width, first := commonest(rows, func(r row) int { return r.hi }), 0
	if len(rows) < 4 {
		width = rows[len(rows)-1].hi
	}
	for k, r := range rows[:min(len(rows)-1, maxMargin)] {
		if t.names = columnNames(r, width); opts.Header != "no" && t.findStates() && !resembles(t.names[t.to], column(rows[k+1:], t.to)) {
			t.header, t.named, first = &rows[k], true, k+1
			break
		}
		if isNumber(r.cell(width-1)) && r.hi == width && r.lo == 0 && (opts.Header != "yes" || first > 0) {
			break
		}
		if t.header, first = nil, k+1; len(t.names) == width && opts.Header != "no" {
			t.header = &rows[k]
		}
	}
	if t.titles, t.body, t.names = rows[:first], rows[first:], make([]string, width); t.header != nil {
		t.titles, t.names = rows[:first-1], append(columnNames(*t.header, width), t.names...)[:max(width, t.header.hi)]
		t.body = slices.DeleteFunc(slices.Clone(t.body), t.header.equal)
	} else if n := len(in.comments); n > 0 && opts.Header != "no" {
		commented := transitions{names: columnNames(in.row(line{text: []byte(in.comments[n-1])}), 0)}
		if len(commented.names) == width && commented.findStates() {
			t.names, t.named = commented.names, t.findStatesOf(commented)
		}
	}
	var open []int
	for j := range t.names {
		cells := column(t.body, j)
		rowNumbers := t.header != nil && isBookkeeping(t.names[j]) && !isHistoryName(t.names[j]) && identifiers(cells)
		serial := j == 0 && width > 3 && t.header == nil && counting(cells) || rowNumbers && (t.named && j < t.from || j == 0 && width > 3)
		if !serial && slices.Max(append(cells, "")) != "" && !(t.named && (j == t.from || j == t.to)) {
			open = append(open, j)
		}
	}
	if t.others = open; !t.named && len(open) >= 3 {
		t.from, t.to, t.others, t.directed = open[0], open[1], open[2:], t.header == nil
	}
	return t, len(t.body) > 0 && (t.named || len(open) >= 3)
}

func (t *transitions) findStatesOf(other transitions) bool {
	t.from, t.to, t.directed = other.from, other.to, other.directed
	return true
}

// findStates looks among the names for those of the two states.
func (t *transitions) findStates() bool {
	keys := columnKeys(t.names)
	for j, key := range keys {
		if keys[j] = stateNouns.Replace(key); key == "" {
			keys[j] = "unnamed"
		}
	}
	for _, c := range stateColumns {
		if t.from, t.to, t.directed = slices.Index(keys, c.from), slices.Index(keys, c.to), c.directed; min(t.from, t.to) >= 0 {
			return true
		}
	}
	var named bool
	t.from, t.to, named = plainlyNamedEnds(keys)
	t.directed = true
	return named
}

// weighList looks for two columns drawn from one set of states, and one of numbers.
func weighList(in *input, opts MatrixOptions) evidence {
	t, ok := findTransitions(in, opts)
	if !ok {
		return unfit
	}
	from, to := newProfile(t.body, t.from), newProfile(t.body, t.to)
	if from.class == reals || to.class == reals || in.tableLabelsAgree(opts.Header) && to.class != words {
		return unfit
	}
	if t.named {
		return declared
	}
	value := newProfile(t.body, t.others[len(t.others)-1])
	if !value.numeric() || overlap(from, to) == 0 || isHistoryName(t.names[t.to]) && !t.directed && isHistoryName(t.names[t.from]) {
		return unfit
	}
	if to.class == words {
		// A table may have two columns of labels too, but it has more columns of numbers.
		return when(len(t.others) == 1, shown)
	}
	states, pairs := map[string]int{}, map[[2]string]bool{}
	for _, r := range t.body {
		states[r.cell(t.from)]++
		states[r.cell(t.to)]++
		pairs[[2]string{r.cell(t.from), r.cell(t.to)}] = true
	}
	switch {
	case len(t.others) > 1 || from.class == words || min(from.lo, to.lo) < 0:
		return unfit
	case len(t.body) > 4: // too tall for a table of three columns
		return when(len(from.values) < len(t.body) || gapless(states), shown)
	case !gapless(states) || len(pairs) < len(t.body) || len(t.body) < 4 && value.values["0"]:
		return unfit
	case value.class == integers && value.lo >= 0, len(t.body) == 3 && max(from.hi, to.hi) <= 1:
		return usual
	}
	return shown
}

// valueColumn returns the column of values, or -1 if each line is one observed
// transition, and the kind that its name declares.
func (t *transitions) valueColumn(kind string) (int, string, *Error) {
	keys := columnKeys(t.names)
	for j := range keys {
		if keys[j] = stateNouns.Replace(keys[j]); !slices.Contains(t.others, j) {
			keys[j] = ""
		}
	}
	found, declares := -1, ""
	for _, v := range valueNames {
		if places := placesOf(keys, v.names); places != nil && (found < 0 || kind != "" && v.kind == kind) {
			found, declares = places[0], v.kind
		}
	}
	if found >= 0 {
		return found, declares, nil
	}
	numeric := slices.DeleteFunc(slices.Clone(t.others), func(j int) bool {
		return !newProfile(t.body, j).numeric() || isHistoryName(t.names[j])
	})
	switch line := t.body[0].line; {
	case len(numeric) == 1:
		return numeric[0], "", nil
	case len(numeric) > 1:
		return 0, "", fault(line, numeric[1]+1, "columns %d and %d both hold numbers; keep one, or name it probability, rate or count", numeric[0]+1, numeric[1]+1)
	case slices.ContainsFunc(t.others, func(j int) bool { return isHistoryName(t.names[j]) }):
		return 0, "", historiesFault(line)
	case kind != "counts":
		return 0, "", fault(line, 0, "the lines hold two states and no value; if each is one observed step, they can be counted").settledBy("Kind", "counts")
	}
	return -1, "counts", nil
}

func readList(in *input, opts MatrixOptions) (*sheet, *Error) {
	t, ok := findTransitions(in, opts)
	if !ok {
		return nil, fault(in.head[0].number, 0, "a list needs three columns: from, to and a value")
	}
	at, kind, err := t.valueColumn(opts.Kind)
	if err != nil {
		return nil, err
	}
	if t.named && t.directed && opts.By == "columns" {
		return nil, fault(t.body[0].line, 0, "the header says which state a line leaves, so the list cannot be by columns").settledBy("By", "rows")
	}
	in.skipped("a title", t.titles)
	s, states := &sheet{notes: in.notes, list: true}, newNodeSet()
	var links []link // every line, those of value 0 too
	for l, ok := in.next(); ok; l, ok = in.next() {
		r := in.row(l)
		if l.number < t.body[0].line || r.hi == 0 || t.header != nil && r.equal(*t.header) {
			continue
		}
		if r.hi > len(t.names) {
			return nil, fault(r.line, len(t.names)+1, "the line has %s, where the list has %d", count(r.hi, "field"), len(t.names))
		}
		e := link{weight: 1}
		for k, end := range []*int32{&e.from, &e.to} {
			j := []int{t.from, t.to}[k]
			if r.cell(j) == "" || isNotAvailable(r.cell(j)) && !strings.Contains(string(l.text), `"`+r.cell(j)+`"`) {
				return nil, fault(r.line, j+1, "a state is missing")
			}
			if *end, err = states.number([]byte(r.cell(j)), r.line, j+1); err != nil {
				return nil, err
			}
		}
		if at >= 0 {
			e.weight, err = s.readCell(r.cell(at), r.line, at+1, &in.numbers)
		}
		if len(links) == maxEntries {
			err = fault(r.line, 0, "there are more entries than the limit of %d", maxEntries)
		}
		if err != nil {
			return nil, err
		}
		links, s.places = append(links, e), append(s.places, place{int32(r.line), int32(at + 1)})
	}
	s.labels = states.renumber(links, in.notes)
	s.fill(links)
	if s.kind = s.kindIfItFits(kind); t.directed {
		s.by = "rows"
	}
	if len(t.names) > 3 && at >= 0 {
		in.notes.add("the states are in columns %d and %d, and the value is in column %d; the others were left out", t.from+1, t.to+1, at+1)
	}
	if err := s.checkRepeats(cmp.Or(opts.Kind, s.kind), at >= 0); err != nil {
		return nil, err
	}
	return s, in.finish()
}

// fill makes the entries from the lines of a list, whose places are set already.
func (s *sheet) fill(links []link) {
	places := s.places
	s.rows, s.cols, s.places = len(s.labels), len(s.labels), nil
	var from, to []int
	for k, l := range links {
		s.add(int(l.from), int(l.to), l.weight, int(places[k].line), int(places[k].column))
		from, to = append(from, int(l.from)), append(to, int(l.to))
	}
	s.noRow, s.noColumn = complement(from, s.rows), complement(to, s.rows)
	// A state that is never left is absorbing, so a slip in a label would add one.
	for _, j := range s.noRow[:min(len(s.noRow), maxMargin)] {
		for i, label := range s.labels[:min(s.rows, maxTable)] {
			if _, dead := slices.BinarySearch(s.noRow, i); !dead && mistyped(label, s.labels[j]) {
				s.notes.warn(labelsDiffer, fault(0, 0, "no line leaves %s, so it was taken as absorbing, but it may be a slip for %s", s.name(j), s.name(i)))
				return
			}
		}
	}
}

// kindIfItFits returns the kind that a column's name declares, unless the numbers
// belie it: "Freq" may hold shares, and a "rate" of staying is a probability.
func (s *sheet) kindIfItFits(kind string) string {
	stays, _ := s.diagonalSigns()
	if kind == "counts" && !s.wholeNumbers() || kind == "rates" && stays > 0 {
		return ""
	}
	return kind
}

// checkRepeats refuses a pair of states that is listed twice, as where a list holds
// a matrix for each year, unless the values are meant to add.
func (s *sheet) checkRepeats(kind string, valued bool) *Error {
	first, totals := map[[2]int]int{}, make([]float64, s.rows)
	var repeat *Error
	for k, e := range s.entries {
		totals[e.From] += e.Weight
		if earlier, seen := first[[2]int{e.From, e.To}]; !seen {
			first[[2]int{e.From, e.To}] = k
		} else if repeat == nil {
			repeat = fault(int(s.places[k].line), 0, "the move from %s to %s is on line %d too, so a second matrix may start here",
				s.name(e.From), s.name(e.To), s.places[earlier].line)
		}
	}
	switch {
	case repeat == nil || !valued:
	case kind == "counts":
		repeat.Problem += "; the counts were added"
		s.notes.warn(shapeInDoubt, repeat)
	case kind != "rates" && !slices.ContainsFunc(totals, func(total float64) bool { return total != 0 && math.Abs(total-1) > lastDigits }):
		s.notes.add("some moves are listed twice, and were added, as that makes each state's sum 1")
	default:
		repeat.Problem += "; keep one matrix in the file, with one line for a move"
		return repeat
	}
	return nil
}
