package contact

import (
	"math/bits"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/alias"
	"github.com/quasistat/quasistat/internal/wyrand"
)

func (p *process) Run(s *State, r *chain.Rand, t *chain.Tally) (*State, bool) {
	t.Reserve(p.graph.nodes + 1)
	p.enlist(s)
	if !p.even() {
		return s, p.runUneven(s, r.Uint64(), t)
	}
	if !p.graph.complete() && p.degree > 0 {
		return s, p.runEven(s, r.Uint64(), t)
	}
	for alive := true; t.Steps > 0; {
		hold := 1 / p.Rate(s)
		if hold > t.Time {
			break
		}
		t.Steps--
		t.Time -= hold
		t.Add(s.count, hold)
		t.Risk += hold * p.Absorption(s)
		if s, alive = p.Step(s, r); !alive {
			return s, false
		}
	}
	return s, true
}

func (p *process) runEven(s *State, seed uint64, t *chain.Tally) (alive bool) {
	list, active, to := s.roster.list, s.active, p.graph.to
	degree, recovery, each := uint64(p.degree), wyrand.Threshold(1/p.nodeRate), 1/p.nodeRate
	k, steps, time := s.count, t.Steps, t.Time
	alive = true
	for steps > 0 {
		hold := each / float64(k)
		if hold > time {
			break
		}
		steps--
		time -= hold
		t.Add(k, hold)
		var u uint64
		seed, u = wyrand.Next(seed)
		j, u := bits.Mul64(u, degree)
		i, u := bits.Mul64(u, uint64(k))
		if k == 1 {
			t.Risk += hold
			if u < recovery {
				alive = false
				break
			}
		}
		x := list[i]
		if u < recovery {
			active.flip(int(x))
			k--
			list[i] = list[k]
			continue
		}
		y := to[uint64(x)*degree+j]
		word := active[y>>6]
		active[y>>6] = word | 1<<(y&63)
		list[k] = y
		k += int(^word >> (y & 63) & 1)
	}
	s.count, s.roster.groups[0].size, t.Steps, t.Time = k, k, steps, time
	return alive
}

func (p *process) runUneven(s *State, seed uint64, t *chain.Tally) (alive bool) {
	w := s.roster
	for t.Steps > 0 {
		hold := 1 / (p.unit * float64(int64(w.load)))
		if hold > t.Time {
			break
		}
		t.Steps--
		t.Time -= hold
		t.Add(s.count, hold)
		if s.count == 1 {
			t.Risk += hold
		}
		var u uint64
		seed, u = wyrand.Next(seed)
		c := 0
		for u = below(u, w.load); u >= w.groups[c].load; c++ {
			u -= w.groups[c].load
		}
		g := &w.groups[c]
		var place int
		var from source
		for {
			seed, u = wyrand.Next(seed)
			i, rest := bits.Mul64(u, uint64(g.size))
			place = g.start + int(i)
			from = p.sources[w.list[place]]
			if u = below(rest, p.classes[c].largest); u < from.load {
				break
			}
		}
		if u < p.one {
			if s.count == 1 {
				return false
			}
			s.active.flip(int(w.list[place]))
			s.count--
			g.size--
			g.load -= from.load
			w.load -= from.load
			w.list[place] = w.list[g.start+g.size]
			continue
		}
		seed, u = wyrand.Next(seed)
		var y int
		if p.cells == nil {
			y = int(p.graph.to[uint64(from.first)+below(u, uint64(from.degree()))])
		} else {
			y = int(alias.Draw(p.cells[from.first:][:from.degree()], u))
		}
		if !s.active.has(y) {
			s.active.flip(y)
			s.count++
			w.add(y)
		}
	}
	return true
}
