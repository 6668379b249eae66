package qsd

import (
	"fmt"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/deep"
	"github.com/quasistat/quasistat/internal/digest"
	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

// identity lists each thing that shapes the course of a run.
func identity[S any](m *engine.Model[S], o Options) stored.Identity {
	start, steps, observables := digest.New("start"), digest.New("schedule"), digest.New("observables")
	for bin, w := range o.Start {
		if w > 0 {
			start.Int(bin)
			start.Float(w)
		}
	}
	const lastTour, stride = 1e9, 7 // where a schedule is sampled; stored identities depend on them
	for n := int64(1); o.Schedule != nil && n < lastTour; n *= stride {
		steps.Text(fmt.Sprintf("%.9g", m.Settings.Schedule.Step(n))) // the last digits may differ between platforms
	}
	steps.Text(fmt.Sprint(o.RawSteps))
	for _, obs := range m.Observables {
		observables.Text(fmt.Sprintf("%q %d %d %t", obs.Name, obs.Len, max(obs.Every, 1), obs.Coordinate))
		if obs.Bin != nil {
			observables.Text("histogram")
		}
	}
	id := stored.Identity{
		{Name: "model", Value: fingerprint(m)},
		{Name: "seed", Value: fmt.Sprint(o.Seed)},
		{Name: "method", Value: string(o.Method)},
		{Name: "number of replicas", Value: fmt.Sprint(o.Replicas)},
		{Name: "Doeblin constant", Value: fmt.Sprint(o.Doeblin)},
		{Name: "memory cap", Value: fmt.Sprint(o.Memory)},
		{Name: "use of lanes", Value: fmt.Sprint(o.Lanes)},
		{Name: "start", Value: start.String()},
		{Name: "schedule", Value: steps.String()},
		{Name: "set of observables", Value: observables.String()},
	}
	if o.FromStart {
		id = append(id, stored.FromStart())
	}
	return append(id, parameters(m.Chain, o.Label)...)
}

// fingerprint identifies the chain. For one that does not do so itself, its
// fields show its parameters, and a short path shows what its functions do.
func fingerprint[S any](m *engine.Model[S]) string {
	const pathLength = 4096 // stored fingerprints depend on it
	c := m.Chain
	d := digest.New("chain")
	if c.Info.Fingerprint != "" {
		d.Text(c.Info.Fingerprint)
		return d.String()
	}
	d.Text(string(deep.Describe(c.Chain)))
	r := chain.NewRand(1, engine.SurveyStream)
	s, alive := c.Start(r), true
	for range pathLength {
		if !alive {
			s = c.Start(r)
		}
		d.Int(m.Bin(s))
		d.Text(fmt.Sprintf("%.12g", m.Rate(s)))
		s, alive = c.Step(s, r)
		d.Text(fmt.Sprint(alive))
	}
	_, runIsNew := c.Chain.(interface{ StoredWithoutRun() }) // the chain gained Run after its release
	d.Text(fmt.Sprint(c.Rate != nil, c.State != nil, c.Absorption != nil, c.Run != nil && !runIsNew))
	return d.String()
}
