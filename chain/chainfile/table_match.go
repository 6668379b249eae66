package chainfile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// This file matches the labels of rows with those of columns.

// match returns the column of each row, or -1 for a row that has none. It returns
// nil if the sides share no label. It sets the keys by which they were matched.
func (s *sheet) match() []int {
	if s.rowLabels == nil || s.colLabels == nil {
		return nil
	}
	s.rowKeys, s.colKeys = s.rowLabels, s.colLabels
	best, shorter := matchLabels(s.rowKeys, s.colKeys), min(s.rows, s.cols)
	if matched(best) < shorter && !counting(s.rowLabels) && !counting(s.colLabels) {
		for _, rows := range cores(s.rowLabels) {
			for _, cols := range cores(s.colLabels) {
				if found := matchLabels(rows, cols); matched(found) > matched(best) && 2*matched(found) >= shorter {
					best, s.rowKeys, s.colKeys = found, rows, cols
				}
			}
		}
	}
	if matched(best) == 0 {
		return nil
	}
	return best
}

func matched(found []int) (n int) {
	for _, j := range found {
		if j >= 0 {
			n++
		}
	}
	return n
}

// labelsAgree says whether most labels of the shorter side are on the other side too.
func (s *sheet) labelsAgree() bool {
	n, shorter := matched(s.match()), min(s.rows, s.cols)
	return n > 0 && 2*n >= shorter && shorter > 1 && identifiers(s.rowLabels)
}

var (
	fromWord = regexp.MustCompile(`(?i)^from[\s_.:-]+`)
	toWord   = regexp.MustCompile(`(?i)^to[\s_.:-]+`)
)

// cores returns the labels as they are, and without what marks their side: the
// word "from" or "to", or whatever starts and ends them all, as in "[A ->]" or "A_2019".
func cores(labels []string) [][]string {
	each := func(f func(string) string) (cut []string) {
		for _, label := range labels {
			cut = append(cut, f(label))
		}
		return cut
	}
	all := [][]string{labels, each(func(label string) string { return toWord.ReplaceAllString(fromWord.ReplaceAllString(label, ""), "") })}
	start, end := labels[0], labels[0]
	for _, label := range labels {
		for !strings.HasPrefix(label, start) {
			start = start[:len(start)-1]
		}
		for !strings.HasSuffix(label, end) {
			end = end[1:]
		}
	}
	inWord := func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) || r == unicode.ReplacementChar }
	for _, cut := range [][2]string{{strings.TrimRightFunc(start, inWord), strings.TrimLeftFunc(end, inWord)}, {start, ""}, {start, end}} {
		all = append(all, each(func(label string) string { return strings.TrimSuffix(strings.TrimPrefix(label, cut[0]), cut[1]) }))
	}
	return slices.DeleteFunc(all, func(cut []string) bool { return len(cut) > 0 && &cut[0] != &labels[0] && !identifiers(cut) })
}

// similar says whether one label may be short for another, or a slip for it.
func similar(a, b string) bool {
	short, long := strings.TrimRight(mangled(a), "."), strings.TrimRight(mangled(b), ".")
	if len(short) > len(long) {
		short, long = long, short
	}
	rest, ok := strings.CutPrefix(long, short)
	return ok && (rest == "" || !isDigit(rune(rest[0]))) || mistyped(a, b)
}

// mistyped says whether two labels differ only in case, or by one letter in a word. Numbers tell states apart.
func mistyped(a, b string) bool {
	const shortest = 5 // shorter words often differ by one letter, as do "Well" and "Fell"
	x, y := []rune(folded(a)), []rune(folded(b))
	long := max(len(x), len(y)) >= shortest
	for len(x) > 0 && len(y) > 0 && x[0] == y[0] {
		x, y = x[1:], y[1:]
	}
	for len(x) > 0 && len(y) > 0 && x[len(x)-1] == y[len(y)-1] {
		x, y = x[:len(x)-1], y[:len(y)-1]
	}
	swapped := len(x) == 2 && len(y) == 2 && x[0] == y[1] && x[1] == y[0]
	differs := string(x) + string(y)
	return differs == "" || long && (max(len(x), len(y)) == 1 || swapped) && !strings.ContainsFunc(differs, isDigit) &&
		!strings.ContainsAny(a+b, " _-")
}

// folded is a label without the differences that a reader would not see or mind.
func folded(label string) string {
	if n, ok := wholeNumber(label); ok {
		return strconv.FormatInt(n, 10)
	}
	return strings.ToLower(strings.Join(strings.Fields(norm.NFKC.String(label)), " "))
}

// mangled is a label as R may write it in a header, where "CCC/C" is "CCC.C" and "1" is "X1".
func mangled(label string) string {
	label = strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return '.'
	}, folded(label))
	if len(label) > 1 && label[0] == 'x' && isDigit(rune(label[1])) {
		return label[1:]
	}
	return label
}

// matchLabels returns the place of each name among the labels, or -1. A name that
// is not there as written may match the one label that looks like it and like no other name.
func matchLabels(names, labels []string) []int {
	found := slices.Repeat([]int{-1}, len(names))
	for pass, key := range []func(string) string{strings.Clone, folded, mangled} {
		if !slices.Contains(found, -1) {
			break
		}
		index := map[string]int{}
		for j, label := range labels {
			if _, twice := index[key(label)]; twice {
				j = -1
			}
			index[key(label)] = j
		}
		claims := map[string]int{}
		for _, name := range names {
			claims[key(name)]++
		}
		for i, name := range names {
			if j, ok := index[key(name)]; ok && found[i] < 0 && (claims[key(name)] == 1 || pass == 0) {
				found[i] = j
			}
		}
	}
	return found
}
