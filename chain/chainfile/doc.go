// Package chainfile reads matrices and graphs from files as people save them.
//
// [ReadMatrix] takes a table of numbers (CSV, TSV or blank-separated) or a Matrix
// Market file. [ReadGraph] takes an edge list or a Matrix Market file. Both see
// through gzip, byte-order marks, UTF-16, any line ending, quotes, comments,
// titles, decimal commas, percentages and fractions.
//
// What the file leaves in no doubt is worked out, and the result's Notes say how
// it was read. The rest is an [*Error] that names the option that settles it.
// docs/formats.md has the rules.
//
// Input is refused as soon as it passes one of these limits: 2 GiB of text, or
// 64 MiB if gzip packed it more than 200 to 1; 1 MiB in a line; a million lines
// in a row without data; 50 million entries or edges; 10,000 states in a table;
// [chain.MaxBin] states or nodes otherwise.
package chainfile

import "github.com/quasistat/quasistat/chain"

const (
	maxIdle    = 1_000_000
	maxEntries = 50_000_000
	maxTable   = 10_000
	maxStates  = chain.MaxBin
)
