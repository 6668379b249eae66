package chainfile_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/quasistat/quasistat/chain/chainfile"
)

func ExampleReadMatrix() {
	const file = `One-year ratings
from;A;B;Default
A;90%;9,5%;0,5%
B;10%;80%;10%
`
	m, err := chainfile.ReadMatrix(strings.NewReader(file), chainfile.MatrixOptions{})
	if err != nil {
		log.Fatal(err)
	}
	// m.Chain is ready for qsd.Estimate.
	fmt.Println(m.Labels)
	fmt.Println(m.Notes[0])
	// Output:
	// [A B Default]
	// read 3 states as probabilities, each row holding the moves from a state; absorbing: state "Default"
}

func ExampleReadGraph() {
	const file = "0900 ann bob\n0920 bob cy\n0940 ann bob\n"
	opts := chainfile.GraphOptions{File: "contacts.txt"}
	_, err := chainfile.ReadGraph(strings.NewReader(file), opts)
	fmt.Println(err)

	opts.Columns = []string{"2", "3"}
	g, err := chainfile.ReadGraph(strings.NewReader(file), opts)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(g.Labels, g.Edges)
	// Output:
	// contacts.txt, line 1, column 1: this column looks like a time or a line number, as the next two have more in common; name the two columns that hold the ends of an edge, and then the weight if there is one (settle it with Columns 2,3)
	// [ann bob cy] [{0 1 1} {1 2 1}]
}
