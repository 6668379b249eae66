package chainfile

import (
	"fmt"
	"strings"
	"testing"
)

// sketch writes a graph as "a-b b>c:2", with a weight where it is not 1.
func sketch(g *Graph) string {
	var edges []string
	for _, e := range g.Edges {
		text := g.Labels[e.From] + map[bool]string{false: "-", true: ">"}[g.Directed] + g.Labels[e.To]
		if e.Weight != 1 {
			text += fmt.Sprint(":", e.Weight)
		}
		edges = append(edges, text)
	}
	return strings.Join(edges, " ")
}

// lines returns n lines made by f.
func lines(n int, f func(k int) string) string {
	var b strings.Builder
	for k := range n {
		b.WriteString(f(k) + "\n")
	}
	return b.String()
}

// contacts goes round a triangle n times, with a time and the two ends put in a format.
func contacts(n int, format string) string {
	return lines(3*n, func(k int) string { return fmt.Sprintf(format, 100+20*k, 1+k%3, 1+(k+1)%3) })
}

const triangle = "1-2 1-3 2-3"

var graphCases = []struct {
	name, text string
	opts       GraphOptions
	want, note string
}{
	{name: "sparse ids", text: "30 7\n7\t1000000000000\n1000000000000 7", want: "7-30 7-1000000000000", note: "3 nodes and 2 edges"},
	{name: "one edge", text: "a b", want: "a-b"},
	{name: "letters", text: "u v\nw x\nx y", want: "u-v w-x x-y"},
	{name: "names like a header", text: "node1,node2\nnode3,node4", want: "node1-node2 node3-node4"},
	{name: "a header's words as nodes", text: "ann bob\nbob source\nsource target\ntarget ann", want: "ann-bob ann-target bob-source source-target"},
	{name: "names with blanks", text: "New York,Los Angeles\nLos Angeles,San Diego", want: "New York-Los Angeles Los Angeles-San Diego"},
	{name: "quoted names", text: "\"a, b\" c\nc 'd e'", want: "a, b-c c-d e"},
	{name: "spellings of an id", text: "1,2.0\n2,3.0\n３,01", want: "1-2.0 1-3.0 2.0-3.0", note: "one node"},
	{name: "lookalikes", text: "ann,bob\nbob,Ann", want: "ann-bob bob-Ann", note: "look alike"},
	{name: "repeats and loops", text: "1 2\n1 2\n2 1\n2 2\n2 3", want: "1-2 2-2 2-3", note: "1 self-loop"},
	{name: "SNAP directed", text: "# Directed graph\n# Nodes: 3 Edges: 4\n2\t1\n1\t2\n3\t1", want: "1>2 2>1 3>1", note: "cut short"},
	{name: "SNAP twice", text: "# Directed graph\n1\t2\n2\t1\n", want: "1-2", note: "both directions"},
	{name: "SNAP undirected", text: "# Undirected graph (each directed pair once)\n2\t1\n", want: "1-2"},
	{name: "directed, as asked", text: "1 2\n2 1", opts: GraphOptions{Directed: true}, want: "1>2 2>1"},
	{name: "undirected, as asked", text: "1 2 .5\n2 1 2", opts: GraphOptions{Undirected: true}, want: "1-2:2.5", note: "added"},
	{name: "KONECT", text: "% asym positive\n% 3 2 2\n1 2 2 1e9\n2 1\t1 2e9\n1 2 1 3e9", want: "1>2:3 2>1"},
	{name: "KONECT times", text: "% sym unweighted\n1 2 1 1000\n1 2 1 2000", want: "1-2", note: "counts once"},
	{name: "KONECT bipartite", text: "% bip unweighted\n1 1\n1 2", want: "left 1-right 1 left 1-right 2"},
	{name: "Gephi", text: "Source,Target,Type,Id,Label,Weight\n2,1,Directed,0,,2.5\n2,3,Directed,1,x,1", want: "2>1:2.5 2>3"},
	{name: "Gephi mixed", text: "Source;Target;Type;Weight\n1;2;Directed;0,5\n2;3;Undirected;2", want: "1>2:0.5 2>3:2 3>2:2"},
	{name: "networkx", text: "1 2 {'weight': 2.0}\n2 3 {}\n1 3 {'a': 'x, y', 'weight': np.float64(0.5)}", want: "1-2:2 1-3:0.5 2-3"},
	{name: "networkx with commas", text: "a,b,{'weight': 2, 'c': 1}\nb,c,{}", want: "a-b:2 b-c"},
	{name: "networkx grid", text: "(0, 0) (0, 1) {}\n(0, 0) (1, 0) {}", want: "(0, 0)-(0, 1) (0, 0)-(1, 0)"},
	{name: "some weights", text: "a b\nb c 2.5\nc d", want: "a-b b-c:2.5 c-d", note: "2 lines without"},
	{name: "whole weights", text: "0 1 2\n1 2 3\n2 3 1", want: "0-1:2 1-2:3 2-3", note: "weight is column 3"},
	{name: "star with weights", text: "0 1 2\n0 2 1\n0 3 3", want: "0-1:2 0-2 0-3:3"},
	{name: "decimal commas", text: "a b 0,5\nb c 1,5", want: "a-b:0.5 b-c:1.5"},
	{name: "weight 0", text: "a,b,0\nb,c,.5", want: "b-c:0.5", note: "weight 0"},
	{name: "labels of edges", text: "a,b,kin\nb,c,work", want: "a-b b-c", note: "ignored 1"},
	{name: "pandas", text: ",target,source,weight\n0,a,b,2\n1,c,b,3", opts: GraphOptions{Directed: true}, want: "b>a:2 b>c:3"},
	{name: "pandas without names", text: ",0,1\n0,1,2\n1,2,3\n2,3,1", want: triangle},
	{name: "R write.table", text: "\"from\" \"to\"\n\"1\" 1 2\n\"2\" 2 3\n\"3\" 3 1", want: triangle},
	{name: "title and header", text: "Contacts in an office\n\nperson,friend\n1,2\n2,3\nperson,friend\n3,1", want: triangle, note: "title"},
	{name: "title in blanks", text: "Who met whom\nann bob\nbob cy\ncy dan", want: "ann-bob bob-cy cy-dan"},
	{name: "header, as asked", text: "ann bob\ncy dan", opts: GraphOptions{Header: "yes"}, want: "cy-dan"},
	{name: "no header, as asked", text: "from to\ncy dan", opts: GraphOptions{Header: "no"}, want: "from-to cy-dan"},
	{name: "named time", text: "time,who,whom\n5,1,2\n6,2,3\n7,3,1", want: triangle},
	{name: "commented header", text: "# t i j\n1 1 2\n2 2 3\n3 3 1", want: triangle},
	{name: "time first", text: contacts(40, "%d %d %d"), want: triangle, note: "column 1 was taken as a time"},
	{name: "columns by number", text: contacts(2, "%d %d %d"), opts: GraphOptions{Columns: []string{"2", "3"}}, want: triangle},
	{name: "columns by name", text: "n,p,q\n4,a,b", opts: GraphOptions{Columns: []string{"P", "q", "1"}}, want: "a-b:4"},
	{name: "pattern", text: banner + "coordinate pattern symmetric\n4 4 2\n2 1\n3 1", want: "1-2 1-3", note: "4 nodes"},
	{name: "general", text: banner + "coordinate real general\n2 2 2\n2 1 .5\n1 2 3", want: "1>2:3 2>1:0.5"},
	{name: "array", text: banner + "array integer symmetric\n2 2\n0\n4\n0", want: "1-2:4"},
}

