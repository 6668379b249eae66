package chainfile

import (
	"math"
	"strings"
)

// market is the header of a Matrix Market file.
type market struct {
	array, pattern, symmetric bool
	line                      int // of the sizes
	rows, cols, entries       int
}

func readMarketHeader(in *input) (market, *Error) {
	if in.banner == "" {
		return market{}, fault(1, 0, "a Matrix Market file must start with %%%%MatrixMarket")
	}
	words := strings.Fields(strings.ToLower(strings.Trim(in.banner, "%,; \t")))
	words = append(words, make([]string, 5)...)
	m := market{array: words[2] == "array", pattern: words[3] == "pattern", symmetric: words[4] == "symmetric"}
	for k, choices := range []string{"matrix", "coordinate, array", "real, integer, pattern, double, unsigned-integer", "general, symmetric"} {
		if word := words[k+1]; !strings.Contains(", "+choices+",", " "+word+",") {
			return m, fault(1, k+2, "the Matrix Market header has %s where it must have one of: %s", quote(word), choices)
		}
	}
	if m.array && m.pattern {
		return m, fault(1, 4, "a Matrix Market array cannot be a pattern")
	}

	in.sep = blanks
	l, _ := in.next()
	sizes := []*int{&m.rows, &m.cols, &m.entries}
	if m.line = l.number; m.array {
		sizes = sizes[:2]
	}
	fields := in.split(l.text)
	if len(fields) != len(sizes) {
		return m, fault(m.line, 0, "the line of sizes has %s, not %d", count(len(fields), "field"), len(sizes))
	}
	for k, size := range sizes {
		what, least, limit := []string{"rows", "columns", "entries"}[k], 1.0, maxStates
		if k == 2 {
			least, limit = 0, maxEntries
		}
		v, _, ok := parseDecimal(string(fields[k]))
		if ok && !(v <= float64(limit)) {
			return m, fault(m.line, k+1, "it claims %s %s; the limit is %d", quote(fields[k]), what, limit)
		}
		if !ok || v < least || v != math.Trunc(v) {
			return m, fault(m.line, k+1, "%s is not a number of %s", quote(fields[k]), what)
		}
		*size = int(v)
	}
	switch {
	case m.symmetric && m.rows != m.cols:
		return m, fault(m.line, 0, "a symmetric matrix must be square, not %d by %d", m.rows, m.cols)
	case m.array && max(m.rows, m.cols) > maxTable:
		return m, fault(m.line, 0, "it claims %d by %d entries; the limit for an array is %d by %[3]d", m.rows, m.cols, maxTable)
	case m.array && m.symmetric:
		m.entries = m.rows * (m.rows + 1) / 2
	case m.array:
		m.entries = m.rows * m.cols
	}
	return m, nil
}

// valueColumn is the field of a line that holds the entry's value, counted from 1.
func (m market) valueColumn() int {
	if m.array {
		return 1
	}
	return 3
}

// each visits the entries as they are listed, with rows and columns counted from 0.
// It leaves out the zeros of an array.
func (m market) each(in *input, visit func(i, j int, value float64, line int) *Error) *Error {
	want := m.valueColumn()
	if m.pattern {
		want = 2
	}
	seen, i, j := 0, -1, 0
	for l, ok := in.next(); ok; l, ok = in.next() {
		fields := in.split(l.text)
		if seen++; seen > m.entries {
			return fault(l.number, 0, "there are more entries than the %d that line %d declares", m.entries, m.line)
		}
		if len(fields) != want {
			return fault(l.number, min(len(fields), want)+1, "the line has %s, not %d", count(len(fields), "field"), want)
		}
		var err *Error
		if !m.array {
			if i, err = marketIndex(fields[0], m.rows, l.number, 1); err == nil {
				j, err = marketIndex(fields[1], m.cols, l.number, 2)
			}
		} else if i++; i == m.rows {
			if i, j = 0, j+1; m.symmetric {
				i = j
			}
		}
		value := 1.0
		if err == nil && !m.pattern {
			value, err = in.numbers.read(string(fields[want-1]), l.number, want)
		}
		if err == nil && (value != 0 || !m.array) {
			err = visit(i, j, value, l.number)
		}
		if err != nil {
			return err
		}
	}
	if in.err == nil && seen < m.entries {
		return fault(in.text.Lines, 0, "the file ends after %d of the %d entries that line %d declares", seen, m.entries, m.line)
	}
	return in.finish()
}

func marketIndex(field []byte, size, line, column int) (int, *Error) {
	k, ok := plainInteger(field)
	if !ok {
		k, ok = wholeNumber(string(field))
	}
	if !ok || k < 1 || k > int64(size) {
		return 0, fault(line, column, "%s is not an index from 1 to %d", quote(field), size)
	}
	return int(k - 1), nil
}

// plainInteger reads digits without a sign or a leading zero, which print back as they were written.
func plainInteger(field []byte) (n int64, ok bool) {
	if len(field) == 0 || len(field) > 18 || field[0] == '0' && len(field) > 1 {
		return 0, false
	}
	for _, c := range field {
		if c < '0' || c > '9' {
			return 0, false
		}
		n = 10*n + int64(c-'0')
	}
	return n, true
}

// marketSheet reads a Matrix Market file as the matrix of a chain.
func marketSheet(in *input, _ MatrixOptions) (*sheet, *Error) {
	m, err := readMarketHeader(in)
	if err != nil {
		return nil, err
	}
	if m.pattern {
		return nil, fault(1, 4, "a Matrix Market pattern has no probabilities or rates; it is a graph, "+
			"so give it to a model that runs on one, such as the contact process")
	}
	s := &sheet{notes: in.notes, rows: m.rows, cols: m.cols}
	var above, below bool
	err = m.each(in, func(i, j int, value float64, line int) *Error {
		if above, below = above || i < j, below || i > j; m.symmetric && above && below {
			return fault(line, 0, "a symmetric matrix must list one triangle, but this one has entries in both")
		}
		if m.symmetric && i != j {
			if err := s.add(j, i, value, line, m.valueColumn()); err != nil {
				return err
			}
		}
		return s.add(i, j, value, line, m.valueColumn())
	})
	if err != nil {
		return nil, err
	}
	if repeats := s.repeats(); repeats > 0 {
		in.notes.add("found %s of an entry, and added the values", count(repeats, "repeat"))
	}
	in.notes.add("Matrix Market counts from 1 and states count from 0, so the file's index 1 is state 0")
	return s, nil
}
