// Package calibration measures how often qsd's intervals miss the truth without
// a warning, on chains whose answers are known.
package calibration

import (
	"fmt"
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/internal/testkit/chains"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
	"github.com/quasistat/quasistat/reference"
)

// Case is a chain, the options to run it with, and its exact answer.
type Case struct {
	Name    string
	Hard    bool // it may warn of bias at the default budget
	Dear    bool // a run at the default budget takes many seconds
	Options qsd.Options
	Exact   Exact

	estimate func(qsd.Options) (Estimate, error)
}

// Exact is the true answer.
type Exact struct {
	Rate, MeanBin float64
	Distribution  []float64
}

// Estimate is the part of a result that is judged.
type Estimate struct {
	Rate, MeanBin qsd.Value
	Entries       []qsd.Value
	Warnings      []qsd.Warning
	Stop          qsd.Stop
	Steps         int64
	Method        qsd.Method
}

func newCase[S any](name string, c chain.Chain[S], exact Exact) Case {
	return Case{Name: name, Exact: exact, estimate: func(opts qsd.Options) (Estimate, error) {
		r, err := qsd.Estimate(c, opts)
		if err != nil {
			return Estimate{}, fmt.Errorf("%s, seed %d: %w", name, opts.Seed, err)
		}
		return Estimate{r.AbsorptionRate, r.MeanBin, r.Entries, r.Warnings, r.Stop, r.Steps, r.Method}, nil
	}}
}

// Run estimates the case once, on one worker.
func (c Case) Run(seed uint64, steps int64) (Estimate, error) {
	opts := c.Options
	opts.Seed, opts.Steps, opts.Workers, opts.Samples = seed, steps, 1, -1
	return c.estimate(opts)
}

func (c Case) hard() Case {
	c.Hard = true
	return c
}

func (c Case) dear() Case {
	c.Dear = true
	return c
}

func (c Case) by(method qsd.Method) Case {
	c.Name, c.Options.Method = c.Name+", "+string(method), method
	return c
}

// doeblinized starts in the lowest state, as the paper's experiments do.
func (c Case) doeblinized(added float64) Case {
	c.Name = fmt.Sprint(c.Name, ", Doeblin ", added)
	c.Options.Doeblin, c.Options.Start = added, []float64{0, 1}
	return c
}

func published(name string) Exact {
	t := truth.Get(name)
	return Exact{t.AbsorptionRate, t.Mean, append([]float64{0}, t.Distribution...)}
}

func solved(c chain.Chain[int]) Exact {
	s := truth.Must(reference.Solve(c, reference.Options{}))
	return Exact{s.AbsorptionRate, s.MeanBin, s.Distribution}
}

func literature(name string) Exact {
	rate, mean := chains.Answer(name)
	return Exact{Rate: rate, MeanBin: mean}
}

func population(name string) Case { return newCase(name, chains.Population(name), literature(name)) }

func pair(name string) Case {
	return newCase(name, chains.Pair(name), literature(name)).dear()
}

func chart(name string) Case { return newCase(name, chains.Chart(name), literature(name)) }

func ladder(name string) Case { return newCase(name, truth.BirthDeath(name), published(name)) }

func plainLadder(name string) Case {
	return newCase(name+", plain", chains.Plain(truth.BirthDeath(name), 1), published(name))
}

func matrix(name string, c chain.Chain[int]) Case { return newCase(name, c, solved(c)) }

func plainMatrix(name string, c chain.Chain[int], start int) Case {
	return newCase(name+", plain", chains.Plain(c, start), solved(c))
}

func onGraph(name string, g *contact.Graph, lambda float64) Case {
	return newCase(name, truth.Must(contact.Process(g, lambda)), published(name))
}

func ring(n int, lambda float64) Case {
	return onGraph(fmt.Sprintf("ring-%d-%v", n, lambda), truth.Must(contact.Ring(n)), lambda)
}

