package cli

import (
	"fmt"
	"strings"
)

const overview = `qsd finds the quasi-stationary distribution and the lifetime of an absorbing
Markov chain, after a paper by Blanchet, Glynn and Zheng.

Usage
  qsd estimate [MODEL] [flags]   by simulation, with 95% intervals
  qsd exact [MODEL] [flags]      by linear algebra, if the states can be listed
  qsd merge FILE... [flags]      join the shards of a run
  qsd paper [flags]              rerun the paper's three experiments

MODEL
`

const afterModels = `
  A graph G is complete:100, ring:1000, lattice:64x64 (or 64^2), or a file.
  A file may be gzipped; - is standard input.
  To sweep a parameter or a size, or both, give a list such as 1,2,3, or a
  range: FROM:TO:STEP, FROM:TO:xFACTOR, or FROM:TO:logN for N values.
  A method M is auto, which chooses among the next three, or blocks, counting,
  splitting, fleming-viot, vanilla, projected or polyak.

Examples
  qsd estimate
  qsd exact matrix ratings.csv --csv qsd.csv
  qsd exact matrix moves.csv --kind counts --format list
  qsd estimate model sir.txt --set N=200,500,1000 --until I==0 --bin I
  qsd exact contact --lambda 3 --start 1 --survival 1,10,1e18 --quantiles 0.5
  qsd estimate sis --graph edges.txt --lambda 0.12 --node-csv nodes.csv
  qsd estimate contact --graph ring:100 --lambda 3.2 --tolerance 0.01
  qsd estimate contact --lambda 3 --plot tail.png --log
  qsd estimate contact --graph ring:50 --lambda 3.0:3.6:0.05 --plot sweep.png
  qsd estimate --graph lattice:8,16,32^2 --lambda 1.6:1.7:0.02 --plot cross.pdf
  qsd estimate --steps 10G --checkpoint run.ckpt
  qsd estimate --shard 0/2 --out a.qsd; qsd estimate --shard 1/2 --out b.qsd
  qsd merge a.qsd b.qsd --json
`

const closing = `
Exit status: 0 a result, even with warnings; 1 bad input or a failed run;
2 bad usage; 3 cut short by a signal, or a shard left unfinished.
The manual is docs/command.md.
`

func (s *settings) help() string {
	var b strings.Builder
	b.WriteString(overview)
	for _, m := range s.models {
		name := m.name
		if m.takesFile {
			name += " FILE"
		}
		fmt.Fprintf(&b, "  %-13s %s\n", name, m.help)
	}
	b.WriteString(afterModels)
	for _, section := range s.sections {
		fmt.Fprintf(&b, "\n%s\n", section.title)
		for _, f := range section.flags {
			name, help := "--"+f.name, f.help
			if placeholder, rest, ok := strings.Cut(help[1:], "` "); ok {
				name, help = name+" "+placeholder, rest
			}
			fmt.Fprintf(&b, "  %-22s %s\n", name, help)
		}
	}
	return b.String() + closing
}
