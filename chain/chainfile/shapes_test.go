package chainfile

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

func codes(warnings []Warning) string {
	var all []string
	for _, w := range warnings {
		all = append(all, w.Code)
	}
	return strings.Join(all, " ")
}

// entering is whole with a state before it that nothing enters.
var entering = law{{0, .5, .5, 0, 0}, {0, .5, .25, 0, .25}, {0, .125, .75, 0, .125}, nil}

var matrixShapeCases = []struct {
	name, text       string
	opts             MatrixOptions
	want             law
	labels, warnings string
}{
	{name: "list", text: "to,from,p\nA,A,.5\nB,A,.25\nD,A,.25\nA,B,.125\nB,B,.75\nD,B,.125", want: whole, labels: "A B D"},
	{name: "list of rates", text: "from_state,to_state,rate,se\nA,B,2,.1\nA,D,1,.1\nB,A,4,.2", want: generator, labels: "A B D"},
	{name: "list of counts", text: ",from,to,n\n0,A,A,2\n1,A,B,1\n2,A,D,1\n3,B,A,1\n4,B,B,6\n5,B,D,1", want: whole, labels: "A B D"},
	{name: "list of steps", text: ",from,to\n0,A,A\n1,A,A\n2,A,D\n3,A,A", opts: MatrixOptions{Kind: "counts"}, want: law{{.75, 0, .25}, nil}, labels: "A D"},
	{name: "list of ids", text: "1 2 2\n1 3 1\n2 1 4\n1 1 -3\n2 2 -4", want: generator, labels: "1 2 3"},
	{name: "list in two Unicode forms", text: "from,to,p\n\u00e9,e\u0301,.75\ne\u0301,D,.25", want: law{{.75, 0, .25}, nil}, labels: "\u00e9 D"},
	{name: "list with a slip", text: "from,to,p\nFrail,Fraill,.75\nFrail,Dead,.25", want: law{{0, 0, 0, 1}, nil, nil}, labels: "Frail Fraill Dead", warnings: labelsDiffer},
	{name: "counts with margins", text: ",A,B,D,All\nA,2,1,1,4\nB,1,6,1,8\nAll,3,7,2,12", opts: MatrixOptions{Kind: "counts"}, want: whole, labels: "A B D"},
	{name: "counts by columns", text: ",from A,from B\nto A,2,1\nto B,1,6\nto D,1,1", opts: MatrixOptions{Kind: "counts"}, want: whole, labels: "A B D"},
	{name: "entry and exit", text: ",A,B,D\nN,.5,.5,0\nA,.5,.25,.25\nB,.125,.75,.125", want: entering, labels: "N A B D"},
	{name: "entry facing the exit", text: ",D,A\nN,.25,.75\nA,.5,.5", want: law{{0, .75, 0, .25}, {0, .5, 0, .5}, nil}, labels: "N A D", warnings: labelsDiffer},
	{name: "suffixes", text: ",A (t+1),B (t+1),D (t+1)\nB (t),.125,.75,.125\nA (t),.5,.25,.25", want: whole, labels: "A B D"},
	{name: "other labels", text: ",x,y,z\n" + namedRows, want: whole, labels: "A B D", warnings: labelsDiffer},
	{name: "sample sizes", text: ",N,A,B,D\nA,412,50,25,25\nB,77,12.5,75,12.5", want: whole, labels: "A B D"},
	{name: "sizes under numbers", text: ",1,2,3,N\n1,.5,.25,.25,9\n2,.125,.75,.125,12", want: whole, labels: "1 2 3"},
	{name: "other figures", text: ",A,B,D,age\nA,.5,.25,.25,31.5\nB,.125,.75,.125,60.2", want: whole, labels: "A B D", warnings: dataLeftOut},
	{name: "half die", text: ",A,B,D\nA,.25,.25,.5\nB,.125,.375,.5", want: law{{.25, .25, 0, .5}, {.125, .375, 0, .5}, nil}, labels: "A B D"},
	{name: "rates like sums", text: ",A,B,D\nA,0,1,1\nB,1,0,1", opts: MatrixOptions{Kind: "rates"}, want: law{{0, 1, 0, 1}, {1, 0, 0, 1}, nil}, labels: "A B D"},
	{name: "descriptions", text: "code,meaning,A,B,D\nA,well,.5,.25,.25\nB,ill,.125,.75,.125", want: whole, labels: "A B D"},
	{name: "dust in rates", text: "-3,2,1\n4,-4,-1e-16\n0,0,0", want: generator},
	{name: "a slow state is no dust", text: "-1e-20,1e-20\n1,-2", opts: MatrixOptions{By: "rows"}, want: law{{0, 1e-20, 0}, {1, 0, 1}}},
	{name: "NA first", text: ",A,B,D\nD,NA,NA,NA\nA,.5,.25,.25\nB,.125,.75,.125", opts: MatrixOptions{Absorbing: []string{"D"}}, want: whole, labels: "A B D"},
	{name: "either way", text: ".5,.25\n.125,.25", want: law{{.5, .25, .25}, {.125, .25, .625}}, warnings: rowsOrColumns},
	{name: "symmetric", text: ".5,.25\n.25,.25", want: law{{.5, .25, .25}, {.25, .25, .5}}},
	{name: "the corner says", text: "from/to,a,b\na,.5,.25\nb,.125,.25", want: law{{.5, .25, .25}, {.125, .25, .625}}, labels: "a b"},
}

