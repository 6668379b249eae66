package chainfile

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
)

var (
	enclosed        = regexp.MustCompile(`"[^"]*"|\{.*\}|\([^()]*\)|\[[^\[\]]*\]`)
	decimalAtTheEnd = regexp.MustCompile(`^[^ ,]+ +[^ ,]+ +\d+,\d+\s*$`)
)

// sniff returns the separator that cuts the most lines cleanly into the same
// number of fields. Lines with numbers count for more, so that titles lose.
func sniff(head []line) byte {
	var lines [][]byte
	for _, l := range head[:min(len(head), 100)] {
		if bytes.ContainsAny(l.text, `"{([`) {
			l.text = enclosed.ReplaceAllFunc(l.text, func(text []byte) []byte {
				if isNumber(string(text[1 : len(text)-1])) {
					return []byte("0.0")
				}
				return []byte("text")
			})
		}
		lines = append(lines, l.text)
	}
	best, bestScore := byte(blanks), 0
	for _, sep := range []byte{'\t', ';', '|', ',', blanks} {
		s := splitter{sep: sep}
		byCells, byFilled := map[int]int{}, map[int]int{}
		for _, text := range lines {
			if sep != blanks && bytes.IndexByte(text, sep) < 0 || sep == ',' && decimalAtTheEnd.Match(text) {
				continue
			}
			r := s.row(line{text: text})
			weight := cleanness(r, sep)
			byCells[len(r.ends)] += weight
			byFilled[r.hi] += weight
			if score := max(byCells[len(r.ends)], byFilled[r.hi]); score > bestScore {
				best, bestScore = sep, score
			}
		}
	}
	return best
}

// cleanness is 0 for a row that sep cut in the wrong places, 4 for one that
// holds a number, and 1 for the rest.
func cleanness(r row, sep byte) int {
	if r.hi < 2 || r.hi-r.lo == 1 && (strings.Contains(r.text, ",") || !isNumber(r.text)) {
		return 0
	}
	weight := 1
	for _, cell := range r.cells(r.lo, min(r.hi, r.lo+16)) {
		switch {
		case isNumber(cell):
			weight = 4
		case glued([]byte(cell)), strings.Trim(cell, ",;") != cell, sep == blanks && strings.ContainsAny(cell, ",;|"):
			return 0
		}
	}
	return weight
}

// glued says whether text is several numbers with separators between them.
func glued(text []byte) bool {
	parts := bytes.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(" \t,;|", r) })
	return len(parts) > 1 && !slices.ContainsFunc(parts, func(p []byte) bool { return !isNumber(string(p)) })
}
