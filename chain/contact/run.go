package contact

import "github.com/quasistat/quasistat/chain"

// Run takes steps in bursts of a kernel, and one at a time where no burst fits.
func (p *process) Run(s *State, r *chain.Rand, t *chain.Tally) (*State, bool) {
	reach := min(t.Steps, p.graph.nodes) // a step changes the count by 1 at most
	t.ReserveRange(max(s.count-reach, 0), min(s.count+reach, p.graph.nodes)+1)
	if p.runsFlat(s, t) {
		return s, p.runFlat(s, r.Uint64(), t)
	}
	p.enlist(s)
	if !p.even() {
		return s, p.runUneven(s, r.Uint64(), t)
	}
	for alive := true; t.Steps > 0; {
		if p.burst(s, r, t) {
			if s.count == 0 {
				return s, false
			}
			continue
		}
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