func TestMatrixShapes(t *testing.T) {
	for _, c := range matrixShapeCases {
		t.Run(c.name, func(t *testing.T) {
			m, err := ReadMatrix(strings.NewReader(c.text), c.opts)
			if err != nil {
				t.Fatal(err)
			}
			if checkLaw(t, m, c.want); strings.Join(m.Labels, " ") != c.labels || codes(m.Warnings) != c.warnings {
				t.Errorf("labels %q and warnings %q", m.Labels, m.Warnings)
			}
		})
	}
}

func TestMatrixShapeRefusals(t *testing.T) {
	for text, want := range map[string]refusal{
		"2019\n,A,D\nA,.9,.1\nD,0,1\n2020\n,A,D\nA,.8,.2\nD,0,1":                        {7, 0, "second starts", ""},
		",A,B,D\nA,.8,.1,.1\nB,.1,.8,.1\n,X,Y,Z\nX,.8,.1,.1\nY,.1,.8,.1":                {4, 0, "second starts", ""},
		",A,D,A,D\nA,.9,.1,.8,.2\nD,0,1,0,1":                                            {1, 4, "second starts", ""},
		wholeCSV + wholeCSV:                                                             {4, 0, "second starts", ""},
		"year,from,to,p\n1,S,S,.5\n1,S,D,.5\n2,S,S,.2\n2,S,D,.8":                        {4, 0, "second matrix", ""},
		"id,w1,w2,w3\n1,H,H,S\n2,H,S,D\n3,S,S,D":                                        {1, 0, "histories", "Kind counts"},
		"patient,day,grade\np1,0,A\np1,3,B\np2,0,A\np2,4,D":                             {1, 0, "histories", "Kind counts"},
		"id,time,from,to\n1,0.5,A,B\n1,0.7,B,D\n2,0.1,A,D":                              {2, 0, "histories", "Kind counts"},
		",H,S,D\nSick,.1,.6,.3\nHealthy,.8,.1,.1\nDead,0,0,1":                           {2, 1, "different orders", ""},
		",1,2,3\n0,.5,.25,.25\n1,.125,.75,.125\n2,0,0,1":                                {2, 1, "no partner", "Absorbing 3"},
		",A,B\nA,.5,.25\nB,.125,.5\nN,.25,.5":                                           {0, 0, "never entered", "By rows|columns"},
		",A,B,D\nA,.5,.25,NA\nB,.125,.75,.125":                                          {2, 4, `"NA" is not a number`, ""},
		"from,to,p\nA,,.5":                                                              {2, 2, "missing", ""},
		"graph [ ]":                                                                     {0, 0, "a graph in GML", ""},
		`<?xml version="1.0"?><W xmlns="urn:schemas-microsoft-com:office:spreadsheet">`: {0, 0, "workbook", ""},
	} {
		t.Run(text, func(t *testing.T) {
			_, err := ReadMatrix(strings.NewReader(text), MatrixOptions{})
			want.check(t, err)
		})
	}
}

const (
	graphMLTop = `<?xml version="1.0" encoding="UTF-8"?>` + "\n" + `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">`
	twoNodes   = `<node id="a"/><node id="b"/>`
)

