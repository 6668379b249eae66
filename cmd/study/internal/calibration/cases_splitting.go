package calibration

import (
	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/internal/testkit/chains"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
	"github.com/quasistat/quasistat/reference"
)

// splittingCases returns the cases that ask for splitting, and then those where auto should turn to it.
// wipeout-long is here only with its Absorption method. Without it no run can be right, and the result says so in a note.
func splittingCases() []Case {
	cases := []Case{
		ladder("complete-100-1.5"), plainLadder("complete-100-8"), ladder("complete-1000-1.5").hard(),
		ladder("queue-100-1.25"), ladder("queue-100-0.8").hard(),
		population("wf-balanced-long").hard(), population("ricker-long").hard(), population("catastrophe-long").hard(),
		newCase("wipeout-long, with Absorption", chains.StatedWipeout(), literature("wipeout-long")),
		pair("lotka-mid"), pair("lotka-long").hard(),
	}
	for i, c := range cases {
		cases[i] = c.by(qsd.Splitting).dear()
	}
	kite := truth.Must(contact.SIS(truth.Must(contact.FromEdges(10, truth.Kite(), false)), 8))
	return append(cases, chart("cusum-long").dear(), chart("ar1-long").hard().dear(), ring(16, 8).dear(),
		newCase("bipartite-20-60", chains.Bipartite(), literature("bipartite-20-60")).dear(), newCase("sis-kite-8", kite, solvedGraph(kite)).dear())
}

func solvedGraph(c chain.Chain[*contact.State]) Exact {
	s := truth.Must(reference.Solve(c, reference.Options{}))
	return Exact{Rate: s.AbsorptionRate, MeanBin: s.MeanBin, Distribution: s.Distribution}
}
