package splitting

import (
	"reflect"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/aid"
	"github.com/quasistat/quasistat/qsd/internal/engine"
)

// findAid returns the best step and coordinate that a model has. A nil Coordinate stands for the bin.
func findAid[S any](m *engine.Model[S]) aid.Splitting[S] {
	a := aid.Splitting[S]{Step: m.Chain.Chain.Step}
	if c, ok := m.Chain.Chain.(aid.Splitter[S]); ok {
		if a = c.AidSplitting(); isAltered(m.Chain) {
			a.Moves = nil
		}
	}
	if o := m.Coordinate(); o != nil {
		a.Coordinate = o.Func
	}
	return a
}

// isAltered reports whether the user has put other functions in the fields that describe a chain's bins and time.
func isAltered[S any](c chain.Methods[S]) bool {
	own, err := chain.Inspect(c.Chain)
	return err != nil || c.Info.Bins != own.Info.Bins ||
		differ(c.Bin, own.Bin) || differ(c.Rate, own.Rate) || differ(c.Absorption, own.Absorption)
}

func differ[S, T any](f, g func(S) T) bool {
	return reflect.ValueOf(f).Pointer() != reflect.ValueOf(g).Pointer()
}
