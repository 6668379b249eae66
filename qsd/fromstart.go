package qsd

import (
	"math"
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/qsd/internal/fromstart"
	"github.com/quasistat/quasistat/qsd/internal/infer"
	"github.com/quasistat/quasistat/qsd/internal/record"
	"github.com/quasistat/quasistat/qsd/internal/stored"
)

// Exit is one way of being absorbed, with the chance that the chain ends by it.
type Exit struct {
	Label              string
	FromStart, FromQSD Value
}

// checkQuestions reports a time or a level that has no answer.
func (o Options) checkQuestions() error {
	for i, t := range o.Survival {
		if !(t >= 0) || math.IsInf(t, 1) {
			return badOption("Survival", "entry %d is %v; a time must be finite and not negative", i, t)
		}
	}
	for i, p := range o.Quantiles {
		if !(p > 0 && p < 1) {
			return badOption("Quantiles", "entry %d is %v; a level must be above 0 and below 1", i, p)
		}
	}
	return nil
}

// questions returns what the options ask about the start of a chain.
func (o Options) questions(info chain.Info) record.Questions {
	q := record.Questions{FromStart: o.FromStart, Survival: slices.Clone(o.Survival), Quantiles: slices.Clone(o.Quantiles)}
	if o.FromStart && info.Exits != nil {
		q.Exits = stored.Each(info.Exits(), func(label chain.Label) string { return string(label) })
	}
	return q
}

// answerFromStart adds what the paths from the start show.
func (r *Result[S]) answerFromStart() {
	a := fromstart.Judge(r.pool, r.rate)
	value := func(v infer.Value) Value { return Value(v) }
	r.TimeFromStart, r.Survival, r.Quantiles = value(a.Time), stored.Each(a.Survival, value), stored.Each(a.Quantiles, value)
	r.Exits = stored.Each(a.Exits, func(e fromstart.Exit) Exit { return Exit{e.Label, value(e.FromStart), value(e.FromQSD)} })
	r.Warnings, r.Notes = append(r.Warnings, stored.Each(a.Warnings, publicWarning)...), append(r.Notes, a.Notes...)
}
