package markup

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/quasistat/quasistat/internal/textfile"
)

// GraphML parses a GraphML file, and returns the graph's direction. If decoded is
// set, the text is UTF-8 whatever it declares. No entity is expanded or fetched.
func GraphML(r io.Reader, decoded bool, visit Visit) (Direction, *textfile.Error) {
	source := &rationed{Reader: r}
	d := xml.NewDecoder(source)
	d.CharsetReader = func(name string, rest io.Reader) (io.Reader, error) {
		if decoded || strings.HasPrefix(strings.ToLower(name), "utf") {
			return rest, nil
		}
		text, err := textfile.Open(rest, name)
		if decoded = true; err != nil {
			return nil, err
		}
		return text, nil
	}
	p := &graphML{keys: map[string]*key{}, visit: visit}
	for !p.stopped {
		source.used = 0
		p.line, _ = d.InputPos()
		token, err := d.Token()
		if err == io.EOF {
			break
		} else if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return 0, fault(syntax.Line, "the XML is damaged: %.200s", syntax.Msg)
		} else if err != nil {
			return 0, &textfile.Error{Line: p.line, Problem: fmt.Sprintf("reading stopped: %.200v", err), Err: err}
		}
		if err := p.take(token); err != nil {
			return 0, err
		}
	}
	if p.graphs == 0 {
		return 0, fault(0, "it has no <graph> within <graphml>, as a GraphML file must")
	}
	return p.way, nil
}

// rationed keeps the XML decoder from holding a token of any size.
type rationed struct {
	io.Reader
	used int
}

func (r *rationed) Read(p []byte) (int, error) {
	if r.used > maxToken {
		return 0, fmt.Errorf("a tag or a text is longer than the limit of %d MiB", maxToken>>20)
	}
	n, err := r.Reader.Read(p)
	r.used += n
	return n, err
}

// key declares an attribute.
type key struct {
	Attr          // with its default value
	domain string // "node", "edge" or "all"
}

type graphML struct {
	visit    Visit
	keys     map[string]*key
	defaults []*key
	graphs   int
	way      Direction
	stopped  bool

	line int
	path []string // the open elements
	key  *key     // the one being declared
	item Item
	name string // of the attribute being read
	text []byte // within the open <data> or <default>
}

// in reports whether the open elements, below the root, start with the given ones.
// "item" stands for a node or an edge.
func (p *graphML) in(names ...string) bool {
	return len(p.path) > len(names) && p.path[0] == "graphml" && slices.EqualFunc(p.path[1:1+len(names)], names,
		func(open, name string) bool {
			return open == name || name == "item" && (open == "node" || open == "edge")
		})
}

func (p *graphML) at(names ...string) bool { return len(p.path) == len(names)+1 && p.in(names...) }

func (p *graphML) take(token xml.Token) *textfile.Error {
	switch t := token.(type) {
	case xml.Directive:
		if bytes.Contains(t, []byte("ENTITY")) {
			return fault(p.line, "it declares XML entities, which are not expanded; save it without them")
		}
	case xml.StartElement:
		if p.path = append(p.path, t.Name.Local); len(p.path) > maxDepth {
			return tooDeep(p.line)
		}
		return p.open(t)
	case xml.CharData:
		// yEd keeps a node's label inside its drawing.
		if p.at("graph", "item", "data") || p.at("key", "default") || p.in("graph", "node", "data") && p.path[len(p.path)-1] == "NodeLabel" {
			if p.text = append(p.text, t...); len(p.text) > maxToken {
				return fault(p.line, "a text is longer than the limit of %d MiB", maxToken>>20)
			}
		}
	case xml.EndElement:
		defer func() { p.path = p.path[:len(p.path)-1] }()
		return p.close()
	}
	return nil
}

func (p *graphML) open(t xml.StartElement) (err *textfile.Error) {
	attr := func(name string) string {
		if k := slices.IndexFunc(t.Attr, func(a xml.Attr) bool { return a.Name.Local == name && a.Name.Space == "" }); k >= 0 {
			return t.Attr[k].Value
		}
		return ""
	}
	switch name := t.Name.Local; {
	case p.at("key"):
		if len(p.keys) == maxAttrs || p.graphs > 0 {
			return fault(p.line, "a <key> comes after the graph, or passes the limit of %d keys", maxAttrs)
		}
		p.key = &key{Attr{Name: cmp.Or(attr("attr.name"), attr("id"))}, cmp.Or(attr("for"), "all")}
		p.keys[attr("id")], p.text = p.key, p.text[:0]
	case p.at("graph"), p.at("graph", "item", "graph"):
		if p.graphs++; p.graphs > 1 {
			return secondGraph(p.line)
		}
		p.way, err = direction(attr("edgedefault"), p.line)
	case p.at("graph", "hyperedge"), p.at("graph", "locator"):
		return fault(p.line, "a <%s> is not read; list each edge with its two ends", name)
	case p.at("graph", "item"):
		p.item = Item{Line: p.line, Edge: name == "edge", ID: attr("id"), Source: attr("source"), Target: attr("target")}
		p.item.Direction, err = direction(attr("directed"), p.line)
		if weight := attr("weight"); weight != "" { // not in the standard, but written by hand
			p.item.Attrs = []Attr{{"weight", weight}}
		}
	case p.at("graph", "item", "data"):
		if p.name, p.text = attr("key"), p.text[:0]; p.keys[p.name] != nil {
			p.name = p.keys[p.name].Name
		}
	case name == "NodeLabel":
		p.name = "label"
	case (name == "node" || name == "edge") && !slices.Contains(p.path, "data"):
		return fault(p.line, "the <%s> is not directly within the <graph>", name)
	}
	return err
}

func (p *graphML) close() *textfile.Error {
	switch it := &p.item; {
	case p.at("key", "default"):
		if p.key.Value == "" {
			p.defaults = append(p.defaults, p.key)
		}
		p.key.Value = cmp.Or(strings.TrimSpace(string(p.text)), "NaN")
	case p.at("graph", "item", "data"):
		it.Attrs = append(it.Attrs, Attr{p.name, strings.TrimSpace(string(p.text))})
		return it.check()
	case p.at("graph", "item"):
		for _, k := range p.defaults {
			if (k.domain == "all" || k.domain == p.path[2]) && !slices.ContainsFunc(it.Attrs, func(a Attr) bool { return a.Name == k.Name }) {
				it.Attrs = append(it.Attrs, k.Attr)
			}
		}
		if err := it.check(); err != nil {
			return err
		}
		p.stopped = !p.visit(*it)
	}
	return nil
}
