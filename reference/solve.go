// Package reference finds the quasi-stationary distribution (QSD) of a chain by
// linear algebra, without simulation. It works on any chain that has the methods
// Transitions and Absorption (see package chain) and is small enough to list, or is
// unbounded and seldom strays far.
//
// A general eigen solver finds eigenvalues to about 1e-16 of the largest, so it
// loses the rate of a chain that lives long. [Solve] keeps the rate and each entry
// of the distribution accurate in relative terms, however small they are.
// [Spectrum] gives the other eigenvalues of a small chain.
package reference

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/quasistat/quasistat/chain"
	"github.com/quasistat/quasistat/internal/guard"
	"github.com/quasistat/quasistat/internal/spectral"
)

var (
	// ErrTooLarge is wrapped by the error for a chain past a limit on size.
	ErrTooLarge = spectral.ErrTooLarge

	// ErrPrecision is wrapped by the error for an answer that did not converge,
	// that rounding would decide, or whose rate underflows.
	ErrPrecision = spectral.ErrPrecision
)

// Options are the settings of [Solve]. The zero value works.
type Options struct {
	// Start weighs the bins in which the chain starts, for a chain whose bins are
	// whole states. Nil stands for the chain's own Start. It changes the QSD only
	// where some states cannot reach others. See also [Solution.AsStart].
	Start []float64

	// FromStart asks for TimeFromStart and Exits. It also lets through a lifetime past
	// the range of a float64, which is otherwise an error: see Log10Lifetime.
	FromStart bool

	// Survival lists times t, and asks for P(T > t), where T is the time from the start
	// to absorption. Quantiles lists levels p between 0 and 1, and asks for the least t
	// with P(T ≤ t) ≥ p. Each implies FromStart.
	Survival, Quantiles []float64
}

// Solution is the limit of a chain from its start, given that it still lives.
// For a periodic chain, that is the QSD about which it cycles.
type Solution[S any] struct {
	// Distribution is the QSD over bins, with zero in the absorbing ones.
	// It is nil for a chain without bins.
	Distribution []float64

	AbsorptionRate float64 // 1 - Eigenvalue in discrete time, -Eigenvalue in continuous time
	Lifetime       float64 // the mean time to absorption from the QSD: 1/AbsorptionRate
	Eigenvalue     float64
	MeanBin        float64 // the mean of Distribution

	// Log10Lifetime is the logarithm of Lifetime to base 10. With Options.FromStart, a
	// time past 1.8e308 is +Inf and its rate rounds toward 0, but this stays accurate.
	Log10Lifetime float64

	// TimeFromStart is the mean time from the start to absorption. It and the next
	// three are set only if Options asks for them.
	TimeFromStart float64

	// Survival and Quantiles answer those of Options, in the same order.
	Survival, Quantiles []float64

	// Exits are the ways of being absorbed, for a chain that names them.
	Exits []Exit

	// CutError is the likely relative error that leaving out the far states of an unbounded
	// chain causes in the rate, MeanBin and TimeFromStart. It is 0 if none was left out.
	CutError float64

	// Residual is the largest error in the eigenvector equation of any state,
	// relative to the flow out of that state.
	Residual float64

	// States are the living states that the start leads to, or all those of a
	// matrix. Where bins are whole states, they are in the order of their bins.
	// For an unbounded chain they are those that were used, and Right and MeanTime
	// are too low in the far ones, from which the chain is likely to leave them.
	States []S

	// Probability is the QSD over States. An entry that underflows is 0.
	Probability []float64

	// Right is the right eigenvector, scaled so that its largest entry is 1: how
	// likely each state is to survive for long, relative to the best. If a class
	// that the start does not lead to lasts as long as the limit or longer, Right
	// covers only the states that the start leads to, and is 0 elsewhere.
	Right []float64

	// MeanTime is the mean time to absorption from each state.
	MeanTime []float64

	// DependsOnStart says that a start in another of States has another limit.
	DependsOnStart bool

	// Notes say how the chain was understood, and what limits the answer.
	Notes []string
}

// Solve returns the limit of c from its start.
//
// It takes up to 2^22 states where bins are whole states and 2^21 otherwise, with
// up to 2^26 transitions and 1 GB of states. A larger chain whose Info gives
// its size is refused at once with [ErrTooLarge]. Any other, such as an unbounded one,
// is solved on more and more of its likeliest states until the answer stops changing,
// and gets that error only if it does not stop. Other errors wrap
// [ErrPrecision] or [chain.ErrNoQSD], or are a [*chain.ClosedError], a
// [*chain.MethodError], or a [*chain.ParamError] for a bad option.
func Solve[S any](c chain.Chain[S], opts Options) (*Solution[S], error) {
	return SolveContext(context.Background(), c, opts)
}

