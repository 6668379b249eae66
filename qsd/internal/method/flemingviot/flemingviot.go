// Package flemingviot is the particle method of Fleming and Viot (section 2 of the
// paper). N particles follow the chain, and one that is absorbed jumps to the
// state of another. Their mean law is the QSD, with a bias of order 1/N.
//
// Each particle steps at the ticks of its own exponential clock, in discrete time
// too. That leaves the QSD and the rate as they are, and the particles can then
// neither die all at once nor keep the phase of a periodic chain.
package flemingviot

import (
	"math"
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

type population[S any] struct {
	replica   *engine.Replica[S]
	particles []particle[S] // a heap: the first is the next to step
	scouting  int64         // the steps that scouts are about to take
}

type particle[S any] struct {
	state S
	rate  float64
	due   float64 // the time of its next step, from the start of the segment
}

const (
	// fewestParticles leaves a dead particle another to jump to.
	fewestParticles = 2

	// particleBytes is the memory that a particle takes beside its state.
	particleBytes = 16

	// segmentsPerEpoch gives the history enough points for a slope.
	segmentsPerEpoch = 16
)

// New returns the estimator of a replica.
func New[S any](r *engine.Replica[S]) engine.Estimator[S] { return &population[S]{replica: r} }

func (p *population[S]) Begin() {
	r := p.replica
	p.grow(r.Model.Start(r.Rand), func() S { return r.Model.Start(r.Rand) })
}

// grow adds particles until there are as many as the run's length calls for. s is any state, to measure.
func (p *population[S]) grow(s S, draw func() S) {
	r := p.replica
	// With the root of the steps, the bias and the noise fall alike, and each particle has as many steps to relax in.
	wanted := max(int(math.Sqrt(float64(max(r.FirstLook(), r.Ledger.Steps)))), fewestParticles)
	room := r.Capacity(s, true, particleBytes, fewestParticles)
	for r.Cramped = wanted > room; len(p.particles) < min(wanted, room); {
		state := draw()
		rate := r.Model.Rate(state)
		p.particles = append(p.particles, particle[S]{state, rate, r.Rand.ExpFloat64() / rate})
	}
	for i := len(p.particles)/2 - 1; i >= 0; i-- {
		p.sink(i)
	}
}

func (p *population[S]) Advance(limit int64) bool {
	r, l := p.replica, &p.replica.Ledger
	if p.scouting > 0 {
		r.Scout(min(p.scouting, limit-l.Steps))
		p.scouting = 0
	}
	for end := min(limit, l.Steps+r.Model.Stretch()); l.Steps < end && p.scouting == 0; {
		if l.Steps >= l.EpochEnd || l.SegmentSteps() > l.EpochEnd/2/segmentsPerEpoch {
			p.nextSegment()
		}
		p.step()
	}
	return true
}

// step moves the particle whose clock ticks first. A visit counts for its mean holding time.
func (p *population[S]) step() {
	r, m := p.replica, p.replica.Model
	first, open := &p.particles[0], &r.Ledger.Open
	hold, bin := 1/first.rate, m.Bin(first.state)
	if bin >= r.Tally.Reserved {
		r.Reserve(first.state, bin)
	}
	r.Tally.Current.Add(bin, hold)
	if m.Design.Hazard {
		open.Totals.Risk += hold * m.Hazard(first.state, first.rate)
	}
	r.CountDown(1)
	for i := range m.Sampled {
		if r.IsDue(i) {
			r.Observe(i, first.state, hold)
			r.Reschedule(i)
		}
	}
	r.Ledger.Steps++
	if next, alive := m.Chain.Step(first.state, r.Rand); alive {
		first.state, first.rate = next, m.Rate(next)
	} else {
		r.Absorb(next, 1) // before the copy, which may reuse its storage
		other := &p.particles[1+r.Rand.IntN(len(p.particles)-1)]
		first.state, first.rate = m.Chain.Copy(first.state, other.state), other.rate
		open.Restarts++
	}
	first.due += r.Rand.ExpFloat64() / first.rate
	p.sink(0)
}

// sink restores the heap below particle i.
func (p *population[S]) sink(i int) {
	heap := p.particles
	for child := 2*i + 1; child < len(heap); i, child = child, 2*child+1 {
		if child+1 < len(heap) && heap[child+1].due < heap[child].due {
			child++
		}
		if heap[i].due <= heap[child].due {
			return
		}
		heap[i], heap[child] = heap[child], heap[i]
	}
}

func (p *population[S]) nextSegment() {
	r, l := p.replica, &p.replica.Ledger
	r.CloseSegment()
	// Clocks have no memory, so they can be drawn anew. That keeps their times small and exact.
	for i := range p.particles {
		p.particles[i].due = r.Rand.ExpFloat64() / p.particles[i].rate
	}
	old := slices.Clip(p.particles)
	p.grow(old[0].state, func() S { return r.Model.Clone(old[r.Rand.IntN(len(old))].state) })
	if l.Steps >= l.EpochEnd {
		l.TurnEpoch()
		p.scouting = r.ScoutingSteps()
	}
}

func (p *population[S]) Finish(s *record.Summary) {
	p.replica.AddOpenSegment(s)
	s.Own = stored.Pack(stored.FlemingViotSummary{Particles: len(p.particles)})
}

func (p *population[S]) Sampler(*record.Summary) func(*chain.Rand) S {
	return func(r *chain.Rand) S { return p.replica.Model.Clone(p.particles[r.IntN(len(p.particles))].state) }
}

func (p *population[S]) Save(s *stored.Replica) (states []S) {
	own := stored.FlemingViot{Scouting: p.scouting}
	for _, x := range p.particles {
		states, own.Due = append(states, x.state), append(own.Due, x.due)
	}
	s.Own = stored.Pack(own)
	return states
}

func (p *population[S]) Load(s *stored.Replica, states []S) {
	own := stored.Unpack[stored.FlemingViot](s.Own)
	p.scouting = own.Scouting
	for i, state := range states {
		p.particles = append(p.particles, particle[S]{state, p.replica.Model.Rate(state), own.Due[i]})
	}
}
