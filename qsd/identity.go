package qsd

import (
	"fmt"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/deep"
	"github.com/quasistat/quasistat/internal/digest"
)

// identity is the fingerprint of a run: each thing that shapes its course, by
// name. The budget is not one, as it may be raised.
type identity []trait

type trait struct{ Name, Value string }

func (m *model[S]) identity() identity {
	o := m.opts
	start, steps, observables := digest.New("start"), digest.New("schedule"), digest.New("observables")
	for bin, w := range o.Start {
		if w > 0 {
			start.Int(bin)
			start.Float(w)
		}
	}
	for n := int64(1); o.Schedule != nil && n < 1e9; n *= 7 {
		steps.Text(fmt.Sprintf("%.9g", o.Schedule.Step(n))) // the last digits may differ between platforms
	}
	steps.Text(fmt.Sprint(o.RawSteps))
	for _, obs := range m.observables {
		observables.Text(fmt.Sprintf("%q %d %d %t", obs.Name, obs.Len, max(obs.Every, 1), obs.Coordinate))
	}
	return identity{
		{"model", m.fingerprint()},
		{"seed", fmt.Sprint(o.Seed)},
		{"method", string(o.Method)},
		{"number of replicas", fmt.Sprint(o.Replicas)},
		{"Doeblin constant", fmt.Sprint(o.Doeblin)},
		{"memory cap", fmt.Sprint(o.Memory)},
		{"use of lanes", fmt.Sprint(o.Lanes)},
		{"start", start.String()},
		{"schedule", steps.String()},
		{"set of observables", observables.String()},
	}
}

// fingerprint identifies the chain. For one that does not do so itself, its
// fields show its parameters, and a short path shows what its functions do.
func (m *model[S]) fingerprint() string {
	d := digest.New("chain")
	if m.Info.Fingerprint != "" {
		d.Text(m.Info.Fingerprint)
		return d.String()
	}
	d.Text(string(deep.Describe(m.Chain)))
	r := chain.NewRand(1, surveyStream)
	s, alive := m.Start(r), true
	for range 4096 {
		if !alive {
			s = m.Start(r)
		}
		d.Int(m.bin(s))
		d.Text(fmt.Sprintf("%.12g", m.rate(s)))
		s, alive = m.Step(s, r)
		d.Text(fmt.Sprint(alive))
	}
	d.Text(fmt.Sprint(m.Rate != nil, m.State != nil, m.Absorption != nil, m.Run != nil))
	return d.String()
}

// difference describes the first way in which a stored identity differs from
// this one, or returns "". A trait that an older release did not store is passed over.
func (id identity) difference(stored identity) string {
	const digestLength = 32
	for _, want := range id {
		for _, have := range stored {
			switch {
			case have.Name != want.Name || have.Value == want.Value:
			case len(want.Value) == digestLength:
				return fmt.Sprintf("its %s differs", want.Name)
			default:
				return fmt.Sprintf("its %s is %s, not %s", want.Name, have.Value, want.Value)
			}
		}
	}
	return ""
}
