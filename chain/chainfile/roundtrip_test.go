package chainfile

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/testkit/proptest"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"pgregory.net/rapid"
)

// These tests write a random chain or graph in every shape, and read it with no
// options. It must come back the same, or be refused.

type move struct{ from, to string }

func drawLabels(t *rapid.T, n int) []string {
	return rapid.SampledFrom([][]string{
		numbered(n, 0), numbered(n, 1), strings.Fields("A B C D E F G")[:n], strings.Fields("node1 node2 node3 node4 node5 node6 node7")[:n],
		strings.Fields("Ann Bob Cy Dee Émile Flo Gus")[:n],
	}).Draw(t, "labels")
}

// tables writes a square matrix with each way of labelling it. Rows with labels are in the given order.
func tables(w [][]float64, labels []string, order []int) map[string][][]string {
	all := map[string][][]string{"header": {labels}, "corner": {slices.Concat([]string{""}, labels)}, "no corner": {labels}, "prefixes": {{"state"}}}
	cells := func(i int, first ...string) []string {
		for _, v := range w[i] {
			first = append(first, fmt.Sprint(v))
		}
		return first
	}
	for k, i := range order {
		all["bare"], all["header"] = append(all["bare"], cells(k)), append(all["header"], cells(k))
		all["corner"], all["no corner"] = append(all["corner"], cells(i, labels[i])), append(all["no corner"], cells(i, labels[i]))
		all["prefixes"] = append(all["prefixes"], cells(i, "from_"+labels[i]))
		all["prefixes"][0] = append(all["prefixes"][0], "to_"+labels[k])
	}
	return all
}

// triples lists the entries that are not zero, below a header if there is one.
func triples(w [][]float64, labels []string, header ...string) (rows [][]string) {
	if header != nil {
		rows = append(rows, header)
	}
	for i := range w {
		for j, v := range w[i] {
			if v != 0 {
				rows = append(rows, []string{labels[i], labels[j], fmt.Sprint(v)})
			}
		}
	}
	return rows
}

func unprefixed(labels []string) (names []string) {
	for _, label := range labels {
		names = append(names, strings.TrimPrefix(label, "from_"))
	}
	return names
}

func join(rows [][]string, sep string) string {
	return lines(len(rows), func(k int) string { return strings.Join(rows[k], sep) })
}

func marketText(w [][]float64) string {
	entries := triples(w, numbered(len(w), 1))
	return fmt.Sprintf("%scoordinate real general\n%d %[2]d %d\n%s", banner, len(w), len(entries), join(entries, " "))
}

func TestAChainInEveryShape(t *testing.T) {
	read, refused := 0, 0
	proptest.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(2, 6).Draw(t, "states")
		labels, dead := drawLabels(t, n), rapid.IntRange(0, n-1).Draw(t, "absorbing")
		kind := rapid.SampledFrom([]string{"probability", "percent", "rate", "count"}).Draw(t, "kind")
		w, want := make([][]float64, n), map[move]float64{}
		for i := range w {
			w[i] = make([]float64, n)
			for k := range 8 {
				j := dead
				if k > 0 && i != dead {
					j = rapid.IntRange(0, n-1).Draw(t, "target")
				}
				w[i][j] += map[string]float64{"probability": .125, "percent": 12.5, "rate": .125, "count": 1}[kind]
				if i != dead && (i != j || kind != "rate") {
					want[move{labels[i], labels[j]}] += .125
				}
			}
			if kind == "rate" {
				w[i][i]--
			}
		}
		files := tables(w, labels, rapid.Permutation(complement(nil, n)).Draw(t, "order"))
		files["list"], files["bare list"] = triples(w, labels, "from", "to", kind), triples(w, labels)
		files["melted"] = triples(w, labels, "Var1", "Var2", "value")
		files["no absorbing row"] = slices.DeleteFunc(slices.Clone(files["corner"]), func(r []string) bool { return r[0] == labels[dead] })
		sep := rapid.SampledFrom([]string{",", ";", "\t"}).Draw(t, "separator")
		texts := map[string]string{"market": marketText(w)}
		for shape, rows := range files {
			texts[shape] = join(rows, sep)
		}
		for _, shape := range slices.Sorted(maps.Keys(texts)) {
			m, err := ReadMatrix(strings.NewReader(texts[shape]), MatrixOptions{})
			if err != nil {
				if kind != "count" {
					refused++
				}
				continue
			}
			names, got, c := unprefixed(m.Labels), map[move]float64{}, truth.Must(chain.Inspect(m.Chain))
			if read++; names == nil {
				names = slices.Concat(labels, labels)
			}
			for i := range c.Info.Bins {
				if !slices.Contains(c.Info.Absorbing, i) {
					got[move{names[i], labels[dead]}] = c.Absorption(i)
					c.Transitions(i, func(j int, v float64) { got[move{names[i], names[j]}] += v })
				}
			}
			if !maps.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
				t.Fatalf("%s:\n%s\ngave %v; %q %q", shape, texts[shape], got, m.Notes, m.Warnings)
			}
		}
	})
	if t.Logf("%d read, %d refused", read, refused); refused > read/20 {
		t.Error("too many were refused")
	}
}

