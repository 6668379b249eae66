// Package method_test holds the judges of several methods to one table of symptoms.
package method_test

import (
	"math"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/qsd/internal/infer"
	"github.com/quasistat/quasistat/qsd/internal/method/blocks"
	"github.com/quasistat/quasistat/qsd/internal/method/flemingviot"
	"github.com/quasistat/quasistat/qsd/internal/method/tours"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/record/recordtest"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

var judges = map[string]infer.Judge{
	"blocks": blocks.Judge, "polyak": tours.Judge, "vanilla": tours.JudgeVanilla, "fleming-viot": flemingviot.Judge,
}

const all = "blocks polyak vanilla fleming-viot"

func particles(n int) *recordtest.Run {
	own := stored.Pack(stored.FlemingViotSummary{Particles: n})
	return recordtest.Healthy().Each(func(s *record.Summary) { s.Own = own })
}

func healthy() *recordtest.Run { return particles(10_000) }

func judge(method string, r *recordtest.Run) infer.Verdict {
	return judges[method](infer.NewPool(r.Design, r.Summaries, false))
}

// lingering has a restart law whose mean bin began so many standard errors above where it
// ends. The history is 64 times as old as its first segment, so 1/63 of that is left.
func lingering(errors float64) *recordtest.Run {
	return healthy().Segments(func(i, k int, g *record.Segment) {
		g.Before[record.ProbeBin] += 0.001 * math.Sqrt(7) * recordtest.Sign(i)
		if k == 1 {
			g.Before[record.ProbeBin] += 0.001 * errors
		}
	})
}

func TestEachJudgeMakesItsChecks(t *testing.T) {
	unfinished := func(share float64) *recordtest.Run {
		return healthy().Each(func(s *record.Summary) { s.Unfinished = share })
	}
	apart := func(i, _ int) float64 { return 1.5 + 0.1*recordtest.Sign(i) }
	for _, c := range []struct {
		name, methods string
		run           *recordtest.Run
		want          string // the only code, if any
	}{
		{"health", all, healthy(), ""},
		{"an escape", all, healthy().First(1, func(s *record.Summary) { s.Escaped = true }), infer.NoQSD},
		{"missed states", all, healthy().Survey(record.Findings{Outlived: true, States: []int{7}}), infer.UnvisitedStates},
		{"replicas apart", all, healthy().Probe(record.ProbeBin, apart), infer.ReplicasDisagree},
		{"lasting scouts", all, healthy().Scouts(0.005), infer.MemoryTooShort},
		{"few absorptions", all, healthy().Deaths(1, 0), infer.FewAbsorptions},
		{"one replica", all, healthy().Keep(1).With(func(d *record.Design) { d.Continuous = true }), infer.OneReplica},
		{"a short window", "blocks polyak vanilla", healthy().RateRatio(0.3).Deaths(4800, 0.2), infer.MemoryTooShort},
		{"slow fading", "blocks polyak", healthy().Fading(0.9), infer.StartNotForgotten},
		{"slow fading and a long memory", "blocks polyak", healthy().Fading(3).RateRatio(0.5), infer.StartNotForgotten},
		{"slow fading", "vanilla", healthy().Fading(0.5), ""},
		{"slower fading", "vanilla", healthy().Fading(0.3), infer.StartNotForgotten},
		{"slow fading", "fleming-viot", healthy().Fading(4), infer.NotRelaxed},
		{"a long memory", "vanilla", healthy().RateRatio(0.45), infer.OutsideCLT},
		{"a lingering start", "vanilla", lingering(70), infer.StartNotForgotten},
		{"a diluted start", "vanilla", lingering(56), ""},
		{"a long last tour", "polyak vanilla", unfinished(0.15), infer.UnfinishedTour},
		{"too few tours to fade", "polyak vanilla", unfinished(0.15).Fading(0.1), infer.UnfinishedTour},
		{"a short last tour", "polyak vanilla", unfinished(0.05), ""},
		{"a bias of 1.09", "fleming-viot", particles(100), infer.FewWalkers},
		{"a bias of 0.91", "fleming-viot", particles(120), ""},
		{"no room for particles", "fleming-viot", particles(100).Cramped(8), infer.StoreTooSmall},
	} {
		for method := range strings.FieldsSeq(c.methods) {
			var codes []string
			for _, w := range judge(method, c.run).Warnings {
				codes = append(codes, w.Code)
			}
			if got := strings.Join(codes, " "); got != c.want {
				t.Errorf("%s, %s: the warnings are %q, want %q", method, c.name, got, c.want)
			}
		}
	}
}

func TestEachJudgeWidensTheIntervalsByItsBias(t *testing.T) {
	const student = 2.364624 // for 8 replicas, from a table
	rateErr := 0.01 / math.Sqrt(7)
	window := 8 * 12 * 0.25 * rateErr / math.Sqrt2 // renewals × r × the error, where the history adds none
	for _, c := range []struct {
		method string
		run    *recordtest.Run
		bias   float64
	}{
		{"blocks", healthy().RateRatio(0.25), window},
		{"polyak", healthy().RateRatio(0.25), window},
		{"vanilla", healthy().RateRatio(0.25), window},
		{"vanilla", lingering(21), 21.0 / 63},
		{"vanilla", lingering(2).RateRatio(0.25), window + 2/(math.Pow(64, 0.75)-1)},
		{"vanilla", lingering(2).RateRatio(0.75), 3*window + 2.0/7}, // it fades no more slowly than the noise
		{"fleming-viot", particles(200), 0.75 * 8 * 4800 / 200 * rateErr},
	} {
		v := judge(c.method, c.run).Rate
		if got := (v.Hi-v.Lo)/2/v.StdErr - student; !(math.Abs(got-c.bias) < 1e-3) {
			t.Errorf("%s adds %.4f standard errors, want %.4f", c.method, got, c.bias)
		}
	}
}
