package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/quasistat/quasistat/qsd"
)

// Asked is what the command asked of a solver, and needs again to name the answers.
// It travels in the [Subject], so that a merge has it too.
type Asked struct {
	Times, Levels []float64
	Curve         bool  // the times of [CurveTimes] followed Times
	Grid          *Grid // of a joint law
	StartBin      *int  // if the chain always starts in one
}

// Survival is the chance of outliving a time.
type Survival struct {
	Time        float64 `json:"time"`
	Probability Value   `json:"probability"`
}

// Quantile is the least time by which the chain is absorbed with some chance.
type Quantile struct {
	Level float64 `json:"level"`
	Time  Value   `json:"time"`
}

// Exit is the chance of one way of being absorbed.
type Exit struct {
	Label     string `json:"label"`
	FromStart Value  `json:"from_start"`
	FromQSD   Value  `json:"from_qsd"`
}

// addStart names a solver's answers about the start.
func (r *Report) addStart(time Value, survival, quantiles []Value, exits []Exit) {
	r.TimeFromStart, r.Exits = &time, exits
	for i, e := range exits {
		// A matrix labels each exit by the number of its state.
		if bin, err := strconv.Atoi(e.Label); err == nil && bin >= 0 && bin < len(r.Labels) && !r.Lives(bin) {
			exits[i].Label = r.Labels[bin]
		}
	}
	if r.Asked == nil {
		if len(survival)+len(quantiles) > 0 {
			r.Notes = append(r.Notes, "survival and quantiles are left out, since another program asked for them; merge in that program")
		}
		return
	}
	r.startBin = r.Asked.StartBin
	for i, t := range r.Asked.Times {
		r.Survival = append(r.Survival, Survival{t, survival[i]})
	}
	for i, level := range r.Asked.Levels {
		r.Quantiles = append(r.Quantiles, Quantile{level, quantiles[i]})
	}
	if r.Asked.Curve {
		r.curve = r.trimCurve(survival[len(r.Asked.Times):])
	}
}

func exitOf(e qsd.Exit) Exit { return Exit{e.Label, Value(e.FromStart), Value(e.FromQSD)} }

// mostListed is the most survival times, quantiles or exits that a summary shows.
const mostListed = 12

// startQuantities returns the numbers about the start, if it was asked about. A list
// of more than a few is left out, unless all are wanted.
func (r *Report) startQuantities(all bool) []Quantity {
	list := r.timeQuantities(all)
	for i := 0; len(r.Exits) > 1 && i < len(r.Exits) && (all || len(r.Exits) <= mostListed); i++ {
		label := Printable(r.Exits[i].Label)
		list = append(list, Quantity{Key: "exit_" + textCell(label), Name: "exit " + Clip(label, labelColumns), Value: r.Exits[i].FromStart})
	}
	return list
}

// timeQuantities is startQuantities without the exits.
func (r *Report) timeQuantities(all bool) (list []Quantity) {
	if r.TimeFromStart == nil {
		return nil
	}
	list = append(list, Quantity{Key: "time_from_start", Name: "time from start", Value: *r.TimeFromStart, Time: true})
	for i := 0; i < len(r.Survival) && (all || len(r.Survival) <= mostListed); i++ {
		s := r.Survival[i]
		list = append(list, Quantity{Key: "survival_" + Plain(s.Time), Name: "survival to " + Plain(s.Time), Value: s.Probability})
	}
	for i := 0; i < len(r.Quantiles) && (all || len(r.Quantiles) <= mostListed); i++ {
		q := r.Quantiles[i]
		list = append(list, Quantity{Key: "quantile_" + Plain(q.Level), Name: "quantile " + Plain(q.Level), Value: q.Time, Time: true, whole: !r.Continuous})
	}
	return list
}

// StartName says where the chain starts, as in "state 1".
func (r *Report) StartName() string {
	if r.startBin == nil {
		return "the start"
	}
	return "state " + Clip(r.Name(*r.startBin), labelColumns)
}

// unlisted says what is too long for the summary.
func (r *Report) unlisted() []string {
	if len(r.Survival) <= mostListed && len(r.Quantiles) <= mostListed {
		return nil
	}
	return wrap(fmt.Sprintf("Lists of over %d times or levels are left to --json and --survival-csv.", mostListed))
}

// exitLines returns a table of the exits, if there are several. Of many it shows the likeliest.
func (r *Report) exitLines() []string {
	if len(r.Exits) < 2 {
		return nil
	}
	exits := slices.Clone(r.Exits)
	if len(exits) > mostListed {
		chance := func(e Exit) float64 { return max(e.FromStart.Mean, e.FromQSD.Mean) }
		slices.SortStableFunc(exits, func(a, b Exit) int { return cmp.Compare(chance(b), chance(a)) })
	}
	show := Value.brief
	if r.Exact() {
		show = Value.estimate
	}
	rows := [][]string{{"exit", "from the start", "from the QSD"}}
	for _, e := range exits[:min(len(exits), mostListed)] {
		rows = append(rows, []string{Clip(Printable(e.Label), labelColumns), show(e.FromStart), show(e.FromQSD)})
	}
	lines := Table(rows)
	if len(exits) > mostListed {
		lines = append(lines, fmt.Sprintf("and %d more, which --json lists", len(exits)-mostListed))
	}
	return lines
}
