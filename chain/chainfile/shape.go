package chainfile

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
	"strings"
)

// evidence is how strongly the head of a file speaks for a shape. The shape with
// the most is read. A rival with as much makes a refusal, and one a step behind
// makes a warning.
type evidence int

const (
	unfit    evidence = iota
	possible          // it fits, though little speaks for it
	usual             // it fits as well as the plainest shape always does
	likely
	shown    // by a pattern that does not come about by chance
	declared // by the file's own words, or by an option
)

// A shape is one way to lay out a matrix or a graph, with options O and result T.
type shape[O, T any] struct {
	format string // its name in the option Format; empty if it is known only to be refused
	name   string
	weigh  func(*input, O) evidence // nil if such a file always names its format
	read   func(*input, O) (T, *Error)
}

func formats[O, T any](shapes []shape[O, T]) (names []string) {
	for _, s := range shapes {
		if s.format != "" {
			names = append(names, s.format)
		}
	}
	return names
}

// recognize returns the shape of a file: the one that format or the file itself
// names, or else the one with the most evidence.
func recognize[O, T any](in *input, format string, opts O, shapes []shape[O, T]) (shape[O, T], *Error) {
	var none shape[O, T]
	if in.format != "" && format != "" && format != in.format {
		return none, fault(0, 0, "the file says that its format is %s, not %s", in.format, format).settledBy("Format", in.format)
	}
	if format = cmp.Or(format, in.format); format != "" {
		k := slices.IndexFunc(shapes, func(s shape[O, T]) bool { return s.format == format })
		if k < 0 {
			return none, fault(0, 0, "it is a graph in %s, so give it to a model that runs on one, such as the contact process", markupNames[format])
		}
		return shapes[k], nil
	}
	type fit struct {
		shape[O, T]
		evidence
	}
	var fits []fit
	for _, s := range shapes {
		if s.weigh != nil {
			fits = append(fits, fit{s, s.weigh(in, opts)})
		}
	}
	slices.SortStableFunc(fits, func(a, b fit) int { return cmp.Compare(b.evidence, a.evidence) })
	best := fits[0]
	for _, rival := range fits[1:] {
		switch {
		case rival.format == "" || rival.evidence == unfit || rival.evidence < best.evidence-1:
		case rival.evidence == best.evidence && best.format != "":
			return none, fault(0, 0, "it may be %s or %s", best.name, rival.name).settledBy("Format", best.format+"|"+rival.format)
		default:
			in.notes.warn(shapeInDoubt, fault(0, 0, "the file was taken as %s, but it may be %s", best.name, rival.name).
				settledBy("Format", strings.TrimPrefix(best.format+"|"+rival.format, "|")))
		}
	}
	return best.shape, nil
}

// when returns e if a condition holds.
func when(holds bool, e evidence) evidence {
	if holds {
		return e
	}
	return unfit
}

var (
	markupNames = map[string]string{"gml": "GML", "graphml": "GraphML"}

	gmlStart     = regexp.MustCompile(`(?i)^(\s*(#[^\r\n]*[\r\n]|[a-z]\w*[ \t]+("[^"]*"|[^\s\["]+)\s))*\s*graph\s*\[`)
	graphMLStart = regexp.MustCompile(`(?s)^\s*(<[?!].*)?<(\w+:)?graphml[\s>]`)
)

// markupFormat returns the format of a file that is not laid out in lines, or "".
func markupFormat(start []byte) string {
	switch {
	case graphMLStart.Match(start):
		return "graphml"
	case bytes.IndexByte(start, '[') >= 0 && gmlStart.Match(start):
		return "gml"
	}
	return ""
}

const convertGraph = "open it in Gephi, igraph or networkx, and save it as GraphML"

// foreignFormats are known by their first words, after any comments, and are not read.
var foreignFormats = []struct{ start, name, advice string }{
	{`\*(vertices|network)\b`, "a Pajek network", convertGraph},
	{`(<[?!].*)?<gexf`, "a GEXF network", convertGraph},
	{`(strict\s+)?(di)?graph\b[^\r\n]*\s*\{\s*[^\s}'"]|(strict\s+)?(di)?graph\s*("[^"]*"\s*)?\{`, "a Graphviz drawing", convertGraph},
	{`dl[\s,]+n[rcm]?\s*=|dl\s+format\s*=`, "a UCINET DL network", convertGraph},
	{`nodedef>`, "a GDF network", convertGraph},
	{`leda\.graph`, "a LEDA network", convertGraph},
	{`(c\b[^\r\n]*\s+)*p (edge|col|sp|max) \d`, "a DIMACS network", convertGraph},
	{`<.*office:spreadsheet`, "a workbook in XML", "save the sheet as CSV"},
	{`<!doctype|<html`, "a web page", "download the file itself, or save the table as CSV"},
	{`<\?xml`, "XML other than GraphML", "save it as CSV or GraphML"},
	{`[{\[]\s*([\r\n]|$|[{\[]|"[^"]*"\s*:)`, "JSON", "save it as CSV or GraphML"},
}

var foreignStart = func() (all []*regexp.Regexp) {
	for _, f := range foreignFormats {
		all = append(all, regexp.MustCompile(`(?is)^(\s*(#|%|//|/\*)[^\r\n]*[\r\n])*\s*(`+f.start+`)`))
	}
	return all
}()

func refuseForeign(start []byte) *Error {
	for k, f := range foreignFormats {
		if foreignStart[k].Match(start) {
			return fault(0, 0, "it is %s, a format that is not read; %s", f.name, f.advice)
		}
	}
	return nil
}
