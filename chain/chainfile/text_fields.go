package chainfile

import (
	"bytes"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/quasistat/quasistat/internal/textfile"
)

// blanks is the separator that stands for any run of spaces and tabs.
const blanks = ' '

// splitter cuts lines into fields. encoding/csv knows neither runs of blanks nor
// the braces of networkx, and allocates for each line.
type splitter struct {
	sep     byte
	legacy  bool // a field was not UTF-8
	logical bool // a row holds 1 and 0 in place of TRUE and FALSE
	fields  [][]byte
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

// invisible is true of white space, byte-order marks and the DOS end-of-file mark.
func invisible(r rune) bool {
	return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == '\x1a'
}

// split returns the fields of a line, in UTF-8 and without quotes or padding.
// They are valid until the next call.
func (s *splitter) split(text []byte) [][]byte {
	sep := s.sep
	if sep == '\t' && bytes.IndexByte(text, sep) < 0 && len(text) > 0 && text[0] >= '0' && text[0] <= '9' && glued(text) {
		sep = blanks // a line typed into a file of tabs
	}
	if sep == blanks && bytes.IndexByte(text, 0xc2) >= 0 && utf8.Valid(text) {
		text = bytes.ReplaceAll(text, []byte("\u00a0"), []byte(" "))
	}
	s.fields = s.fields[:0]
	for {
		text = skipPadding(text, sep)
		if sep == blanks && (len(text) == 0 || startsComment(text, len(s.fields))) {
			return s.fields
		}
		field, rest := cutField(text, sep, len(s.fields))
		if field = s.clean(field); sep == blanks && string(field) == "%" && len(s.fields) > 0 {
			last := &s.fields[len(s.fields)-1]
			*last = append(slices.Clip(*last), '%')
		} else {
			s.fields = append(s.fields, field)
		}
		if len(rest) == 0 {
			return s.fields
		}
		text = rest[1:]
	}
}

// startsComment says whether a field between blanks starts a comment. The second may be a name such as #go.
func startsComment(text []byte, index int) bool {
	return text[0] == '#' && (index >= 2 || len(text) == 1 || isBlank(text[1])) && !cellError.Match(text)
}

func skipPadding(text []byte, sep byte) []byte {
	for len(text) > 0 && (text[0] == ' ' || text[0] == '\t' && sep != '\t') {
		text = text[1:]
	}
	return text
}

// cutField returns the field that text starts with, and the rest from its separator on.
func cutField(text []byte, sep byte, index int) (field, rest []byte) {
	if len(text) == 0 {
		return nil, nil
	}
	switch text[0] {
	case '"', '\'':
		if field, rest, ok := cutQuoted(text, sep); ok {
			return field, rest
		}
	case '(':
		// networkx writes the nodes of a grid as (0, 1).
		end := bytes.IndexByte(text[:min(len(text), 100)], ')') + 1
		if end > 0 && (end == len(text) || text[end] == sep) {
			return text[:end], text[end:]
		}
	case '{':
		if end := bytes.LastIndexByte(text, '}'); (index == 2 || index == 1 && sep == blanks) && end > 0 {
			return text[:end+1], nil
		}
	}
	for i, c := range text {
		if c == sep || c == '\t' && sep == blanks {
			return text[:i], text[i:]
		}
		if c == '#' && i > 0 && i < 64 && isBlank(text[i-1]) && index > 0 && isNumber(string(bytes.TrimSpace(text[:i]))) {
			return text[:i], nil // a comment follows the last number
		}
	}
	return text, nil
}

// cutQuoted is cutField for a field in quotes, within which a quote is doubled
// or follows a backslash.
func cutQuoted(text []byte, sep byte) (field, rest []byte, ok bool) {
	mark, escaped := text[0], false
	for i := 1; i < len(text); i++ {
		if text[i] != mark {
			continue
		}
		if i+1 < len(text) && text[i+1] == mark && text[i-1] != '\\' {
			i, escaped = i+1, true
			continue
		}
		if rest = text[i+1:]; sep != blanks {
			rest = skipPadding(rest, sep)
		}
		if len(rest) == 0 || rest[0] == sep || sep == blanks && isBlank(rest[0]) {
			if field = text[1:i]; escaped {
				field = bytes.ReplaceAll(field, []byte{mark, mark}, []byte{mark})
				field = bytes.ReplaceAll(field, []byte{'\\', mark}, []byte{mark})
			}
			return field, rest, true
		}
		if escaped = true; text[i-1] != '\\' {
			break
		}
	}
	return nil, nil, false
}

func (s *splitter) clean(field []byte) []byte {
	for _, c := range field {
		if c <= ' ' || c >= utf8.RuneSelf {
			if !utf8.Valid(field) {
				field, s.legacy = textfile.FromWindows(field), true
			}
			return bytes.TrimFunc(field, invisible)
		}
	}
	return field
}

// row is a line that is kept, with its fields.
type row struct {
	line   int
	text   string  // the fields, end to end
	ends   []int32 // where each ends
	lo, hi int     // the fields outside lo:hi are empty
}

func (s *splitter) row(l line) row {
	fields := s.split(l.text)
	for j, f := range fields {
		if s.logical && bytes.EqualFold(f, []byte("true")) {
			fields[j] = []byte("1")
		} else if s.logical && bytes.EqualFold(f, []byte("false")) {
			fields[j] = []byte("0")
		}
	}
	r := row{line: l.number, text: string(bytes.Join(fields, nil)), ends: make([]int32, len(fields))}
	end := 0
	for j, f := range fields {
		if end == 0 {
			r.lo = j
		}
		if end += len(f); len(f) > 0 {
			r.hi = j + 1
		}
		r.ends[j] = int32(end)
	}
	r.lo = min(r.lo, r.hi)
	return r
}

// cell returns field j, counted from 0, which is empty if the row has none.
func (r row) cell(j int) string {
	switch {
	case j < 0 || j >= r.hi:
		return ""
	case j == 0:
		return r.text[:r.ends[0]]
	}
	return r.text[r.ends[j-1]:r.ends[j]]
}

func (r row) cells(lo, hi int) []string {
	var cells []string
	for j := lo; j < hi; j++ {
		cells = append(cells, strings.Clone(r.cell(j)))
	}
	return cells
}

// cut removes the fields from j on.
func (r *row) cut(j int) {
	r.ends, r.hi = r.ends[:min(j, len(r.ends))], min(j, r.hi)
	r.lo = min(r.lo, r.hi)
}

func (r row) equal(other row) bool {
	return r.text == other.text && slices.Equal(r.ends[:r.hi], other.ends[:other.hi])
}

// commonest returns the most frequent value of f over the rows, the larger if two tie.
func commonest(rows []row, f func(row) int) int {
	seen, best := map[int]int{}, 0
	for _, r := range rows {
		v := f(r)
		if seen[v]++; seen[v] > seen[best] || seen[v] == seen[best] && v > best {
			best = v
		}
	}
	return best
}