func TestReadGraph(t *testing.T) {
	for _, c := range graphCases {
		t.Run(c.name, func(t *testing.T) {
			g, err := ReadGraph(strings.NewReader(c.text), c.opts)
			if err != nil {
				t.Fatal(err)
			}
			if got := sketch(g); got != c.want || g.Weighted != strings.Contains(c.want, ":") {
				t.Errorf("got %q, want %q; notes: %q", got, c.want, g.Notes)
			}
			checkNote(t, g.Notes, c.note)
		})
	}
}

var graphRefusals = []struct {
	name, text string
	opts       GraphOptions
	want       refusal
}{
	{name: "a few times first", text: contacts(1, "%d %d %d"), want: refusal{1, 1, "time", "Columns 2,3"}},
	{name: "times before names", text: contacts(2, "%d p%d p%d"), want: refusal{1, 1, "time", "Columns 2,3"}},
	{name: "dates first", text: "2020-01-01 10:00,a,b\n2020-01-01 10:00,b,c", want: refusal{1, 1, "time", "Columns 2,3"}},
	{name: "times among the ids", text: lines(60, func(k int) string { return fmt.Sprint(k/12, k%10, (k*3+1)%10) }), want: refusal{1, 1, "time", "Columns 2,3"}},
	{name: "times like the ids", text: "1 1 2\n2 2 3\n3 1 3\n4 1 2", want: refusal{1, 1, "time", "Columns 2,3"}},
	{name: "blank in the first name", text: "Mr Hi ann {}\nann bob {}\nbob cy {}\ncy ann {}", want: refusal{1, 4, "quotes", ""}},
	{name: "time last", text: contacts(9, "%[2]d %[3]d %[1]d"), want: refusal{1, 3, "time", "Columns 1,2"}},
	{name: "Unix time last", text: "1 2 1300000000\n2 3 1200000000", want: refusal{1, 3, "time", "Columns 1,2"}},
	{name: "unsorted time last", text: "1 2 90\n2 3 40\n1 2 20\n1 2 70\n2 3 80", want: refusal{0, 3, "events", "Columns 1,2"}},
	{name: "four columns", text: "1 2 5 7\n2 3 4 9", want: refusal{1, 3, "4 columns", "Columns 1,2"}},
	{name: "verb in the middle", text: "a knows b\nb knows c", want: refusal{1, 2, "either side", "Columns 1,3"}},
	{name: "two lines run together", text: "1 2\n2 3\n3 4 5 6\n4 5", want: refusal{3, 3, "4 fields", ""}},
	{name: "fractions as nodes", text: ".5,.5\n.25,.75", want: refusal{1, 1, "whole number", "Columns 1,2"}},
	{name: "thousands in an id", text: "1;2\n2;2.000", want: refusal{2, 2, "thousands", ""}},
	{name: "missing value", text: "1,2\n2,3\n3,NA", want: refusal{3, 2, "missing", "Columns 1,2"}},
	{name: "failed formula", text: "#N/A,2\n2,3\n3,1", want: refusal{1, 1, "missing", "Columns 1,2"}},
	{name: "first node missing", text: ",2\n2,3\n3,1", want: refusal{1, 1, "missing", "Columns 1,2"}},
	{name: "short line", text: "1 2\n3\n2 4", want: refusal{2, 2, "missing", ""}},
	{name: "slip in the first weight", text: "a,b,abc\nb,c,.5\nc,a,2", want: refusal{1, 3, "not a number", "Columns 1,2"}},
	{name: "negative weight", text: "% sym signed\n1 2 1\n2 3 -1", want: refusal{3, 3, "negative", "Columns 1,2"}},
	{name: "uneven weights", text: "a b .5\nb a 2", want: refusal{0, 0, "each direction", "Directed"}},
	{name: "header or edge", text: "person,friend\nann,bob\nbob,cy", want: refusal{1, 0, "no other line", "Header yes|no"}},
	{name: "counts or edge", text: "12 30\n" + lines(30, func(k int) string { return fmt.Sprint(k%12, k%7) }), want: refusal{1, 0, "counts", "Header yes|no"}},
	{name: "sizes or edge", text: "4 4 3\n2 1\n3 1\n4 3", want: refusal{1, 0, "Matrix Market", "Header yes|no"}},
	{name: "late banner", text: "A title\n" + banner + "coordinate pattern general\n2 2 1\n2 1", want: refusal{2, 0, "first line", ""}},
	{name: "hashtags", text: "ann #go\n#go bob", want: refusal{2, 1, "comment or an edge", ""}},
	{name: "no such column", text: "1 2", opts: GraphOptions{Columns: []string{"2", "3"}}, want: refusal{1, 0, `"3"`, "Columns FROM,TO[,WEIGHT]"}},
	{name: "both directions", text: "1 2", opts: GraphOptions{Directed: true, Undirected: true}, want: refusal{0, 0, "both", ""}},
	{name: "huge SNAP", text: "# Nodes: 1000000000000 Edges: 1\n1 2", want: refusal{0, 0, "limits", ""}},
	{name: "huge count", text: banner + "coordinate pattern general\n2 2 1e12\n2 1", want: refusal{2, 3, "limit", ""}},
	{name: "GraphML", text: "<?xml version=\"1.0\"?>\n<graphml>", want: refusal{2, 0, "damaged", ""}},
}

func TestGraphRefusals(t *testing.T) {
	for _, c := range graphRefusals {
		t.Run(c.name, func(t *testing.T) {
			_, err := ReadGraph(strings.NewReader(c.text), c.opts)
			c.want.check(t, err)
		})
	}
}

func TestRealGraphs(t *testing.T) {
	for name, want := range map[string][3]int{
		"as20graph.txt":  {6474, 12572, 1323},
		"tij_InVS.dat":   {92, 755, 0},
		"chesapeake.mtx": {39, 170, 0},
	} {
		g, err := ReadGraph(openShared(t, name), GraphOptions{})
		if err != nil {
			t.Fatal(name, err)
		}
		got := [3]int{g.Nodes}
		for _, e := range g.Edges {
			if e.From == e.To {
				got[2]++
			} else {
				got[1]++
			}
		}
		if got != want || g.Directed || g.Weighted {
			t.Errorf("%s: nodes, edges and self-loops are %v, want %v; notes: %q", name, got, want, g.Notes)
		}
	}
}
