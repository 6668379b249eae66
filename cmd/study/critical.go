package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/quasistat/quasistat/chain/contact"
	"github.com/quasistat/quasistat/cmd/internal/crossing"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
)

// scaling is a search for the critical point of the contact process on a kind of lattice.
type scaling struct {
	name       string
	dimensions int
	sides      []int
	from, to   float64 // the range of lambda for the first pair of sizes
	steps      float64 // of each run at the largest size
	published  float64 // only to compare with
}

// criticalPoints finds where the moment ratios of successive sizes cross. Each pair
// of sizes searches a narrower range, around the crossing of the pair before.
func criticalPoints(s settings) error {
	header("Lattice", "Sides", "Range of λ", "Crossing", "95% interval", "From the published value", "Warnings")
	for _, c := range []scaling{
		{"ring", 1, []int{10, 20, 40, 80, 160, 320}, 2.5, 4.5, 5e10, critical},
		{"square", 2, []int{4, 8, 16, 32}, 1.2, 2.2, 8e9, 1.6488},
	} {
		if !s.only.MatchString(c.name) {
			continue
		}
		c.steps = cmp.Or(s.steps, c.steps)
		if err := c.search(); err != nil {
			return err
		}
	}
	return nil
}

func (c scaling) search() error {
	const (
		values    = 4 // of lambda, as a cubic needs
		narrowing = 3 // of the range, when the side doubles; the crossings close in about as fast
	)
	from, to := c.from, c.to
	for i := 1; i < len(c.sides); i++ {
		steps := c.steps * math.Pow(float64(c.sides[i])/float64(slices.Max(c.sides)), 2)
		var points []crossing.Point
		var warnings []qsd.Warning
		for k := range values {
			p := crossing.Point{X: from + (to-from)*float64(k)/(values-1)}
			for j, ratio := range []*qsd.Value{&p.A, &p.B} {
				r, err := c.run(c.sides[i-1+j], p.X, steps)
				if err != nil {
					return err
				}
				*ratio = r.Derive(func(m qsd.Means) float64 { return m.Moment(2) / (m.Moment(1) * m.Moment(1)) })
				warnings = append(warnings, r.Warnings...)
			}
			points = append(points, p)
		}
		found := crossing.Find(points)
		if len(found) != 1 {
			return fmt.Errorf("%s: sides %d and %d cross %d times from %.4f to %.4f", c.name, c.sides[i-1], c.sides[i], len(found), from, to)
		}
		x := found[0]
		row(c.name, fmt.Sprint(c.sides[i-1], " and ", c.sides[i]), fmt.Sprintf("%.3f to %.3f", from, to), fmt.Sprintf("%.4f", x.Mean),
			fmt.Sprintf("%.4f to %.4f", x.Lo, x.Hi), fmt.Sprintf("%+.3f%%", 100*(x.Mean/c.published-1)), codes(warnings))
		half := (to - from) / 2 / narrowing
		from, to = x.Mean-half, x.Mean+half
	}
	return nil
}

func (c scaling) run(side int, lambda, steps float64) (*qsd.Result[*contact.State], error) {
	g := truth.Must(contact.Lattice(slices.Repeat([]int{side}, c.dimensions)...))
	return qsd.Estimate(truth.Must(contact.Process(g, lambda)), qsd.Options{Seed: math.Float64bits(lambda) + uint64(side), Steps: int64(steps), Lanes: true})
}