// Cases returns the chains of the study. Those marked plain have only Start,
// Step and Rate, so nothing but simulation can be used on them.
func Cases() []Case {
	loopy := newCase("loopy-0.98", truth.Must(chain.Loopy(0.98)), Exact{0.98, 1.5, []float64{0, 0.5, 0.5}})
	stages := Exact{0.5, 0.75, []float64{0.5, 0.3125, 0.125, 0.0625}}
	slowFirst := chains.Course(0.7, 1, 1, 1)
	kite := truth.Must(contact.FromEdges(10, truth.Kite(), false))
	queue, complete := ladder("queue-100-1.25").doeblinized(0.05), ladder("complete-100-1.5").doeblinized(0.5)
	// Blocks is what the default falls back on, so it is held to the chains that strain a window too.
	strained := []Case{
		ladder("complete-100-1"), plainLadder("complete-100-1.5"), plainLadder("voter-100-0.9"), queue,
		matrix("stiff", chains.Stiff()), matrix("wells 1e-4", chains.Wells(1e-4, 0.011, 0.01, false)),
		newCase("stages, plain", chains.Plain(chains.Stages(), 0), stages), plainLadder("queue-100-0.8"),
		plainMatrix("wells 1e-4, mixed", chains.Wells(1e-4, 0.011, 0.01, true), 0),
		newCase("slow first stage, stored", chains.Stored(slowFirst, 0), solved(slowFirst)),
	}
	cases := slices.Concat(strained, []Case{
		ladder("complete-100-0.5"), ladder("complete-100-3"), plainLadder("complete-100-8"), plainLadder("complete-1000-1.5"),
		plainLadder("queue-100-1.25"), loopy, complete,
		matrix("random dense", chains.Random(1, false, 20, 20, 1, 0.3)),
		matrix("random generator", chains.Random(2, true, 200, 3, 1, 0.2)),
		matrix("random periodic", chains.Random(3, false, 30, 2, 3, 0.5)),
		plainMatrix("random sparse", chains.Random(4, false, 50, 2, 1, 0.9), 0), plainMatrix("stiff", chains.Stiff(), 1),
		matrix("wells 1e-6", chains.Wells(1e-6, 0.02, 0.01, false)), matrix("wells 1e-9", chains.Wells(1e-9, 0.02, 0.01, false)),
		newCase("stages", chains.Stages(), stages), plainMatrix("equal stages", chains.Course(1, 1), 0), plainMatrix("Allee", chains.Allee(), 1),

		population("linear-bd"), population("mm1"), population("schlogl"), population("schlogl-low"),
		pair("sir"), pair("lotka-mid"), pair("lotka-long"), pair("sir-long").hard(),
		population("wf-balanced-long").hard().dear(), population("ricker-long").hard().dear(), population("catastrophe-long").hard(),
		newCase("wipeout-long, with Absorption", chains.StatedWipeout(), literature("wipeout-long")).hard(),

		chart("cusum"), chart("ewma"), ring(12, 3.297848), ring(20, 3.297848), ring(16, 2),
		onGraph("lattice-4x4-1.65", truth.Must(contact.Lattice(4, 4)), 1.65), onGraph("contact-kite-2", kite, 2),
		newCase("sis-kite-0.8", truth.Must(contact.SIS(kite, 0.8)), published("sis-kite-0.8")),
	})
	for _, c := range strained {
		cases = append(cases, c.by(qsd.Blocks))
	}
	return slices.Concat(cases, []Case{
		loopy.by(qsd.Vanilla).hard(), ladder("voter-100-0.9").by(qsd.Vanilla).hard(), ladder("complete-100-1").by(qsd.Vanilla),
		ladder("complete-100-1").by(qsd.Projected), loopy.by(qsd.Polyak), queue.by(qsd.Polyak), complete.by(qsd.Polyak),
		ladder("complete-100-1").by(qsd.FlemingViot), loopy.by(qsd.FlemingViot),
	}, splittingCases())
}
