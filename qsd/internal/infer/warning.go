package infer

import (
	"fmt"
	"math"
)

// Warning becomes the public type of the same name. The zero value is no warning.
type Warning struct{ Code, Message string }

// The codes are explained where package qsd exports them.
const (
	StartNotForgotten = "start-not-forgotten"
	MemoryTooShort    = "memory-too-short"
	StoreTooSmall     = "store-too-small"
	ReplicasDisagree  = "replicas-disagree"
	FewAbsorptions    = "few-absorptions"
	NoQSD             = "no-qsd"
	UnvisitedStates   = "unvisited-states"
	OutsideCLT        = "outside-clt"
	UnfinishedTour    = "unfinished-tour"
	NotRelaxed        = "not-relaxed"
	FewWalkers        = "few-walkers"
	Underflow         = "underflow"
	OneReplica        = "one-replica"
	RareTransitions   = "rare-transitions"
)

// Warn formats a warning. It should give the value seen, what that means for the answer, and what to do.
func Warn(code, format string, args ...any) Warning {
	return Warning{code, fmt.Sprintf(format, args...)}
}

// Collect returns those of the findings that are warnings.
func Collect(findings ...Warning) (warnings []Warning) {
	for _, w := range findings {
		if w.Code != "" {
			warnings = append(warnings, w)
		}
	}
	return warnings
}

const (
	// FarLonger is how many times longer a run is advised to be where nothing says how far it falls short.
	FarLonger = 10

	// safeBias is the bias, in standard errors, that advice aims at.
	safeBias = LargestBias / 2
)

// Longer returns a budget so many times the run's, and at least twice, in words such as "about 4e+08 steps".
func (p *Pool) Longer(factor float64) string {
	steps := float64(p.Steps) * max(factor, 2)
	unit := math.Pow(10, math.Floor(math.Log10(steps)))
	return fmt.Sprintf("about %.0e steps", math.Ceil(steps/unit)*unit)
}

// LongerForBias is Longer for a bias of so many standard errors. It falls as
// 1/steps and the error as 1/√steps, so their ratio falls as 1/√steps.
func (p *Pool) LongerForBias(bias float64) string {
	return p.Longer(math.Pow(bias/safeBias, 2))
}

// OrExact returns a sentence that points to the exact solver if the chain can use it, or else "".
func (p *Pool) OrExact() string {
	if !p.Design.Solvable {
		return ""
	}
	return " The chain lists its transitions, so the exact solver can take it if its states are few enough."
}

// NoteSuddenDeath states what a very small rate assumes, on a chain without an Absorption
// method. time is how long the run spent where the chain usually is.
func (p *Pool) NoteSuddenDeath(rate Value, time float64) (notes []string) {
	const notable = 10 // an unseen step would then add over a tenth to the rate
	if unseen := UnseenEvents / time; !p.Design.Hazard && rate.Mean > 0 && rate.Mean < notable*unseen {
		notes = append(notes, fmt.Sprintf("the rate assumes that no rare step leads from a common state straight to absorption, or near it: "+
			"one with a rate below %.1g would not have been seen; give the chain an Absorption method if it has a step to absorption", unseen))
	}
	return notes
}
