package fromstart

import (
	"math"

	"github.com/quasistat/quasistat/qsd/internal/infer"
	"github.com/quasistat/quasistat/qsd/internal/record"
)

// curve is the survival curve that the paths of some replicas give.
type curve struct {
	grid   stages
	stages []pooled
}

// pooled is a stage summed over replicas.
type pooled struct {
	entered, time float64
	dead          []float64 // by the end of each part; nil if none died
	exits         record.Exits
	probes        []float64
	reached       float64 // the chance of living to its start
}

func (s *pooled) deaths() float64 {
	if s.dead == nil {
		return 0
	}
	return s.dead[len(s.dead)-1]
}

// chance returns the probability that so many of the stage's paths stand for.
func (s *pooled) chance(paths float64) float64 { return s.reached * (paths / max(s.entered, 1)) }

// newCurve pools the first n stages of the replicas that pass a test.
func newCurve(p *infer.Pool, n int, include func(replica int) bool) *curve {
	c := &curve{stages{p.Replicas[0].Paths.First, p.Design.Continuous}, make([]pooled, n)}
	for i := range p.Replicas {
		own := p.Replicas[i].Paths.Stages
		for k := 0; k < min(n, len(own)) && include(i); k++ {
			s, sum := &c.stages[k], 0.0
			s.entered += float64(own[k].Entered)
			s.time += own[k].Time
			s.exits.AddAll(own[k].Exits)
			s.probes = record.AddTo(s.probes, own[k].Probes)
			s.dead = record.Extend(s.dead, len(own[k].Deaths))
			for part, d := range own[k].Deaths {
				sum += float64(d)
				s.dead[part] += sum
			}
		}
	}
	reached := 1.0
	for k := range c.stages {
		s := &c.stages[k]
		s.reached = reached
		reached = s.chance(s.entered - s.deaths())
	}
	return c
}

// survival returns the chance of outliving a time that lies within the stages.
func (c *curve) survival(t float64) float64 {
	k := c.grid.find(t)
	s := &c.stages[k]
	at := (t - c.grid.start(k)) / c.grid.partLength(k)
	if s.dead == nil || at == 0 {
		return s.reached
	}
	part, before := int(math.Ceil(at))-1, 0.0
	if part > 0 {
		before = s.dead[part-1]
	}
	return s.chance(s.entered - before - (s.dead[part]-before)*(at-float64(part)))
}

// lived returns the mean time lived in the first n stages.
func (c *curve) lived(n int) (time float64) {
	for k := range n {
		time += c.stages[k].chance(c.stages[k].time)
	}
	return time
}

// exits returns the chance of taking each exit in the first n stages.
func (c *curve) exits(n int) (chances record.Exits) {
	for k := range n {
		for _, e := range c.stages[k].exits {
			chances.Add(e.Label, c.stages[k].chance(e.Weight))
		}
	}
	return chances
}

// sample is the curve of all the replicas, and the curves that leave out each group of them.
type sample struct {
	all     *curve
	without []*curve
	t       float64 // the number of standard errors in half an interval
}

const (
	// mostGroups bounds the work of the jackknife. More would hardly narrow an interval.
	mostGroups = 32

	// fewestPaths is the number that must have entered a stage for it to count.
	fewestPaths = 24
)

// newSample pools the stages that enough paths, from enough of the groups, have been through.
func newSample(p *infer.Pool) sample {
	groups, n := min(len(p.Replicas), mostGroups), 0
	for ; ; n++ {
		entered, present := int64(0), make(map[int]bool)
		for i := range p.Replicas {
			if own := p.Replicas[i].Paths.Stages; n < len(own) {
				entered, present[i%groups] = entered+own[n].Entered, true
			}
		}
		if entered < fewestPaths || len(present) <= groups/2 {
			break
		}
	}
	x := sample{all: newCurve(p, n, func(int) bool { return true }), t: infer.Student(groups)}
	for g := range groups {
		x.without = append(x.without, newCurve(p, n, func(i int) bool { return i%groups != g }))
	}
	return x
}

// estimate returns a function of the curve, and its standard error.
func (x sample) estimate(f func(c *curve) float64) (mean, stdErr float64) {
	mean, n := f(x.all), len(x.without)
	return mean, infer.Jackknife(mean, n, n, func(g int) float64 { return f(x.without[g]) - mean })
}
