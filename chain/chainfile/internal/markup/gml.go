package markup

import (
	"bufio"
	"html"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/quasistat/quasistat/internal/textfile"
)

// GML parses a file of nested lists of keys and values, such as
// graph [ node [ id 1 ] edge [ source 1 target 1 ] ]. It returns the graph's direction.
func GML(r io.Reader, visit Visit) (Direction, *textfile.Error) {
	p := &gml{text: bufio.NewReader(r), line: 1, visit: visit}
	graphs, way := 0, Undirected // as the format lays down
	p.list(0, func(string, string) {}, func(key string) {
		if key != "graph" {
			p.skip(1)
		} else if graphs++; graphs > 1 {
			p.fail(secondGraph(p.line))
		} else {
			p.list(1, func(key, value string) {
				if key == "directed" {
					way = p.direction(value)
				}
			}, p.item)
		}
	})
	if graphs == 0 {
		p.fail(fault(0, `it has no "graph [", as a GML file must`))
	}
	return way, p.err
}

type gml struct {
	text    *bufio.Reader
	visit   Visit
	line    int
	last    byte // the byte before the next
	word    []byte
	stopped bool
	err     *textfile.Error
}

// fail stops the parser. Only the first call counts.
func (p *gml) fail(err *textfile.Error) {
	if !p.stopped {
		p.err, p.stopped = err, true
	}
}

func (p *gml) direction(value string) Direction {
	way, err := direction(value, p.line)
	if err != nil {
		p.fail(err)
	}
	return way
}

// item reads a list within the graph.
func (p *gml) item(key string) {
	if key != "node" && key != "edge" {
		p.skip(2)
		return
	}
	it := Item{Line: p.line, Edge: key == "edge"}
	p.list(2, func(key, value string) {
		var part *string
		switch {
		case key == "id" && !it.Edge:
			part = &it.ID
		case key == "source" && it.Edge:
			part = &it.Source
		case key == "target" && it.Edge:
			part = &it.Target
		case key == "directed" && it.Edge:
			it.Direction = p.direction(value)
		case len(it.Attrs) <= maxAttrs:
			it.Attrs = append(it.Attrs, Attr{key, value})
		}
		if part != nil && *part != "" {
			p.fail(fault(p.line, "the %s is given twice", key))
		} else if part != nil {
			*part = value
		}
	}, func(key string) {
		if key == "node" || key == "edge" {
			p.fail(fault(it.Line, `the list has no "]" before the next %s`, key))
		}
		p.skip(3)
	})
	if err := it.check(); err != nil {
		p.fail(err)
	}
	if !p.stopped && !p.visit(it) {
		p.fail(nil)
	}
}

func (p *gml) skip(depth int) {
	p.list(depth, func(string, string) {}, func(string) { p.skip(depth + 1) })
}

// list reads up to its closing bracket or, at depth 0, to the end of the file.
// It calls pair for a key with a value, and inner to read the list that follows a key.
func (p *gml) list(depth int, pair func(key, value string), inner func(key string)) {
	if depth > maxDepth {
		p.fail(tooDeep(p.line))
	}
	for start := p.line; !p.stopped; {
		kind, key := p.token()
		switch {
		case kind == ']' && depth > 0, kind == end && depth == 0:
			return
		case kind == end:
			p.fail(fault(start, `the file ends before this "[" is closed`))
		case kind != word || key[0] < 'A':
			p.fail(fault(p.line, "%.40q stands where GML needs a key", key))
		}
		key = strings.ToLower(key)
		switch kind, value := p.token(); kind {
		case '[':
			inner(key)
		case word, '"':
			pair(key, value)
		default:
			p.fail(fault(p.line, "the key %.40q has no value", key))
		}
	}
}

// The kinds of token, besides a bracket and a text in quotes.
const (
	end  = 0
	word = 'w'
)

func (p *gml) token() (kind byte, text string) {
	c, ok := p.next()
	for comment := false; ok && (c <= ' ' || c == '#' || comment); c, ok = p.next() {
		comment = c == '#' || comment && c != '\n' && c != '\r'
	}
	p.word = p.word[:0]
	switch start := p.line; {
	case !ok:
		return end, ""
	case c == '[', c == ']':
		return c, string(c)
	case c == '"':
		for c, ok = p.next(); ok && c != '"'; c, ok = p.next() {
			p.keep(c)
		}
		if !ok {
			p.fail(fault(start, "a quote is opened and not closed"))
		}
		kind = '"'
	default:
		for kind = word; ok; c, ok = p.next() {
			p.keep(c)
			if ahead, _ := p.text.Peek(1); len(ahead) == 1 && (ahead[0] <= ' ' || strings.IndexByte(`[]"`, ahead[0]) >= 0) {
				break
			}
		}
	}
	if !utf8.Valid(p.word) {
		p.word = textfile.FromWindows(p.word) // the format's own encoding is Latin-1
	}
	return kind, html.UnescapeString(string(p.word))
}

func (p *gml) keep(c byte) {
	if p.word = append(p.word, c); len(p.word) > maxToken {
		p.fail(fault(p.line, "a word or a text is longer than the limit of %d MiB", maxToken>>20))
	}
}

func (p *gml) next() (byte, bool) {
	c, err := p.text.ReadByte()
	if err != nil && err != io.EOF {
		p.fail(&textfile.Error{Line: p.line, Problem: "reading stopped: " + err.Error(), Err: err})
	}
	if c == '\r' || c == '\n' && p.last != '\r' {
		p.line++
	}
	p.last = c
	return c, err == nil && !p.stopped
}