var graphShapeCases = []struct {
	name, text     string
	opts           GraphOptions
	want, warnings string
}{
	{name: "matrix", text: "0 1 1\n1 0 1\n1 1 0", want: "0-1 0-2 1-2"},
	{name: "directed matrix", text: ";b;a;c\na;0,5;NA;0\nb;NA;0;1\nc;0;2;NA", want: "b>c a>b:0.5 c>a:2"},
	{name: "a node under two names", text: ",A,B,C\nX,0,1,1\nB,1,0,0\nC,1,0,0", want: "X-B X-C", warnings: labelsDiffer},
	{name: "sources by targets", text: ",B,C,D\nA,1,1,0\nB,0,1,0\nC,1,0,1", want: "A>B A>C B>C C>B C>D", warnings: labelsDiffer},
	{name: "logical matrix", text: "A,B,C\nFALSE,TRUE,FALSE\nTRUE,FALSE,TRUE\nFALSE,TRUE,FALSE", want: "A-B B-C"},
	{name: "triangle", text: ",A,B,C\nA,-,1,2\nB,,-,0\nC,,,-", opts: GraphOptions{Undirected: true}, want: "A-B A-C:2"},
	{name: "matrix, as asked", text: "1 2\n2 1", opts: GraphOptions{Format: "adjacency-matrix"}, want: "0-0 0-1:2 1-1"},
	{name: "neighbours", text: "0 1 2\n1 2\n2 3\n3", want: "0-1 0-2 1-2 2-3"},
	{name: "neighbours from both ends", text: "1 2\n2 1 3\n3 2 4\n4 3", want: "1-2 2-3 3-4"},
	{name: "neighbours after a colon", text: "a: b, c\nb: a\nc: a", want: "a-b a-c"},
	{name: "neighbours in a cell", text: "node,friends\na,\"['b', 'c']\"\nb,['a']\nc,['a']", want: "a-b a-c"},
	{name: "neighbours, or names with blanks", text: "kim lou\nlou max ned\nmax oli pia", want: "kim-lou lou-max lou-ned max-oli max-pia", warnings: shapeInDoubt},
	{name: "neighbours, perhaps directed", text: "a;b;c\nb;a\nc", want: "a-b a-c", warnings: directionInDoubt},
	{name: "multiline", text: "a 2\nb {'weight': 2}\nc {}\nb 0\nc 0", want: "a-b:2 a-c"},
	{name: "all with attributes", text: "a b {'weight': 3}\nb c {'weight': 2}", want: "a-b:3 b-c:2"},
	{name: "Unicode forms", text: "\u00e9 b\nc e\u0301", want: "\u00e9-b \u00e9-c"},
	{name: "repeats add", text: "a b\nb a\na b\nb c", opts: GraphOptions{Repeats: "add"}, want: "a-b:3 b-c"},
	{name: "KONECT counts", text: "% sym positive\n1 2\n2 1\n2 3 4", want: "1-2:2 2-3:4"},
	{name: "KONECT counts once", text: "% sym positive\n1 2\n2 1\n2 3 4", opts: GraphOptions{Repeats: "once"}, want: "1-2 2-3"},
	{name: "KONECT events out of order", text: "% sym dynamic\n2 1 -1 30\n1 2 +1 10\n2 3 -1 5\n2 3 +1 20", want: "2-3"},
	{name: "KONECT ratings", text: "% sym weighted\n1 2 4", want: "1-2:4", warnings: weightsInDoubt},
	{name: "unused numbers", text: "from,to,duration\na,b,30\nb,c,10", want: "a-b b-c", warnings: dataLeftOut},
	{name: "a weight of sorts", text: "from,to,weight_kg\na,b,30", want: "a-b:30", warnings: weightsInDoubt},
	{name: "NA for a partner", text: "x,y\n\"ann\",NA\n\"ann\",\"NA\"", opts: GraphOptions{Columns: []string{"x", "y"}}, want: "ann-NA", warnings: dataLeftOut},
	{name: "NA among codes", text: "EU,NA\nNA,AS", want: "EU-NA NA-AS"},
	{name: "directed by someone", text: "# a study directed by Lee\n1 2", want: "1-2", warnings: directionInDoubt},
	{name: "directed in a sentence", text: "# The edges are directed from giver to taker\n1 2", want: "1>2"},
	{name: "GML", text: "# c\nVersion 1\ngraph [ edge [ source 2 target 1 value 2.5 ] node [ id 1 label \"Zo&#235;\" graphics [ x 1 ] ] node [ id 2 label \"B\" ] directed 1 ]", want: "B>Zoë:2.5"},
	{name: "GML with parallel edges", text: "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 weight 2 ] edge [ source 2 target 1 weight 2 ] ]", want: "1-2:4"},
	{name: "GML with one name twice", text: `graph [ node [ id 1 label "x" ] node [ id 2 label "x" ] edge [ source 1 target 2 ] ]`, want: "1-2"},
	{name: "GML with an attribute", text: "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 hours 3 ] ]",
		opts: GraphOptions{Columns: []string{"source", "target", "hours"}}, want: "1-2:3"},
	{name: "GraphML", text: graphMLTop + `<key id="w" for="edge" attr.name="Weight"><default>3</default></key><key id="n" for="node" attr.name="name"/>` +
		`<graph edgedefault="directed">` + twoNodes + `<node id="c"><data key="n">C &amp; D</data></node><edge source="a" target="b"/>` +
		`<edge source="b" target="c" directed="false"><data key="w">0.5</data></edge></graph></graphml>`, want: "a>b:3 b>C & D:0.5 C & D>b:0.5"},
	{name: "GraphML in Latin-1", text: `<?xml version="1.0" encoding="ISO-8859-1"?><graphml><graph>` + "<node id='\xe9'/><edge source='\xe9' target='b'/></graph></graphml>",
		want: "é-b", warnings: labelsDiffer},
}

