package guard

import (
	"errors"
	"runtime"
	"strings"
	"testing"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/sa"
)

func TestOnlyTheChainIsBlamed(t *testing.T) {
	// A stack is listed from the panic outward, and @ stands for this module.
	for calls, want := range map[string]string{
		"main.walk.Step @qsd/internal/engine.(*Walker[...]).Advance":                  "Step",
		"main.(*walk[...]).Bin @qsd.(*model[...]).Rate main.app.Run":                  "Bin",
		"main.params.Rate main.walk.Step @reference.Solve[...]":                       "Step",
		"main.walk.Rate @chain.Doeblinize[...].func1 @chain.restepped[...].Step":      "Rate",
		"main.main.func1 @chain.BirthDeath.Step @qsd.run":                             "Step",
		"@internal/alias.Table.Start @chain/contact.(*process).Run @qsd.run":          "Run",
		"main.main.func1 @qsd/internal/method/blocks.(*Blocks[...]).Run main.app.Run": "",
		"@qsd/internal/engine.(*Walker[...]).Step":                                    "",
		"@internal/spectral.(*lister[...]).move main.walk.Transitions":                "",
		"example.com/a%2eb.Rate @qsd.observe":                                         "",
		"main.slow.Step @sa.(*Engine[...]).Update @qsd.run":                           "",
	} {
		var stack []runtime.Frame
		for call := range strings.FieldsSeq(calls) {
			stack = append(stack, runtime.Frame{Function: strings.Replace(call, "@", "github.com/quasistat/quasistat/", 1)})
		}
		if got := chainMethod(stack); got != want {
			t.Errorf("%s: blamed %q, want %q", calls, got, want)
		}
	}
}

type brokenSchedule struct{}

func (brokenSchedule) Step(int64) float64 { panic("no step") }

func TestOptionNamesItselfAndTheLine(t *testing.T) {
	work := func() { _ = sa.Check(brokenSchedule{}) }
	got, ok := errors.AsType[*OptionPanic](Option("Schedule", work))
	if !ok || got.Name != "Schedule" || !strings.Contains(got.Problem, "panic_test.go:") || !strings.HasSuffix(got.Problem, "no step") {
		t.Errorf("got %v", got)
	}
	if got, ok := errors.AsType[*chain.MethodError](recovered(work)); !ok || got.Method != "" {
		t.Errorf("without Option, got %v", got)
	}
	if err := Option("Progress", func() {}); err != nil {
		t.Errorf("without a panic, got %v", err)
	}
	if err := Option("Progress", func() { panic(Failure{errors.ErrUnsupported}) }); err != errors.ErrUnsupported {
		t.Errorf("a Failure became %v", err)
	}
}
