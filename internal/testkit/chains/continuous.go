package chains

import (
	"math"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/contact"
)

// Chart returns a control chart, whose state is a real number: cusum, cusum-long,
// ewma or ar1-long. It has only Start, Step and Bin. [Answer] knows each.
func Chart(name string) chain.Chain[float64] {
	switch name {
	case "cusum":
		return cusum{limit: 4}
	case "cusum-long":
		return cusum{limit: 25}
	case "ewma":
		return autoregression{memory: 0.9, limit: 2.814}
	case "ar1-long":
		return autoregression{memory: 0.5, limit: 7}
	}
	panic("no chart is named " + name)
}

// cusum sums standard normal observations less a half, and never falls below 0.
type cusum struct{ limit float64 }

func (cusum) Start(*chain.Rand) float64 { return 0 }
func (cusum) Bin(x float64) int         { return int(2 * x) }

func (c cusum) Step(x float64, r *chain.Rand) (float64, bool) {
	x = max(0, x+r.NormFloat64()-0.5)
	return x, x < c.limit
}

// autoregression has a variance of 1, and signals on either side.
type autoregression struct{ memory, limit float64 }

func (autoregression) Start(*chain.Rand) float64 { return 0 }
func (a autoregression) Bin(x float64) int       { return int(20 * (x/a.limit + 1)) }

func (a autoregression) Step(x float64, r *chain.Rand) (float64, bool) {
	x = a.memory*x + math.Sqrt(1-a.memory*a.memory)*r.NormFloat64()
	return x, math.Abs(x) < a.limit
}

// Bipartite returns bipartite-20-60: SIS at lambda 0.1 on the complete bipartite
// graph of 20 and 60 nodes. [Answer] knows it.
func Bipartite() chain.Chain[*contact.State] {
	const few, many = 20, 60
	var edges []chain.Entry
	for i := range few {
		for j := range many {
			edges = append(edges, chain.Entry{From: i, To: few + j, Weight: 1})
		}
	}
	g, err := contact.FromEdges(few+many, edges, false)
	if err != nil {
		panic(err)
	}
	c, err := contact.SIS(g, 0.1)
	if err != nil {
		panic(err)
	}
	return c
}