func TestGraphShapes(t *testing.T) {
	for _, c := range graphShapeCases {
		g, err := ReadGraph(strings.NewReader(c.text), c.opts)
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
		} else if got := sketch(g); got != c.want || codes(g.Warnings) != c.warnings {
			t.Errorf("%s: got %q and %q, want %q and %q", c.name, got, g.Warnings, c.want, c.warnings)
		}
	}
}

var graphShapeRefusals = map[string]refusal{
	"1 2\n2 3 4\n3 5 6":                                 {0, 0, "may be", "Format edges|adjacency-list"},
	"a;b;c\na;d\nd;e;f":                                 {0, 0, "may be", "Format edges|adjacency-list"},
	"A,B,C\n0,1,1\n1,0,x\n1,1,0":                        {3, 3, "not a number", ""},
	"A,B,C,D\n0,2,3,0\n2,0,1,0\n3,1,0,4":                {0, 0, "may be", "Format edges|adjacency-matrix"},
	"name,e1,e2,e3\nann,1,0,1\nbob,0,1,1":               {2, 0, "two kinds of node", ""},
	"0 1 1\n0 0 1\n0 0 0":                               {0, 0, "one triangle", "Undirected"},
	"a 2\nb {}\nb 0":                                    {3, 0, "multiline", ""},
	"from,to,weight.x,weight.y\na,b,1,2":                {0, 0, "may be", "Columns 1,2,WEIGHT"},
	"% sym weighted\n1 2 0":                             {2, 3, "ratings", "Columns 1,2"},
	"% c\n*Vertices 2\n1 \"a\"":                         {0, 0, "Pajek", ""},
	"4 3\n2\n1 3\n2 4\n3":                               {0, 0, "METIS", ""},
	"# a\nb 2\nc 1\n# b\nc 3":                           {0, 0, "LGL", ""},
	"graph [\nnode [ id 1 ]":                            {1, 0, "ends before", ""},
	"graph [ node [ id 1 ]\nnode [ id 1 ] ]":            {2, 0, "second node", ""},
	"graph [ edge [ source 1 ] ]":                       {1, 0, "lacks", ""},
	"graph [ edge [ source 1 target 2 weight NaN ] ]":   {1, 0, "not a number", "Columns source,target"},
	"graph [ ]\ngraph [ ]":                              {2, 0, "second graph", ""},
	"graph [" + strings.Repeat(" a [", 100):             {1, 0, "limit", ""},
	graphMLTop + strings.Repeat("<a>", 100):             {2, 0, "limit", ""},
	graphMLTop + "<graph><hyperedge/>":                  {2, 0, "hyperedge", ""},
	graphMLTop + `<graph><node id="a"><graph>`:          {2, 0, "second graph", ""},
	graphMLTop + `<graph><node id="&x;"/>`:              {2, 0, "damaged", ""},
	`<!DOCTYPE g [<!ENTITY x "y">]><graphml></graphml>`: {1, 0, "entities", ""},
}

func TestGraphShapeRefusals(t *testing.T) {
	for text, want := range graphShapeRefusals {
		t.Run(clip(text), func(t *testing.T) {
			_, err := ReadGraph(strings.NewReader(text), GraphOptions{})
			want.check(t, err)
		})
	}
}

func TestMarkupStreams(t *testing.T) {
	failure := errors.New("the disk failed")
	for _, start := range []string{`graph [ node [ id 1 ] edge [ source 1 target 1 ] ] x "`, graphMLTop + `<graph><node id="`} {
		_, err := ReadGraph(io.MultiReader(strings.NewReader(start), &endless{text: strings.Repeat("a", 1000)}), GraphOptions{})
		if err == nil || !strings.Contains(err.Error(), "limit") {
			t.Errorf("an endless text gave %v", err)
		}
		if _, err = ReadGraph(io.MultiReader(strings.NewReader(start), iotest.ErrReader(failure)), GraphOptions{}); !errors.Is(err, failure) {
			t.Errorf("a failed read gave %v", err)
		}
	}
}
