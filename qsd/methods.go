package qsd

import (
	"slices"

	"github.com/quasistat/quasistat/qsd/internal/engine"
	"github.com/quasistat/quasistat/qsd/internal/infer"
	"github.com/quasistat/quasistat/qsd/internal/method/blocks"
	"github.com/quasistat/quasistat/qsd/internal/method/counting"
	"github.com/quasistat/quasistat/qsd/internal/method/flemingviot"
	"github.com/quasistat/quasistat/qsd/internal/method/splitting"
	"github.com/quasistat/quasistat/qsd/internal/method/tours"
)

// Method is a way to estimate.
type Method string

const (
	// Auto, the default, chooses a method from a short trial of the chain.
	// [Result.Method] says which one ran.
	Auto Method = "auto"

	// Blocks follows the chain and restarts it from a window of its past, whose
	// length follows the measured relaxation. It serves every chain, but must see
	// absorptions to find their rate.
	Blocks Method = "blocks"

	// Counting counts the moves out of each state, and solves the chain that they make.
	// It finds rates of any size, on chains that keep to at most 200,000 states.
	Counting Method = "counting"

	// Splitting keeps weighted walkers all along the way to absorption. It finds
	// rates far too small to be seen by waiting.
	Splitting Method = "splitting"

	// FlemingViot moves many particles, and restarts one that is absorbed from
	// another. It is the classical method, and is here for comparison.
	FlemingViot Method = "fleming-viot"

	// Vanilla is the paper's Algorithm 1: it restarts from the whole past.
	Vanilla Method = "vanilla"

	// Projected is the paper's projected recursion. It reports the last iterate.
	Projected Method = "projected"

	// Polyak is Projected, with the iterates averaged over the last three
	// quarters of the run.
	Polyak Method = "polyak"
)

// method is a line of the table of methods.
type method[S any] struct {
	name      Method
	estimator func(*engine.Replica[S]) engine.Estimator[S]
	judge     infer.Judge
	takes     optionSet
}

// optionSet holds the options that only some methods use.
type optionSet uint

const (
	takesDoeblin optionSet = 1 << iota
	takesSchedule
	takesLanes
)

func methods[S any]() []method[S] {
	return []method[S]{
		{Blocks, blocks.New[S], blocks.Judge, takesDoeblin | takesLanes},
		{Counting, counting.New[S], counting.Judge, 0},
		{Splitting, splitting.New[S], splitting.Judge, 0},
		{FlemingViot, flemingviot.New[S], flemingviot.Judge, 0},
		{Vanilla, tours.Vanilla[S], tours.JudgeVanilla, takesDoeblin},
		{Projected, tours.Projected[S], tours.Judge, takesDoeblin | takesSchedule},
		{Polyak, tours.Polyak[S], tours.Judge, takesDoeblin | takesSchedule},
	}
}

// findMethod returns a line of the table. Auto takes the options of Blocks, which
// is also what it stands for in a file of version 1.
func findMethod[S any](name Method) (m method[S], found bool) {
	if name == Auto {
		name = Blocks
	}
	table := methods[S]()
	if i := slices.IndexFunc(table, func(m method[S]) bool { return m.name == name }); i >= 0 {
		return table[i], true
	}
	return m, false
}

func (m Method) takes(option optionSet) bool {
	line, _ := findMethod[struct{}](m)
	return line.takes&option != 0
}

// checkMethod reports a name that is not in the table.
func checkMethod(name Method) error {
	if _, found := findMethod[struct{}](name); found {
		return nil
	}
	names := string(Auto)
	for _, m := range methods[struct{}]() {
		names += ", " + string(m.name)
	}
	return badOption("Method", "%q is not one of %s", name, names)
}
