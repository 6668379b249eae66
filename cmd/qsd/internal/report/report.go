// Package report turns the answers of both solvers into one form, and writes it
// as text, JSON and CSV.
//
// A report holds nothing that depends on the clock or on the number of workers,
// so a run that was resumed or merged gives the same bytes as one left alone.
package report

import (
	"math"
	"slices"
	"strconv"

	"github.com/quasistat/quasistat/qsd"
	"github.com/quasistat/quasistat/reference"
)

// Activity names the vector observable that holds each node's probability of being
// active, or the value of each variable of a model file.
const Activity = "activity"

const exactMethod = "exact"

// Report is an answer. Its JSON keys are documented in docs/command.md and docs/from-start.md.
type Report struct {
	Subject
	Continuous  bool     `json:"continuous"`
	Method      string   `json:"method"`
	Stop        string   `json:"stop"`
	Steps       int64    `json:"steps"`
	Replicas    int      `json:"replicas"`
	Absorptions int64    `json:"absorptions"`
	Residual    *float64 `json:"residual"`

	Lifetime       Value  `json:"lifetime"`
	AbsorptionRate Value  `json:"absorption_rate"`
	Eigenvalue     Value  `json:"eigenvalue"`
	MeanBin        Value  `json:"mean_bin"`
	Density        *Value `json:"density"`
	MomentRatio    *Value `json:"moment_ratio"`
	Susceptibility *Value `json:"susceptibility"`
	Means          []Mean `json:"means,omitempty"`

	Log10Lifetime Value      `json:"log10_lifetime"`
	TimeFromStart *Value     `json:"time_from_start"`
	Survival      []Survival `json:"survival"`
	Quantiles     []Quantile `json:"quantiles"`
	Exits         []Exit     `json:"exits"`
	Joint         *Joint     `json:"joint,omitempty"`

	Warnings     []Warning `json:"warnings"`
	Distribution []float64 `json:"distribution"`
	Entries      []Value   `json:"entries"`
	Nodes        []Node    `json:"nodes"`

	startBin *int
	curve    []Survival
}

// Warning is a reason not to trust a report.
type Warning struct {
	Code    qsd.Code `json:"code"`
	Message string   `json:"message"`
}

// Node is a node's probability of being active.
type Node struct {
	Label  string `json:"label"`
	Active Value  `json:"active"`
}

// FromResult reports a simulation whose label came from [Subject.Label].
func FromResult[S any](result *qsd.Result[S]) *Report {
	r := &Report{
		Subject: subjectOf(result.Label), Continuous: result.Continuous, Method: string(result.Method),
		Stop: string(result.Stop), Steps: result.Steps, Replicas: result.Replicas, Absorptions: result.Absorptions,
		Lifetime: Value(result.Lifetime), AbsorptionRate: Value(result.AbsorptionRate),
		Eigenvalue: Value(result.Eigenvalue), MeanBin: Value(result.MeanBin), Log10Lifetime: Value(result.Log10Lifetime),
		Distribution: result.Distribution,
		Entries:      values(result.Entries),
	}
	r.Warnings = convert(result.Warnings, func(w qsd.Warning) Warning { return Warning{w.Code, r.Relabel(w.Message)} })
	if r.Asked != nil && r.Asked.Grid != nil {
		r.Joint = newJoint(*r.Asked.Grid, values(result.Vectors[JointLaw]))
	}
	if result.TimeFromStart != (qsd.Value{}) {
		r.addStart(Value(result.TimeFromStart), values(result.Survival), values(result.Quantiles), convert(result.Exits, exitOf))
	}
	r.complete(result.Notes, values(result.Vectors[Activity]),
		func(f func(qsd.Means) float64) Value { return Value(result.Derive(f)) })
	return r
}

