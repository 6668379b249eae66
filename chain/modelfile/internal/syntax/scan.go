package syntax

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// kind is the class of a token.
type kind int

const (
	endOfText kind = iota
	endOfLine
	name
	number
	quoted
	symbol
)

type token struct {
	kind       kind
	text       string
	at         Place
	start, end int // in the text
}

// String describes the token for a message.
func (t token) String() string {
	switch t.kind {
	case endOfText:
		return "the end of the text"
	case endOfLine:
		return "the end of the line"
	case quoted:
		return "text in quotes"
	}
	return strconv.Quote(Clip(t.text))
}

// pairs are the symbols of two characters.
var pairs = []string{"->", "=>", ":=", "==", "!=", "<=", ">=", "&&", "||", "**", "-|"}

// lookalikes turns what a word processor makes of an operator back into it.
var lookalikes = map[rune]string{'−': "-", '–': "-", '×': "*", '·': "*", '→': "->", '≤': "<=", '≥': ">=", '≠': "!="}

// scanner splits a text into tokens.
type scanner struct {
	text   string
	offset int
	at     Place
}

// skip moves on by n bytes.
func (s *scanner) skip(n int) {
	for _, r := range s.text[s.offset : s.offset+n] {
		if s.at.Column++; r == '\n' {
			s.at.Line, s.at.Column = s.at.Line+1, 1
		}
	}
	s.offset += n
}

// enclosed returns the length of what begins the rest of the text with open and ends with shut.
func (s *scanner) enclosed(open, shut, what string) int {
	n := strings.Index(s.text[s.offset+len(open):], shut)
	if n < 0 {
		Fail(s.at, "this %s has no closing %s", what, shut)
	}
	return len(open) + n + len(shut)
}

// skipBlanks passes over spaces, comments, and line ends after a backslash.
func (s *scanner) skipBlanks() {
	for {
		rest := s.text[s.offset:]
		switch r, size := utf8.DecodeRuneInString(rest); {
		case r != '\n' && (unicode.IsSpace(r) || unicode.Is(unicode.Cf, r)), r == '\x1a':
			s.skip(size)
		case r == '#', strings.HasPrefix(rest, "//"):
			line, _, _ := strings.Cut(rest, "\n")
			s.skip(len(line))
		case strings.HasPrefix(rest, "/*"):
			s.skip(s.enclosed("/*", "*/", "comment"))
		case r == '\\' && strings.HasPrefix(strings.TrimLeft(rest[1:], " \t"), "\n"):
			s.skip(strings.IndexByte(rest, '\n') + 1)
		default:
			return
		}
	}
}

func (s *scanner) next() token {
	s.skipBlanks()
	rest := s.text[s.offset:]
	r, n := utf8.DecodeRuneInString(rest)
	t := token{kind: symbol, at: s.at, start: s.offset}
	switch {
	case rest == "":
		t.kind = endOfText
	case r == '\n':
		t.kind = endOfLine
	case r == '"':
		t.kind, n = quoted, s.quotedLength()
	case strings.HasPrefix(rest, "```"):
		t.kind, n = quoted, s.enclosed("```", "```", "note")
	case r == '_' || unicode.IsLetter(r):
		t.kind, n = name, len(rest)-len(strings.TrimLeftFunc(rest, inName))
	case numberLength(rest) > 0:
		t.kind, n = number, numberLength(rest)
	default:
		for _, pair := range pairs {
			if strings.HasPrefix(rest, pair) {
				n = len(pair)
			}
		}
	}
	if t.text, t.end = rest[:n], s.offset+n; lookalikes[r] != "" {
		t.text = lookalikes[r]
	}
	s.skip(n)
	return t
}

func (s *scanner) quotedLength() int {
	rest := s.text[s.offset:]
	for n := 1; n < len(rest); n++ {
		if rest[n] == '"' {
			return n + 1
		} else if rest[n] == '\\' {
			n++
		}
	}
	Fail(s.at, "this text has no closing quote")
	return 0
}

func inName(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }

// numberLength returns the length of the number that begins the text, or 0.
func numberLength(text string) int {
	digitsFrom := func(i int) int { return len(text) - len(strings.TrimLeft(text[i:], "0123456789")) }
	oneOf := func(i int, set string) bool { return i < len(text) && strings.IndexByte(set, text[i]) >= 0 }
	n := digitsFrom(0)
	if oneOf(n, ".") && (n > 0 || digitsFrom(1) > 1) {
		n = digitsFrom(n + 1)
	}
	if n == 0 || !oneOf(n, "eE") {
		return n
	}
	exponent := n + 1
	if oneOf(exponent, "+-") {
		exponent++
	}
	if end := digitsFrom(exponent); end > exponent {
		return end
	}
	return n
}
