//go:build linux

package modelfile_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/internal/testkit/baseline"
	"github.com/quasistat/quasistat/internal/testkit/truth"
	"github.com/quasistat/quasistat/qsd"
)

// BenchmarkBlocks times a step of each model against one of the baseline's SIR.
func BenchmarkBlocks(b *testing.B) {
	sir := shipped("sir")
	models := [][2]string{
		{"sir", sir},
		{"saturating", strings.Replace(sir, "R0*a*S*I/N", "24*S*I/(S + I)", 1)},
		{"three-species", strings.Replace(sir, "R0*a*S*I/N", "R0*a*S*I/(S + I + R); R -> ; R; R = 380", 1)},
		{"hill", strings.Replace(sir, "R0*a*S*I/N", "R0*a*S*I*N/(N^2 + (R/10)^2); R -> ; R; R = 380", 1)},
		{"predators", shipped("predators")},
	}
	for _, reactions := range []int{4, 10, 40, 400} {
		text := "until X0 == 0\n"
		for i := range reactions / 2 {
			text += fmt.Sprintf("-> X%d; 10\nX%[1]d -> ; X%[1]d\nX%[1]d = 10\n", i)
		}
		models = append(models, [2]string{fmt.Sprint("reactions-", reactions), text})
	}
	for _, model := range models {
		b.Run(model[0], func(b *testing.B) {
			c := read(b, model[1], options{}).Counts
			baseline.Compare(b, 20_000_000, func(steps int64) {
				truth.Must(qsd.Estimate(c, qsd.Options{Method: qsd.Blocks, Steps: steps, Workers: 1}))
			}, "sir", "500", "5")
		})
	}
}