// SolveContext is [Solve], but gives up with the context's error when that ends.
func SolveContext[S any](ctx context.Context, c chain.Chain[S], opts Options) (_ *Solution[S], err error) {
	defer guard.Recover(&err)
	m, err := chain.Inspect(c)
	if err != nil {
		return nil, err
	}
	if err := opts.check(); err != nil {
		return nil, err
	}
	opts.FromStart = opts.FromStart || len(opts.Survival)+len(opts.Quantiles) > 0
	start := spectral.Start[S]{Weights: opts.Start}
	if d, ok := m.Chain.(drawn[S]); ok && opts.Start == nil {
		start = spectral.Start[S]{States: d.states, Weights: d.weights}
	}
	maxStates := 1 << 21
	if m.State != nil {
		maxStates = chain.MaxBin + 1
	}
	space, limit, err := spectral.Find(ctx, m, start, maxStates)
	if err != nil {
		return nil, err
	}
	if err := limit.Underflow(); err != nil && !opts.FromStart {
		return nil, fmt.Errorf("%w; set Options.FromStart to get the distribution and Log10Lifetime", err)
	}

	s := &Solution[S]{
		AbsorptionRate: limit.Rate, Lifetime: 1 / limit.Rate, Eigenvalue: limit.Eigenvalue, Residual: limit.Residual,
		States: space.States, Probability: limit.Left, Right: limit.Right, MeanTime: limit.MeanTime,
		Log10Lifetime: limit.Log10Lifetime, DependsOnStart: limit.DependsOnStart,
		Notes: slices.Concat(m.Info.Notes, notes(limit)),
	}
	if cut := space.Cut; cut != nil {
		s.CutError = cut.Cost
		s.note("the chain is unbounded, or too large to list, so its %d likeliest states were used; leaving out the rest may cost "+
			"a relative error of %.1g, unless it lasts longer somewhere past the %d that were searched", len(s.States), cut.Cost, cut.Searched)
	}
	if space.RandomStart && (limit.DependsOnStart || opts.FromStart) {
		s.note("the start is random, and its law was taken from %d draws, so what depends on it has about 3 digits", spectral.StartSamples)
	}
	if opts.FromStart {
		if err := s.followStart(ctx, m, space, limit, opts); err != nil {
			return nil, err
		}
	}
	if space.Bins != nil {
		s.Distribution = make([]float64, max(m.Info.Bins, slices.Max(space.Bins)+1))
		for i, bin := range space.Bins {
			s.Distribution[bin] += s.Probability[i]
		}
		for bin, p := range s.Distribution {
			s.MeanBin += float64(bin) * p
		}
	}
	if m.State != nil && !slices.IsSorted(space.Bins) {
		s.sortStates(space.Bins)
	}
	return s, nil
}

func (s *Solution[S]) note(format string, args ...any) {
	s.Notes = append(s.Notes, fmt.Sprintf(format, args...))
}

func notes(limit *spectral.Limit) (notes []string) {
	if limit.DependsOnStart {
		notes = append(notes, "the limit depends on the start: some states cannot reach others, and from another start it differs")
	}
	if limit.Tied {
		notes = append(notes, "classes of states that cannot all reach each other decay at the same rate, to within rounding; "+
			"the limit can be slow to set in, and a small change to the chain can move it far")
	}
	if limit.Doubt > 1e-10 {
		notes = append(notes, fmt.Sprintf("the two slowest rates of decay are close, so some entries of the "+
			"eigenvectors may be right to only %d digits", int(-math.Log10(limit.Doubt))))
	}
	return notes
}

func (s *Solution[S]) sortStates(bins []int) {
	order := make([]int, len(bins))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(bins[i], bins[j]) })
	s.States, s.Probability = permuted(s.States, order), permuted(s.Probability, order)
	s.Right, s.MeanTime = permuted(s.Right, order), permuted(s.MeanTime, order)
}

func permuted[T any](x []T, order []int) []T {
	y := make([]T, len(x))
	for k, i := range order {
		y[k] = x[i]
	}
	return y
}
