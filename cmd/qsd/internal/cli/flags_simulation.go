package cli

import (
	"slices"
	"time"

	"github.com/quasistat/quasistat/qsd"
	"github.com/quasistat/quasistat/sa"
)

// simulationFlags say how to simulate. The flags of long runs fill in more of the options.
type simulationFlags struct {
	options    qsd.Options
	schedule   sa.Power
	coordinate string
	deadline   time.Duration
}

func (s *settings) simulationSection() section {
	s.options.Method, s.schedule = qsd.Auto, sa.Power{Scale: 1, Exponent: 0.7}
	var (
		o         = &s.options
		estimate  = verbs("estimate")
		simulate  = verbs("estimate", "paper")
		solve     = verbs("estimate", "exact")
		onGraph   = s.onGraph()
		scheduled = methods("projected", "polyak")
	)
	return section{"Simulation", []flag{
		option("steps", into(&o.Steps, parseCount), "`N` budget over all replicas (1e8; 1e10 with --tolerance)", simulate),
		option("tolerance", into(&o.Tolerance, parseTolerance), "`X` stop at this relative precision, such as 0.01", estimate),
		option("tolerance-on", into(&o.ToleranceOn, parseQuantities),
			"`Q,Q` of lifetime, mean, distribution (lifetime,mean)", estimate, with("tolerance")),
		option("deadline", into(&s.deadline, parseDuration), "`T` stop after this time, such as 30s, 2h or 1d", solve),
		option("seed", into(&o.Seed, parseSeed), "`N` selects the random streams (0)", simulate),
		option("replicas", into(&o.Replicas, parseCount), "`N` independent runs that share the budget (8)", estimate),
		option("workers", into(&o.Workers, parseCount), "`N` threads; never changes the result (all cores)", simulate),
		option("method", into(&o.Method, choice[qsd.Method]("auto", "blocks", "counting", "splitting", "fleming-viot", "vanilla", "projected", "polyak")),
			"`M` one of the methods named above (auto)", estimate),
		option("doeblin", into(&o.Doeblin, parseNumber), "`X` added absorption: probability per step, or rate", estimate),
		option("step-exponent", into(&s.schedule.Exponent, parseNumber), "`A` projected, polyak: step n is C n^-A (0.7)", estimate, scheduled),
		option("step-scale", into(&s.schedule.Scale, parseNumber), "`C` projected, polyak: the factor C (1)", estimate, scheduled),
		toggle("raw-steps", &o.RawSteps, "projected, polyak: do not divide by the mean tour", estimate, scheduled),
		option("coordinate", into(&s.coordinate, choice[string]("count", "spread")),
			"`C` splitting on a graph: count (its own) or spread", estimate, onGraph, methods("splitting")),
		option("memory", into(&o.Memory, parseSize), "`SIZE` cap on a replica's stored states (16M)", estimate),
		toggle("lanes", &o.Lanes, "64 walkers at once, for long runs on graphs", estimate, onGraph, methods("auto", "blocks")),
	}}
}

func methods(names ...string) scope {
	return scope{func(s *settings) bool { return slices.Contains(names, string(s.options.Method)) }, "--method " + oneOf(names)}
}
