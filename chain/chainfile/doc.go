// Package chainfile reads matrices and graphs from files as people save them.
//
// [ReadMatrix] takes a table of numbers (CSV, TSV or blank-separated), a list of
// transitions or a Matrix Market file. [ReadGraph] takes a list of edges, an
// adjacency matrix or list, Matrix Market, GraphML or GML. Both see through gzip,
// byte-order marks, UTF-16, any line ending, quotes, comments, titles, decimal
// commas, percentages and fractions.
//
// What the file leaves in no doubt is worked out, and the result's Notes say how
// it was read. A small doubt is a [Warning]. The rest is an [*Error] that names
// the option that settles it. docs/formats.md has the rules.
//
// Input is refused as soon as it passes one of these limits: 2 GiB of text, or
// 64 MiB if gzip packed it more than 200 to 1; 1 MiB in a line; a million lines
// in a row without data; 50 million entries or edges; 10,000 states in a table;
// [chain.MaxBin] states or nodes otherwise; 64 levels of nesting in GraphML or GML.
package chainfile

import "github.com/quasistat/quasistat/chain"

// A file passes through three steps, and the names of the source files follow them.
//
//  1. text_*.go cuts it into lines, fields and numbers, and keeps its head for study.
//  2. shape.go weighs the evidence for each shape in matrixShapes or graphShapes.
//  3. That shape's reader takes the whole file. For a matrix it returns a sheet
//     (table*.go, matrix_list.go, market.go), and matrix_meaning.go makes the chain.
//     For a graph it returns links (edges*.go, graph_matrix.go, graph_neighbours.go,
//     graph_markup.go), and graph_links.go makes the edges.

const (
	maxIdle    = 1_000_000
	maxEntries = 50_000_000
	maxTable   = 10_000
	maxStates  = chain.MaxBin
)
