package fromstart

import (
	"fmt"
	"math"

	"github.com/quasistat/quasistat/qsd/internal/infer"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// The paths have forgotten their start once the survivors have the law of the QSD.
// That is judged by the rate at which they die, and by the means of some probes: the
// bin and two random scores of it, or the scalar observables of a chain that has no bins.

// binProbes is the number of probes on a chain that has bins.
const binProbes = 3

// watched returns the observables that serve as probes.
func watched(d *record.Design) (indexes []int) {
	for i, o := range d.Observables {
		if o.Len == 0 && !d.Binned {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

// probes returns the length of a stage's Probes.
func probes(d *record.Design) int {
	if d.Binned {
		return binProbes
	}
	return len(watched(d)) + 1
}

// target is the range in which a probe's mean lies under the QSD.
type target struct {
	name   string
	lo, hi float64
}

// slack is the difference in a probe that is too small to matter, as a share of its
// standard deviation. Without it a rare state that no path met would count as a difference.
const slack = 0.005

func targets(p *infer.Pool) (list []target) {
	for _, i := range watched(&p.Design) {
		v := p.Observable(i)(0)
		list = append(list, target{fmt.Sprintf("the mean of %q", p.Design.Observables[i].Name), v.Lo, v.Hi})
	}
	if !p.Design.Binned {
		return list
	}
	sums := make([][binProbes]float64, len(p.Replicas))
	var squares, mass float64
	mean := p.MeanBin().Mean
	for i := range p.Replicas {
		var visits record.OpenSegment
		for bin, time := range p.Replicas[i].Occupation.All() {
			visits.Visit(bin, time)
			squares, mass = squares+time*(float64(bin)-mean)*(float64(bin)-mean), mass+time
		}
		sums[i] = [binProbes]float64{visits.BinTime, visits.ScoreTime[0], visits.ScoreTime[1]}
	}
	uniform := math.Sqrt(1.0 / 12) // the standard deviation of a score
	for k, deviation := range []float64{max(math.Sqrt(squares/mass), uniform), uniform, uniform} {
		mean, stdErr := infer.Ratio(len(sums), func(i int) (x, w float64) { return sums[i][k], p.Replicas[i].Mass })
		v := infer.AnyNumber.Interval(mean, stdErr, p.T)
		list = append(list, target{"", v.Lo - slack*deviation, v.Hi + slack*deviation})
	}
	list[0].name = "the mean bin"
	return list
}

// comparison holds the paths against the QSD.
type comparison struct {
	sample
	rate    infer.Value
	targets []target
	binned  bool
	limit   float64 // the standard errors by which the paths must miss a target
}

const (
	// falseAlarm is the most chance that one test takes noise for a difference.
	falseAlarm = 0.004

	// margin is the number of stages from the last difference to the time at which the
	// start counts as forgotten. The time nearly triples, so a difference that fades
	// exponentially and was at the limit of detection is far below it.
	margin = 12

	// plentiful is the number of paths down to which they are believed over the
	// QSD's rate, on a chain that has no probes.
	plentiful = 1000
)

// forgetting returns the number of stages after which the start is forgotten. That may be more
// than there are. It also describes the last difference that was seen.
func forgetting(p *infer.Pool, x sample, rate infer.Value) (n int, difference string) {
	c := comparison{x, rate, targets(p), p.Design.Binned, math.Inf(1)}
	if groups := float64(len(x.without)); groups > 1 {
		c.limit = distuv.StudentsT{Sigma: 1, Nu: groups - 1}.Quantile(1 - falseAlarm/2)
	}
	end := len(x.all.stages)
	for ; end > 0; end -= perOctave / 2 {
		if difference = c.differ(max(end-perOctave, 0), end); difference != "" {
			break
		}
	}
	n = max(end, 1) + margin
	// The rate alone cannot tell apart two regions in which the chain dies about as fast.
	for len(c.targets) == 0 && n < len(x.all.stages) && x.all.stages[n].entered >= plentiful {
		n++
	}
	return n, difference
}

// differ describes a way in which the paths differ from the QSD in some stages, or returns "".
func (c comparison) differ(from, to int) string {
	sum := func(k *curve, of func(s *pooled) float64) (total float64) {
		for i := from; i < to; i++ {
			if k.stages[i].entered > 0 {
				total += of(&k.stages[i])
			}
		}
		return total
	}
	time := func(s *pooled) float64 { return s.time }
	weight := time
	if !c.binned {
		weight = func(s *pooled) float64 { return s.probes[len(c.targets)] }
	}
	for i, t := range c.targets {
		mean, stdErr := c.estimate(func(k *curve) float64 {
			return sum(k, func(s *pooled) float64 { return s.probes[i] }) / sum(k, weight)
		})
		switch {
		case !(max(t.lo-mean, mean-t.hi) > c.limit*stdErr):
		case t.name == "":
			return "they were spread over the bins otherwise than the QSD"
		default:
			return fmt.Sprintf("%s was %.4g on them and %.4g under the QSD", t.name, mean, (t.lo+t.hi)/2)
		}
	}

	lived := sum(c.all, time)
	rate, stdErr := c.estimate(func(k *curve) float64 { return sum(k, (*pooled).deaths) / sum(k, time) })
	nearest := min(max(rate, c.rate.Lo), c.rate.Hi)
	if math.Abs(rate-nearest) > c.limit*max(stdErr, math.Sqrt(nearest)/math.Sqrt(lived)) || tooMany(sum(c.all, (*pooled).deaths), c.rate.Hi*lived) {
		return fmt.Sprintf("they died at a rate of %.3g and the QSD at %.3g", rate, c.rate.Mean)
	}
	for k := from; k < to; k++ {
		if c.uneven(k) {
			return "their chance of dying changed from one step to the next"
		}
	}
	return ""
}

// tooMany reports whether a few deaths are far more than expected. Their own spread cannot show that.
func tooMany(deaths, expected float64) bool {
	const clustering, chance = 3, 1e-4 // copies of one path die together
	return deaths > 0 && mathext.GammaIncReg(deaths, clustering*expected) < chance
}

// uneven reports whether some single step of stage k has too many deaths or too few,
// as on a periodic chain, which never forgets its phase.
func (c comparison) uneven(k int) bool {
	const errors = 5 // so many steps are tested that the limit is high
	s, before := &c.all.stages[k], 0.0
	if c.all.grid.continuous || c.all.grid.partLength(k) > 1 {
		return false
	}
	for _, dead := range s.dead {
		living, died := s.entered-before, dead-before
		expected := min(max(died, living*c.rate.Lo), living*c.rate.Hi)
		// The root of a count has a standard deviation of a half, or less.
		if before = dead; 2*math.Abs(math.Sqrt(died)-math.Sqrt(expected)) > errors {
			return true
		}
	}
	return false
}
