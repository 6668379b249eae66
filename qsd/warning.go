package qsd

import (
	"fmt"
	"math"

	"github.com/quasistat/quasistat/qsd/internal/infer"
)

// Warning is a reason not to trust a result. Its message says what was seen,
// what that means for the answer, and what to do. The wording may change; the
// code does not.
type Warning struct {
	Code    Code
	Message string
}

func (w Warning) String() string { return string(w.Code) + ": " + w.Message }

// ofBias reports whether the intervals may be wrong, and not only wide.
func (w Warning) ofBias() bool { return w.Code != FewAbsorptions && w.Code != Underflow }

// Code names a kind of warning. Later releases may add some.
type Code string

const (
	StartNotForgotten   Code = "start-not-forgotten"   // the estimate still depends on the start
	MemoryTooShort      Code = "memory-too-short"      // restarts come from too little of the past
	StoreTooSmall       Code = "store-too-small"       // Options.Memory holds too few states
	ReplicasDisagree    Code = "replicas-disagree"     // they have settled on different answers
	FewAbsorptions      Code = "few-absorptions"       // the lifetime is rough, or only a bound
	NoQSD               Code = "no-qsd"                // the chain drifts off to infinity, or lives a bounded time
	UnvisitedStates     Code = "unvisited-states"      // states that were not reached would change the answer
	OutsideCLT          Code = "outside-clt"           // vanilla converges too slowly for its error bars
	UnfinishedTour      Code = "unfinished-tour"       // the budget ended a tour that was much of the run
	NotRelaxed          Code = "not-relaxed"           // the walkers or particles are still changing
	FewWalkers          Code = "few-walkers"           // the estimate rests on too few walkers or particles
	RareTransitions     Code = "rare-transitions"      // the rate rests on steps that were seldom seen
	Underflow           Code = "underflow"             // the rate is too small for a float64
	PathsTooShort       Code = "paths-too-short"       // paths from the start ended before they forgot it
	OneReplica          Code = "one-replica"           // there are no error bars
	Interrupted         Code = "interrupted"           // the context ended the run
	ToleranceNotReached Code = "tolerance-not-reached" // the budget ended first
	MissingShards       Code = "missing-shards"        // the merge is partial
)

func publicWarning(w infer.Warning) Warning { return Warning{Code(w.Code), w.Message} }

func warn(code Code, format string, args ...any) Warning {
	return Warning{code, fmt.Sprintf(format, args...)}
}

func warnInterrupted(steps, budget int64) Warning {
	return warn(Interrupted, "The run was cut short after %.3g of %.3g steps. This is the estimate so far. "+
		"Run it again to finish; with a checkpoint it resumes.", float64(steps), float64(budget))
}

func warnTolerance(precision, tolerance float64, p *infer.Pool) Warning {
	seen, longer := fmt.Sprintf("at a precision of %.2g, short of the tolerance of %g", precision, tolerance), math.Pow(precision/tolerance, 2)
	if math.IsInf(precision, 0) || math.IsNaN(precision) {
		seen, longer = "with an interval still unbounded", infer.FarLonger
	} else if precision <= tolerance {
		seen, longer = "with a warning of bias standing", infer.FarLonger
	}
	return warn(ToleranceNotReached, "The budget ended %s. The answer is less sure than was asked. Try %s.", seen, p.Longer(longer))
}

func warnMissing(e *MissingError) Warning {
	return warn(MissingShards, "The merge is %v. The answer has wider intervals, and is biased if the shards "+
		"failed because of what they met. Run them and merge again.", e)
}