// FromSolution reports an exact answer. activity is each node's probability of being active, or nil.
func FromSolution[S any](subject Subject, continuous bool, s *reference.Solution[S], activity []float64) *Report {
	r := &Report{
		Subject: subject, Continuous: continuous, Method: exactMethod, Stop: "solved", Residual: new(s.Residual),
		Lifetime: exactTime(s.Lifetime), Log10Lifetime: exactly(s.Log10Lifetime), AbsorptionRate: exactly(s.AbsorptionRate),
		Eigenvalue: exactly(s.Eigenvalue), MeanBin: exactly(s.MeanBin),
		Warnings: []Warning{}, Distribution: s.Distribution, Entries: convert(s.Distribution, exactly),
	}
	if !finite(s.Lifetime) {
		r.AbsorptionRate = Value{Mean: math.NaN(), StdErr: math.NaN(), Hi: 1e-308} // a program must not read it as 0
	}
	if s.TimeFromStart > 0 {
		r.addStart(exactTime(s.TimeFromStart), convert(s.Survival, exactly), convert(s.Quantiles, exactTime),
			convert(s.Exits, func(e reference.Exit) Exit { return Exit{e.Label, exactly(e.FromStart), exactly(e.FromQSD)} }))
	}
	r.complete(s.Notes, convert(activity, exactly),
		func(f func(qsd.Means) float64) Value { return exactly(f(qsd.Means{Distribution: s.Distribution})) })
	return r
}

// complete adds what both solvers give in the same way.
func (r *Report) complete(notes []string, activity []Value, derive func(func(qsd.Means) float64) Value) {
	r.Notes = append(append([]string{}, r.Notes...), notes...)
	if r.Variables != nil {
		r.setMeans(activity)
		activity = nil
	}
	for node, v := range activity {
		label := strconv.Itoa(node)
		if node < len(r.NodeLabels) {
			label = r.NodeLabels[node]
		}
		r.Nodes = append(r.Nodes, Node{label, v})
	}
	r.Warnings = slices.Insert(r.Warnings, 0, r.FileWarnings...)
	r.NodeLabels, r.FileWarnings, r.Asked = nil, nil, nil
	if r.Graph == nil {
		return
	}
	n, k := float64(r.Graph.Nodes), r.MeanBin
	r.Density = &Value{k.Mean / n, k.StdErr / n, k.Lo / n, k.Hi / n}
	r.MomentRatio = new(derive(func(m qsd.Means) float64 { return 1 + dispersion(m)/m.Moment(1) }).atLeast(1))
	r.Susceptibility = new(derive(dispersion).atLeast(0))
}

// dispersion is the variance of the bin over its mean. It sums about the mean,
// since the difference of two moments loses digits on a large graph.
func dispersion(m qsd.Means) float64 {
	mean, variance := m.Moment(1), 0.0
	for bin, p := range m.Distribution {
		variance += p * (float64(bin) - mean) * (float64(bin) - mean)
	}
	return variance / mean
}

// Exact reports whether the answer is from the exact solver.
func (r *Report) Exact() bool { return r.Method == exactMethod }

// Living returns the bins that are not absorbing.
func (r *Report) Living() (bins []int) {
	for bin := range r.Entries {
		if r.Lives(bin) {
			bins = append(bins, bin)
		}
	}
	return bins
}

// Bulk returns the first and last bin that are left when a share of the
// probability is cut from each end.
func (r *Report) Bulk(cut float64) (first, last int) {
	last = len(r.Distribution) - 1
	for sum := 0.0; first < last; first++ {
		if sum += r.Distribution[first]; sum > cut {
			break
		}
	}
	for sum := 0.0; first < last; last-- {
		if sum += r.Distribution[last]; sum > cut {
			break
		}
	}
	return first, last
}

// Value is an estimate with its error and 95% interval.
type Value qsd.Value

func values(list []qsd.Value) []Value {
	return convert(list, func(v qsd.Value) Value { return Value(v) })
}

func exactly(x float64) Value { return Value{Mean: x, Lo: x, Hi: x} }

func (v Value) atLeast(floor float64) Value {
	return Value{max(v.Mean, floor), v.StdErr, max(v.Lo, floor), max(v.Hi, floor)}
}

func finite(x ...float64) bool {
	return !slices.ContainsFunc(x, func(x float64) bool { return math.IsInf(x, 0) || math.IsNaN(x) })
}

func convert[A, B any](from []A, f func(A) B) []B {
	to := make([]B, len(from))
	for i, a := range from {
		to[i] = f(a)
	}
	return to
}
