package baseline

import (
	"fmt"
	"syscall"
	"testing"

	"github.com/quasistat/quasistat/internal/testkit/truth"
)

// Compare times work and the baseline in turn, for the same number of steps, and
// reports their CPU time per step and its ratio. model is the baseline's arguments
// but the last.
func Compare(b *testing.B, steps int64, work func(steps int64), model ...string) {
	cpu := func() float64 {
		var u syscall.Rusage
		truth.Must(0, syscall.Getrusage(syscall.RUSAGE_SELF, &u))
		return float64(u.Utime.Nano() + u.Stime.Nano())
	}
	program := Build(b)
	var own, other float64
	for b.Loop() {
		before := cpu()
		work(steps)
		own += (cpu() - before) / float64(steps)
		other += truth.Must(program.Run(append(model, fmt.Sprint(steps))...))
	}
	b.ReportMetric(own/float64(b.N), "ns/step")
	b.ReportMetric(other/float64(b.N), "baseline-ns/step")
	b.ReportMetric(own/other, "x-baseline")
}
