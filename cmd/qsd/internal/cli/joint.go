package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/quasistat/quasistat/cmd/qsd/internal/report"
	"github.com/quasistat/quasistat/qsd"
	"github.com/quasistat/quasistat/reference"
)

// pair is two variables of a state, whose joint law is wanted.
type pair[S any] struct {
	names  []string
	whole  bool
	values func(s S) (x, y float64)
}

func parsePair(text string) ([]string, error) {
	names, _ := parseList(text)
	if len(names) != 2 || names[0] == names[1] {
		return nil, errors.New("it must name two variables, such as S,I")
	}
	return names, nil
}

// newPair finds two names among the variables of a state. It returns nil for no names.
func newPair[N int | float64](names, variables []string) (*pair[[]N], error) {
	if names == nil {
		return nil, nil
	}
	var at [2]int
	for i, name := range names {
		if at[i] = slices.Index(variables, name); at[i] < 0 {
			return nil, fmt.Errorf("--joint: %q is no variable of the state, which has %s; one that nothing reads is kept only if --bin uses it", name,
				report.Clip(report.Printable(strings.Join(variables, ", ")), 60))
		}
	}
	return &pair[[]N]{names, N(1)/2 == 0, func(s []N) (x, y float64) { return float64(s[at[0]]), float64(s[at[1]]) }}, nil
}

// columns returns each variable's value in each state.
func (p *pair[S]) columns(states []S) (xs, ys []float64) {
	for _, s := range states {
		x, y := p.values(s)
		xs, ys = append(xs, x), append(ys, y)
	}
	return xs, ys
}

// grid returns cells that hold the states, with a share of their range to spare on each side.
func (p *pair[S]) grid(states []S, spare float64) report.Grid {
	xs, ys := p.columns(states)
	return report.Grid{X: report.NewAxis(p.names[0], p.whole, xs, spare), Y: report.NewAxis(p.names[1], p.whole, ys, spare)}
}

// jointObservable lays a grid where a short run finds the chain. That run is the
// same for every seed, shard and budget, so they all have the same cells.
func (m *chainSolver[S]) jointObservable(ctx context.Context, workers int) (*report.Grid, qsd.Observable[S], error) {
	const (
		steps, samples = 2e6, 2000
		spare          = 0.5 // the samples reach about 3.5 standard deviations, and the grid then reaches 7
		every          = 8   // steps between two looks, which keeps the chain's fast path
	)
	pilot, err := qsd.EstimateContext(ctx, m.chain, qsd.Options{Method: qsd.Blocks, Steps: steps, Samples: samples, Workers: workers})
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, qsd.Observable[S]{}, err
	}
	g := m.pair.grid(pilot.Samples, spare)
	return &g, qsd.Observable[S]{Name: report.JointLaw, Len: g.Len(), Every: every, Bin: func(s S) int { return g.Cell(m.pair.values(s)) }}, nil
}

// exactJoint sums the QSD over a grid that holds every state that matters.
func (p *pair[S]) exactJoint(s *reference.Solution[S]) *report.Joint {
	const negligible = 1e-16 // a probability that is lost in a sum of 1
	var likely []S
	for i, state := range s.States {
		if s.Probability[i] >= negligible {
			likely = append(likely, state)
		}
	}
	xs, ys := p.columns(s.States)
	return report.ExactJoint(p.grid(likely, 0), xs, ys, s.Probability)
}