func TestAGraphInEveryShape(t *testing.T) {
	read, refused := 0, 0
	proptest.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(3, 7).Draw(t, "nodes")
		labels, isDirected := drawLabels(t, n), rapid.Bool().Draw(t, "directed")
		weights := rapid.SampledFrom([][]float64{{1}, {1, 2, 3}, {.5, 1, 2.5}}).Draw(t, "weights")
		once, both, want := make([][]float64, n), make([][]float64, n), map[move]float64{}
		for i := range n {
			once[i], both[i] = make([]float64, n), make([]float64, n)
		}
		for k := range n - 1 + rapid.IntRange(0, n).Draw(t, "more edges") {
			i := 1 + k%(n-1)
			j, v := rapid.IntRange(0, i-1).Draw(t, "end"), rapid.SampledFrom(weights).Draw(t, "weight")
			if !isDirected || rapid.Bool().Draw(t, "turned") {
				i, j = j, i
			}
			if once[i][j], both[i][j], want[move{labels[i], labels[j]}] = v, v, v; !isDirected {
				both[j][i], want[move{labels[j], labels[i]}] = v, v
			}
		}
		texts := graphTexts(once, labels, isDirected, len(weights) > 1)
		sep := rapid.SampledFrom([]string{",", ";", "\t"}).Draw(t, "separator")
		for shape, rows := range tables(both, labels, rapid.Permutation(complement(nil, n)).Draw(t, "order")) {
			texts[shape] = join(rows, sep)
		}
		if texts["market"] = marketText(both); !isDirected && len(weights) == 1 {
			texts["neighbours"], texts["all neighbours"] = join(neighbours(once, labels), " "), join(neighbours(both, labels), sep)
		}
		for _, shape := range slices.Sorted(maps.Keys(texts)) {
			g, err := ReadGraph(strings.NewReader(texts[shape]), GraphOptions{})
			if err != nil {
				refused++
				continue
			}
			names, got := unprefixed(g.Labels), map[move]float64{}
			if read++; shape == "bare" || shape == "market" {
				names = slices.Concat(labels, names)
			}
			for _, e := range g.Edges {
				if got[move{names[e.From], names[e.To]}] = e.Weight; !g.Directed {
					got[move{names[e.To], names[e.From]}] = e.Weight
				}
			}
			if !maps.Equal(got, want) {
				t.Fatalf("%s:\n%s\ngave %s; %q %q", shape, texts[shape], sketch(g), g.Notes, g.Warnings)
			}
		}
	})
	if t.Logf("%d read, %d refused", read, refused); refused > read/10 {
		t.Error("too many were refused")
	}
}

func neighbours(w [][]float64, labels []string) [][]string {
	rows := make([][]string, len(w))
	for i := range w {
		rows[i] = labels[i : i+1 : i+1]
		for j, v := range w[i] {
			if v != 0 {
				rows[i] = append(rows[i], labels[j])
			}
		}
	}
	return rows
}

// graphTexts writes a graph in the shapes that list its edges.
func graphTexts(w [][]float64, labels []string, isDirected, weighted bool) map[string]string {
	way, flag, konect := "undirected", 0, "sym"
	if isDirected {
		way, flag, konect = "directed", 1, "asym"
	}
	each := func(names []string, format string) string {
		edges := triples(w, names)
		return lines(len(edges), func(k int) string { return fmt.Sprintf(format, edges[k][0], edges[k][1], edges[k][2]) })
	}
	nodes := func(format string) string {
		return lines(len(w), func(i int) string { return fmt.Sprintf(format, i, labels[i]) })
	}
	ids, plain := numbered(len(w), 0), map[bool]string{false: "%[1]s %[2]s", true: "%s %s %s"}[weighted]
	texts := map[string]string{
		"gephi":  "Source,Target,Type,Weight\n" + each(labels, "%s,%s,"+way+",%s"),
		"konect": "% " + konect + " posweighted\n" + each(labels, "%s %s %s"),
		"gml":    fmt.Sprintln("graph [ directed", flag) + nodes(`node [ id %d label "%s" ]`) + each(ids, "edge [ source %s target %s weight %s ]") + "]",
		"graphml": graphMLTop + `<key id="w" attr.name="weight"/><key id="n" attr.name="name"/><graph edgedefault="` + way + `">` +
			nodes(`<node id="%d"><data key="n">%s</data></node>`) + each(ids, `<edge source="%s" target="%s"><data key="w">%s</data></edge>`) + "</graph></graphml>",
		"commented": "# " + way + " graph\n" + each(labels, plain),
	}
	if !isDirected { // these cannot say that they are
		texts["edges"], texts["networkx"] = each(labels, plain), each(labels, "%s %s {'weight': %s}")
	}
	return texts
}
