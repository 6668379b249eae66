package chainfile

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

var (
	respell = strings.NewReplacer("\u2212", "-", "\u2013", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'", "\u2044", "/",
		"D+", "e+", "D-", "e-", "d+", "e+", "d-", "e-")
	// Digits in groups of three, where a second mark or a decimal part leaves no doubt of it.
	spacedInteger = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([\x{a0}\x{202f}\x{2009}]\d{3})+$`)
	groupedPoint  = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((,\d{3})+\.\d+|(,\d{3}){2,}|('\d{3})+(\.\d+)?|( \d{3})+\.\d+)$`)
	groupedComma  = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((\.\d{3})+,\d+|(\.\d{3}){2,}|( \d{3})+,\d+)$`)
)

// parseNumber reads a decimal number, a fraction or a percentage. mark is the
// decimal mark that it uses, or 0. The value is NaN if float64 cannot hold it.
func parseNumber(text string) (value float64, mark byte, ok bool) {
	if value, mark, ok = parseDecimal(text); ok || !strings.ContainsFunc(text, isDigit) {
		return value, mark, ok
	}
	if spacedInteger.MatchString(text) {
		return parseDecimal(strings.Join(strings.Fields(text), ""))
	}
	text = respell.Replace(width.Fold.String(text))
	scale := 1.0
	if len(text) > 2 && text[0] == '(' && text[len(text)-1] == ')' && !strings.Contains(text[:2], "-") {
		text, scale = text[1:len(text)-1], -1
	}
	text, percent := strings.CutSuffix(text, "%")
	top, bottom, fraction := strings.Cut(text, "/")
	if value, mark, ok = parseGrouped(top); ok && fraction {
		var divisor float64
		divisor, _, ok = parseGrouped(bottom)
		if value /= divisor; math.IsInf(value, 0) {
			value = math.NaN()
		}
	}
	if ok && percent {
		value = hundredth(value)
	}
	return scale * value, mark, ok
}

func isDigit(r rune) bool { return r >= '0' && r <= '9' || r >= '０' && r <= '９' }

func parseGrouped(text string) (value float64, mark byte, ok bool) {
	text = strings.TrimSpace(text)
	if value, mark, ok = parseDecimal(text); ok || len(text) < len("1'000") {
		return value, mark, ok
	}
	for mark, pattern := range map[byte]*regexp.Regexp{'.': groupedPoint, ',': groupedComma} {
		if pattern.MatchString(text) {
			value, _, ok = parseDecimal(strings.Map(func(r rune) rune {
				if r != rune(mark) && strings.ContainsRune(",.' ", r) {
					return -1
				}
				return r
			}, text))
			return value, mark, ok
		}
	}
	return 0, 0, false
}

// parseDecimal is strconv.ParseFloat with either decimal mark, and without
// hexadecimal, infinity or quiet underflow.
func parseDecimal(text string) (value float64, mark byte, ok bool) {
	nonzero, exponent := false, false
	for i := range len(text) {
		switch c := text[i]; {
		case c >= '1' && c <= '9':
			nonzero = nonzero || !exponent
		case c == '.', c == ',':
			mark = c
		case c == 'e', c == 'E':
			exponent = true
		case c != '0' && c != '+' && c != '-':
			return 0, 0, false
		}
	}
	if text == "" {
		return 0, 0, false
	}
	if mark == ',' {
		text = strings.Replace(text, ",", ".", 1)
		if text[0] == '.' || text[len(text)-1] == '.' {
			return 0, 0, false // a stray separator
		}
	}
	value, err := strconv.ParseFloat(text, 64)
	if math.IsInf(value, 0) || err == nil && value == 0 && nonzero {
		return math.NaN(), mark, true
	}
	return value, mark, err == nil
}

// hundredth moves the decimal point, so that 89.1% gives the same bits as 0.891.
func hundredth(v float64) float64 {
	moved, err := strconv.ParseFloat(strconv.FormatFloat(v, 'f', -1, 64)+"e-2", 64)
	if err != nil || moved == 0 && v != 0 {
		return math.NaN()
	}
	return moved
}

func isNumber(text string) bool {
	_, _, ok := parseNumber(text)
	return ok
}

// isFraction is true of a number that is not whole.
func isFraction(text string) bool {
	v, _, ok := parseNumber(text)
	return ok && v != math.Trunc(v)
}

// isNotAvailable is true of what R, pandas, databases and spreadsheets write for a value that they lack.
func isNotAvailable(cell string) bool {
	switch cell {
	case "NA", "N/A", "n/a", "<NA>", "NaN", "nan", "NULL":
		return true
	}
	return cell != "" && cell[0] == '#' && cellError.MatchString(cell)
}

// gapless says whether the keys are whole numbers that count from 0 or 1.
func gapless(keys map[string]int) bool {
	lo, hi := int64(math.MaxInt64), int64(0)
	for key := range keys {
		n, ok := wholeNumber(key)
		if !ok {
			return false
		}
		lo, hi = min(lo, n), max(hi, n)
	}
	return (lo == 0 || lo == 1) && hi-lo < int64(len(keys))
}

// wholeNumber reads text such as 7, 007 or 7.0.
func wholeNumber(text string) (int64, bool) {
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return n, true
	}
	v, mark, ok := parseNumber(text)
	return int64(v), ok && mark != ',' && !strings.ContainsAny(text, "%/(") && v == math.Trunc(v) && math.Abs(v) < 1<<53
}

// numberReader reads the numbers of one file, and checks at the end that a mark
// that it took as decimal did not group thousands.
type numberReader struct {
	point, comma markUse
	percent      bool // a number had a percent sign
}

type markUse struct {
	decimal  bool   // in a number such as 0,5
	doubtful *Error // the first number such as 1,234
}

func (n *numberReader) read(text string, line, column int) (float64, *Error) {
	value, mark, ok := parseNumber(text)
	switch {
	case text == "":
		return 0, fault(line, column, "a number is missing")
	case !ok:
		return 0, fault(line, column, "%s is not a number", quote(text))
	case math.IsNaN(value):
		return 0, fault(line, column, "%s is out of range", quote(text))
	}
	n.percent = n.percent || text[len(text)-1] == '%'
	use := &n.point
	if mark == ',' {
		use = &n.comma
	}
	if mark == 0 || use.decimal {
		return value, nil
	}
	whole, part, _ := strings.Cut(strings.TrimLeft(text, "+-(\u2212"), string(mark))
	part = strings.TrimSuffix(part, ")")
	if whole == "" || whole[0] == '0' || len(whole) > 3 || len(part) != 3 || strings.Trim(part, "0123456789") != "" {
		use.decimal = true
	} else if use.doubtful == nil {
		use.doubtful = fault(line, column, "the %q in %s may mark decimals or thousands; use one decimal mark throughout, "+
			"preferably a point, and no mark for thousands", mark, quote(text))
	}
	return value, nil
}

func (n *numberReader) finish(sep byte, notes *notes) *Error {
	commas := n.comma.decimal || n.comma.doubtful != nil
	switch {
	case !n.comma.decimal && n.comma.doubtful != nil && (sep != ';' || n.point.decimal):
		return n.comma.doubtful
	case !n.point.decimal && n.point.doubtful != nil && commas:
		return n.point.doubtful
	case commas:
		notes.add("commas in numbers were read as decimal marks")
	}
	return nil
}
